"""Intervals against FLINT's balls and exact fractions, and their independence of FLINT's state."""

import math
import threading
from fractions import Fraction

import flint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.algebra.intervals import (
    ComplexBall,
    Interval,
    ball,
    enclosing_floats,
    precision,
    root_of_unity,
)
from qcss_verify.algebra.roots import root_factors

FRACTIONS = st.fractions(-50, 50, max_denominator=1000)
ORDERS = st.integers(1, 30) | st.integers(1, 2**26)


def ends(x):
    return Fraction(x.low, 2**x.bits), Fraction(x.high, 2**x.bits)


def holds(x, number):
    low, high = ends(x)
    return low <= number <= high


def holds_root(z, exponent, order, times=1):
    with flint.ctx.workprec(z.bits + 100):
        truth = flint.acb(flint.fmpq(2 * exponent, order)).exp_pi_i() * times * 2**z.bits
        return abs(truth - flint.acb(z.x, z.y)) < z.radius + flint.arb(2) ** -50


@given(st.integers(-(2**26), 2**26), ORDERS, st.sampled_from([8, 53, 128, 192, 1536]))
def test_a_root_lies_in_its_narrow_ball(exponent, order, bits):
    with precision(bits):
        root = root_of_unity(exponent, order)
    assert holds_root(root, exponent, order)
    assert root.bits == bits and root.radius <= 4 * bits + 8
    assert (root.radius == 0) == (4 * exponent % order == 0)


@given(st.integers(0, 999), st.integers(0, 999), ORDERS, st.integers(-99, 99))
def test_sums_and_products_of_roots_hold_the_truth(e, f, order, count):
    with precision(12):
        x, y = root_of_unity(e, order), root_of_unity(f, order)
    assert holds_root(ComplexBall() + x * count + x, e, order, count + 1)
    assert holds_root(x * y, e + f, order)
    assert holds_root(x * root_of_unity(0, order) + x, e, order, 2)
    assert holds(x.real * x.real + x.imag * x.imag, 1)


@given(FRACTIONS, FRACTIONS, st.integers(0, 80))
def test_real_arithmetic_holds_the_truth(a, b, bits):
    with precision(bits):
        x, y = ball(a), ball(b)
        root = (x * x).sqrt()
    assert holds(x + y, a + b) and holds(x - y, a - b) and holds(x * y, a * b)
    assert holds(root, abs(a))
    assert (x - y).excludes_zero() != holds(x - y, 0)
    low, high = enclosing_floats(x * y)
    least, most = ends(x * y)
    assert low <= least < math.nextafter(low, math.inf)
    assert math.nextafter(high, -math.inf) < most <= high


@pytest.mark.parametrize(
    ("low", "high", "whole"), [(3, 5, 1), (4, 4, 1), (5, 7, None), (4, 8, None), (-5, -1, -1)]
)
def test_the_only_integer(low, high, whole):
    assert Interval(low, high, 2).only_integer() == whole


def test_a_whole_root_is_exact():
    assert enclosing_floats(ball(49).sqrt()) == (7, 7)


def test_flints_precision_plays_no_part():
    wanted = [table.tolist() for table in root_factors.__wrapped__(4099)]
    with flint.ctx.workprec(30):
        assert [table.tolist() for table in root_factors.__wrapped__(4099)] == wanted


def test_each_thread_has_its_own_precision():
    seen = []
    with precision(8):
        thread = threading.Thread(target=lambda: seen.append(root_of_unity(1, 7).bits))
        thread.start()
        thread.join()
    assert seen[0] > 8
