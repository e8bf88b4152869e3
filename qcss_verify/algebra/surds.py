"""Real numbers of the form a + b·√c."""

from dataclasses import dataclass
from fractions import Fraction
from math import isqrt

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
        """The sign of self − number, exactly."""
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
