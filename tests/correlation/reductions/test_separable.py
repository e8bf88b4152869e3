"""Separable flocks, sets that hold two factors, and the weights of their shifts."""

import tracemalloc
from math import gcd

import numpy as np
import oracle
import pytest
from agreement import assert_same_with_and_without
from hypothesis import given
from hypothesis import strategies as st
from strategies import ZONES, random_set

import qcss_verify as qv
from qcss_verify.algebra.cyclotomic import Resources, Terms
from qcss_verify.algebra.magnitudes import RootSum
from qcss_verify.correlation.joining import enclose
from qcss_verify.correlation.passes import ties
from qcss_verify.correlation.passes.ties import ExactTies
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.reductions.separable import vanishing_weights, weight_classes
from qcss_verify.correlation.results import Witness
from qcss_verify.members import ProductMembers, StoredMembers
from qcss_verify.qcss import qcss_of


def product(sequences, alphabet, D):
    stored = StoredMembers(np.array(sequences, np.int32), alphabet)
    return qcss_of(ProductMembers(stored, np.array(D)))


def weights_of(D, N):
    return enclose(product(np.zeros((1, 1, N)), 1, D), Options()).leader.plan.weights


@given(st.tuples(*[st.integers(1, 12)] * 4), st.integers(0, 2**32), ZONES, st.booleans())
def test_a_product_measures_as_its_entries_do(sizes, seed, zone, as_array):
    M, K, N, A = sizes
    qcss = product(random_set((M, 1, N), A, seed), A, random_set(K, N, seed + 1))
    table = oracle.magnitudes(qcss.exponents, qcss.alphabet, zone=zone)
    result = qv.measure(qv.QCSS(qcss.exponents, qcss.alphabet) if as_array else qcss, zone=zone)
    assert (result.theta_auto, result.theta_cross) == pytest.approx(oracle.auto_and_cross(table))
    assert ("separable" in result.reduction, result.proof) == (K > 1, "exact")
    assert ("product" in result.symmetries) == (K > 1 and not as_array)


def test_no_whole_member_is_built():
    qv.verify(8, n=4)  # compiles
    tracemalloc.start()
    try:
        result = qv.verify(8, n=11, memory="4MiB")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (result.verdict, result.proof) == ("attained", "exact")
    assert peak < 4 * result.K * result.N


@pytest.mark.parametrize("options", [{"symmetry": False}, {"doppler": 2}], ids=str)
def test_whole_members_beyond_the_limits_are_refused(options):
    qcss = qv.build(1, n=14)
    for use in (lambda: qv.measure(qcss, **options), lambda: qcss.block(0, 1)):
        with pytest.raises(qv.InputError, match="too large: the size K·N"):
            use()


@given(st.sampled_from([7, 12, 13, 16, 30, 63]), st.integers(2, 9), st.integers(0, 2**32))
def test_shifts_share_a_class_exactly_where_their_weights_are_equal(N, K, seed):
    D = random_set(K, N, seed)
    classes = weight_classes(weights_of(D, N), K)
    exact = [
        RootSum(Terms.merged(D * tau % N, np.ones(K, int), N), Resources()) for tau in range(N)
    ]
    for tau in (1, 2, 3):
        assert (classes == classes[tau]).tolist() == [each.equals(exact[tau]) for each in exact]


@given(st.sampled_from([15, 16, 24, 35, 61, 105]), st.integers(0, 2**32), st.integers(1, 9))
def test_shifts_share_a_class_only_where_all_their_conjugates_are_close(N, seed, unlike):
    weights = np.ones(N) + 1e-14 * random_set(N, 2, seed)
    weights[random_set(unlike, N, seed)] = 5
    units = [u for u in range(N) if gcd(u, N) == 1]
    conjugates = np.rint(weights[np.outer(np.arange(N), units) % N])
    classes = weight_classes(weights, 3)
    assert ((classes[:, None] == classes) == (conjugates[:, None] == conjugates).all(axis=2)).all()


def test_weights_that_floats_are_too_coarse_for_share_no_class():
    assert len(set(weight_classes(np.ones(7), 2**24))) == 7


def test_the_exact_pass_looks_at_the_weight_of_a_tie_too():
    t = np.arange(7)
    certification = enclose(product([[t * t % 7], [2 * t * t % 7]], 7, [0, 1]), Options())
    largest = certification.best.magnitude
    certification.leader.best = certification.leader.evaluate(Witness(0, 1, 3))
    assert certification.leader._review(ExactTies, 60)
    assert certification.best.magnitude.compare(largest) == 0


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


def test_a_carrier_that_bends_late_in_every_member_is_not_separable():
    carrier = np.outer([0, 1], np.arange(200))
    carrier[1, 150] += 1
    exponents = (random_set((4, 1, 200), 5) + carrier) % 5
    assert assert_same_with_and_without(exponents, 5)[0].reduction == "none"


def test_a_weight_vanishes_only_with_all_its_conjugates():
    # Here W(τ) = |1 + ω^τ|. It is under 1 at τ = 5, but its conjugate at τ = 1 is not.
    weights = abs(1 + np.exp(2j * np.pi * np.arange(12) / 12))
    assert weights[5] < 1 and np.flatnonzero(vanishing_weights(weights, 2)).tolist() == [6]


def test_the_zero_ties_of_a_separable_flock_are_decided_in_the_kernel(monkeypatch):
    calls, one_by_one = [], ties.exact_witness
    monkeypatch.setattr(ties, "exact_witness", lambda *a: calls.append(a) or one_by_one(*a))
    result = qv.verify("ccc", A=5, m=4, d=1, kind="periodic", exact=True)
    assert (result.upper, result.verdict) == (0, "attained") and 0 < len(calls) < 50
