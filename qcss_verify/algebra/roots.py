"""Tables of roots of unity with a known error, whatever the platform's sine and cosine do."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .intervals import nearest_float, precision, root_of_unity

# Two correctly rounded factors (u each) and their product (2√2·u), with u = 2^−53.
ROOT_ERROR = 5 * 2.0**-53
Roots = NDArray[np.complex128]


@lru_cache(maxsize=64)
def root_factors(order: int) -> tuple[Roots, Roots]:
    """Short tables with ξ^e = fine[e mod F]·coarse[e div F], F = len(fine) being a power of 2."""
    F = 1 << (order.bit_length() + 1) // 2
    with precision(128):
        fine, coarse = (
            np.array([_rounded(e, order) for e in exponents])
            for exponents in (range(F), range(0, order, F))
        )
    return fine, coarse


def _rounded(exponent: int, order: int) -> complex:
    root = root_of_unity(exponent, order)
    return complex(nearest_float(root.real), nearest_float(root.imag))


def roots_of_unity(order: int) -> Roots:
    """exp(2πi·e/order) for e = 0..order−1, each within ROOT_ERROR."""
    fine, coarse = root_factors(order)
    return np.outer(coarse, fine).ravel()[:order]


def as_pairs(values: Roots, dtype: type) -> np.ndarray:
    """An n × 2 array of real and imaginary parts."""
    return values.view(np.float64).reshape(-1, 2).astype(dtype, copy=False)
