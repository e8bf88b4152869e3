"""Exact magnitudes, against FLINT's balls and its cyclotomic polynomials."""

import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st
from near_misses import hair

from qcss_verify.algebra import cyclotomic
from qcss_verify.algebra.cyclotomic import (
    Resources,
    Terms,
    discriminant_within,
    product_of,
    vanishes,
)
from qcss_verify.algebra.integers import factors
from qcss_verify.algebra.magnitudes import (
    RootProduct,
    RootSum,
    exact_dot,
    has_square,
    have_one_magnitude,
)
from qcss_verify.algebra.surds import Surd
from qcss_verify.errors import TooLargeError

TINY, HALF = Fraction(1, 10**80), Fraction(1, 2)
ORDERS = st.sampled_from([1, 2, 3, 4, 5, 6, 8, 12, 30, 49, 120, 210, 1155, 2048])


def terms(exponents, order, counts=None):
    counts = np.ones(len(exponents), int) if counts is None else np.array(counts)
    return Terms.merged(np.array(exponents, int) % order, counts, order)


def magnitude(exponents, order, counts=None):
    return RootSum(terms(exponents, order, counts), Resources())


def gauss(p):
    return magnitude(np.arange(p) ** 2, p)


def random_terms(rng, order, count):
    return terms(rng.integers(0, order, count), order, rng.integers(-99, 99, count))


@given(
    ORDERS | st.just(2**26), st.integers(0, 99), st.integers(0, 2**32), st.sampled_from([128, 256])
)
def test_the_interval_holds_the_square_and_the_floats_hold_the_root(order, count, seed, bits):
    R = random_terms(np.random.default_rng(seed), order, count)
    found = RootSum(R, Resources())
    low, high = found.square_interval(bits)
    assert Fraction(found.lower) ** 2 <= low <= high <= Fraction(found.upper) ** 2
    assert high - low < 2.0 ** (40 - bits)
    with ctx.workprec(800):
        listed = zip(R.exponents.tolist(), R.counts.tolist(), strict=True)
        total = sum((c * acb(fmpq(2 * e, order)).exp_pi_i() for e, c in listed), acb(0))
        square = total.real * total.real + total.imag * total.imag
        assert not square < arb(fmpq(*low.as_integer_ratio()))
        assert not square > arb(fmpq(*high.as_integer_ratio()))


