"""Ball arithmetic: intervals that contain the truth, at any precision."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import acb, arb, ctx, fmpq

# FLINT's precision is one setting for the whole process.
_setting = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _setting, ctx.workprec(bits):
        yield


def root_of_unity(exponent: int, order: int) -> acb:
    sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * exponent, order))
    return acb(cosine, sine)


def ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def nearest_float(x: arb) -> float:
    mantissa, exponent = map(int, x.mid().man_exp())
    return mantissa / (1 << -exponent) if exponent < 0 else float(mantissa << exponent)


def enclosing_floats(x: arb) -> tuple[float, float]:
    low = high = nearest_float(x)
    while not arb(low) <= x:
        low = min(math.nextafter(low, -math.inf), nearest_float(x.lower()))
    while not arb(high) >= x:
        high = max(math.nextafter(high, math.inf), nearest_float(x.upper()))
    return low, high
