"""Finds the simplest formula that gives some numbers: a short sum of terms, or the root of one.

A term is a fraction times powers of one or two letters. Every small choice of terms is fitted by
least squares, and is kept if its fractions are simple and then give every number. The *cost* of a
formula is about the number of bits that it takes to write down.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import inf, log2, prod
from operator import add, mul, neg, sub, truediv
from typing import Any, NamedTuple

import numpy as np

from ..algebra.integers import factors
from ..formulas.syntax import Node, parse

# For each number of terms, from how many of the cheapest terms they are chosen.
_CHOICES = {1: 4000, 2: 160, 3: 40, 4: 16, 5: 10}
_DENOMINATORS = (1, 2, 3, 4, 6, 8, 9, 12, 16, 24, 32)
_MOST_NUMERATOR = 200
_MOST_SOLVED = 16  # cases that enter the least squares; all cases must agree with the outcome
_ARITHMETIC: dict[str, Any] = {"+": add, "−": sub, "minus": neg, "/": truediv, "^": pow}
_ARITHMETIC |= {"·": mul, "beside": mul}
_HALF = Fraction(1, 2)

Powers = tuple[tuple[str, Fraction], ...]  # each base's text with its exponent


class Base(NamedTuple):
    values: np.ndarray  # at every case
    cost: float


class _Term(NamedTuple):
    cost: float
    powers: Powers
    values: np.ndarray


class Fitter:
    """Fits formulas in some bases, such as p and q − 1. With `roots`, exponents may be halves."""

    def __init__(self, bases: Mapping[str, Base], count: int, roots: bool) -> None:
        self._roots = roots
        step = _HALF if roots else Fraction(1)
        exponents = [n * step for n in range(-2, int((4 if roots else 6) / step) + 1) if n]
        singles = [
            _Term(cost + _exponent_cost(e), ((text, e),), values ** float(e))
            for text, (values, cost) in bases.items()
            for e in exponents
            if (e >= -1 and (values > 0).all()) or (e > 0 and e.denominator == 1)
        ]
        terms = [_Term(0, (), np.ones(count)), *singles]
        terms += (
            _Term(a.cost + b.cost, a.powers + b.powers, a.values * b.values)
            for a, b in combinations(singles, 2)
            if a.powers[0][0] != b.powers[0][0] and a.cost + b.cost < 9
        )
        # A root of 2 goes with another root, as in √(2q).
        terms += [
            _Term(term.cost + 1, (("2", _HALF), *term.powers), term.values * 2**0.5)
            for term in singles
            if term.powers[0][1].denominator == 2
        ]
        self._terms = sorted(terms, key=lambda term: term.cost)

    def _distinct(self, cases: np.ndarray) -> list[_Term]:
        """List the terms, without those that are a simple multiple of a cheaper one here."""
        found, sizes = [], defaultdict[bytes, list[float]](list)
        for term in self._terms:
            values = term.values[cases]
            if size := abs(values).max():
                alike = sizes[(values / size).astype(np.float32).tobytes()]
                multiples = (size / other * _DENOMINATORS[-1] * 9 for other in alike)
                if not any(abs(each - round(each)) < 1e-9 * each for each in multiples):
                    alike.append(size)
                    found.append(term._replace(values=values))
        return found

    def simplest(self, y: np.ndarray, slack: np.ndarray, cases: np.ndarray) -> str | None:
        """Return the cheapest formula that gives y at these cases within the slack, or None."""
        y, slack = y[cases], slack[cases]
        if not y.any():
            return "0"
        terms, (least, text) = self._distinct(cases), (inf, None)
        for is_root in (False, True) if self._roots else (False,):
            target, room = (y * y, 2 * y * slack + slack**2) if is_root else (y, slack)
            for size in (size for size in _CHOICES if size <= len(y) and 3 * size < least):
                for chosen, numerators, below in _fits(terms[: _CHOICES[size]], size, target, room):
                    cost = is_root + 1.5 * log2(below) + sum(1.5 * log2(abs(n)) for n in numerators)
                    cost += sum(3 + term.cost for term in chosen)
                    if cost < least:
                        least, text = cost, _written(chosen, numerators, below, is_root)
        return text


def _exponent_cost(e: Fraction) -> float:
    return 0.7 * float(abs(e)) + 0.5 * (e.denominator > 1) + 1.5 * (e < 0)


@cache
def _subsets(count: int, size: int) -> np.ndarray:
    return np.array(list(combinations(range(count), size)), np.intp).reshape(-1, size)


def _fits(
    terms: Sequence[_Term], size: int, y: np.ndarray, slack: np.ndarray
) -> Iterator[tuple[list[_Term], list[int], int]]:
    """Yield each choice of so many terms that gives y, with its numerators and denominator."""
    columns, subsets = np.array([term.values for term in terms]), _subsets(len(terms), size)
    some = np.unique(np.linspace(0, len(y) - 1, _MOST_SOLVED).round().astype(int))
    # Each case is divided by its value and each term by its norm, so that all count alike.
    weights = 1 / np.maximum(abs(y[some]), 1)
    norms = np.linalg.norm(columns[:, some] * weights, axis=1) + 1e-300
    units, wanted = columns[:, some] * weights / norms[:, None], y[some] * weights
    gram = (units @ units.T)[subsets[:, :, None], subsets[:, None, :]] + 1e-14 * np.eye(size)
    solved = np.linalg.solve(gram, (units @ wanted)[subsets][..., None])[..., 0]
    is_close = wanted @ wanted - (solved * (units @ wanted)[subsets]).sum(axis=1) < 1e-7
    subsets, solved = subsets[is_close], (solved / norms[subsets])[is_close]
    for below in _DENOMINATORS:
        numerators = np.rint(solved * below)
        is_simple = (abs(solved * below - numerators) < 0.01) & (numerators != 0)
        for n in np.flatnonzero((is_simple & (abs(numerators) <= _MOST_NUMERATOR)).all(axis=1)):
            parts = numerators[n, :, None] / below * columns[subsets[n]]
            if (abs(parts.sum(axis=0) - y) <= slack + 1e-14 * abs(parts).sum(axis=0)).all():
                yield [terms[m] for m in subsets[n]], numerators[n].astype(int).tolist(), below


def _written(terms: Sequence[_Term], numerators: Sequence[int], below: int, is_root: bool) -> str:
    """Write a formula, with its largest term first, and in factors if it is a polynomial."""
    outside = below
    if is_root:  # √(x/12) is written as √(3x)/6.
        outside = prod(prime ** -(-power // 2) for prime, power in factors(below))
        numerators = [n * outside**2 // below for n in numerators]
    ordered = sorted(zip(terms, numerators, strict=True), key=lambda each: -each[0].values.max())
    text = "+".join(_term_text(term.powers, n) for term, n in ordered).replace("+-", "-")
    if len(terms) > 1 and all(e.denominator == 1 for term in terms for _, e in term.powers):
        text = factored(text)
    return f"{'sqrt' * is_root}({text})" + f"/{outside}" * (outside > 1)


def _term_text(powers: Powers, factor: int) -> str:
    def product_of(sign: int) -> list[str]:
        sizes = [(base, sign * e) for base, e in powers if sign * e > 0]
        plain = [base + f"^{e // 1}" * (e >= 2) for base, e in sizes if e >= 1]
        under = "*".join(base for base, e in sizes if e.denominator == 2)
        return plain + [f"sqrt({under})"] * bool(under)

    above = "*".join([str(abs(factor))] * (abs(factor) != 1) + product_of(1)) or "1"
    return "-" * (factor < 0) + "/".join([above, *product_of(-1)])


def factored(text: str) -> str:
    """Write a formula as a product if it is one.

    >>> factored("(q - 1)*(q - 1 - 1)/2"), factored("q - K")
    ('(q - 2)*(q - 1)/2', 'q - K')
    """
    import sympy  # slow to load

    def converted(node: Node) -> Any:
        if not node.operands:
            return (
                sympy.Rational(node.text) if node.operator == "number" else sympy.Symbol(node.text)
            )
        function = sympy.sqrt if node.operator == "√" else _ARITHMETIC[node.operator]
        return function(*map(converted, node.operands))

    with suppress(KeyError):  # a function such as gcd, in the family's shape
        if not (product := sympy.factor(converted(parse(text)))).is_Add:
            return str(product)
    return text
