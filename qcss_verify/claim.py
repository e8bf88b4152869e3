"""A claimed ϑ_max, held exactly."""

import re
from dataclasses import dataclass
from math import sqrt

from .algebra.surds import Surd, as_surd, bit_length
from .errors import InputError, excerpt
from .formulas.formula import Formula, Letters, require_bits


@dataclass(frozen=True)
class Claim:
    """A claimed ϑ_max: the nonnegative number whose square is `square`."""

    square: Surd
    text: str  # as a reader would write it: "(q + √q)/2"
    equality: bool = False  # stated as ϑ_max = …, not as a bound
    # Of a claim that came as a float: the least and the greatest square that it may stand for.
    span: tuple[Surd, Surd] | None = None

    @property
    def value(self) -> float:
        return sqrt(float(self.square))

    @property
    def statement(self) -> str:
        """The text with its relation: "≤ √q + 1"."""
        return f"{'=' if self.equality else '≤'} {self.text}"


def split_relation(text: str) -> tuple[bool, str]:
    """Return whether a claim begins with "=", and the formula that follows any relation.

    >>> split_relation("= N"), split_relation("<= N"), split_relation("N")
    ((True, 'N'), (False, 'N'), (False, 'N'))
    """
    relation = re.match(r"\s*(==?|<=|≤|)\s*", text)
    assert relation
    return relation[1].startswith("="), text[relation.end() :]


def square_of(formula: Formula, letters: Letters) -> Surd:
    """Evaluate the square of a claim, in a form that a correlation can be compared with exactly."""
    value = formula.value(letters)
    if value < 0:
        raise InputError("it is negative, and ϑ_max is a magnitude")
    square = as_surd(value * value)
    if square is None:
        raise InputError(
            "its square is not of the form a + b·√c with rational a, b and c, so it cannot be "
            "compared exactly; give a decimal bound instead"
        )
    require_bits(max(bit_length(square.a), bit_length(square.b**2 * square.c)))
    return square


def parse_claim(text: str) -> Claim:
    """Parse a bound or, after "=", an equality. A decimal is exact: 7.81 is 781/100.

    >>> parse_claim("2^(5/2) + 1").value
    6.6568...
    >>> parse_claim("√2 + √3").square == parse_claim("sqrt(5 + 2*sqrt(6))").square
    True
    """
    equality, number = split_relation(text)
    try:
        formula = Formula(number, {})
        if formula.tree.is_condition:
            raise InputError("it must be a number, not a comparison")
        return Claim(square_of(formula, {}), " ".join(number.split()), equality)
    except InputError as error:
        raise InputError(f"cannot use the claim {excerpt(text)}: {error}") from None
