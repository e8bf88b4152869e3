"""Magnitudes of correlations, compared exactly.

Two numbers that differ are told apart by intervals of growing precision. No interval can show that
they are equal, so each kind of magnitude has an exact test for that.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Self

from .surds import Surd

FIRST_BITS = 128
_ROOT_BITS = 80  # well beyond a float's 53


class Between(NamedTuple):
    """An interval that contains a squared magnitude."""

    low: Fraction
    high: Fraction


class Magnitude(ABC):
    """A nonnegative real number |R|."""

    known_square: Fraction | None = None  # once it is proven to be rational

    @abstractmethod
    def _square_between(self, bits: int) -> Between:
        """An interval that shrinks to the square as the bits grow."""

    @abstractmethod
    def _has_square(self, square: Surd) -> bool:
        """The exact test, for a number that is close."""

    @abstractmethod
    def _equals(self, other: Self) -> bool:
        """The exact test, for a magnitude that is close."""

    def square_between(self, bits: int = FIRST_BITS) -> Between:
        if self.known_square is None:
            return self._square_between(bits)
        return Between(self.known_square, self.known_square)

    def has_square(self, square: Surd) -> bool:
        low, high = self.square_between()
        if square.compare(low) < 0 or square.compare(high) > 0:
            return False
        if low < high and not self._has_square(square):
            return False
        if square.b == 0:
            self.known_square = square.a
        return True

    def whole_square(self) -> int | None:
        """The square, if that is exactly a whole number."""
        whole = round(self.square_between().low)
        return whole if self.has_square(Surd(whole)) else None

    def sharpen(self) -> None:
        """Makes `lower` and `upper` meet, if the magnitude is exactly a whole number."""
        self.has_square(Surd(round(self.nearest) ** 2))

    def equals(self, other: Self) -> bool:
        mine, theirs = self.square_between(), other.square_between()
        if mine.low == mine.high:
            return other.has_square(Surd(mine.low))
        if theirs.low == theirs.high:
            return self.has_square(Surd(theirs.low))
        return mine.low <= theirs.high and theirs.low <= mine.high and self._equals(other)

    def compare(self, other: Self) -> int:
        """The sign of self − other."""

        def certain_sign(bits: int) -> int:
            mine, theirs = self.square_between(bits), other.square_between(bits)
            return (mine.low > theirs.high) - (mine.high < theirs.low)

        return 0 if self.equals(other) else _first_sign(certain_sign)

    def compare_square(self, square: Surd) -> int:
        """The sign of self² − square."""

        def certain_sign(bits: int) -> int:
            low, high = self.square_between(bits)
            return (square.compare(low) < 0) - (square.compare(high) > 0)

        return 0 if self.has_square(square) else _first_sign(certain_sign)

    @property
    def lower(self) -> float:
        """A float at or just under the magnitude."""
        low = self.square_between().low
        root = _nearest_root(low)
        return root if Fraction(root) ** 2 <= low else math.nextafter(root, 0)

    @property
    def upper(self) -> float:
        """A float at or just over the magnitude."""
        high = self.square_between().high
        root = _nearest_root(high)
        return root if Fraction(root) ** 2 >= high else math.nextafter(root, math.inf)

    @cached_property
    def nearest(self) -> float:
        """The nearest float, which is 0.0 for a sum that cancels exactly."""
        self.has_square(Surd(0))
        return _nearest_root(sum(self.square_between(), Fraction(0)) / 2)


class RationalSquare(Magnitude):
    """The square root of a fraction."""

    def __init__(self, square: Fraction) -> None:
        self.known_square = self._square = square

    def _square_between(self, bits: int) -> Between:
        return Between(self._square, self._square)

    def _has_square(self, square: Surd) -> bool:
        return square.compare(self._square) == 0

    def _equals(self, other: Self) -> bool:
        return self._square == other._square


def _nearest_root(square: Fraction) -> float:
    numerator, denominator = square.as_integer_ratio()
    shift = _ROOT_BITS + max(0, denominator.bit_length() - numerator.bit_length())
    return math.isqrt((numerator << 2 * shift) // denominator) / (1 << shift)


def _first_sign(certain_sign: Callable[[int], int]) -> int:
    """For two numbers that are known to differ, so that this ends."""
    bits = FIRST_BITS
    while not (sign := certain_sign(bits)):
        bits *= 2
    return sign
