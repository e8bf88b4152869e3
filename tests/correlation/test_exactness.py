"""Exact magnitudes, root tables and error bounds, each by a second route."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from flint import acb, arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from strategies import KINDS, random_set

import qcss_verify as qv
from qcss_verify.algebra.cyclotomic import Room, Terms
from qcss_verify.algebra.root_sums import RootSum
from qcss_verify.algebra.roots import ROOT_ERROR, roots_of_unity
from qcss_verify.algebra.surds import Surd
from qcss_verify.bounds import welch_bound
from qcss_verify.correlation.certification import Certification, enclose
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.results import Witness

TINY = Fraction(1, 10**80)


def magnitude(exponents, alphabet):
    return RootSum(
        Terms.merged(np.array(exponents), np.ones(len(exponents), int), alphabet), Room()
    )


@pytest.mark.parametrize("order", [1, 2, 3, 4, 7, 360, 4099])
def test_roots_are_within_their_stated_error(order):
    with ctx.workprec(200):
        for e, root in enumerate(roots_of_unity(order).tolist()):
            assert abs(acb(arb(2 * e) / order).exp_pi_i() - acb(root)) < ROOT_ERROR


@pytest.mark.parametrize("p", [5, 7, 101, 1009])
def test_a_gauss_sum_is_exactly_the_square_root(p):
    gauss = magnitude([t * t % p for t in range(p)], p)
    assert [gauss.compare_square(Surd(p + d)) for d in (-TINY, 0, TINY)] == [1, 0, -1]


def test_a_surd_is_told_from_its_conjugate():
    golden = magnitude([0, 1], 5)  # |1 + ξ|² = (3 + √5)/2
    half = Fraction(1, 2)
    assert golden.compare_square(Surd(3 * half, half, 5)) == 0
    assert golden.compare_square(Surd(3 * half, -half, 5)) == 1
    assert golden.compare_square(Surd(3 * half + TINY, half, 5)) == -1
    assert golden.compare(magnitude([0, 2], 5)) == 1
    assert golden.compare(magnitude([3, 2], 5)) == 0


def test_a_vanishing_sum_that_is_no_single_polygon():
    zero = magnitude([5, 6, 12, 18, 24, 25], 30)
    assert (zero.nearest, zero.lower, zero.upper) == (0, 0, 0)
    assert magnitude([5, 6, 12, 18, 24, 26], 30).lower > 0


@given(st.fractions(-99, 99), st.fractions(-99, 99), st.integers(0, 99), st.integers(-999, 999))
def test_surds_compare_as_their_floats_do(a, b, c, number):
    value = float(a) + float(b) * c**0.5
    assert float(Surd(a, b, c)) == pytest.approx(value, abs=1e-11)
    if abs(value - number) > 1e-11:
        assert Surd(a, b, c).compare(number) == np.sign(value - number)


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
    certification = enclose(qv.QCSS(random_set((5, 2, 7), 65537), 65537), Options(kind=kind))
    before = certification.measurement()
    certification.best = certification.evaluate(Witness(0, 1, 0))
    look_closer(certification, 60)
    after = certification.measurement()
    assert after.witness == before.witness != Witness(0, 1, 0)
    assert before.theta_max <= after.upper < before.upper


@given(st.tuples(*[st.integers(1, 9)] * 3), KINDS, st.none() | st.integers(1, 12))
def test_no_set_beats_the_welch_bound(shape, kind, zone):
    result = qv.measure(qv.QCSS(random_set(shape, 4), 4), kind=kind, zone=zone)
    assert result.upper * (1 + 2**-50) >= (welch_bound(shape, kind, zone) or 0)


def test_the_welch_bounds_are_the_published_formulas():
    M, K, N, Z = 40, 3, 11, 5
    assert welch_bound((M, K, N)) == pytest.approx(K * N * ((M / K - 1) / (M * N - 1)) ** 0.5)
    aperiodic = K * N * ((M / K - 1) / (M * (2 * N - 1) - 1)) ** 0.5
    assert welch_bound((M, K, N), "aperiodic") == pytest.approx(aperiodic)
    in_zone = K * N * ((M * Z / (K * N) - 1) / (M * Z - 1)) ** 0.5
    assert welch_bound((M, K, N), zone=Z) == pytest.approx(in_zone)
    assert welch_bound((3, 3, 11)) is None
