"""Admissible parameters to offer: a family's first ones, an example, or some near given ones."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from math import prod

from ..errors import InputError, TooLargeError
from ..formulas.formula import Formula
from .case import Case
from .completion import case_with, simplest, size_in, within_limits
from .family import Family
from .parameters.sizes import SIZE, Size, ascending, descending

_ATTEMPTS = 300
MOST_FRUITLESS = 20_000  # sizes in a row without a case, after which there is taken to be no more
_EXAMPLE_WORK = 2**26  # M²·K·N of an example that the family does not name: well under a second
_EXAMPLE_ENTRIES = 2**21


def first_cases(family: Family) -> Iterator[Case]:
    """The simplest case of each size, from the smallest up."""
    fruitless = 0
    with suppress(TooLargeError):
        for size in ascending(family.size):
            if case := simplest(family, size, {}):
                fruitless = 0
                yield case
            elif (fruitless := fruitless + 1) > MOST_FRUITLESS:
                return


def example_case(family: Family, first: bool = False) -> Case:
    """The case that the family names, or else its `first` one, or its last of a modest size."""
    if family.example is not None:
        given = {**family.size_defaults, **family.example}
        try:
            if unknown := [name for name in given if name not in family.parameters]:
                raise InputError(f"there is no parameter {unknown[0]}")
            if missing := family.size.missing(given):
                raise InputError(f"it lacks {missing[0]}")
            return within_limits(case_with(family, size_in(family, given), given))
        except InputError as error:
            raise InputError(f"{family.location}: cannot use the example: {error}") from None
    found = None
    for case in islice(first_cases(family), 1 if first else _ATTEMPTS):
        entries = prod(case.shape)
        if found and (entries * case.shape[0] > _EXAMPLE_WORK or entries > _EXAMPLE_ENTRIES):
            break
        found = case
    if found is None:
        raise InputError(
            f"{family.location}: {family.name} has no admissible parameters: `where` must hold, "
            f"and {family.shape_text} and {family.alphabet.text} must be positive whole numbers"
        )
    return found


def nearby_cases(family: Family, params: Mapping[str, object]) -> list[Case]:
    """Cases of nearby sizes, which keep as much of `params` as they can."""
    if any(isinstance(params.get(name), Formula) for name in family.size.names):
        return []
    target, neighbourhoods = family.size.neighbourhoods(params)
    kept = {name: value for name, value in params.items() if isinstance(value, int | Formula)}
    for sizes in (neighbourhoods, [family.size]):
        for given in (kept, {}):
            found = [
                _closest(family, size, target, given, below)
                for size in sizes
                for below in (True, False)
            ]
            if any(found):
                return sorted(dict.fromkeys(filter(None, found)), key=lambda c: c.values[SIZE])
    return []


def _closest(
    family: Family, size: Size, target: int, given: Mapping[str, object], below: bool
) -> Case | None:
    sizes = descending(size, target) if below else ascending(size, target + 1)
    for _ in range(_ATTEMPTS):
        if (v := next(sizes, None)) is None:
            break
        try:
            if case := simplest(family, v, given):
                return within_limits(case)
        except TooLargeError:
            if not below:
                break
            sizes = descending(size, v[SIZE] * 7 // 8)
    return None
