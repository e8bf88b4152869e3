"""The proof by conjugates agrees with the exact pass, and refuses whatever is not a tie."""

import math
from itertools import permutations

import numpy as np
import oracle
import pytest
from agreement import options_of
from hypothesis import given, settings
from hypothesis import strategies as st
from near_misses import ALPHABET, WHOLE, a_hair_above
from strategies import SMALL_ROWS, random_set

import qcss_verify as qv
from qcss_verify.correlation.joining import enclose
from qcss_verify.correlation.passes import conjugates
from qcss_verify.correlation.passes.conjugates import Images, Levels, are_far_enough_apart
from qcss_verify.correlation.passes.ties import ExactTies
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.results import Witness
from qcss_verify.members import ProductMembers, StoredMembers
from qcss_verify.qcss import members_of, qcss_of
from qcss_verify.scope import Scope

MORE = [(2, {"p": 13}), (2, {"p": 29}), (9, {"q": 25}), (10, {"q": 29, "K": 2}), (17, {"N": 15})]
MORE += [(10, {"q": 125, "K": 2}), (12, {"q": 49, "K": 2}), (3, {"q": 25}), (4, {"q": 5})]
CASES = [*SMALL_ROWS.items(), *MORE]


@pytest.fixture(params=["levels", "images"])
def route(request, monkeypatch):
    """Leaves one of the two arguments to do all the work."""
    other = {"levels": "_by_images", "images": "_by_levels"}[request.param]
    monkeypatch.setattr(conjugates.ConjugateProof, other, lambda *_: None)
    return request.param


def by_exact_pass(qcss, **options):
    certification = enclose(qcss, options_of(symmetry=False, **options))
    assert certification.leader._review(ExactTies, math.inf)
    return certification.best.magnitude


def assert_same(found, expected):
    (low, high), (least, most) = found.square_interval(512), expected.square_interval(512)
    assert low <= most and least <= high


def damaged(built, damage, rng):
    exponents, A = built.exponents.copy(), built.alphabet
    m, k, t = rng.integers(0, built.shape)
    if damage == "change":
        exponents[m, k, t] = (exponents[m, k, t] + 1) % A
    elif damage == "drop":
        exponents = np.delete(exponents, m, axis=0)
    return qv.QCSS(rng.permutation(exponents), A)


@pytest.mark.parametrize(("row", "params"), CASES, ids=str)
@pytest.mark.parametrize("damage", [None, "shuffle", "change", "drop"])
def test_the_proof_agrees_with_the_exact_pass(row, params, damage):
    qcss = qv.build(row, **params)
    if damage:
        qcss = damaged(qcss, damage, np.random.default_rng(row))
    certification = enclose(qcss, Options())
    is_proven = certification.is_exact or certification.leader._by_conjugates(math.inf)
    assert is_proven or damage in ("change", "drop") or row in (3, 4)
    if is_proven:
        assert_same(certification.best.magnitude, by_exact_pass(qcss))


@pytest.mark.parametrize(
    ("row", "params"), [(2, {"p": 13}), (7, {"q": 4}), (16, {"q": 25, "K": 2}), (18, {"N": 7})]
)
@pytest.mark.parametrize("options", [{}, {"zone": 3}, {"symmetry": False}], ids=str)
def test_each_argument_alone_settles_whole_ties(route, row, params, options):
    qcss = qv.build(row, **params)
    certification = enclose(qcss, options_of(**options))
    is_irrational = (route, row, options) == ("levels", 2, {"symmetry": False})
    assert certification.leader._by_conjugates(math.inf) != is_irrational
    assert_same(certification.best.magnitude, by_exact_pass(qcss, zone=options.get("zone")))


