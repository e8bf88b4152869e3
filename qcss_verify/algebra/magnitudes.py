"""The magnitude |R| of one correlation, held so that it can be compared exactly.

Two numbers that differ are told apart by intervals of growing precision. No interval can show that
they are equal, so each kind of magnitude has an exact test for that.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, lru_cache
from math import isqrt, lcm
from typing import NamedTuple, Self

import numpy as np

from .cyclotomic import (
    LATTICE_ALPHABETS,
    Resources,
    Terms,
    discriminant_within,
    product_of,
    twice_square_root,
    vanishes,
)
from .roots import fixed_point_root
from .surds import Surd

# --- Exact sums of products of floats, each of which is a whole number times a power of 2.

_CHUNK_TERMS = 2**13
_MANTISSA_BITS = 53


def exact_dot(x: np.ndarray, y: np.ndarray, poll: Callable[[], None]) -> Fraction:
    """Compute Σ x[n]·y[n] for float64 vectors without any rounding."""
    total = Fraction(0)
    for start in range(0, len(x), _CHUNK_TERMS):
        poll()
        part = slice(start, start + _CHUNK_TERMS)
        used = (x[part] != 0) & (y[part] != 0)
        mantissas, exponents = np.frexp([x[part][used], y[part][used]])
        first, second = np.ldexp(mantissas, _MANTISSA_BITS).astype(np.int64).astype(object)
        powers = exponents.sum(axis=0)
        least = int(powers.min(initial=0))
        whole = int(first @ (second << (powers - least).astype(object)))
        total += Fraction(whole, 1 << 2 * _MANTISSA_BITS - least)
    return total


# --- Magnitudes of correlations, compared exactly.

FIRST_BITS = 128
_ROOT_BITS = 80  # well beyond a float's 53


class Interval(NamedTuple):
    """An interval that contains a squared magnitude."""

    low: Fraction
    high: Fraction


class Magnitude(ABC):
    """A nonnegative real number |R|."""

    known_square: Fraction | None = None  # once it is proven to be rational

    @abstractmethod
    def _square_interval(self, bits: int) -> Interval:
        """Return an interval that shrinks to the square as `bits` grows."""

    @abstractmethod
    def _has_square(self, square: Surd) -> bool:
        """Test exactly whether the square is this number, which is known to be close to it."""

    @abstractmethod
    def _equals(self, other: Self) -> bool:
        """Test exactly whether the two are equal, which are known to be close."""

    def square_interval(self, bits: int = FIRST_BITS) -> Interval:
        if self.known_square is None:
            return self._square_interval(bits)
        return Interval(self.known_square, self.known_square)

    def has_square(self, square: Surd) -> bool:
        """Tell exactly whether the square is this number, and remember it if it is rational."""
        low, high = self.square_interval()
        if square.compare(low) < 0 or square.compare(high) > 0:
            return False
        if low < high and not self._has_square(square):
            return False
        if square.b == 0:
            self.known_square = square.a
        return True

    def whole_square(self) -> int | None:
        """Return the square if it is exactly a whole number, and otherwise None."""
        whole = round(self.square_interval().low)
        return whole if self.has_square(Surd(whole)) else None

    def sharpen(self) -> None:
        """Make `lower` and `upper` equal, if the magnitude is exactly a whole number."""
        self.has_square(Surd(round(self.nearest) ** 2))

    def equals(self, other: Self) -> bool:
        mine, theirs = self.square_interval(), other.square_interval()
        if mine.low == mine.high:
            return other.has_square(Surd(mine.low))
        if theirs.low == theirs.high:
            return self.has_square(Surd(theirs.low))
        return mine.low <= theirs.high and theirs.low <= mine.high and self._equals(other)

    def compare(self, other: Self) -> int:
        """Return the sign of self − other."""

        def certain_sign(bits: int) -> int:
            mine, theirs = self.square_interval(bits), other.square_interval(bits)
            return (mine.low > theirs.high) - (mine.high < theirs.low)

        return 0 if self.equals(other) else _first_sign(certain_sign)

    def compare_square(self, square: Surd) -> int:
        """Return the sign of self² − square."""

        def certain_sign(bits: int) -> int:
            low, high = self.square_interval(bits)
            return (square.compare(low) < 0) - (square.compare(high) > 0)

        return 0 if self.has_square(square) else _first_sign(certain_sign)

    @property
    def lower(self) -> float:
        """A float at or just under the magnitude."""
        low = self.square_interval().low
        root = _nearest_root(low)
        return root if Fraction(root) ** 2 <= low else math.nextafter(root, 0)

    @property
    def upper(self) -> float:
        """A float at or just over the magnitude."""
        high = self.square_interval().high
        root = _nearest_root(high)
        return root if Fraction(root) ** 2 >= high else math.nextafter(root, math.inf)

    @cached_property
    def nearest(self) -> float:
        """The nearest float, which is 0.0 for a sum that cancels exactly."""
        self.has_square(Surd(0))
        return _nearest_root(sum(self.square_interval(), Fraction(0)) / 2)


class RationalSquare(Magnitude):
    """The square root of a fraction."""

    def __init__(self, square: Fraction) -> None:
        self.known_square = self._square = square

    def _square_interval(self, bits: int) -> Interval:
        return Interval(self._square, self._square)

    def _has_square(self, square: Surd) -> bool:
        return square.compare(self._square) == 0

    def _equals(self, other: Self) -> bool:
        return self._square == other._square


def _nearest_root(square: Fraction) -> float:
    numerator, denominator = square.as_integer_ratio()
    shift = _ROOT_BITS + max(0, denominator.bit_length() - numerator.bit_length())
    return math.isqrt((numerator << 2 * shift) // denominator) / (1 << shift)


def _first_sign(certain_sign: Callable[[int], int]) -> int:
    """Double the precision until the sign is certain.

    The numbers must differ, or this never ends.
    """
    bits = FIRST_BITS
    while not (sign := certain_sign(bits)):
        bits *= 2
    return sign


# --- The magnitude of a sum of roots of unity, and of a product of two such sums.

# A root is cut into limbs of this many bits, so that NumPy can add up 2^31 of them exactly.
_LIMB_BITS = 32
_TWICE_COSINE = {0: 2, 2: 1, 3: 0, 4: -1, 6: -2, 8: -1, 9: 0, 10: 1}  # of 2π·e/12, by e


class RootSum(Magnitude):
    """|R| for R = Σ counts[n]·ξ^exponents[n]."""

    def __init__(self, terms: Terms, resources: Resources) -> None:
        self.terms, self.resources = terms, resources
        self._intervals: dict[int, Interval] = {}
        if len(terms.counts) <= max(LATTICE_ALPHABETS) and self._turned.order in LATTICE_ALPHABETS:
            exponents, counts, _ = self._turned.over(12)
            listed = list(zip(exponents.tolist(), counts.tolist(), strict=True))
            twice = sum(a * b * _TWICE_COSINE[(e - f) % 12] for e, a in listed for f, b in listed)
            self.known_square = Fraction(twice, 2)

    @cached_property
    def _turned(self) -> Terms:
        return self.terms.turned()

    def _square_interval(self, bits: int) -> Interval:
        if bits not in self._intervals:
            self._intervals[bits] = _square_interval(self.terms, bits, self.resources)
        return self._intervals[bits]

    def _has_square(self, square: Surd) -> bool:
        return has_square(self._turned, square, self.resources)

    def _equals(self, other: Self) -> bool:
        return have_one_magnitude(self.terms, other.terms, self.resources)


class RootProduct(Magnitude):
    """The product of two magnitudes, each over its own alphabet."""

    def __init__(self, first: RootSum, second: RootSum) -> None:
        self.factors = first, second

    def _square_interval(self, bits: int) -> Interval:
        first, second = (factor.square_interval(bits) for factor in self.factors)
        return Interval(first.low * second.low, first.high * second.high)

    @cached_property
    def terms(self) -> Terms:
        """The product, multiplied out."""
        first, second = self.factors
        return product_of(first.terms.turned(), second.terms.turned(), first.resources)

    def _has_square(self, square: Surd) -> bool:
        # One factor is mostly the root of a whole number, which leaves a test of the other.
        first, second = sorted(self.factors, key=lambda factor: factor.known_square is None)
        for factor, other in ((first, second), (second, first)):
            if (whole := factor.whole_square()) == 0:
                return square.compare(0) == 0
            if whole is not None:
                return other.has_square(Surd(square.a / whole, square.b / whole, square.c))
        return has_square(self.terms.turned(), square, first.resources)

    def _equals(self, other: Self) -> bool:
        # The other may be a plain sum, from a kind of correlation that has no factors.
        if isinstance(other, RootProduct) and all(map(RootSum.equals, self.factors, other.factors)):
            return True
        return have_one_magnitude(self.terms, other.terms, self.factors[0].resources)


def has_square(R: Terms, square: Surd, resources: Resources) -> bool:
    """Tell exactly whether |R|² = a + b·√c.

    |R|² is an algebraic integer of the field of ξ. So √c must be s·√D, for a discriminant D that
    divides the order of ξ, and both 2a and 2b·s must be whole.
    """
    if (found := discriminant_within(square.c, R.order)) is None:
        return False
    D, s = found
    twice_a, twice_b = 2 * square.a, 2 * square.b * s
    if twice_a.denominator != 1 or twice_b.denominator != 1:
        return False
    # 4·|R|² − 4a − 2b·s·(2√D)
    products = [
        (R._replace(counts=4 * R.counts), R.conjugate()),
        (Terms.whole(-2 * int(twice_a)), Terms.whole(1)),
        (Terms.whole(-int(twice_b)), twice_square_root(D, resources)),
    ]
    return vanishes(products, resources)


def have_one_magnitude(R: Terms, S: Terms, resources: Resources) -> bool:
    """Tell exactly whether |R| = |S|.

    Many ties are the same sum or its mirror image, which is tried first.
    """
    A = lcm(R.order, S.order)
    R, S = R.over(A), S.over(A)
    for T in (S, Terms.merged(*S.conjugate())):
        if np.array_equal(R.exponents, T.exponents) and np.array_equal(R.counts, T.counts):
            return True
    R, S = R.turned(), S.turned()
    return vanishes([(R, R.conjugate()), (S._replace(counts=-S.counts), S.conjugate())], resources)


class _RootTables(NamedTuple):
    """ξ^e·4^bits is within `radius` of fine[e mod F]·coarse[e div F], for F = len(fine)."""

    fine: np.ndarray  # [e, re or im, limb], the last limb signed
    coarse: np.ndarray  # [e, re or im], of Python's integers
    radius: int


@lru_cache(maxsize=8)
def _root_tables(order: int, bits: int) -> _RootTables:
    F = isqrt(order)
    fine = [fixed_point_root(e, order, bits) for e in range(F)]
    coarse = [fixed_point_root(e, order, bits) for e in range(0, order, F)]
    limb_count = bits // _LIMB_BITS + 1
    parts = (part for root in fine for part in (root.x, root.y))
    packed = b"".join(part.to_bytes(4 * limb_count, "little", signed=True) for part in parts)
    limbs = np.frombuffer(packed, "<u4").reshape(F, 2, limb_count).astype(np.int64)
    limbs[..., -1] = limbs[..., -1].astype(np.int32)
    r = max(root.radius for root in fine + coarse)
    pairs = np.array([(root.x, root.y) for root in coarse], object)
    return _RootTables(limbs, pairs, (2 * r << bits) + r * r)


def _square_interval(R: Terms, bits: int, resources: Resources) -> Interval:
    """Enclose |R|² by summing R in fixed point.

    Only the roots are rounded; sums and products are exact.
    """
    tables = _root_tables(R.order, bits)
    limb_values = np.array([1 << _LIMB_BITS * n for n in range(tables.fine.shape[2])], object)
    re = im = 0
    for start in range(0, len(R.counts), _CHUNK_TERMS):
        resources.poll()
        part = slice(start, start + _CHUNK_TERMS)
        high, low = np.divmod(R.exponents[part], len(tables.fine))
        # Neighbours share their coarse root, so each run of them needs one long product.
        runs = np.flatnonzero(np.diff(high, prepend=-1))
        limbs = np.add.reduceat(tables.fine[low] * R.counts[part, None, None], runs)
        x, y = (limbs.astype(object) @ limb_values).T
        cosine, sine = tables.coarse[high[runs]].T
        re += x @ cosine - y @ sine
        im += x @ sine + y @ cosine
    root, radius, scale = isqrt(re * re + im * im), R.size * tables.radius, 1 << 4 * bits
    least, most = max(root - radius, 0), root + 1 + radius
    return Interval(Fraction(least**2, scale), Fraction(most**2, scale))
