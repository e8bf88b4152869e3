"""Read a claimed ϑ_max, such as (31+sqrt(31))/2, exactly."""

import re
from fractions import Fraction

from ..claim import Claim
from ..errors import InputError, shown
from .claim_tower import Number, Tower, add, rational, scaled

MAX_LENGTH = 200
MAX_NESTING = 20
MAX_ROOTS = 4
MAX_BITS = 1000  # keeps the claim's square within a float64

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|\\?[A-Za-z]+|\*\*|\S")
_SYNONYMS = {"sqrt": "√", "\\sqrt": "√", "**": "^", "−": "-", "·": "*", "×": "*", "\\cdot": "*"}
_BRACKETS = {"(": ")", "{": "}", "[": "]"}
_SYNTAX = "write numbers with + - * / ^ sqrt() and brackets, as in (31+sqrt(31))/2"


def parse_claim(text: str) -> Claim:
    """The bound that `text` spells. A decimal is taken exactly: 7.81 is 781/100.

    >>> parse_claim("2^(5/2) + 1").value
    6.6568...
    >>> parse_claim("√2 + √3").square == parse_claim("sqrt(5 + 2*sqrt(6))").square
    True
    """
    try:
        if len(text) > MAX_LENGTH:
            raise InputError(f"it is longer than {MAX_LENGTH} characters")
        tower = Tower()
        value = _Parser(text, tower).whole()
        if tower.sign(value) < 0:
            raise InputError("it is negative, and ϑ_max is a magnitude")
        square = tower.as_surd(tower.multiply(value, value))
        if square is None:
            raise InputError(
                "its square is not of the form a + b·√c with rational a, b and c, so it cannot be "
                "compared exactly; give a decimal bound instead"
            )
        _bounded((square.a, square.b**2 * square.c))
    except InputError as error:
        raise InputError(f"cannot use the claim {shown(text)}: {error}") from None
    return Claim(square, " ".join(text.split()))


def _bounded(x: Number) -> Number:
    if any(max(abs(u.numerator), u.denominator).bit_length() > MAX_BITS for u in x):
        raise InputError(f"it needs numbers beyond 2^{MAX_BITS}")
    return x


class _Parser:
    """Reads this grammar, with a method for each rule. {x} repeats, and [x] is optional.

    sum     = product {± product}
    product = signed {[* or /] signed}, where the * may be left out only before √ and (
    signed  = {±} atom [^ signed]
    atom    = number, or √ atom, or a sum in brackets
    """

    def __init__(self, text: str, tower: Tower) -> None:
        tokens = [_SYNONYMS.get(token.lower(), token) for token in _TOKEN.findall(text)]
        self._tokens = ["", *reversed(tokens)]  # a stack, with "" for the end of the text
        self._tower = tower

    def whole(self) -> Number:
        value = self._sum(0)
        self._expect("")
        return value

    def _take(self, *choices: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in choices else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise self._unexpected(repr(token) if token else "an operator or the end")

    def _unexpected(self, wanted: str) -> InputError:
        found = self._tokens[-1]
        advice = "write decimals with a point" if found == "," else _SYNTAX
        return InputError(
            f"expected {wanted}, not {shown(found) if found else 'the end'}; {advice}"
        )

    def _sum(self, depth: int) -> Number:
        value = self._product(depth)
        while operator := self._take("+", "-"):
            term = scaled(self._product(depth), 1 if operator == "+" else -1)
            value = _bounded(add(value, term))
        return value

    def _product(self, depth: int) -> Number:
        value = self._signed(depth)
        previous_operator = None
        while (operator := self._take("*", "/")) or self._tokens[-1] in ("√", "("):
            if operator is None and previous_operator == "/":
                raise InputError("a/b√c and a/b(c) can be read in two ways; add * or brackets")
            previous_operator = operator
            factor = self._signed(depth)
            value = self._times(value, self._inverse(factor) if operator == "/" else factor)
        return value

    def _signed(self, depth: int) -> Number:
        sign = 1
        while operator := self._take("+", "-"):
            sign *= 1 if operator == "+" else -1
        value = self._atom(depth)
        if self._take("^"):
            value = self._power(value, self._signed(depth + 1))
        return scaled(value, sign)

    def _atom(self, depth: int) -> Number:
        if depth > MAX_NESTING:
            raise InputError(f"it is nested more than {MAX_NESTING} deep")
        if self._take("√"):
            if self._tokens[-1] == "[":  # LaTeX's \sqrt[3]{…}
                raise self._unexpected("( or a number")
            return self._sqrt(self._atom(depth + 1))
        if opening := self._take(*_BRACKETS):
            value = self._sum(depth + 1)
            self._expect(_BRACKETS[opening])
            return value
        if not re.fullmatch(_NUMBER, self._tokens[-1]):
            raise self._unexpected("a number")
        digits, _, exponent = self._tokens.pop().lower().partition("e")
        scale = self._power((Fraction(10),), (Fraction(exponent or 0),))
        return self._times((Fraction(digits),), scale)

    def _times(self, x: Number, y: Number) -> Number:
        return _bounded(self._tower.multiply(x, y))

    def _inverse(self, x: Number) -> Number:
        if not any(x):
            raise InputError("it divides by zero")
        return _bounded(self._tower.inverse(x))

    def _sqrt(self, x: Number) -> Number:
        if self._tower.sign(x) < 0:
            raise InputError("it takes the root of a negative number")
        root = self._tower.sqrt(x)
        if len(self._tower.radicands) > MAX_ROOTS:
            raise InputError(f"it has more than {MAX_ROOTS} independent square roots")
        return _bounded(root)

    def _power(self, base: Number, exponent: Number) -> Number:
        e = rational(exponent)
        if e is None or e.denominator not in (1, 2, 4):
            raise InputError("an exponent must be a whole number, a half or a quarter")
        if abs(e) > MAX_BITS:
            raise InputError(f"an exponent must be at most {MAX_BITS} in size")
        for _ in range(e.denominator.bit_length() - 1):  # once for a half, twice for a quarter
            base = self._sqrt(base)
        if e < 0:
            base = self._inverse(base)
        value: Number = (Fraction(1),)
        for bit in f"{abs(e.numerator):b}":  # by repeated squaring
            value = self._times(value, value)
            if bit == "1":
                value = self._times(value, base)
        return value