@pytest.mark.parametrize(("row", "params"), [(16, {"q": 64, "K": 3}), (15, {"p": 11, "K": 2})])
def test_with_a_map_for_every_unit_one_pass_is_enough(row, params):
    labels = []
    progress = lambda label, done, count: labels.append(label) if done == count else None  # noqa: E731
    certification = enclose(qv.build(row, **params), Options(), progress=progress)
    assert certification.leader._by_conjugates(math.inf)
    assert sum("levels" in label or "conjugates" in label for label in labels) == 1


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("options", [{}, {"symmetry": False, "method": "direct"}], ids=str)
@pytest.mark.parametrize(("alphabet", "power"), [(ALPHABET, 5), (2**20, 2)])
def test_a_hair_above_a_whole_number_is_violated(order, options, alphabet, power):
    members = a_hair_above(alphabet, power)[list(order)]
    for seed in range(4):
        shuffled = np.random.default_rng(seed).permutation(members, axis=1)
        result = qv.check(qv.QCSS(shuffled, alphabet), claim=WHOLE, **options)
        assert (result.verdict, result.proof) == ("violated", "exact")


def led_by_the_whole_number(members):
    certification = enclose(qv.QCSS(members, ALPHABET), Options())
    certification.leader.best = certification.leader.evaluate(Witness(0, 1, 0))
    assert certification.best.magnitude.whole_square() == WHOLE**2
    return certification


def test_without_maps_the_other_conjugates_expose_the_hair(route):
    assert not led_by_the_whole_number(a_hair_above()).leader._by_conjugates(math.inf)


def test_a_map_that_leads_out_of_the_ties_exposes_the_hair(route):
    units = [u for u in range(ALPHABET) if math.gcd(u, ALPHABET) == 1]
    first, second, third = a_hair_above()
    certification = led_by_the_whole_number([first, second, *(u * third % ALPHABET for u in units)])
    proof = certification.leader._conjugate_proof
    assert proof._subgroup(proof._has_map).cosets == 1
    floor, upper = certification.leader.floor_under(WHOLE), WHOLE + certification.leader.plan.error
    assert proof.contenders(certification.best, floor, upper, math.inf) is None


def test_a_witness_below_the_maximum_is_not_proven_to_be_it(route):
    for qcss in (qv.build(16, q=16, K=3), qv.build(8, n=4)):
        certification = enclose(qcss, Options())
        largest = certification.best.magnitude
        certification.leader.best = certification.leader.evaluate(Witness(0, 0, 1))
        assert certification.leader._by_conjugates(math.inf) == (route == "levels")
        assert certification.best.magnitude.compare(largest) == (0 if route == "levels" else -1)


@pytest.mark.parametrize("tau", [1, 4])
def test_the_heaviest_shift_replaces_a_lighter_witness(route, tau):
    # A Zadoff-Chu pair has one ρ at every shift, so the weights alone decide.
    N, t = 37, np.arange(37)
    sequences = StoredMembers(np.array([[t * t % N], [2 * t * t % N]], np.int32), N)
    certification = enclose(
        qcss_of(ProductMembers(sequences, np.array([0, 1, 3]))), Options(scope=Scope(zone=9))
    )
    largest = certification.best.magnitude
    certification.leader.best = certification.leader.evaluate(Witness(0, 1, tau))
    assert certification.leader._by_conjugates(math.inf)
    assert certification.best.magnitude.compare(largest) == 0


@settings(max_examples=200)
@given(st.integers(0, 10**6), st.integers(3, 10**6), st.floats(1e-14, 1e-2))
def test_levels_are_not_far_apart_where_an_irrational_number_fits_them(c, n, error):
    # c plus a root of x² − n·x + 1 has conjugates within 1.2/n of c and of c + n.
    if 4 * (c**0.5 * error + error**2) >= 1.2 / n:
        assert not are_far_enough_apart([c, c + n], error)
    assert are_far_enough_apart([c, c + n], 1e-17)


def test_levels_that_are_too_close_prove_nothing(monkeypatch):
    assert not are_far_enough_apart([10**8], 2.6e-5)  # the truth may be over 1 away
    monkeypatch.setattr(conjugates.ConjugateProof, "_by_images", lambda *_: None)
    for refused in ([0], [1, 16]):  # those of τ = 0, and of the other shifts
        monkeypatch.setattr(conjugates, "are_far_enough_apart", lambda c, _, r=refused: c != r)
        assert not enclose(qv.build(16, q=16, K=3), Options()).leader._by_conjugates(math.inf)


