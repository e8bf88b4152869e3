"""Admissible parameters to offer in place of inadmissible ones."""

from collections.abc import Iterator, Mapping

from ..errors import TooLargeError
from .case import Case
from .completion import simplest, within_limits
from .family import Family
from .parameters.sizes import Size, ascending, descending

_ATTEMPTS = 300


def first_cases(family: Family) -> Iterator[Case]:
    """The simplest case of each size, from the smallest up."""
    cases = (simplest(family, size, {}) for size in ascending(family.size))
    return (case for case in cases if case)


def nearby_cases(family: Family, params: Mapping[str, object]) -> list[Case]:
    """Cases of nearby sizes, which keep as much of `params` as they can."""
    target, neighbourhoods = family.size.neighbourhoods(params)
    kept = {name: value for name, value in params.items() if isinstance(value, int)}
    for sizes in (neighbourhoods, [family.size]):
        for given in (kept, {}):
            found = [
                _closest(family, size, target, given, below)
                for size in sizes
                for below in (True, False)
            ]
            if any(found):
                return sorted(dict.fromkeys(filter(None, found)), key=lambda c: c.values.size)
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
            sizes = descending(size, v.size * 7 // 8)
    return None
