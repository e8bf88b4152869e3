"""Tables of roots of unity with a known error, whatever the platform's sine and cosine do."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Two correctly rounded factors (u each) and their product (2√2·u), with u = 2^−53.
ROOT_ERROR = 5 * 2.0**-53
Roots = NDArray[np.complex128]


class FixedPointRoot(NamedTuple):
    """A root of unity in fixed point: the root times 2^bits is within `radius` of x + y·i."""

    x: int
    y: int
    radius: int


def fixed_point_root(exponent: int, order: int, bits: int) -> FixedPointRoot:
    """Compute exp(2πi·exponent/order) in fixed point. It is exact for 1, i, −1 and −i.

    FLINT's balls round to one precision that the whole process shares. Another thread could blur
    them, and setting it would disturb that thread. So this uses Python's own integers.
    """
    quarter_turns = (8 * exponent + order) // (2 * order)
    rest = 4 * exponent - quarter_turns * order  # leaves the angle (π/2)·rest/order, at most π/4
    angle = _pi(bits) * abs(rest) // (2 * order)
    # Taylor's series, by the power of i in each term. In units of 2^−bits, the angle is off by at
    # most 2, each term by at most 3, and the terms that are left out add up to at most 6.
    sums, term, k = [0, 0, 0, 0], 1 << bits, 0
    while term:
        sums[k % 4] += term
        k += 1
        term = (term * angle >> bits) // k
    x, y = sums[0] - sums[2], sums[1] - sums[3]
    if rest < 0:
        y = -y
    for _ in range(quarter_turns % 4):
        x, y = -y, x
    return FixedPointRoot(x, y, 3 * k + 8 if rest else 0)


@lru_cache(maxsize=16)
def _pi(bits: int) -> int:
    """Compute π·2^bits to within 2, from π = 16·arctan(1/5) − 4·arctan(1/239)."""
    guard = bits.bit_length() + 10  # holds an error of 2 in each of the terms, times 16 or 4

    def arctan_of_inverse(n: int) -> int:
        total, power, k = 0, (1 << bits + guard) // n, 0
        while power:
            total += (-1) ** k * (power // (2 * k + 1))
            power //= n * n
            k += 1
        return total

    return 16 * arctan_of_inverse(5) - 4 * arctan_of_inverse(239) >> guard


@lru_cache(maxsize=64)
def root_factors(order: int) -> tuple[Roots, Roots]:
    """Return two short tables with ξ^e = fine[e mod F]·coarse[e div F], where F = len(fine) is a
    power of 2.
    """
    F = 1 << (order.bit_length() + 1) // 2
    fine = np.array([_rounded(e, order) for e in range(F)])
    coarse = np.array([_rounded(e, order) for e in range(0, order, F)])
    return fine, coarse


def _rounded(exponent: int, order: int) -> complex:
    """Round one root to floats.

    Python rounds a quotient of integers correctly, and the radius adds under 2^−120.
    """
    x, y, _ = fixed_point_root(exponent, order, 128)
    return complex(x / 2**128, y / 2**128)


def roots_of_unity(order: int) -> Roots:
    """Return exp(2πi·e/order) for e = 0..order−1, each within ROOT_ERROR."""
    fine, coarse = root_factors(order)
    return np.outer(coarse, fine).ravel()[:order]


def as_pairs(values: Roots, dtype: type) -> np.ndarray:
    """Convert n complex numbers to an n × 2 array of real and imaginary parts."""
    return values.view(np.float64).reshape(-1, 2).astype(dtype, copy=False)
