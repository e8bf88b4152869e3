"""From a row and a user's parameters to cases, or to the reason why there is none."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

from ..errors import InputError, TooLargeError, shown
from ..qcss import QCSS
from . import catalogue
from .case import Case, Printed
from .completion import case_with, completions, within_limits
from .errata import Erratum
from .family import Family
from .parameters.sizes import SizeError
from .parameters.spelling import assignments, canonical_name
from .suggestions import first_cases, nearby_cases

__all__ = ["Case", "Erratum", "Printed", "Rejection", "admissible", "resolve"]

T = TypeVar("T")


@dataclass(frozen=True)
class Rejection:
    params: dict[str, object]
    reason: str
    too_large: bool


def resolve(row: object, params: Mapping[str, object]) -> Case:
    """The case, checked from formulas alone. An error names the rule and what to try instead.

    >>> resolve(16, {"q": 16, "K": 3})
    Case(16 p=2 n=4 r=15 K=3)
    """
    family = catalogue.family(row)
    given = _known(family, params)
    _require_complete(family, given)
    try:
        size = family.size.read(given)
        return within_limits(case_with(family, size, given))
    except InputError as error:
        message = f"{family.title}: {error}"
        if isinstance(error, SizeError | TooLargeError):
            message += _offer(family, given)
        raise (TooLargeError if isinstance(error, TooLargeError) else InputError)(message) from None


def admissible(row: object, values: Mapping[str, Iterable[int]]) -> Iterator[Case | Rejection]:
    """Every combination of the values, lazily. An omitted K stands for each admissible one.

    An unknown or missing name spoils every combination, and so raises an InputError at once.
    """
    family = catalogue.family(row)
    ranges = _known(family, values)
    _require_complete(family, ranges)
    return (
        outcome
        for given in _combinations(list(ranges.items()))
        for outcome in _outcomes(family, given)
    )


def _outcomes(family: Family, given: dict[str, object]) -> Iterator[Case | Rejection]:
    def rejection(params: dict[str, object], error: InputError) -> Rejection:
        return Rejection(params, str(error), isinstance(error, TooLargeError))

    try:
        size = family.size.read(given)
        params = None
        for params in completions(family, size, given, "K"):
            try:
                yield within_limits(case_with(family, size, params))
            except InputError as error:
                yield rejection(params, error)
        if params is None:
            raise InputError("no K is admissible at these parameters")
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


def _known(family: Family, params: Mapping[str, T]) -> dict[str, T]:
    known: dict[str, T] = {}
    for spelling, value in params.items():
        name = canonical_name(spelling)
        if name not in family.parameters:
            raise InputError(
                f"{family.title} has no parameter {shown(spelling)}; it takes "
                f"{', '.join(family.parameters)}. {_example(family)}"
            )
        if name in known:
            raise InputError(f"{name} is given twice")
        known[name] = value
    return known


def _require_complete(family: Family, given: Mapping[str, object]) -> None:
    if missing := family.size.missing(given):
        alternative = " (or q)" if "q" in family.parameters else ""
        raise InputError(
            f"{family.title} needs {' and '.join(missing)}{alternative}: {family.size.rule}. "
            + _example(family)
        )


def _example(family: Family) -> str:
    return f"For example: {assignments(next(first_cases(family)).params)}."


def _offer(family: Family, given: Mapping[str, object]) -> str:
    def spelt(case: Case) -> str:
        if "q" not in given:
            return assignments(case.params)
        choices = {k: value for k, value in case.params.items() if k not in family.size.names}
        return assignments({"q": case.values.q, **choices})

    nearby = "; ".join(map(spelt, nearby_cases(family, given)))
    return f". Nearby admissible parameters: {nearby}." if nearby else "."


def build(row: int | str, **params: object) -> QCSS:
    """The set of a family at these parameters. Its members are made when they are asked for.

    row     1 to 18 of the paper's Table 1, "S1" to "S11" of its Table 2, or a name such as "gold"
    params  the letters that `qcss-verify list ROW` names; `q` may stand for `p` and `n`

    Inadmissible parameters raise an InputError, which offers nearby ones.

    >>> build(17, N=9)
    QCSS(shape=(18, 9, 9), alphabet=9)
    >>> build("golay", m=2).exponents.tolist()
    [[[0, 0, 0, 1], [0, 0, 1, 0]]]
    """
    return resolve(row, params).build()
