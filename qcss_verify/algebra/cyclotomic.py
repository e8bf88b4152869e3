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

    def _is_known_whole(self, square: arb) -> bool:
        if self.alphabet in LATTICE_ALPHABETS:
            return True
        # Only a whole magnitude needs the zero test here: a float can hold it exactly.
        whole = int(square.unique_fmpz())
        return isqrt(whole) ** 2 == whole and self._vanishes(self.norm - whole)

    def compare_square(self, other: Surd) -> int:
        """The sign of magnitude² − other."""
        d = lcm(other.a.denominator, other.b.denominator)

        def rest(bits: int) -> arb:
            return self._square(bits) - ball(other.a)

        def surd() -> arb:
            return ball(other.b) * arb(other.c).sqrt()

        def is_equal(bits: int) -> bool:
            f = self.norm * d - int(other.a * d)
            if other.b == 0:
                return self._vanishes(f)
            # Equal squares leave the conjugate a − b√c, which a ball must rule out.
            square = self._reduced(f * f) - int((other.b * d) ** 2 * other.c)
            return bool(rest(bits) + surd() != 0) and self._vanishes(square)

        return _sign(lambda bits: rest(bits) - surd(), is_equal)

    def compare(self, other: "Magnitude") -> int:
        return _sign(
            lambda bits: self._square(bits) - other._square(bits),
            lambda bits: self._vanishes(self.norm - other.norm),
        )

    @cached_property
    def norm(self) -> fmpz_poly:
        """The polynomial, of degree under the alphabet size, whose value at ξ is magnitude²."""
        counts = np.zeros(self.alphabet + 1, np.int64)
        counts[self._letters] = self._counts
        return self._reduced(fmpz_poly(counts.tolist()) * fmpz_poly(counts[::-1].tolist()))

    def _reduced(self, f: fmpz_poly) -> fmpz_poly:
        """f mod x^A − 1, for a degree under 2A."""
        return f.truncate(self.alphabet) + f.right_shift(self.alphabet)

    def _vanishes(self, f: fmpz_poly) -> bool:
        for prime, _ in factors(self.alphabet):
            f = self._reduced(f.left_shift(self.alphabet // prime)) - f
        return bool(f.is_zero())

    def _square(self, bits: int) -> arb:
        if bits not in self._squares:
            fine, coarse = _root_balls(self.alphabet, bits)
            terms = zip(self._letters.tolist(), self._counts.tolist(), strict=True)
            total = acb(0)
            for high, run in groupby(terms, lambda term: term[0] // len(fine)):
                total += coarse[high] * sum(fine[e % len(fine)] * count for e, count in run)
            self._squares[bits] = total.real * total.real + total.imag * total.imag
        return self._squares[bits]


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
