"""Magnitudes of sums of roots of unity, compared exactly.

A ball decides a comparison whenever the two sides differ by more than its radius. Otherwise the
zero test does: an integer polynomial f has f(ξ) = 0, for ξ of order A, exactly when
f·Π(x^(A/ℓ) − 1), over the primes ℓ dividing A, is 0 mod x^A − 1. The product vanishes at the A-th
roots of unity that are not primitive, and only there.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import groupby
from math import isqrt, lcm

import numpy as np
from flint import acb, arb, fmpz_poly

from .balls import ball, enclosing_floats, nearest_float, precision, root_of_unity
from .integers import factors
from .surds import Surd

_FIRST_PRECISION = 192
# Multiplying term by term wins up to this many products for each letter of the alphabet.
_SPARSE_PRODUCTS = 50
# For these alphabets a sum of roots lies on a lattice, and its squared magnitude is an integer.
LATTICE_ALPHABETS = (1, 2, 3, 4, 6)


class Magnitude:
    """|Σ_n signs[n]·ξ^exponents[n]|, for ξ = exp(2πi/alphabet) and signs of −1, 0 or 1."""

    def __init__(self, exponents: np.ndarray, signs: np.ndarray, alphabet: int) -> None:
        if alphabet <= 4 * len(exponents):
            letters, counts = np.arange(alphabet), np.bincount(exponents, signs, alphabet)
        else:
            letters, places = np.unique(exponents, return_inverse=True)
            counts = np.bincount(places, signs)
        self.alphabet = alphabet
        self._letters, self._counts = letters[counts != 0], counts[counts != 0].astype(np.int64)
        self._squares: dict[int, arb] = {}

    @cached_property
    def floats(self) -> tuple[float, float, float]:
        """A float below or at the magnitude, the nearest, and one at or above it."""
        with precision(_FIRST_PRECISION):
            square = self._square(_FIRST_PRECISION)
            if square.contains_integer() and self._is_known_whole(square):
                square = arb(square.unique_fmpz())
            root = square.nonnegative_part().sqrt()
            low, high = enclosing_floats(root)
            return max(low, 0.0), nearest_float(root), high

    @property
    def ceiling(self) -> float:
        """A float at or just above the magnitude, found without the zero test."""
        with precision(_FIRST_PRECISION):
            return enclosing_floats(self._square(_FIRST_PRECISION).nonnegative_part().sqrt())[1]

    def _is_known_whole(self, square: arb) -> bool:
        if self.alphabet in LATTICE_ALPHABETS:
            return True
        # Only a whole magnitude needs the zero test here: a float can hold it exactly.
        whole = int(square.unique_fmpz())
        return isqrt(whole) ** 2 == whole and self._equals(whole)

    def compare_square(self, other: Surd) -> int:
        """The sign of magnitude² − other."""
        d = lcm(other.a.denominator, other.b.denominator)

        def rest(bits: int) -> arb:
            return self._square(bits) - ball(other.a)

        def surd() -> arb:
            return ball(other.b) * arb(other.c).sqrt()

        def is_equal(bits: int) -> bool:
            if other.b == 0:  # an algebraic integer that is rational is whole
                return d == 1 and self._equals(int(other.a))
            f = self.norm.astype(object) * d
            f[0] -= int(other.a * d)
            square = _cyclic_product(f, f)
            square[0] -= int((other.b * d) ** 2 * other.c)
            # Equal squares leave the conjugate a − b√c, which a ball must rule out.
            return bool(rest(bits) + surd() != 0) and _vanishes(square)

        return _sign(lambda bits: rest(bits) - surd(), is_equal)

    def compare(self, other: "Magnitude") -> int:
        return _sign(
            lambda bits: self._square(bits) - other._square(bits),
            lambda bits: _vanishes(self.norm - other.norm),
        )

    @cached_property
    def norm(self) -> np.ndarray:
        """The coefficients, of x^0..x^(A−1), of a polynomial whose value at ξ is magnitude²."""
        A, letters, counts = self.alphabet, self._letters, self._counts
        norm = np.zeros(A, np.int64)
        if len(letters) ** 2 > _SPARSE_PRODUCTS * A:
            norm[letters] = counts
            return _cyclic_product(norm, np.roll(norm[::-1], 1))
        for letter, count in zip(letters, counts, strict=True):
            norm[letters - letter] += counts * count  # a negative index wraps round, as x does
        return norm

    def _equals(self, whole: int) -> bool:
        """Whether magnitude² is this number, which is known to be close to it."""
        f = self.norm.copy()
        f[0] -= whole
        return _vanishes(f)

    def _square(self, bits: int) -> arb:
        if bits not in self._squares:
            fine, coarse = _root_balls(self.alphabet, bits)
            terms = zip(self._letters.tolist(), self._counts.tolist(), strict=True)
            total = acb(0)
            for high, run in groupby(terms, lambda term: term[0] // len(fine)):
                total += coarse[high] * sum(fine[e % len(fine)] * count for e, count in run)
            self._squares[bits] = total.real * total.real + total.imag * total.imag
        return self._squares[bits]


def _cyclic_product(f: np.ndarray, g: np.ndarray) -> np.ndarray:
    """f·g mod x^A − 1, in the type of f."""
    A, product = len(f), fmpz_poly(f.tolist()) * fmpz_poly(g.tolist())
    product = product.truncate(A) + product.right_shift(A)
    return np.fromiter((int(product[e]) for e in range(A)), f.dtype, A)


def _vanishes(f: np.ndarray) -> bool:
    """The zero test. With K·N ≤ 2^24 and at most 8 primes, a norm stays within 64 bits."""
    for prime, _ in factors(len(f)):
        rolled = np.roll(f, len(f) // prime)
        f = np.subtract(rolled, f, out=rolled)
    return not f.any()


@lru_cache(maxsize=8)
def _root_balls(order: int, bits: int) -> tuple[list[acb], list[acb]]:
    step = isqrt(order)
    with precision(bits):
        fine = [root_of_unity(e, order) for e in range(step)]
        return fine, [root_of_unity(e, order) for e in range(0, order, step)]


def _sign(difference: Callable[[int], arb], is_zero: Callable[[int], bool]) -> int:
    bits = _FIRST_PRECISION
    while True:
        with precision(bits):
            value = difference(bits)
            if value > 0 or value < 0:
                return 1 if value > 0 else -1
            if is_zero(bits):
                return 0
        bits *= 2
