"""Writes a proven maximum in closed form, where its square is a + b·√c.

Lattice reduction only proposes a, b and c from the digits. An exact test then decides.
"""

from contextlib import suppress
from fractions import Fraction
from math import isqrt, lcm, prod

from flint import fmpz_mat

from ..algebra.cyclotomic import discriminant_within
from ..algebra.integers import factors
from ..algebra.magnitudes import FIRST_BITS, Magnitude
from ..algebra.surds import Surd
from ..claim import Claim
from ..correlation.joining import Maximum
from ..errors import TooLargeError

_MOST_BITS = 128  # of a fraction that is worth writing out


def closed_form(maximum: Maximum, attained: Claim | None) -> str | None:
    """Return ϑ_max as text that a claim can be, or None if no such form is proven."""
    if maximum.best is None or not maximum.is_exact or maximum.rounding:
        return None
    magnitude, members = maximum.best.magnitude, maximum.members
    low, high = magnitude.square_interval()
    square = None
    if low == high:
        square = Surd(low) if (low.numerator * low.denominator).bit_length() < _MOST_BITS else None
    elif attained and not attained.span:
        square = attained.square
    elif members.alphabet:
        with suppress(TooLargeError):  # The exact test may need more than the working memory.
            square = _proven_square(magnitude, members.alphabet, int(members.energy))
    return None if square is None else root_text(square)


def _proven_square(magnitude: Magnitude, A: int, energy: int) -> Surd | None:
    """Find x = |R|² as a whole number, or as a root of x² − s·x + n for whole s and n.

    Every conjugate of x is at most energy², which bounds s and n, and so the digits that we need.
    """
    if (whole := magnitude.whole_square()) is not None:
        return Surd(whole)
    bits = 12 * energy.bit_length() + 16
    x = magnitude.square_interval(FIRST_BITS * (1 + (bits + 4 * energy.bit_length()) // 120)).low
    rows = [[int(i == j) for j in range(3)] + [round(x**i * 2**bits)] for i in range(3)]
    n, minus_s, one, _ = map(int, fmpz_mat(rows).lll().tolist()[0])
    s, n = -minus_s * one, n * one
    if abs(one) != 1 or s * s <= 4 * n or not (found := discriminant_within(s * s - 4 * n, A)):
        return None
    D, scale = found
    square = Surd(Fraction(s, 2), scale / (2 if 2 * x > s else -2), D)
    return square if magnitude.has_square(square) else None


def root_text(square: Surd) -> str:
    """Write the root of a number in its simplest form.

    >>> root_text(Surd(48)), root_text(Surd(Fraction(91, 2), Fraction(13, 2), 13))
    ('4*sqrt(3)', '(13+sqrt(13))/2')
    >>> root_text(Surd(2, -1, 2))
    'sqrt(2-sqrt(2))'
    """
    a, b, c = square.a, square.b, square.c
    if not b:
        return _sum_text([(1, a)])
    norm = a * a - b * b * c
    root = Fraction(isqrt(abs(norm.numerator)), isqrt(norm.denominator))
    sign = 1 if b > 0 else -1
    if root * root == norm:  # Then the nested root is a sum of two plain ones.
        return _sum_text([(1, (a + root) / 2), (sign, (a - root) / 2)])
    return f"sqrt({_sum_text([(1 if a > 0 else -1, a * a), (sign, b * b * c)])})"


def _sum_text(terms: list[tuple[int, Fraction]]) -> str:
    """Write the sum of the terms sign·√square over one denominator."""
    parts = []
    for sign, square in terms:
        whole = square.numerator * square.denominator
        outside = prod(prime ** (power // 2) for prime, power in factors(whole)) if whole else 0
        parts.append((sign * Fraction(outside, square.denominator), whole // (outside**2 or 1)))
    below, text = lcm(*(factor.denominator for factor, _ in parts)), ""
    for factor, inside in parts:
        size = abs(factor * below)
        term = f"{size}*" * (size != 1) + f"sqrt({inside})" if inside > 1 else str(size)
        text += ("-" if factor < 0 else "+") + term
    text = text.removeprefix("+")
    return text if below == 1 else f"({text})/{below}" if len(parts) > 1 else f"{text}/{below}"
