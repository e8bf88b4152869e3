"""A reduction never changes a result, and is dropped where its premise fails in one entry."""

import numpy as np
import pytest
from agreement import assert_same_with_and_without
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import SMALL_ROWS, ZONES, random_set

import qcss_verify as qv
from qcss_verify.correlation.passes import ties
from qcss_verify.correlation.reductions.cosets import Cosets, CosetSearch, Generator
from qcss_verify.correlation.reductions.separable import vanishing_weights

REDUCTION = dict.fromkeys(range(1, 9), "separable+coset") | dict.fromkeys(range(9, 19), "coset")
REDUCTION |= {3: "separable", 4: "separable"}


@pytest.mark.parametrize("row", SMALL_ROWS)
def test_each_row_is_reduced_even_shuffled_and_with_new_phases(row):
    built, rng = qv.build(row, **SMALL_ROWS[row]), np.random.default_rng(row)
    phases = rng.integers(0, built.alphabet, (built.shape[0], 1, 1))
    exponents = rng.permutation((built.exponents + phases) % built.alphabet)
    reduced, plain = assert_same_with_and_without(exponents, built.alphabet, distribution=True)
    assert reduced.reduction == REDUCTION[row]
    assert reduced.evaluated < plain.evaluated
    assert ("maps" in reduced.symmetries) == (row in (3, 4))
    if plain.distribution[0].low == plain.distribution[0].high:
        assert [each.count for each in reduced.distribution] == [
            each.count for each in plain.distribution
        ]


@pytest.mark.parametrize("row", SMALL_ROWS)
@settings(max_examples=20)
@given(st.sampled_from(["change", "drop", "duplicate"]), st.integers(0, 2**32), ZONES)
def test_a_damaged_row_gives_the_same_maxima(row, damage, seed, zone):
    built, rng = qv.build(row, **SMALL_ROWS[row]), np.random.default_rng(seed)
    exponents, A = built.exponents.copy(), built.alphabet
    m, k, t = rng.integers(0, built.shape)
    if damage == "change":
        exponents[m, k, t] = (exponents[m, k, t] + rng.integers(1, A)) % A
    elif damage == "drop":
        exponents = np.delete(exponents, m, axis=0)
    else:
        exponents = np.insert(exponents, rng.integers(len(exponents)), exponents[m], axis=0)
    assert_same_with_and_without(exponents, A, zone=zone)


def test_no_entry_escapes_the_coset_proof():
    built = qv.build(16, q=256, r=5, K=3)
    assert qv.measure(built).reduction == "coset"
    for position in range(255):
        exponents = built.exponents.copy()
        member = exponents[position % 5].reshape(-1)
        member[position] = (member[position] + 1) % built.alphabet
        assert qv.measure(qv.QCSS(exponents, built.alphabet)).reduction == "none"


def test_no_entry_escapes_the_separable_proof():
    built = qv.build(3, q=7)
    for place in np.ndindex(built.shape):
        exponents = built.exponents.copy()
        exponents[place] = (exponents[place] + 1) % built.alphabet
        assert "separable" not in qv.measure(qv.QCSS(exponents, built.alphabet)).reduction


def test_a_modulation_that_does_not_close_up_is_not_separable():
    # Row 1 is row 0 plus t, but t = N is not 0 mod 7.
    exponents = (random_set((6, 1, 5), 7) + np.outer([0, 1], np.arange(5))) % 7
    assert assert_same_with_and_without(exponents, 7)[0].reduction == "none"


def test_a_group_that_shifts_leave_is_not_used():
    a, b, c = random_set((3, 2, 40), 2)
    exponents = np.array([a, a + b, a + c, a + b + c]) % 2
    assert assert_same_with_and_without(exponents, 2)[0].reduction == "none"


@settings(max_examples=150)
@given(st.data())
def test_random_cosets_of_random_groups_with_leftovers(data):
    """The group is all arrays of a short period, so that some shifts move it and some do not."""
    A, period = data.draw(st.sampled_from([(2, 1), (2, 2), (2, 3), (2, 4), (3, 2), (4, 2), (5, 2)]))
    K, N = data.draw(st.integers(1, 2)), period * data.draw(st.integers(1, 9))
    cosets, leftovers = data.draw(st.integers(1, 3)), data.draw(st.integers(0, 2))
    rng = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    group = np.zeros((A**period, K, N), int)
    group[:, 0] = np.tile(list(np.ndindex((A,) * period)), N // period)
    if K == 1:  # constants count as one element
        group = group[: A ** (period - 1)]
    members = (rng.integers(0, A, (cosets, 1, K, N)) + group).reshape(-1, K, N)
    members = np.concatenate([members % A, rng.integers(0, A, (leftovers, K, N))])
    options = {"distribution": True, "exact": True, "zone": data.draw(ZONES)}
    reduced, plain = assert_same_with_and_without(rng.permutation(members), A, **options)
    assert [each.count for each in reduced.distribution] == [
        each.count for each in plain.distribution
    ]


def test_a_cross_maximum_that_only_an_autocorrelation_stands_for():
    # The last three are shifts of each other, but the first represents the coset.
    exponents = np.tile([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]], 2)[:, None]
    reduced, _ = assert_same_with_and_without(exponents, 2)
    assert (reduced.reduction, reduced.theta_cross) == ("coset", 6)


