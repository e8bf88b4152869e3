"""Lists the cases that a selection stands for, lazily. A range that gives no cases is cut short."""

from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from enum import IntEnum
from math import prod
from typing import Any

from ...errors import InputError, TooLargeError
from ...families.catalogue import Family
from ...families.parameters.sizes import FieldSize
from ...families.parameters.spelling import assignments
from ...families.resolve import Case, admissible, size_in
from ...formulas.formula import Formula
from .plans import Selection
from .ranges import Axis, ValueRanges

# A range is cut short after so many values in a row that give no case.
INADMISSIBLE_RUN = 100_000
TOO_LARGE_RUN = 1_000
_LARGEST_DEGREE = 64  # far beyond the size limits, even for p = 2
_MANY_FLOCKS = 1_000  # with more values of K, it is quicker to list the admissible ones


@dataclass(frozen=True)
class Skipped:
    """Inadmissible combinations: `count` of them share these parameters."""

    params: dict[str, Any]
    reason: str
    count: int = 1


@dataclass(frozen=True)
class TooLarge:
    """An admissible combination beyond the size limits."""

    params: dict[str, Any]
    reason: str


@dataclass(frozen=True)
class Cut:
    """The rest of a range, which was not examined."""

    reason: str


# None is a step that found nothing to report: the caller gets a chance to stop.
Finding = Case | Skipped | TooLarge | Cut | None


class _Best(IntEnum):
    """The best outcome among the combinations that one value led to."""

    INADMISSIBLE = 0
    TOO_LARGE = 1
    CASE = 2


_Search = Generator[Finding, None, _Best]


def findings(selection: Selection) -> Iterator[Finding]:
    """Yield what each combination of a selection's values leads to."""
    chosen = selection.family
    # K comes last, since the other parameters decide which K are admissible.
    axes = sorted(selection.values.items(), key=lambda axis: axis[0] == "K")
    sizes = {} if "q" in selection.values else chosen.size_defaults
    fixed = {name: value for name, value in sizes.items() if name not in selection.values}
    return _combinations(chosen, fixed, axes)


def _combinations(chosen: Family, fixed: dict[str, Any], free: list[tuple[str, Axis]]) -> _Search:
    """Go through every choice of the `free` parameters, with the first in the outermost loop."""
    if not free:
        return (yield from _completions(chosen, fixed))
    (name, values), *inner = free
    has_size = not any(isinstance(fixed.get(letter), Formula) for letter in chosen.size.names)
    if name not in chosen.size.names and has_size:
        try:
            size_in(chosen, fixed)  # a bad size spoils every choice of the other parameters
        except TooLargeError as error:
            yield TooLarge(fixed, str(error))
            return _Best.TOO_LARGE
        except InputError as error:
            yield Skipped(fixed, str(error), prod(each.count for _, each in free))
            return _Best.INADMISSIBLE
    choice = chosen.choice(name)
    can_list = name == "K" and choice and choice.is_swept and choice.is_listable and has_size
    if can_list and isinstance(values, ValueRanges) and values.count > _MANY_FLOCKS:
        return (yield from _completions(chosen, fixed, flocks=values))

    is_degree = name == "n" and choice is None and isinstance(chosen.size, FieldSize)
    best = _Best.INADMISSIBLE
    run = Counter[_Best]()  # what the values since the last case have led to
    for value in values:
        if is_degree and isinstance(value, int) and value > _LARGEST_DEGREE and (run or best):
            yield _cut(chosen, fixed, f"n from {value} on is left out as too large")
            break
        if run[_Best.INADMISSIBLE] >= INADMISSIBLE_RUN or run[_Best.TOO_LARGE] >= TOO_LARGE_RUN:
            why = f"the {run.total():,} values before it gave no case"
            yield _cut(chosen, fixed, f"{name} from {value} on is left out, since {why}")
            break
        led_to = yield from _combinations(chosen, fixed | {name: value}, inner)
        best = max(best, led_to)
        run[led_to] += 1
        if led_to is _Best.CASE:
            run.clear()
    return best


def _completions(
    chosen: Family, fixed: dict[str, Any], flocks: ValueRanges | None = None
) -> _Search:
    """Yield the outcome of one combination, or of one for each admissible K among `flocks`."""
    seen = Counter[_Best]()
    for found in admissible(chosen, fixed):
        if seen[_Best.TOO_LARGE] >= TOO_LARGE_RUN:
            yield _cut(chosen, fixed, "every further K is left out as too large")
            return max(seen)
        if flocks is not None and found.params.get("K") not in flocks:
            yield None
        elif isinstance(found, Case):
            seen[_Best.CASE] += 1
            yield found
        else:
            seen[_Best.TOO_LARGE if found.too_large else _Best.INADMISSIBLE] += 1
            yield (TooLarge if found.too_large else Skipped)(found.params, found.reason)
    if flocks is not None and flocks.count > seen.total():
        yield Skipped(fixed, "no K in the range is admissible", flocks.count - seen.total())
    return max(seen, default=_Best.INADMISSIBLE)


def _cut(chosen: Family, fixed: dict[str, Any], what: str) -> Cut:
    return Cut(f"{f'{chosen.title} {assignments(fixed)}'.strip()}: {what}")
