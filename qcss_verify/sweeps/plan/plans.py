"""What a sweep is asked to do: rows, the values of their parameters, and a budget."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...errors import InputError, shown
from ...families.catalogue import Family, family, rows_named
from ...families.parameters.spelling import canonical_name
from ...families.paths import Path, climbing_path, listed_paths
from ...families.resolve import admissible
from .ranges import Axis, axis_of

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Selection:
    """One row, and the values to combine."""

    row: int | str
    values: dict[str, Axis]  # the parameter that sets the size comes first

    @property
    def climbs(self) -> bool:
        """Without values, a row climbs its optimal path."""
        return not self.values


@dataclass(frozen=True)
class Plan:
    """A whole sweep, from a command line, from Python or from a file."""

    selections: tuple[Selection, ...]
    budget: float | None = None  # seconds
    exact: bool = False
    until: float | None = None  # the ratio at which a row stops climbing
    kind: str | None = None  # None for each family's own

    def __post_init__(self) -> None:
        if self.until is not None and not self.climbing:
            raise InputError("until stops rows that climb, and rows with parameters do not climb")

    @property
    def climbing(self) -> list[int | str]:
        return list(dict.fromkeys(each.row for each in self.selections if each.climbs))

    def path(self, row: int | str) -> Path:
        path = climbing_path(family(row))
        return replace(path, kind=self.kind or path.kind)

    def require_an_end(self) -> None:
        if self.budget is not None:
            return
        if self.climbing and self.until is None:
            raise InputError(
                "rows without parameters climb for as long as they may: give a budget, as in "
                "--budget 8h, a ratio, as in --until 1.05, or parameters, as in q=5..50"
            )
        for row in self.climbing:
            path = self.path(row)
            if path not in listed_paths(path.family, path.kind):
                why = f"{path.family.title} has no claimed {path.kind} ratio that tends to a limit"
            elif self.until is not None and self.until <= path.limit:
                why = f"the claimed ratio of {path.family.title} tends to {path.limit_text}"
            else:
                continue
            raise InputError(
                f"{why}, so it may never reach {self.until}: give a budget too, as in --budget 8h"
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
    named = _families(rows)
    if not named:
        raise InputError("name the rows to sweep, as in 10 p=3..31 n=1 or all, or give a plan")
    values = {canonical_name(name): each for name, each in given.items()}
    for name in values:
        if not any(name in each.parameters for each in named):
            takes = dict.fromkeys(other for each in named for other in each.parameters)
            who = "these rows take" if len(named) > 1 else f"{next(iter(named)).title} takes"
            raise InputError(f"there is no parameter {shown(name)}; {who} {', '.join(takes)}")
    if len(values) < len(given):
        raise InputError("a parameter is given twice, in two spellings")
    selections = []
    left_out: dict[int | str, InputError] = {}
    for each, by_name in named.items():
        choices = {choice.name: choice for choice in each.choices}
        own = {
            name: axis_of(name, values[name], choices.get(name))
            for name in each.parameters
            if name in values
        }
        try:
            if values:
                admissible(
                    each.row, dict.fromkeys(own, ())
                )  # raises at once for a missing parameter
            selections.append(Selection(each.row, own))
        except InputError as error:
            if by_name:
                raise
            left_out[each.row] = error
    if not selections:
        raise next(iter(left_out.values()))
    if left_out:
        listed = ", ".join(map(str, left_out))
        _log.warning("These rows need other parameters, and are left out: %s.", listed)
    return tuple(selections)


def _families(rows: object) -> dict[Family, bool]:
    """Each family, and whether it was asked for by name rather than as one of `all`."""
    if isinstance(rows, str):
        words: list[object] = [*re.split(r"(?i)\b(all)\b", rows)]
    else:
        is_list = isinstance(rows, Iterable) and not isinstance(rows, Mapping | bytes)
        words = list(rows) if is_list else [rows]  # type: ignore[call-overload]
    families: dict[Family, bool] = {}
    for word in words:
        if not isinstance(word, str) or word.strip(", "):
            families |= dict.fromkeys(map(family, rows_named(word)), str(word).lower() != "all")
    return families
