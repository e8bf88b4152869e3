"""From a row and a user's parameters to cases, or to the reason why there is none."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, TooLargeError, shown
from ..formulas.formula import Formula
from ..qcss import QCSS
from .case import Case, Printed
from .catalogue import Row, family_of
from .completion import case_with, completions, size_in, within_limits
from .errata import Erratum
from .family import Family
from .parameters.choices import NumberError
from .parameters.sizes import SizeError
from .parameters.spelling import assignments, canonical_name, is_formula
from .suggestions import example_case, first_cases, nearby_cases

__all__ = ["Case", "Erratum", "Printed", "Rejection", "admissible", "resolve"]


@dataclass(frozen=True)
class Rejection:
    params: dict[str, object]
    reason: str
    too_large: bool


def resolve(row: object, params: Mapping[str, object]) -> Case:
    """The case, checked from formulas alone. An error names the rule and what to try instead.

    >>> resolve(16, {"q": 16, "K": 3})
    Case(16 p=2 n=4 r=15 K=3)
    >>> resolve(15, {"p": 13, "K": "(p-1)/2"})
    Case(15 p=13 K=6)
    """
    family = family_of(row)
    given = known(family, params)
    given = _size_defaults(family, given) | given
    _require_complete(family, given)
    try:
        size = size_in(family, given)
        return within_limits(case_with(family, size, given))
    except InputError as error:
        message = f"{family.title}: {error}"
        if isinstance(error, NumberError) and (nearby := error.nearby()):
            message += f".{nearby}"
        elif isinstance(error, SizeError | TooLargeError):
            message += _offer(family, given)
        raise (TooLargeError if isinstance(error, TooLargeError) else InputError)(message) from None


def admissible(row: object, values: Mapping[str, Iterable[Any]]) -> Iterator[Case | Rejection]:
    """Every combination of the values, lazily. An omitted K stands for each admissible one.

    An unknown or missing name spoils every combination, and so raises an InputError at once.
    """
    family = family_of(row)
    ranges = known(family, values)
    ranges = {name: [value] for name, value in _size_defaults(family, ranges).items()} | ranges
    _require_complete(family, ranges)
    for choice in family.choices:
        if choice.is_swept and not choice.is_listable and choice.name not in ranges:
            raise InputError(
                f"{family.title} needs {choice.name}: {choice.rule}. {_example(family)}"
            )
    return (
        outcome
        for given in _combinations(list(ranges.items()))
        for outcome in _outcomes(family, given)
    )


def _outcomes(family: Family, given: dict[str, object]) -> Iterator[Case | Rejection]:
    def rejection(params: dict[str, object], error: InputError) -> Rejection:
        return Rejection(params, str(error), isinstance(error, TooLargeError))

    try:
        size = size_in(family, given)
        params = None
        for params in completions(family, size, given):
            try:
                yield within_limits(case_with(family, size, params))
            except InputError as error:
                yield rejection(params, error)
        if params is None:
            swept = (
                each.name for each in family.choices if each.is_swept and each.name not in given
            )
            raise InputError(f"no {' or '.join(swept)} is admissible at these parameters")
    except InputError as error:
        yield rejection(given, error)


def _combinations(ranges: list[tuple[str, Iterable[int]]]) -> Iterator[dict[str, object]]:
    """As itertools.product, which would copy each range first."""
    if not ranges:
        yield {}
        return
    (name, values), *rest = ranges
    for value in values:
        for others in _combinations(rest):
            yield {name: value, **others}


def known(family: Family, params: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters by the family's own names, with any formula among their values parsed."""
    found: dict[str, Any] = {}
    for spelling, value in params.items():
        name = canonical_name(spelling)
        if name not in family.parameters:
            raise InputError(
                f"{family.title} has no parameter {shown(spelling)}; it takes "
                f"{', '.join(family.parameters)}. {_example(family)}"
            )
        if name in found:
            raise InputError(f"{name} is given twice")
        choice = family.choice(name)
        if is_formula(value) and (choice is None or choice.is_number):
            value = formula_for(family, name, value)
        found[name] = value
    return found


def formula_for(family: Family, name: str, text: str) -> Formula:
    """A user's formula for one parameter, in the others."""
    try:
        formula = Formula(text, family.scope)
        if formula.tree.is_condition:
            raise InputError("it must be a number")
        if name in formula.parameters:
            raise InputError(f"it depends on {name} itself")
    except InputError as error:
        raise InputError(
            f"{name} must be a whole number or a formula, not {shown(text)}: {error}"
        ) from None
    return formula


def _size_defaults(family: Family, given: Mapping[str, object]) -> dict[str, int]:
    """The defaults in a builder's signature, such as n=2, unless q stands for p and n."""
    return {} if "q" in given else dict(family.size_defaults)


def _require_complete(family: Family, given: Mapping[str, object]) -> None:
    if missing := family.size.missing(given):
        alternative = " (or q)" if len(family.size.names) > 1 else ""
        raise InputError(
            f"{family.title} needs {' and '.join(missing)}{alternative}: {family.size.rule}. "
            + _example(family)
        )


def _example(family: Family) -> str:
    first = next(first_cases(family), None) or example_case(family)
    return f"For example: {assignments(first.params)}."


def _offer(family: Family, given: Mapping[str, object]) -> str:
    def spelt(case: Case) -> str:
        if "q" not in given:
            return assignments(case.params)
        choices = {k: value for k, value in case.params.items() if k not in family.size.names}
        return assignments({"q": case.values["q"], **choices})

    nearby = "; ".join(map(spelt, nearby_cases(family, given)))
    return f". Nearby admissible parameters: {nearby}." if nearby else "."


def build(row: Row, **params: object) -> QCSS:
    """The set of a family at these parameters. Its members are made when they are asked for.

    row     1 to 18 of the paper's Table 1, "S1" to "S11" of its Table 2, a name such as "gold",
            or your own `family`: the function, or "mine.py:squares"
    params  the letters that `qcss-verify list ROW` names. `q` may stand for `p` and `n`, and a
            formula for a number, as in K="(p-1)/2"

    Inadmissible parameters raise an InputError, which offers nearby ones.

    >>> build(17, N=9)
    QCSS(shape=(18, 9, 9), alphabet=9)
    >>> build("golay", m=2).exponents.tolist()
    [[[0, 0, 0, 1], [0, 0, 1, 0]]]
    """
    return resolve(row, params).build()