@pytest.mark.parametrize("route", ["listed", "by terms", "in FLINT", "in slices"])
@given(ORDERS, st.integers(0, 2**32), st.booleans(), st.sampled_from([1, 2**50]))
def test_every_route_of_the_zero_test_agrees_with_division(route, order, seed, spoil, scale):
    rng = np.random.default_rng(seed)
    primes = [prime for prime, _ in factors(order)]
    polygons = [rng.integers(order) + np.arange(p) * (order // p) for p in primes]
    f = terms(np.concatenate([*polygons, rng.integers(0, order, int(spoil))]), order)
    g = random_terms(rng, order, 9)
    g = g._replace(counts=g.counts * scale)
    product = fmpz_poly(f.dense().tolist()) * fmpz_poly(g.dense().tolist())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cyclotomic, "_can_be_listed", lambda *_: route == "listed")
        patch.setattr(cyclotomic, "FLINT_SECONDS", 0 if route == "in FLINT" else 1)
        room = Resources(48 + 6 * order) if route == "in slices" else Resources()
        assert vanishes([(f, g)], room) == (product % fmpz_poly.cyclotomic(order) == 0)


def test_counts_that_would_wrap_round_to_zero_do_not():
    big = terms([0], 5, [2**32])
    assert not vanishes([(big, big)], Resources())


def test_the_zero_test_keeps_to_its_memory_and_can_be_stopped():
    p, pulses = 509, []
    powers = np.array([pow(2, t, p) for t in range(p - 1)])
    R = terms(powers * (p - 1) + p * np.arange(p - 1), p * (p - 1))  # a Gauss sum
    tracemalloc.start()
    try:
        assert has_square(R, Surd(p), Resources(2**20, lambda: pulses.append(1)))
        assert tracemalloc.get_traced_memory()[1] < 2**20 < 8 * R.order
    finally:
        tracemalloc.stop()
    assert len(pulses) > 100
    with pytest.raises(TooLargeError, match="raise --memory"):
        product_of(R, R, Resources(2**20))


@pytest.mark.parametrize("p", [5, 7, 101, 1009])
def test_a_gauss_sum_is_exactly_the_square_root(p):
    assert [gauss(p).compare_square(Surd(p + d)) for d in (-TINY, 0, TINY)] == [1, 0, -1]


@pytest.mark.parametrize(
    ("order", "square"),
    [(5, Surd(3 * HALF, HALF, 5)), (8, Surd(2, 1, 2)), (12, Surd(2, Fraction(1, 7), 147))],
)
def test_a_surd_is_told_from_its_conjugate_and_its_neighbours(order, square):
    a, b, c = square.a, square.b, square.c
    others = [
        Surd(a, -b, c),
        Surd(a + TINY, b, c),
        Surd(a, b + TINY, c),
        Surd(a, b / 10**40, c * 10**80 + 1),
    ]
    signs = [magnitude([0, 1], order).compare_square(each) for each in (square, *others)]
    assert signs == [0, 1, -1, -1, -1]


def test_magnitudes_that_no_interval_of_the_first_precision_tells_apart():
    above = magnitude([*hair(2**26, 4), 0, 0], 2**26)  # 2 + 6·10⁻⁵⁷
    two = magnitude([0, 0, 1, 1 + 2**25], 2**26)
    assert (above.compare(two), two.compare(above), above.whole_square()) == (1, -1, None)
    assert above.compare(magnitude([*hair(2**26, 4), 0, 0], 2**26)) == 0
    assert above.compare(magnitude([*hair(2**26, 5), 0, 0], 2**26)) == 1
    above.sharpen()
    assert above.lower < 2 < above.upper


def test_sums_with_the_same_exponents_or_the_same_counts_may_differ():
    R = terms([0, 1], 5)
    assert have_one_magnitude(R, terms([3, 2], 5), Resources())
    for other in (terms([0, 2], 5), terms([0, 1], 5, [1, 2]), terms([0, 1], 7)):
        assert not have_one_magnitude(R, other, Resources())


def test_a_vanishing_sum_that_is_no_single_polygon():
    zero = magnitude([5, 6, 12, 18, 24, 25], 30)
    assert (zero.nearest, zero.lower, zero.upper) == (0, 0, 0)
    assert magnitude([5, 6, 12, 18, 24, 26], 30).lower > 0


def test_products_are_compared_factor_by_factor_or_multiplied_out():
    def golden(e):
        return magnitude([0, e], 5)  # φ for e = 1, and 1/φ for e = 2

    def hair_above_one():
        return magnitude([*hair(2**26, 4), 0], 2**26)

    assert RootProduct(gauss(7), golden(1)).compare_square(Surd(21 * HALF, 7 * HALF, 5)) == 0
    assert RootProduct(golden(1), golden(2)).whole_square() == 1
    assert RootProduct(gauss(7), hair_above_one()).compare_square(Surd(7)) == 1
    assert (
        RootProduct(golden(1), golden(1)).compare_square(Surd(7 * HALF + TINY, 3 * HALF, 5)) == -1
    )
    assert RootProduct(magnitude(range(7), 7), golden(1)).compare_square(Surd(TINY)) == -1
    assert RootProduct(golden(1), gauss(7)).compare(RootProduct(gauss(7), golden(1))) == 0
    eighth = magnitude([0, 1], 8)
    assert (
        RootProduct(eighth, hair_above_one()).compare(RootProduct(eighth, magnitude([3], 7))) == 1
    )


@given(st.lists(st.tuples(*[st.floats(-1e30, 1e30)] * 2), max_size=20))
def test_a_dot_product_of_floats_is_exact(pairs):
    x, y = np.array(pairs).reshape(-1, 2).T
    assert exact_dot(x, y, lambda: None) == sum(Fraction(a) * Fraction(b) for a, b in pairs)


def test_a_square_root_is_a_sum_of_roots_only_where_its_discriminant_divides_their_order():
    found = [discriminant_within(c, 60) for c in (1, 45, 3, 15, 2, 7, 46)]
    assert found == [(1, 1), (5, 3), (12, HALF), (60, HALF), None, None, None]
