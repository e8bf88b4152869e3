"""Exact sums of products of floats, each of which is a whole number times a power of 2."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

_CHUNK_TERMS = 2**13
_MANTISSA_BITS = 53


def exact_dot(x: np.ndarray, y: np.ndarray, pulse: Callable[[], None]) -> Fraction:
    """Σ x[n]·y[n] for float64 vectors, without any rounding."""
    total = Fraction(0)
    for start in range(0, len(x), _CHUNK_TERMS):
        pulse()
        part = slice(start, start + _CHUNK_TERMS)
        used = (x[part] != 0) & (y[part] != 0)
        mantissas, exponents = np.frexp([x[part][used], y[part][used]])
        first, second = np.ldexp(mantissas, _MANTISSA_BITS).astype(np.int64).astype(object)
        powers = exponents.sum(axis=0)
        least = int(powers.min(initial=0))
        whole = int(first @ (second << (powers - least).astype(object)))
        total += Fraction(whole, 1 << 2 * _MANTISSA_BITS - least)
    return total
