"""The magnitude of a sum of roots of unity, and of a product of two such sums."""

from fractions import Fraction
from functools import cached_property, lru_cache
from math import isqrt, lcm
from typing import NamedTuple, Self

import numpy as np

from .cyclotomic import (
    LATTICE_ALPHABETS,
    Room,
    Terms,
    discriminant_within,
    product_of,
    twice_square_root,
    vanishes,
)
from .magnitudes import Between, Magnitude
from .roots import fixed_point_root
from .surds import Surd

# A root is cut into limbs of this many bits, so that NumPy can add up 2^31 of them exactly.
_LIMB_BITS = 32
_CHUNK_TERMS = 2**13
_TWICE_COSINE = {0: 2, 2: 1, 3: 0, 4: -1, 6: -2, 8: -1, 9: 0, 10: 1}  # of 2π·e/12, by e


class RootSum(Magnitude):
    """|R| for R = Σ counts[n]·ξ^exponents[n]."""

    def __init__(self, terms: Terms, room: Room) -> None:
        self.terms, self.room = terms, room
        self._intervals: dict[int, Between] = {}
        if len(terms.counts) <= max(LATTICE_ALPHABETS) and self._turned.order in LATTICE_ALPHABETS:
            exponents, counts, _ = self._turned.over(12)
            listed = list(zip(exponents.tolist(), counts.tolist(), strict=True))
            twice = sum(a * b * _TWICE_COSINE[(e - f) % 12] for e, a in listed for f, b in listed)
            self.known_square = Fraction(twice, 2)

    @cached_property
    def _turned(self) -> Terms:
        return self.terms.turned()

    def _square_between(self, bits: int) -> Between:
        if bits not in self._intervals:
            self._intervals[bits] = _square_between(self.terms, bits, self.room)
        return self._intervals[bits]

    def _has_square(self, square: Surd) -> bool:
        return has_square(self._turned, square, self.room)

    def _equals(self, other: Self) -> bool:
        return have_one_magnitude(self.terms, other.terms, self.room)


class RootProduct(Magnitude):
    """The product of two magnitudes, each over its own alphabet."""

    def __init__(self, first: RootSum, second: RootSum) -> None:
        self.factors = first, second

    def _square_between(self, bits: int) -> Between:
        first, second = (factor.square_between(bits) for factor in self.factors)
        return Between(first.low * second.low, first.high * second.high)

    def _multiplied_out(self) -> Terms:
        first, second = self.factors
        return product_of(first.terms.turned(), second.terms.turned(), first.room)

    def _has_square(self, square: Surd) -> bool:
        # One factor is mostly the root of a whole number, which leaves a test of the other.
        first, second = sorted(self.factors, key=lambda factor: factor.known_square is None)
        for factor, other in ((first, second), (second, first)):
            if (whole := factor.whole_square()) == 0:
                return square.compare(0) == 0
            if whole is not None:
                return other.has_square(Surd(square.a / whole, square.b / whole, square.c))
        return has_square(self._multiplied_out().turned(), square, first.room)

    def _equals(self, other: Self) -> bool:
        if all(map(RootSum.equals, self.factors, other.factors)):
            return True
        room = self.factors[0].room
        return have_one_magnitude(self._multiplied_out(), other._multiplied_out(), room)


def has_square(R: Terms, square: Surd, room: Room) -> bool:
    """Whether |R|² = a + b·√c.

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
        (Terms.whole(-int(twice_b)), twice_square_root(D, room)),
    ]
    return vanishes(products, room)


def have_one_magnitude(R: Terms, S: Terms, room: Room) -> bool:
    """Whether |R| = |S|. Many ties are the same sum, or its mirror image."""
    A = lcm(R.order, S.order)
    R, S = R.over(A), S.over(A)
    for T in (S, Terms.merged(*S.conjugate())):
        if np.array_equal(R.exponents, T.exponents) and np.array_equal(R.counts, T.counts):
            return True
    R, S = R.turned(), S.turned()
    return vanishes([(R, R.conjugate()), (S._replace(counts=-S.counts), S.conjugate())], room)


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


def _square_between(R: Terms, bits: int, room: Room) -> Between:
    """R is summed in fixed point. Only the roots are rounded: the sums and products are exact."""
    tables = _root_tables(R.order, bits)
    limb_values = np.array([1 << _LIMB_BITS * n for n in range(tables.fine.shape[2])], object)
    re = im = 0
    for start in range(0, len(R.counts), _CHUNK_TERMS):
        room.pulse()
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
    return Between(Fraction(least**2, scale), Fraction(most**2, scale))
