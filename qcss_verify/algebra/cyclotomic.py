"""Integer polynomials in a root of unity, and the exact test of whether one is 0.

An integer polynomial f has f(ξ) = 0, for ξ of order A, exactly when f·Π(x^(A/ℓ) − 1), over the
primes ℓ dividing A, is 0 mod x^A − 1: the product vanishes at the A-th roots of unity that are
not primitive, and only there.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from math import gcd, isqrt, lcm
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from ..errors import TooLargeError
from ..timings import FLINT_SECONDS, PRODUCT_SECONDS, SLICE_SECONDS
from .integers import divisors, factors

# For these alphabets a sum of roots lies on a lattice, and its squared magnitude is an integer.
LATTICE_ALPHABETS = (1, 2, 3, 4, 6)

# Bytes for each coefficient in FLINT and in NumPy, with their temporaries.
FLINT_BYTES, _ARRAY_BYTES = 128, 48
_CHUNK_TERMS = 2**14
_MOST_LISTED_TERMS = 2**21  # sorting more would hold up Ctrl-C
_LONGEST_SECONDS = 3600


class Resources(NamedTuple):
    """The bytes that exact arithmetic may use, and a call that may raise to stop a long step."""

    memory: int = 2**30
    poll: Callable[[], None] = lambda: None

    def require(self, size: int) -> None:
        if size > self.memory:
            raise TooLargeError(
                f"the exact arithmetic on this set needs {size / self.memory:.1f} times the "
                "memory that is allowed: raise --memory"
            )


class Terms(NamedTuple):
    """Σ_n counts[n]·ξ^exponents[n], for ξ = exp(2πi/order). No exponent occurs twice."""

    exponents: np.ndarray
    counts: np.ndarray
    order: int

    @classmethod
    def merged(cls, exponents: np.ndarray, counts: np.ndarray, order: int) -> "Terms":
        """Add up the counts of equal exponents, which must lie in 0..order−1, and sort them.

        The result's ascend.
        """
        if order <= 4 * len(exponents):
            distinct, places = np.arange(order), exponents
        else:
            distinct, places = np.unique(exponents, return_inverse=True)
        totals = np.zeros(len(distinct), counts.dtype)
        np.add.at(totals, places, counts)
        used = totals != 0
        return cls(distinct[used].astype(np.int64, copy=False), totals[used], order)

    @classmethod
    def whole(cls, number: int) -> "Terms":
        return cls(np.zeros(1, np.int64), np.array([number], _type_for(abs(number))), 1)

    @property
    def size(self) -> int:
        """Σ|counts|, which bounds the value and every conjugate of it."""
        return int(np.abs(self.counts).sum())

    def conjugate(self, unit: int = -1) -> "Terms":
        """Return the image under ξ → ξ^unit. By default that is the complex conjugate."""
        return self._replace(exponents=self.exponents * unit % self.order)

    def over(self, order: int) -> "Terms":
        """Write the same number in a root whose order is a multiple of this one's."""
        return Terms(self.exponents * (order // self.order), self.counts, order)

    def turned(self) -> "Terms":
        """Rotate the number so that it needs a root of the least order. Its magnitude stays."""
        exponents = (self.exponents - self.exponents[:1]) % self.order
        common = gcd(int(np.gcd.reduce(exponents)), self.order)
        return Terms(exponents // common, self.counts, self.order // common)

    def dense(self) -> np.ndarray:
        coefficients = np.zeros(self.order, self.counts.dtype)
        coefficients[self.exponents] = self.counts
        return coefficients


Products = Sequence[tuple[Terms, Terms]]


def _type_for(bound: int) -> type:
    return np.int64 if bound < 2**63 else object


def _in_one_root(products: Products) -> Products:
    """Write all factors over one order, in a type that the zero test cannot overflow."""
    A = lcm(*(factor.order for product in products for factor in product))
    # No coefficient on the way exceeds this bound, which chooses between int64 and Python's
    # integers.
    dtype = _type_for(sum((f.size + 1) * (g.size + 1) for f, g in products))

    def lifted(f: Terms) -> Terms:
        return f.over(A)._replace(counts=f.counts.astype(dtype, copy=False))

    return [(lifted(f), lifted(g)) for f, g in products]


def _term_count(products: Products) -> int:
    return sum(len(f.counts) * len(g.counts) for f, g in products)


def _listed(products: Products) -> Terms:
    """Multiply out Σ f·g term by term."""
    A = products[0][0].order
    exponents = [np.add.outer(f.exponents, g.exponents).ravel() % A for f, g in products]
    counts = [np.multiply.outer(f.counts, g.counts).ravel() for f, g in products]
    return Terms.merged(np.concatenate(exponents), np.concatenate(counts), A)


def _can_be_listed(terms: int, A: int, resources: Resources) -> bool:
    return terms <= min(max(A, 2**10), resources.memory // FLINT_BYTES, _MOST_LISTED_TERMS)


def product_of(f: Terms, g: Terms, resources: Resources) -> Terms:
    """Multiply two sums of roots of unity."""
    products = _in_one_root([(f, g)])
    A = products[0][0].order
    if _can_be_listed(_term_count(products), A, resources):
        return _listed(products)
    resources.require(FLINT_BYTES * A)
    coefficients = _slice(products, 0, 1, resources)
    exponents = np.flatnonzero(coefficients)
    return Terms(exponents, coefficients[exponents], A)


def vanishes(products: Products, resources: Resources) -> bool:
    """Tell whether Σ f·g, over the pairs (f, g), is exactly 0."""
    products = _in_one_root(products)
    A = products[0][0].order
    steps = [A // prime for prime, _ in factors(A)]
    if _can_be_listed(_term_count(products) << len(steps), A, resources):
        f = _listed(products)
        for step in steps:
            f = _listed([(f, Terms(np.array([0, step]), np.array([-1, 1]), A))])
        return not len(f.counts)
    # The coefficients are cut into n slices by their exponents mod n. A factor x^step − 1 works
    # within each slice if n divides the step, and otherwise takes the difference of two slices.
    n = _slice_count(products, steps, resources)
    across = [step for step in steps if step % n]
    for start in range(n):
        total = _slice(products, start, n, resources)
        for size in range(1, len(across) + 1):
            for chosen in combinations(across, size):
                total += (-1) ** size * _slice(products, start - sum(chosen), n, resources)
        for step in set(steps) - set(across):
            total -= np.roll(total, step // n)
        if total.any():
            return False
    return True


def _slice_count(products: Products, steps: list[int], resources: Resources) -> int:
    """Choose the divisor of A that makes the zero test quickest within its memory."""
    A = products[0][0].order
    if resources.memory >= FLINT_BYTES * A:
        return 1
    longest = max(len(f.counts) for f, _ in products)

    def seconds(n: int) -> float:
        each = SLICE_SECONDS + 2 * longest * PRODUCT_SECONDS
        slices_read = 2 ** sum(step % n != 0 for step in steps)
        return slices_read * (_term_count(products) * PRODUCT_SECONDS + n * each)

    n = min((n for n in divisors(A) if _ARRAY_BYTES * A // n <= resources.memory), key=seconds)
    if seconds(n) > _LONGEST_SECONDS:
        resources.require(FLINT_BYTES * A)
    return n


def _slice(products: Products, start: int, n: int, resources: Resources) -> np.ndarray:
    """Compute the coefficients of Σ f·g mod x^A − 1 at the exponents start, start + n,
    and so on.
    """
    A = products[0][0].order
    total = np.zeros(A // n, products[0][0].counts.dtype)
    for f, g in products:
        is_dense = _term_count([(f, g)]) * PRODUCT_SECONDS > A * FLINT_SECONDS
        if n == 1 and is_dense and resources.memory >= FLINT_BYTES * A:
            _add_in_flint(total, f, g, resources)
        else:
            _add_by_terms(total, f._replace(exponents=(f.exponents - start) % A), g, resources)
    return total


def _add_in_flint(total: np.ndarray, f: Terms, g: Terms, resources: Resources) -> None:
    A = f.order
    product = fmpz_poly(f.dense().tolist()) * fmpz_poly(g.dense().tolist())
    product = product.truncate(A) + product.right_shift(A)
    for first in range(0, A, _CHUNK_TERMS):
        resources.poll()
        exponents = range(first, min(first + _CHUNK_TERMS, A))
        total[first : exponents.stop] += np.array([int(product[e]) for e in exponents], total.dtype)


def _add_by_terms(total: np.ndarray, f: Terms, g: Terms, resources: Resources) -> None:
    """Add to total[j] the coefficient of x^(n·j) in f·g, where n = A/len(total)."""
    A = f.order
    n = A // len(total)
    by_residue = np.argsort(g.exponents % n)
    residues, wanted = g.exponents[by_residue] % n, -f.exponents % n
    first = np.searchsorted(residues, wanted)
    partners = np.searchsorted(residues, wanted, "right") - first
    step = max(1, _CHUNK_TERMS // max(1, partners.max(initial=0)))
    for top in range(0, len(wanted), step):
        resources.poll()
        many = partners[top : top + step]
        of_f = np.repeat(np.arange(top, top + len(many)), many)
        rank = np.arange(len(of_f)) - np.repeat(np.cumsum(many) - many, many)
        of_g = by_residue[first[of_f] + rank]
        places = (f.exponents[of_f] + g.exponents[of_g]) % A // n
        np.add.at(total, places, f.counts[of_f] * g.counts[of_g])


def discriminant_within(c: int, order: int) -> tuple[int, Fraction] | None:
    """Find (D, s) with √c = s·√D and D a discriminant that divides the order, or return None.

    These are the only square roots that are sums of roots of unity of this order.
    """
    d = 1
    for prime, _ in factors(2 * order):
        rest, power = c, 0
        while rest % prime == 0:
            rest //= prime
            power += 1
        d *= prime ** (power % 2)
    s = isqrt(c // d)
    D, scale = (d, Fraction(s)) if d % 4 == 1 else (4 * d, Fraction(s, 2))
    return (D, scale) if d * s * s == c and order % D == 0 else None


def twice_square_root(D: int, resources: Resources) -> Terms:
    """Write 2·√D as twice the real part of the Gauss sum Σ ξ^(t²) of the discriminant D."""
    resources.require(FLINT_BYTES * D)
    squares = np.arange(D) ** 2 % D
    return Terms.merged(np.concatenate([squares, -squares % D]), np.ones(2 * D, np.int64), D)
