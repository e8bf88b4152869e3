"""A formula in named letters, and its exact value at whole numbers."""

import operator
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import floor, gcd
from typing import Any

from ..algebra.integers import floor_root, is_prime, least_factor
from ..algebra.surds import Exact, Radical, Tower, bit_length, divide, square_root
from ..errors import InputError, TooLargeError, excerpt
from .syntax import Node, parse, written

MAX_ROOTS = 4
MAX_BITS = 1000  # keeps a claim's square within a float64
_MOST_FACTORED = 2**64

Letters = Mapping[str, Any]
# The letters that a formula may use. Some stand for a formula in the others, as s for |2K − q|.
Scope = Mapping[str, "Formula | None"]
_Evaluator = Callable[[Letters, Tower], Exact]


class NoValueError(InputError):
    """At these values a formula is undefined, or is not the whole number that is needed."""


class Formula:
    """A number or a condition. Each error says what is wrong with "it", for the caller to name.

    >>> K = Formula("(p-1)/2", {"p": None})
    >>> K.text, K.whole({"p": 7}), K.value({"p": 2})
    ('(p − 1)/2', 3, Fraction(1, 2))
    >>> Formula("K % 2 == 1", {"p": None, "K": K}).value({"p": 7})
    True
    """

    def __init__(self, source: str | Node, scope: Scope) -> None:
        self.tree = parse(source) if isinstance(source, str) else source
        self.scope = scope
        if "e" in scope and re.search(r"[0-9]e[-+]?[0-9]", self.text):
            raise InputError("2e+1 can be read in two ways; write 2*e")
        for letter in self.tree.letters:
            if letter not in scope:
                known = f" or one of {', '.join(scope)}" if scope else ""
                raise InputError(f"expected a number{known}, not {excerpt(letter)}")

    @cached_property
    def text(self) -> str:
        return written(self.tree)

    @cached_property
    def parameters(self) -> frozenset[str]:
        """The letters that its value depends on, directly or through letters that are formulas."""
        found = (
            meaning.parameters if (meaning := self.scope[letter]) else {letter}
            for letter in self.tree.letters
        )
        return frozenset().union(*found)

    def clauses(self) -> list["Formula"]:
        """Split a condition into the parts that are joined by `and`."""
        if self.tree.operator != "and":
            return [self]
        return [clause for side in self.sides for clause in side.clauses()]

    @cached_property
    def sides(self) -> list["Formula"]:
        """The operands of its outermost operator."""
        return [Formula(operand, self.scope) for operand in self.tree.operands]

    def value(self, letters: Letters) -> Exact:
        """Evaluate it exactly, to an int, a Fraction or a Radical; or to a bool for a condition."""
        try:
            return self._evaluator(letters, [])
        except ZeroDivisionError:
            raise NoValueError("it divides by zero") from None

    def whole(self, letters: Letters) -> int:
        value = self.value(letters)
        return value if type(value) is int else _whole(value, "it")

    def holds(self, letters: Letters) -> bool:
        """Tell whether a condition is true. Where it is undefined, it is not."""
        try:
            return bool(self.value(letters))
        except NoValueError:
            return False

    @cached_property
    def _evaluator(self) -> _Evaluator:
        return _compiled(self.tree, self.scope)

    def __reduce__(self) -> tuple[type, tuple[Node, Scope]]:
        return Formula, (self.tree, self.scope)

    def __repr__(self) -> str:
        return self.text


def _compiled(node: Node, scope: Scope) -> _Evaluator:
    """Turn a tree into nested closures, since a search evaluates one formula many thousands of
    times.
    """
    if node.operator == "number":
        number = number_in(node)
        return lambda letters, tower: number
    if node.operator == "letter":
        name, meaning = node.text, scope[node.text]
        return meaning._evaluator if meaning else lambda letters, tower: letters[name]
    x, *others = (_compiled(operand, scope) for operand in node.operands)
    if node.operator == "√":
        return lambda letters, tower: _root(x(letters, tower), tower)
    function = _FUNCTIONS.get(node.operator, _power)
    if not others:
        return lambda letters, tower: function(x(letters, tower))
    if node.operator == "if":
        test, z = others
        return lambda letters, tower: (x if test(letters, tower) else z)(letters, tower)
    [y] = others
    if node.operator == "and":
        return lambda letters, tower: x(letters, tower) and y(letters, tower)
    if node.operator == "or":
        return lambda letters, tower: x(letters, tower) or y(letters, tower)
    if node.operator == "^":
        return lambda letters, tower: _power(x(letters, tower), y(letters, tower), tower)
    return lambda letters, tower: function(x(letters, tower), y(letters, tower))


