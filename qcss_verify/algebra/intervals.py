"""Intervals that contain the truth, in Python's own integers.

FLINT's balls round to one precision that the whole process shares, so another thread could blur
them, and setting it would disturb that thread. Here sums and products are exact. Only a root of
unity, a square root and a fraction are rounded, outwards, to the `precision` of this thread.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

_bits = ContextVar("bits", default=128)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Inside the block, this thread rounds to multiples of 2^−bits."""
    token = _bits.set(bits)
    try:
        yield
    finally:
        _bits.reset(token)


@dataclass(slots=True)
class Interval:
    """The real numbers from low/2^bits to high/2^bits. A comparison is true only if certain."""

    low: int
    high: int
    bits: int

    def __add__(self, other: "Interval") -> "Interval":
        bits = max(self.bits, other.bits)
        mine, theirs = bits - self.bits, bits - other.bits
        low = (self.low << mine) + (other.low << theirs)
        return Interval(low, (self.high << mine) + (other.high << theirs), bits)

    def __sub__(self, other: "Interval") -> "Interval":
        return self + Interval(-other.high, -other.low, other.bits)

    def __mul__(self, other: "Interval") -> "Interval":
        ends = [x * y for x in (self.low, self.high) for y in (other.low, other.high)]
        return Interval(min(ends), max(ends), self.bits + other.bits)

    def __gt__(self, whole: int) -> bool:
        return self.low > whole << self.bits

    def __lt__(self, whole: int) -> bool:
        return self.high < whole << self.bits

    def excludes_zero(self) -> bool:
        return self > 0 or self < 0

    def only_integer(self) -> int | None:
        """The integer in the interval, if there is just one."""
        largest = self.high >> self.bits
        return largest if -(-self.low >> self.bits) == largest else None

    def sqrt(self) -> "Interval":
        """The square roots of the part that is not negative."""
        bits = max(_bits.get(), self.bits)
        low, high = (max(end, 0) << 2 * bits - self.bits for end in (self.low, self.high))
        return Interval(math.isqrt(low), math.isqrt(high - 1) + 1 if high else 0, bits)


@dataclass(slots=True)
class ComplexBall:
    """The numbers within radius/2^bits of (x + y·i)/2^bits. ComplexBall() is exactly 0."""

    x: int = 0
    y: int = 0
    radius: int = 0
    bits: int = 0

    @property
    def real(self) -> Interval:
        return Interval(self.x - self.radius, self.x + self.radius, self.bits)

    @property
    def imag(self) -> Interval:
        return Interval(self.y - self.radius, self.y + self.radius, self.bits)

    def __add__(self, other: "ComplexBall") -> "ComplexBall":
        if self.bits < other.bits:
            return other + self
        up = self.bits - other.bits
        x, y = self.x + (other.x << up), self.y + (other.y << up)
        return ComplexBall(x, y, self.radius + (other.radius << up), self.bits)

    def __mul__(self, other: "ComplexBall | int") -> "ComplexBall":
        if isinstance(other, int):
            return ComplexBall(self.x * other, self.y * other, self.radius * abs(other), self.bits)
        x, y = self.x * other.x - self.y * other.y, self.x * other.y + self.y * other.x
        radius = (abs(self.x) + abs(self.y) + self.radius) * other.radius
        radius += (abs(other.x) + abs(other.y)) * self.radius
        return ComplexBall(x, y, radius, self.bits + other.bits)


def ball(number: Fraction | int) -> Interval:
    """An interval around the number, which is exact for a whole one."""
    bits = 0 if number.denominator == 1 else _bits.get()
    low, remainder = divmod(number.numerator << bits, number.denominator)
    return Interval(low, low + bool(remainder), bits)


def root_of_unity(exponent: int, order: int) -> ComplexBall:
    """exp(2πi·exponent/order), which is exact for 1, i, −1 and −i."""
    bits = _bits.get()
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
    return ComplexBall(x, y, 3 * k + 8 if rest else 0, bits)


@lru_cache(maxsize=16)
def _pi(bits: int) -> int:
    """π·2^bits to within 2, from π = 16·arctan(1/5) − 4·arctan(1/239)."""
    guard = bits.bit_length() + 10  # holds an error of 2 in each of the terms, times 16 or 4

    def arctan_of_inverse(n: int) -> int:
        total, power, k = 0, (1 << bits + guard) // n, 0
        while power:
            total += (-1) ** k * (power // (2 * k + 1))
            power //= n * n
            k += 1
        return total

    return 16 * arctan_of_inverse(5) - 4 * arctan_of_inverse(239) >> guard


def nearest_float(x: Interval) -> float:
    """The float nearest to the middle. Python rounds a quotient of integers correctly."""
    return (x.low + x.high) / (2 << x.bits)


def enclosing_floats(x: Interval) -> tuple[float, float]:
    """The closest floats at or below, and at or above, the whole interval."""

    def at_or_below(end: int) -> float:
        nearest = end / (1 << x.bits)
        numerator, denominator = nearest.as_integer_ratio()
        is_above = numerator << x.bits > end * denominator
        return math.nextafter(nearest, -math.inf) if is_above else nearest

    return at_or_below(x.low), 0.0 - at_or_below(-x.high)
