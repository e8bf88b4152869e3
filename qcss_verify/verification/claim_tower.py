"""Exact arithmetic with nested square roots, for claims that users type."""

from fractions import Fraction
from math import isqrt

from ..algebra.surds import Surd

# A number in Q(√r_1, …, √r_k) has 2^k coordinates. Its halves a and b lie in the field below, and
# it is a + b·√r_k. No r_k is a square there, so the coordinates are unique.
Number = tuple[Fraction, ...]


def add(x: Number, y: Number) -> Number:
    return tuple(u + v for u, v in zip(*_aligned(x, y), strict=True))


def scaled(x: Number, factor: Fraction | int) -> Number:
    return tuple(u * factor for u in x)


def subtract(x: Number, y: Number) -> Number:
    return add(x, scaled(y, -1))


def rational(x: Number) -> Fraction | None:
    return None if any(x[1:]) else x[0]


def _padded(x: Number, size: int) -> Number:
    return x + (Fraction(0),) * (size - len(x))


def _aligned(x: Number, y: Number) -> tuple[Number, Number]:
    return _padded(x, len(y)), _padded(y, len(x))


def _joined(a: Number, b: Number, size: int) -> Number:
    """a + b·√r, with `size` coordinates."""
    return _padded(a, size // 2) + _padded(b, size // 2)


class Tower:
    """The rationals, extended by each square root that is asked for."""

    def __init__(self) -> None:
        self.radicands: list[Number] = []

    def _split(self, x: Number) -> tuple[Number, Number, Number]:
        """a, b and r with x = a + b·√r."""
        half = len(x) // 2
        return x[:half], x[half:], self.radicands[half.bit_length() - 1]

    def _norm(self, x: Number) -> Number:
        """(a + b·√r)·(a − b·√r), which lies in the field below."""
        a, b, r = self._split(x)
        return subtract(self.multiply(a, a), self.multiply(self.multiply(b, b), r))

    def multiply(self, x: Number, y: Number) -> Number:
        x, y = _aligned(x, y)
        if rational(x) is not None:
            return scaled(y, x[0])
        # (a + b·√r)·(c + d·√r) = (a·c + b·d·r) + (a·d + b·c)·√r.
        a, b, r = self._split(x)
        c, d, _ = self._split(y)
        without_root = add(self.multiply(a, c), self.multiply(r, self.multiply(b, d)))
        with_root = add(self.multiply(a, d), self.multiply(b, c))
        return _joined(without_root, with_root, len(x))

    def inverse(self, x: Number) -> Number:
        if len(x) == 1:
            return (1 / x[0],)
        a, b, _ = self._split(x)
        conjugate = _joined(a, scaled(b, -1), len(x))
        return self.multiply(self.inverse(self._norm(x)), conjugate)

    def sign(self, x: Number) -> int:
        if rational(x) is not None:
            return (x[0] > 0) - (x[0] < 0)
        # The larger of the terms a and b·√r gives the sign, and a² − b²·r tells which that is.
        a, b, _ = self._split(x)
        return self.sign(a if self.sign(self._norm(x)) > 0 else b)

    def sqrt(self, x: Number) -> Number:
        """The nonnegative root of an x ≥ 0. The tower grows only if it lacks that root."""
        size = 2 ** len(self.radicands)
        root = self._root(_padded(x, size))
        if root is not None:
            return scaled(root, self.sign(root))
        self.radicands.append(_padded(x, size))
        return _joined((), (Fraction(1),), 2 * size)

    def _root(self, x: Number) -> Number | None:
        """A square root of x with as many coordinates, if there is one."""
        if len(x) == 1:
            root = Fraction(isqrt(abs(x[0].numerator)), isqrt(x[0].denominator))
            return (root,) if root**2 == x[0] else None
        a, b, r = self._split(x)
        if not any(b):  # the root of a is either some u or some v·√r
            if (u := self._root(a)) is not None:
                return _joined(u, (), len(x))
            v = self._root(self.multiply(a, self.inverse(r)))
            return None if v is None else _joined((), v, len(x))
        # (u + v·√r)² = a + b·√r means that u² = (a ± √(a² − b²·r))/2 and v = b/(2u).
        if (n := self._root(self._norm(x))) is not None:
            for twice in (add(a, n), subtract(a, n)):
                if (u := self._root(scaled(twice, Fraction(1, 2)))) is not None:
                    v = self.multiply(b, self.inverse(scaled(u, 2)))
                    return _joined(u, v, len(x))
        return None

    def as_surd(self, x: Number) -> Surd | None:
        """x as a + b·√c, if it has that form. Then a is its mean conjugate, or coordinate 0."""
        rest = subtract(x, x[:1])
        square = rational(self.multiply(rest, rest))
        if square is None:
            return None
        # ±√(n/d) = (±1/d)·√(n·d), which leaves a whole number under the root.
        b = Fraction(self.sign(rest), square.denominator)
        c = square.numerator * square.denominator
        for factor in range(2, 1000):  # only for neatness: c need not be squarefree
            while c and c % factor**2 == 0:
                b, c = b * factor, c // factor**2
        return Surd(x[0], b, c)
