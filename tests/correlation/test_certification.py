"""Exact magnitudes, error bounds and near-ties, each by a second route."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import oracle
import pytest
from near_misses import ALPHABET, a_hair_above
from strategies import random_set

import qcss_verify as qv
from qcss_verify.correlation.certification import Certification
from qcss_verify.correlation.joining import enclose
from qcss_verify.correlation.methods.error_bounds import DOUBLE, fixed_point_error
from qcss_verify.correlation.passes.maxima import Maxima, RecordKind
from qcss_verify.correlation.passes.ties import ExactTies, Narrowing
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.results import Witness
from qcss_verify.scope import Scope


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_the_exact_pass_tells_apart_what_floats_cannot(order):
    # Members 0 and 1 differ by one step in two rows, and 1 and 2 in one: 2·10⁻¹¹ of |R| ≈ 2·10⁴.
    exponents = np.zeros((3, 20000, 1), int)
    exponents[0, :2, 0], exponents[2, 2] = 1, 1
    result = qv.measure(qv.QCSS(exponents[list(order)], 2**20), exact=True)
    assert {order[result.witness.i], order[result.witness.j]} == {1, 2}
    assert result.proof == "exact"


def test_the_exact_pass_on_a_long_member_of_many_letters():
    qcss = qv.QCSS(random_set((1, 1, 60013), 60013), 60013)
    plain, exact = enclose(qcss, Options()).measurement(), qv.measure(qcss, exact=True)
    assert (plain.proof, exact.proof, exact.theta_max) == ("enclosure", "exact", plain.theta_max)


@pytest.mark.parametrize("look_closer", [Certification.decide_ties, Certification.narrow])
@pytest.mark.parametrize("kind", ["periodic", "aperiodic", "odd"])
def test_a_closer_look_replaces_a_witness_that_is_not_the_maximum(look_closer, kind):
    certification = enclose(
        qv.QCSS(random_set((5, 2, 7), 65537), 65537), Options(scope=Scope(kind))
    )
    before = certification.measurement()
    certification.leader.best = certification.leader.evaluate(Witness(0, 1, 0))
    look_closer(certification.leader, 60)
    after = certification.measurement()
    assert after.witness == before.witness != Witness(0, 1, 0)
    assert before.theta_max <= after.upper < before.upper


def constant_flocks(K, N, A, letters):
    return qv.QCSS(np.zeros((len(letters), K, N), int) + np.reshape(letters, (-1, 1, 1)), A)


@pytest.mark.parametrize("method", ["direct", "spectral"])
@pytest.mark.parametrize("K", [2048, 2049, 5001, 20001, 200001])
def test_lattice_powers_stay_exact_past_the_single_precision_limits(method, K):
    exponents = np.ones((2, K, 1), int)
    exponents[0], exponents[0, 0] = 0, 1  # |R|² = (K − 1)² − (K − 1) + 1
    options = {"method": method, "symmetry": False, "distribution": True}
    result = qv.measure(qv.QCSS(exponents, 3), **options)
    assert result.proof == "exact"
    assert result.distribution[0].low == np.sqrt((K - 1) ** 2 - (K - 1) + 1)


def test_the_upper_end_and_the_floor_allow_for_the_error():
    certification = enclose(qv.QCSS(random_set((3, 3, 31), 7), 7), Options("spectral"))
    result, error = certification.measurement(), certification.leader.plan.error
    assert result.upper - result.lower > error / 2
    assert certification.leader.floor_under(result.lower) ** 0.5 < result.lower - error / 2


@pytest.mark.parametrize("method", ["direct", "spectral"])
@pytest.mark.parametrize("symmetry", [True, False])
@pytest.mark.parametrize(("K", "N"), [(1023, 7), (50000, 1)])
def test_the_error_bound_holds_on_a_wide_flock(method, symmetry, K, N):
    for letter in range(1, 7):
        certification = enclose(constant_flocks(K, N, 7, [0, letter]), Options(method, symmetry))
        powers = certification.leader.plan.pair_powers(0, 1, certification.leader.workspace)
        assert np.abs(np.sqrt(powers) - K * N).max() <= certification.leader.plan.error


def test_the_error_of_separable_flocks_is_that_of_a_product():
    K, N = 1023, 31
    plan = enclose(constant_flocks(K, N, 7, [0, 1]), Options("spectral")).leader.plan
    row, weight = Fraction(plan.correlator.error), Fraction(fixed_point_error(K))
    assert plan.first_rows
    assert plan.error >= (N + row) * (K + weight) - K * N + 4 * DOUBLE * K * N


@pytest.mark.parametrize("factor", [1 + 1e-9, 1 - 1e-9])
@pytest.mark.parametrize("role", [RecordKind.AUTO, RecordKind.CROSS])
def test_a_peak_that_disagrees_with_its_witness_is_an_error(factor, role):
    def tampering(stage, workspace):
        for index in range(stage.count):
            outcome = stage.run(index, workspace)
            if isinstance(stage, Maxima):
                outcome["power"][outcome["role"] == role] *= factor
            yield index, outcome

    with pytest.raises(RuntimeError, match="but the exact value is"):
        enclose(qv.QCSS(random_set((3, 3, 31), 7), 7), Options(), tampering)


def test_near_ties_that_go_missing_are_an_error():
    def forgetful(stage, workspace):
        for index in range(stage.count):
            outcome = stage.run(index, workspace)
            if isinstance(stage, ExactTies):
                outcome["seen"] -= 1
            yield index, outcome

    certification = enclose(qv.QCSS(a_hair_above(), ALPHABET), Options(), forgetful)
    with pytest.raises(RuntimeError, match="2 near-ties were seen, of 3"):
        certification.decide_ties()


@pytest.mark.parametrize("kind", ["periodic", "aperiodic", "odd"])
@pytest.mark.parametrize("M", [3, 30])
@pytest.mark.parametrize("method", ["direct", "spectral"])
def test_every_near_tie_is_found_whether_listed_or_in_a_crowd(kind, M, method):
    # Members that are 0 but for one entry: many correlations tie, at many shifts.
    exponents = np.zeros((M, 1, 40), int)
    exponents[np.arange(M), 0, np.arange(M)] = 1
    qcss, options = qv.QCSS(exponents, 7), Options(method, symmetry=False, scope=Scope(kind))
    certification = enclose(qcss, options)
    table = oracle.magnitudes(exponents, 7, kind)
    theta = max(oracle.auto_and_cross(table))
    expected = {
        (i, j, tau)
        for tau in table
        for i, j in np.argwhere(table[tau] > theta - 1e-9).tolist()
        if i < j or (i == j and tau > 0 and (2 * tau <= 40 or kind == "aperiodic"))
    }
    assert near_ties_of(certification) == sorted(expected)


@pytest.mark.parametrize("N", [2, 3, 4])
def test_one_of_each_two_mirrored_autocorrelations_is_a_near_tie(N):
    certification = enclose(qv.QCSS([[1] + [0] * (N - 1)], 7), Options())
    ties = certification.leader._near_ties()
    taus = [each.shifts.tau.tolist() for each in ties.places(0, certification.leader.workspace)]
    assert taus == [list(range(1, N // 2 + 1))]


def near_ties_of(certification):
    ties = certification.leader._near_ties()
    found = (
        each for n in range(ties.count) for each in ties.places(n, certification.leader.workspace)
    )
    listed = [np.column_stack([each.i, each.j, each.shifts.tau]).tolist() for each in found]
    return sorted(tuple(place) for each in listed for place in each)


def test_an_aperiodic_near_tie_beyond_half_the_length_is_kept():
    exponents = random_set((1, 1, 100), 101)
    exponents[0, 0, 60:] = exponents[0, 0, :40]
    assert near_ties_of(enclose(qv.QCSS(exponents, 101), Options(scope=Scope("aperiodic")))) == [
        (0, 0, 60)
    ]


def test_autocorrelations_that_tie_but_round_apart_are_all_kept():
    x = random_set(101, 7)
    x[50:100] = x[:50]
    exponents = np.array([x[np.arange(101) * v % 101] for v in range(1, 13)])
    certification = enclose(qv.QCSS(exponents, 7), Options("spectral", symmetry=False))
    assert [(i, j) for i, j, _ in near_ties_of(certification)] == [(m, m) for m in range(12)]


@pytest.mark.parametrize("role", [RecordKind.AUTO, RecordKind.CROSS])
def test_a_member_or_a_pair_that_was_not_evaluated_is_an_error(role):
    def short(stage, workspace):
        for index in range(stage.count):
            outcome = stage.run(index, workspace)
            outcome["count"][outcome["role"] == role] -= 1
            yield index, outcome

    with pytest.raises(RuntimeError, match="the tiles covered"):
        enclose(qv.QCSS(random_set((3, 1, 9), 7), 7), Options(symmetry=False), short)


def test_on_a_lattice_a_witness_one_short_is_not_the_maximum():
    exponents = np.array([[0, 0, 0, 0, 0], [0, 0, 1, 1, 2]])[:, :, None]
    certification = enclose(qv.QCSS(exponents, 4), Options())  # |R|² = 5
    assert certification.leader._is_pinned_down()
    certification.leader.upper = 6**0.5 + 1e-9
    assert not certification.leader._is_pinned_down()


def test_gaussian_integers_need_no_review_of_their_ties():
    golay = qv.build("golay", m=6).values * (3 + 1j)
    certification = enclose(
        qv.QCSS.from_values(golay, as_they_are=True), Options(scope=Scope("aperiodic"))
    )
    assert certification.is_exact and certification.interval() == (0, 0)


@pytest.mark.parametrize("hair", [2.0**-50, 2.0**-50 * 1j])
def test_one_entry_that_is_not_whole_makes_the_ties_count(hair, monkeypatch):
    monkeypatch.setattr("qcss_verify.members._CHUNK_ENTRIES", 1)  # the entry is in the last chunk
    values = qv.build("ccc", A=2, m=3, d=1).values.copy()
    values[-1, -1, -1] += hair
    qcss = qv.QCSS.from_values(values, as_they_are=True)
    assert not enclose(qcss, Options(scope=Scope("aperiodic"))).is_exact
    assert qv.check(qcss, claim=0, kind="aperiodic").verdict == "violated"


def test_the_upper_end_of_plain_values_follows_their_energy():
    certification = enclose(qv.QCSS.from_values(100.1 * random_set((3, 1, 9), 5)), Options())
    assert not certification.is_exact
    assert certification.upper > certification.best.magnitude.upper


def test_narrowing_keeps_the_highest_bound_of_all_its_tasks():
    certification = enclose(qv.QCSS(random_set((5, 2, 7), 65537), 65537), Options())
    largest = certification.best.magnitude.lower
    certification.leader.best = certification.leader.evaluate(Witness(0, 1, 0))
    assert certification.leader._review(Narrowing, 60)
    assert certification.upper >= largest
