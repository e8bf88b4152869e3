"""Exact real numbers that are made of rationals and square roots.

The rationals are extended by one square root at a time: Q, Q(√r_1), Q(√r_1, √r_2), and so on. The
list of the r_k is called a tower. No r_k is a square in the field before it, so each number has
only one form, and numbers of one tower are equal exactly where their forms are.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering
from math import isqrt
from typing import Any

# --- Real numbers of the form a + b·√c.

_ROOT_BITS = 128


@dataclass(frozen=True, init=False)
class Surd:
    """a + b·√c for rational a and b and a whole c ≥ 0. A rational number has b = 0 and c = 1.

    >>> float(Surd(1, 2, 9)), Surd(1, 1, 2).squared() == Surd(3, 2, 2)
    (7.0, True)
    """

    a: Fraction
    b: Fraction
    c: int

    def __init__(self, a: Fraction | int, b: Fraction | int = 0, c: int = 1) -> None:
        if b == 0 or isqrt(c) ** 2 == c:
            a, b, c = a + b * isqrt(c), 0, 1
        object.__setattr__(self, "a", Fraction(a))
        object.__setattr__(self, "b", Fraction(b))
        object.__setattr__(self, "c", c)

    def squared(self) -> "Surd":
        return Surd(self.a**2 + self.b**2 * self.c, 2 * self.a * self.b, self.c)

    def compare(self, number: Fraction | int) -> int:
        """Return the sign of self − number, exactly."""
        a = self.a - number
        larger = a if a**2 > self.b**2 * self.c else self.b
        return (larger > 0) - (larger < 0)

    def __float__(self) -> float:
        # In ints over a common denominator, which are many times quicker than Fractions.
        denominator = self.a.denominator * self.b.denominator
        a, b = self.a.numerator * self.b.denominator, self.b.numerator * self.a.denominator
        root = isqrt(self.c << 2 * _ROOT_BITS)
        if a * b < 0:  # the conjugate does not cancel
            norm = (a * a - b * b * self.c) << _ROOT_BITS
            return norm / (denominator * ((a << _ROOT_BITS) - b * root))
        return ((a << _ROOT_BITS) + b * root) / (denominator << _ROOT_BITS)


# --- Exact arithmetic with nested square roots, in which formulas are evaluated.

# An int, a Fraction or a Radical. Python's operators mix the three, apart from "/": see `divide`.
Exact = Any
Tower = list[Exact]


@total_ordering
@dataclass(frozen=True, slots=True)
class Radical:
    """a + b·√r, where r is radicand number `level` of a tower, counted from 1.

    a, b and r lie in the field before √r, and b is not 0.
    """

    a: Exact
    b: Exact
    r: Exact
    level: int

    def __add__(self, other: Exact) -> Exact:
        if _level(other) > self.level:
            return other + self
        c, d = _parts(other, self.level)
        return self._with(self.a + c, self.b + d)

    def __mul__(self, other: Exact) -> Exact:
        if _level(other) > self.level:
            return other * self
        c, d = _parts(other, self.level)
        return self._with(self.a * c + self.b * d * self.r, self.a * d + self.b * c)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Exact:
        return self._with(-self.a, -self.b)

    def __sub__(self, other: Exact) -> Exact:
        return self + -other

    def __rsub__(self, other: Exact) -> Exact:
        return -self + other

    def __abs__(self) -> Exact:
        return -self if self < 0 else self

    def __lt__(self, other: Exact) -> bool:
        difference = self - other if other else self
        if not isinstance(difference, Radical):
            return bool(difference < 0)
        if (difference.a < 0) == (difference.b < 0):
            return bool(difference.b < 0)
        # The larger of the terms a and b·√r gives the sign, and a² − b²·r tells which that is.
        return bool((difference.a if difference.norm > 0 else difference.b) < 0)

    def __floor__(self) -> int:
        step = 1
        while step < abs(self):
            step *= 2
        floor = -step
        while step:
            if floor + step < self:
                floor += step
            step //= 2
        return floor

    @property
    def norm(self) -> Exact:
        """(a + b·√r)·(a − b·√r), which lies in the field before √r."""
        return self.a * self.a - self.b * self.b * self.r

    def _with(self, a: Exact, b: Exact) -> Exact:
        return Radical(a, b, self.r, self.level) if b else a


def _level(x: Exact) -> int:
    return x.level if isinstance(x, Radical) else 0


def _parts(x: Exact, level: int) -> tuple[Exact, Exact]:
    """Return a and b with x = a + b·√r, for radicand number `level`."""
    return (x.a, x.b) if _level(x) == level else (x, 0)


def divide(x: Exact, y: Exact) -> Exact:
    """Divide exactly.

    A whole quotient of two ints stays an int, since those are far quicker than Fractions.
    """
    if type(x) is int and type(y) is int:
        return Fraction(x, y) if x % y else x // y
    if isinstance(y, Radical):
        return divide(x * Radical(y.a, -y.b, y.r, y.level), y.norm)
    if isinstance(x, Radical):
        return Radical(divide(x.a, y), divide(x.b, y), x.r, x.level)
    return x / y


def square_root(x: Exact, tower: Tower) -> Exact:
    """Return the nonnegative root of an x ≥ 0. The tower grows only if it lacks that root.

    >>> tower = []
    >>> square_root(8, tower) - 2 * square_root(2, tower) == 0, tower
    (True, [8])
    """
    root = _root(x, tower)
    if root is not None:
        return abs(root)
    tower.append(x)
    return Radical(0, 1, x, len(tower))


def _root(x: Exact, tower: Tower) -> Exact | None:
    """Return a square root of x in the tower's field, or None if it has none."""
    if not tower:
        root = divide(isqrt(abs(x.numerator)), isqrt(x.denominator))
        return root if root * root == x else None
    *before, r = tower
    a, b = _parts(x, len(tower))
    if not b:  # the root of a is either some u or some v·√r
        if (u := _root(a, before)) is not None:
            return u
        v = _root(divide(a, r), before)
        return None if v is None else Radical(0, v, r, len(tower))
    # (u + v·√r)² = a + b·√r means that u² = (a ± √(a² − b²·r))/2 and v = b/(2u).
    if (n := _root(x.norm, before)) is not None:
        for twice in (a + n, a - n):
            if (u := _root(divide(twice, 2), before)) is not None:
                return Radical(u, divide(b, 2 * u), r, len(tower))
    return None


def bit_length(x: Exact) -> int:
    """Return the bit length of the largest numerator or denominator in x."""
    if isinstance(x, Radical):
        return max(bit_length(x.a), bit_length(x.b))
    return int(max(abs(x.numerator), x.denominator).bit_length())


def as_surd(x: Exact) -> Surd | None:
    """Write x as a + b·√c with rational a and b and a whole c, or return None if it has no such
    form.
    """
    if not isinstance(x, Radical):
        return Surd(x)
    if x.level == 1 and type(x.r) is int:
        return Surd(x.a, x.b, x.r)
    a = x
    while isinstance(a, Radical):  # a is the mean of the conjugates of x
        a = a.a
    square = (x - a) * (x - a)
    if isinstance(square, Radical):
        return None
    # ±√(n/d) = (±1/d)·√(n·d), which leaves a whole number under the root.
    b = Fraction(1 if x > a else -1, square.denominator)
    c = square.numerator * square.denominator
    for factor in range(2, 1000):  # only for neatness: c need not be squarefree
        while c % factor**2 == 0:
            b, c = b * factor, c // factor**2
    return Surd(a, b, c)
