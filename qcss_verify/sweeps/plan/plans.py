"""What a sweep is asked to do: rows, the values of their parameters, and a budget."""

import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...errors import InputError, shown
from ...families.catalogue import FAMILIES, Family, family
from ...families.parameters.spelling import canonical_name
from ...families.resolve import admissible
from .ladder import optimal_path
from .ranges import ValueRanges, values_of

_LISTS = ("rho", "subset")  # one value of these is a list, which here means several values

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Selection:
    row: int | str
    values: dict[str, ValueRanges]  # the parameter that sets the size comes first

    @property
    def climbs(self) -> bool:
        """Without values, a row climbs its optimal path."""
        return not self.values


@dataclass(frozen=True)
class Plan:
    selections: tuple[Selection, ...]
    budget: float | None = None  # seconds
    exact: bool = False
    until: float | None = None  # the ratio at which a row stops climbing

    def __post_init__(self) -> None:
        if self.until is not None and not self.climbing:
            raise InputError("until stops rows that climb, and rows with parameters do not climb")

    @property
    def climbing(self) -> list[int | str]:
        return list(dict.fromkeys(each.row for each in self.selections if each.climbs))

    def require_an_end(self) -> None:
        if self.budget is not None:
            return
        if self.climbing and self.until is None:
            raise InputError(
                "rows without parameters climb for as long as they may: give a budget, as in "
                "--budget 8h, a ratio, as in --until 1.05, or parameters, as in q=5..50"
            )
        for path in map(optimal_path, self.climbing):
            if self.until is not None and self.until <= path.limit:
                raise InputError(
                    f"the claimed ratio of {path.family.title} tends to {path.limit_text}, and so "
                    f"may never reach {self.until}: give a budget too, as in --budget 8h"
                )


def split_words(words: Sequence[str]) -> tuple[tuple[str, ...], dict[str, str]]:
    """A command's rows, and its name=values words."""
    rows: list[str] = []
    values: dict[str, str] = {}
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if not equals and not values:
            rows.append(word)
        elif not (equals and name.isidentifier() and text):
            raise InputError(
                "the rows come first, then parameters as name=values without spaces, "
                f"as in 10 12 p=3..31 K=2,4; not {shown(word)}"
            )
        elif name in values:
            raise InputError(f"{name} is given twice: join its values, as in {name}=2,4,8..12")
        else:
            values[name] = text
    return tuple(rows), values


def selections_of(rows: object, given: Mapping[str, object]) -> tuple[Selection, ...]:
    """Each row takes those of the given parameters that it has."""
    named = dict(_families(rows))
    if not named:
        raise InputError("name the rows to sweep, as in 10 p=3..31 n=1 or all, or give a plan")
    for name in given:
        if canonical_name(name) in _LISTS:
            raise InputError(f"{name} cannot be swept: give it to `verify`, one value at a time")
        if not any(name in each.parameters for each in named):
            takes = dict.fromkeys(
                other for each in named for other in each.parameters if other not in _LISTS
            )
            who = "these rows take" if len(named) > 1 else f"{next(iter(named)).title} takes"
            raise InputError(f"there is no parameter {shown(name)}; {who} {', '.join(takes)}")
    values = {name: values_of(name, each) for name, each in given.items()}
    selections, left_out = [], []
    for each, by_name in named.items():
        own = {name: values[name] for name in each.parameters if name in values}
        try:
            if values:
                admissible(each.row, own)  # raises at once for a missing parameter
            selections.append(Selection(each.row, own))
        except InputError as error:
            if by_name:
                raise
            left_out.append((each.row, error))
    if not selections:
        raise left_out[0][1]
    if left_out:
        listed = ", ".join(str(row) for row, _ in left_out)
        _log.warning("These rows need other parameters, and are left out: %s.", listed)
    return tuple(selections)


def _families(rows: object) -> Iterator[tuple[Family, bool]]:
    """Each family, and whether it was asked for by name rather than as one of `all`."""
    if not isinstance(rows, str):
        if isinstance(rows, Iterable) and not isinstance(rows, Mapping | bytes):
            for row in rows:
                yield from _families(row)
        else:
            yield family(rows), True
        return
    every = list(FAMILIES.values())
    for word in re.sub(r"\s*\.\.\s*", "..", rows).replace(",", " ").split():
        first, dots, last = word.partition("..")
        if word.lower() == "all":
            yield from ((each, False) for each in every if not each.plain)
        elif span := every[
            every.index(family(first)) : every.index(family(last if dots else first)) + 1
        ]:
            yield from ((each, True) for each in span)
        else:
            raise InputError(f"the range of rows {word} is empty: write {last}..{first}")
