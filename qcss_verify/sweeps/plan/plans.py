"""What a sweep is asked to do: rows, the values of their parameters, and a budget."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...errors import InputError, shown
from ...families.catalogue import Family, families_named, words_of
from ...families.limit import limit_along
from ...families.parameters.spelling import canonical_name, is_formula
from ...families.paths import Path, climbing_path, has_ratio, path_of
from ...families.resolve import admissible, formula_for
from ...formulas.formula import Formula
from .ladder import can_reach
from .ranges import Axis, FormulaValue, ValueRanges, axis_of

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Selection:
    """One row, and the values to combine."""

    family: Family
    values: dict[str, Axis]  # the parameter that sets the size comes first
    climbs: bool = False  # along the optimal path, changed by the one value of each parameter

    @property
    def formulas(self) -> dict[str, Formula]:
        values = self.values.items()
        return {name: axis.formula for name, axis in values if isinstance(axis, FormulaValue)}

    def path(self, kind: str | None = None) -> Path:
        """The path that it climbs, or else that of the formulas among its values."""
        if self.climbs:
            fixed = (f"{name} = {next(iter(axis))}" for name, axis in self.values.items())
            return climbing_path(self.family, fixed, kind)
        return path_of(self.family, *(f"{name} = {each}" for name, each in self.formulas.items()))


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
            raise InputError("until stops rows that climb, and rows with a size do not climb")

    @cached_property
    def climbing(self) -> list[Path]:
        return list(dict.fromkeys(each.path(self.kind) for each in self.selections if each.climbs))

    def require_an_end(self) -> None:
        if self.budget is not None:
            return
        if self.climbing and self.until is None:
            raise InputError(
                "rows without a size climb for as long as they may: give a budget, as in "
                "--budget 8h, a ratio, as in --until 1.05, or parameters, as in q=5..50"
            )
        for path in self.climbing:
            assert self.until is not None
            title = path.family.title
            if can_reach(path, self.until):
                continue
            why = f"{title} has no claimed {path.kind} ratio that tends to a limit"
            if has_ratio(path.family) and path.kind in path.family.kinds:
                limit = limit_along(path)
                if limit.limit is not None and limit.limit < self.until:
                    continue
                if limit.reason is None:
                    why = f"the claimed ratio of {title} tends to {limit.limit_text}"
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
        own = {name: _axis(each, name, values[name]) for name in each.parameters if name in values}
        # Without its size, a row that was named climbs with the other parameters as they are given.
        is_path = all(
            isinstance(a, FormulaValue | ValueRanges) and a.count == 1 for a in own.values()
        )
        lacks_size = each.size.missing({**each.size_defaults, **own})
        if not values or (by_name and own and is_path and lacks_size):
            selections.append(Selection(each, own, climbs=True))
            continue
        try:
            admissible(each, dict.fromkeys(own, ()))  # raises at once for a missing parameter
            selections.append(Selection(each, own))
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


def _axis(family: Family, name: str, given: object) -> Axis:
    choice = family.choice(name)
    if is_formula(given) and (choice is None or choice.is_number):
        return FormulaValue(formula_for(family, name, str(given)))
    return axis_of(name, given, choice)


def _families(rows: object) -> dict[Family, bool]:
    """Each family, and whether it was asked for by name rather than as one of `all`."""
    families: dict[Family, bool] = {}
    for word in words_of(rows):
        families |= dict.fromkeys(families_named(word), str(word).lower() != "all")
    return families