def test_a_pass_that_misses_powers_is_an_error(route):
    def repeating(stage, workspace):
        is_proof = isinstance(stage, Levels | Images)
        return ((n, stage.run(0 if is_proof else n, workspace)) for n in range(stage.count))

    options = Options(method="spectral", memory=300_000)
    with pytest.raises(RuntimeError, match="a pass saw"):
        enclose(qv.build(17, N=13), options, repeating).leader._by_conjugates(math.inf)


def test_the_default_proof_keeps_to_its_allowance(monkeypatch):
    qcss = qv.build(10, q=125, K=2)
    assert qv.measure(qcss).proof == "exact"
    monkeypatch.setattr("qcss_verify.correlation.joining.PROOF_SECONDS", 0)
    assert qv.measure(qcss).proof == "enclosure"
    assert qv.measure(qcss, exact=True).proof == "exact"


def test_no_polynomial_of_the_alphabet_is_built_for_the_witness(monkeypatch):
    monkeypatch.setattr("qcss_verify.algebra.cyclotomic._slice", None)
    qcss = qv.build(16, q=257, K=2)
    result = qv.check(qcss, claim="sqrt(257)")
    assert (members_of(qcss).alphabet, result.verdict, result.proof) == (65792, "attained", "exact")


def tampering(change):
    def runner(stage, workspace):
        for index in range(stage.count):
            outcome = stage.run(index, workspace)
            change(stage, outcome)
            yield index, outcome

    return runner


@pytest.mark.parametrize("route", ["levels"], indirect=True)
@pytest.mark.parametrize("shifts", [0, 1], ids=["at zero", "elsewhere"])
def test_the_levels_of_every_conjugate_count(route, shifts):
    def add_a_level(stage, outcome):
        if isinstance(stage, Levels) and stage.plan.multiplier != 1:
            outcome["levels"][0, shifts, -1] = 10**15

    qcss, options = qv.build(16, q=16, K=3), Options(symmetry=False)
    assert not enclose(qcss, options, tampering(add_a_level)).leader._by_conjugates(math.inf)


@pytest.mark.parametrize("route", ["images"], indirect=True)
@pytest.mark.parametrize(("end", "sign"), [("least", -1), ("most", 1)])
def test_an_image_that_may_lie_outside_the_interval_spoils_the_proof(route, end, sign):
    def move_to_the_edge(stage, outcome):
        if isinstance(stage, Images):
            outcome[end] = (4 + sign * 2.5 * stage.plan.error) ** 2

    certification = enclose(qv.build(16, q=16, K=3), Options(), tampering(move_to_the_edge))
    assert not certification.leader._by_conjugates(math.inf)


def test_both_passes_agree_with_the_definition_over_many_tiles():
    exponents = random_set((40, 2, 9), 7)
    certification = enclose(qv.QCSS(exponents, 7), Options("spectral", False, memory=60_000))
    plan, outcomes = certification.leader.plan, certification.leader.run_stage
    assert plan.tiling.count > 2
    table, tripled = (oracle.magnitudes(u * exponents, 7) for u in (1, 3))
    stage = Levels(plan, seeks_levels=False, by_shift=True)
    leaders = stage.gathered(outcomes(stage, in_order=True))
    for tau, (i, j) in enumerate(leaders.pairs):
        highest = np.nanmax(np.triu(table[tau]))
        assert (leaders.highest[tau] ** 0.5, table[tau][i, j]) == pytest.approx((highest, highest))
    stage = Images(plan, 20, 50, np.array([3]))
    chosen = [tripled[tau][(table[tau] ** 2 > 20) & (table[tau] ** 2 < 50)] for tau in table]
    ends = [np.concatenate(chosen).min(), np.concatenate(chosen).max()]
    assert np.ravel(stage.gathered(outcomes(stage))) == pytest.approx(ends)