@pytest.mark.parametrize("kind", ["aperiodic", "odd"])
def test_other_kinds_are_never_reduced(kind):
    assert qv.measure(qv.build(8, n=4), kind=kind).reduction == "none"


@pytest.mark.parametrize("row", [3, 8, 13, 17])
def test_a_streamed_set_gives_the_same_result(row):
    params = {3: {"q": 81}, 8: {"n": 6}, 13: {"n": 8, "K": 3}, 17: {"N": 19}}[row]
    tight, roomy = (qv.measure(qv.build(row, **params), memory=m) for m in ("800k", "1G"))
    assert tight.reduction == roomy.reduction == REDUCTION[row]
    assert (tight.theta_auto, tight.theta_cross) == (roomy.theta_auto, roomy.theta_cross)


def test_a_group_that_shifts_leave_in_one_unsampled_entry_is_not_used():
    a, b = np.random.default_rng(0).integers(0, 2, (2, 1, 4000))
    g = np.arange(4000) % 2
    g[1234] ^= 1
    assert qv.measure(qv.QCSS(np.array([a, a + g, b, b + g]) % 2, 2)).reduction == "none"


def test_a_generator_that_fails_to_close_in_one_unsampled_entry_is_not_used():
    rng = np.random.default_rng(0)
    (a, b), g = rng.integers(0, 4, (2, 4000, 2)), 2 * rng.integers(0, 2, (4000, 1))
    g[1234] = 1
    assert qv.measure(qv.QCSS(np.array([a, a + g, b, b + g]) % 4, 4)).reduction == "none"


def test_a_carrier_that_bends_late_in_every_member_is_not_separable():
    carrier = np.outer([0, 1], np.arange(200))
    carrier[1, 150] += 1
    exponents = (random_set((4, 1, 200), 5) + carrier) % 5
    assert assert_same_with_and_without(exponents, 5)[0].reduction == "none"


@pytest.mark.parametrize("member", range(6))
def test_no_coset_escapes_the_proof(member):
    g = np.arange(4000) % 2
    exponents = (random_set((3, 1, 1, 4000), 2) + np.array([[0 * g], [g]])).reshape(6, 1, -1) % 2
    whole = qv.measure(qv.QCSS(exponents, 2))
    exponents[member, 0, 1234] ^= 1
    assert qv.measure(qv.QCSS(exponents, 2)).evaluated > whole.evaluated


@pytest.mark.parametrize(
    "guess",
    [
        Cosets(np.array([[0, 1], [0, 1]]), (Generator(1, 2, 0),), (1,)),  # a member twice
        Cosets(np.array([[0, 1], [-2, -1]]), (Generator(1, 2, 0),), (1,)),
        Cosets(np.array([[0, 2]]), (Generator(1, 2, 4),), (2,)),  # twice g is outside the group
        Cosets(np.array([[0, 5]]), (Generator(1, 2, 0),), (1,)),  # and so is its shift
    ],
)
def test_a_malformed_guess_is_not_used_even_if_its_relations_hold(monkeypatch, guess):
    monkeypatch.setattr(CosetSearch, "kept_by_shifts", lambda self: guess)
    monkeypatch.setattr("qcss_verify.correlation.reductions.cosets._hold", all_hold)
    assert qv.measure(qv.QCSS(random_set((6, 1, 8), 4), 4)).reduction == "none"


def all_hold(relations, source):
    return np.ones(len(relations), bool)


def test_a_weight_vanishes_only_with_all_its_conjugates():
    # Here W(τ) = |1 + ω^τ|. It is under 1 at τ = 5, but its conjugate at τ = 1 is not.
    weights = abs(1 + np.exp(2j * np.pi * np.arange(12) / 12))
    assert weights[5] < 1 and np.flatnonzero(vanishing_weights(weights, 2)).tolist() == [6]


def test_the_zero_ties_of_a_separable_flock_are_decided_in_the_kernel(monkeypatch):
    calls, one_by_one = [], ties.exact_witness
    monkeypatch.setattr(ties, "exact_witness", lambda *a: calls.append(a) or one_by_one(*a))
    result = qv.verify("ccc", A=5, m=4, d=1, kind="periodic", exact=True)
    assert (result.upper, result.verdict) == (0, "attained") and 0 < len(calls) < 50