def number_in(node: Node) -> Exact:
    """Read a number's digits. A decimal is taken exactly: 7.81 is 781/100."""
    if node.text.isdigit():
        return int(node.text)
    digits, _, exponent = node.text.lower().partition("e")
    return Fraction(Decimal(digits)) * _power(10, int(exponent or 0), [])


def _whole(x: Exact, name: str) -> int:
    if isinstance(x, Radical) or x.denominator != 1:
        value = "irrational" if isinstance(x, Radical) else str(x)[:40]
        raise NoValueError(f"{name} must be a whole number, but is {value}")
    return int(x)


def _root(x: Exact, tower: Tower) -> Exact:
    if x < 0:
        raise NoValueError("it takes the root of a negative number")
    root = square_root(x, tower)
    if len(tower) > MAX_ROOTS:
        raise InputError(f"it has more than {MAX_ROOTS} independent square roots")
    return root


def _power(base: Exact, exponent: Exact, tower: Tower) -> Exact:
    if type(exponent) is not int:
        if isinstance(exponent, Radical):
            raise NoValueError("an exponent must be rational")
        base, exponent = _nth_root(base, exponent.denominator, tower), exponent.numerator
    if exponent < 0:
        base, exponent = divide(1, base), -exponent
    if exponent > MAX_BITS and base not in (0, 1, -1):
        raise TooLargeError(f"too large: an exponent must be at most {MAX_BITS} in size")
    if not isinstance(base, Radical):
        require_bits((bit_length(base) - 1) * exponent)
        return base**exponent
    value = 1
    for bit in f"{exponent:b}":  # by repeated squaring
        value = value * value * (base if bit == "1" else 1)
        require_bits(bit_length(value))
    return value


def _nth_root(x: Exact, n: int, tower: Tower) -> Exact:
    if n in (1, 2, 4):
        return x if n == 1 else _root(_nth_root(x, n // 2, tower), tower)
    if type(x) is int and x >= 0 and n <= MAX_BITS and floor_root(x, n) ** n == x:
        return floor_root(x, n)
    raise NoValueError("an exponent must be whole, a half or a quarter, or give a whole root")


def require_bits(bits: int) -> None:
    if bits > MAX_BITS:
        raise TooLargeError(f"too large: it needs numbers beyond 2^{MAX_BITS}")


def _remainder(x: Exact, y: Exact) -> int:
    return _whole(x, "each side of mod") % _whole(y, "each side of mod")


def _least_prime_factor(x: Exact) -> int:
    if not 2 <= _whole(x, "the argument of lpf") <= _MOST_FACTORED:
        raise NoValueError("the argument of lpf must be in 2..2^64")
    return least_factor(int(x))


def _is_natural(x: Exact) -> bool:
    return not isinstance(x, Radical) and x.denominator == 1 and x >= 0


def _legendre(a: Exact, p: Exact) -> int:
    a, p = (_whole(each, "an argument of legendre") for each in (a, p))
    if p == 2 or not is_prime(p):
        raise NoValueError("the second argument of legendre must be an odd prime")
    return (pow(a, p // 2, p) + 1) % p - 1  # by Euler's criterion


_FUNCTIONS: dict[str, Callable[..., Exact]] = {
    "+": operator.add,
    "−": operator.sub,
    "minus": operator.neg,
    "·": operator.mul,
    "beside": operator.mul,
    "/": divide,
    "mod": _remainder,
    "floor": floor,
    "ceil": lambda x: -floor(-x),
    "abs": abs,
    "min": min,
    "max": max,
    "gcd": lambda x, y: gcd(_whole(x, "an argument of gcd"), _whole(y, "an argument of gcd")),
    "lpf": _least_prime_factor,
    "isprime": lambda x: _is_natural(x) and is_prime(int(x)),
    "issquare": lambda x: _is_natural(x) and floor_root(int(x), 2) ** 2 == x,
    "legendre": _legendre,
    "=": operator.eq,
    "≠": operator.ne,
    "<": operator.lt,
    "≤": operator.le,
    ">": operator.gt,
    "≥": operator.ge,
    "|": lambda x, y: _remainder(y, x) == 0,
    "not": operator.not_,
}
