"""What a sweep is asked to do, as a command line, Python or a TOML file gives it."""

import logging
import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any

from ...correlation.plan.options import Options
from ...errors import InputError, excerpt
from ...families.catalogue import Family, families_named, words_of
from ...families.limit import limit_along
from ...families.own import ADDRESS
from ...families.parameters.spelling import canonical_name, is_formula
from ...families.paths import Path, climbing_path, has_ratio, path_of
from ...families.process import LOADING_SECONDS
from ...families.resolve import formula_for, require_names
from ...formats.core.file_limits import MAX_NESTING, Budget, require_shallow
from ...formats.text.decoding import decode, encoding_of
from ...formulas.formula import Formula
from ...scope import Scope
from .durations import seconds_of
from .ladder import can_reach, target_of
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
        """Return the path that it climbs, or else that of the formulas among its values."""
        if self.climbs:
            fixed = (f"{name} = {next(iter(axis))}" for name, axis in self.values.items())
            return climbing_path(self.family, fixed, kind)
        return path_of(self.family, *(f"{name} = {each}" for name, each in self.formulas.items()))


@dataclass(frozen=True)
class SweepPlan:
    """A whole sweep, from a command line, from Python or from a file."""

    selections: tuple[Selection, ...]
    budget: float | None = None  # seconds
    exact: bool = False
    until: float | None = None  # the ratio at which a row stops climbing
    kind: str | None = None  # None for each family's own
    builder_timeout: float | None = None  # seconds
    distribution: bool | str = False

    def __post_init__(self) -> None:
        if self.until is not None and not self.climbing:
            raise InputError("until stops rows that climb, and rows with a size do not climb")

    @cached_property
    def climbing(self) -> list[Path]:
        return list(dict.fromkeys(each.path(self.kind) for each in self.selections if each.climbs))

    def applied_to(self, options: Options) -> Options:
        """Return the options with what the plan asks for beyond them."""
        distribution = options.distribution or self.distribution
        return replace(options, exact=options.exact or self.exact, distribution=distribution)

    def require_an_end(self) -> None:
        """Refuse a plan without a budget in which some row might climb for ever."""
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
    """Split a command's words into its rows and its name=values assignments."""
    rows: list[str] = []
    values: dict[str, str] = {}
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if not equals and not values:
            rows.append(word)
        elif not (equals and name.isidentifier() and text):
            raise InputError(
                "the rows come first, then parameters as name=values without spaces, "
                f"as in 10 12 p=3..31 K=2,4; not {excerpt(word)}"
            )
        elif name in values:
            raise InputError(f"{name} is given twice: join its values, as in {name}=2,4,8..12")
        else:
            values[name] = text
    return tuple(rows), values


def selections_of(rows: object, given: Mapping[str, object]) -> tuple[Selection, ...]:
    """Make a selection for each row, from those of the given parameters that the row has."""
    named = _families(rows)
    if not named:
        raise InputError("name the rows to sweep, as in 10 p=3..31 n=1 or all, or give a plan")
    values = {canonical_name(name): each for name, each in given.items()}
    for name in values:
        if not any(name in each.parameters for each in named):
            takes = dict.fromkeys(other for each in named for other in each.parameters)
            who = "these rows take" if len(named) > 1 else f"{next(iter(named)).title} takes"
            raise InputError(f"there is no parameter {excerpt(name)}; {who} {', '.join(takes)}")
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
            require_names(each, own)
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
    """Return each family, and whether it was asked for by name rather than as one of `all`."""
    families: dict[Family, bool] = {}
    for word in words_of(rows):
        families |= dict.fromkeys(families_named(word), str(word).lower() != "all")
    return families


# --- Plans as TOML files.

_LEAST_LOADING_SECONDS = 10.0  # Python and the libraries of a user's file need a few.
MAX_PLAN_BYTES = 2**20
_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)
_SETTINGS = ("budget", "builder_timeout", "until", "kind", "exact", "distribution")
_LAYOUT = (
    f"a plan has {', '.join(_SETTINGS)} at the top, then [[sweep]] tables of rows and parameters"
)


def plan_of(
    rows: object, values: Mapping[str, object], file: object, **settings: object
) -> SweepPlan:
    """Make a plan from rows and values, or from a file.

    A setting that is given here replaces the file's.
    """
    # A user's file is run to make the plan, and may hang even then.
    budget = inf if settings["budget"] is None else seconds_of(settings["budget"])
    before = LOADING_SECONDS.set(max(budget, _LEAST_LOADING_SECONDS))
    try:
        if file is None:
            plan = SweepPlan(selections_of(rows, values))
        elif rows != () or values:
            raise InputError("give either a plan file or rows and parameters, not both")
        elif isinstance(file, str | os.PathLike):
            plan = read_plan(file)
        else:
            raise InputError(f"plan must be a file name, not {excerpt(file)}")
    finally:
        LOADING_SECONDS.reset(before)
    return _with_settings(plan, **settings)


def _with_settings(
    plan: SweepPlan, budget: object, builder_timeout: object, until: object, kind: object
) -> SweepPlan:
    if builder_timeout is not None:
        plan = replace(plan, builder_timeout=seconds_of(builder_timeout, "the builder's timeout"))
    if budget is not None:
        plan = replace(plan, budget=seconds_of(budget))
    if until is not None:
        plan = replace(plan, until=target_of(until))
    if kind is not None:
        plan = replace(plan, kind=Scope(kind).kind)
    return plan


def read_plan(path: str | os.PathLike[str]) -> SweepPlan:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_PLAN_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the plan {path}: {error.strerror}") from None
    try:
        return _plan(_document(data), os.path.dirname(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _document(data: bytes) -> dict[str, Any]:
    encoding = encoding_of(data[:4096])
    if encoding is None or len(data) > MAX_PLAN_BYTES:
        raise InputError("a plan must be a text file of at most 1 MiB")
    try:
        text = decode(data, encoding, Budget())
        if _DEEP_KEY.search(text):  # on which tomllib's memory grows with the square of the depth
            require_shallow(MAX_NESTING + 1)
        return tomllib.loads(text)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'not valid TOML: {error}. Ranges and times need quotes, as in p = "3..31"'
        ) from None


def _plan(document: dict[str, Any], folder: str) -> SweepPlan:
    for key in document:
        if key not in (*_SETTINGS, "sweep"):
            raise InputError(f"unknown key {excerpt(key)}: {_LAYOUT}")
    tables = document.get("sweep")
    if isinstance(tables, dict):  # [sweep] for [[sweep]]
        tables = [tables]
    if not isinstance(tables, list) or not tables or not all(isinstance(t, dict) for t in tables):
        raise InputError(f"there is no [[sweep]] table: {_LAYOUT}")
    exact = document.get("exact", False)
    if not isinstance(exact, bool):
        raise InputError(f"exact must be true or false, not {excerpt(exact)}")
    selections: list[Selection] = []
    for number, table in enumerate(tables, start=1):
        try:
            selections += _selections(table, folder)
        except InputError as error:
            raise InputError(f"[[sweep]] number {number}: {error}") from None
    # As text, a bare number is refused: it might mean hours as well as seconds.
    budget, timeout = (str(document[key]) if key in document else None for key in _SETTINGS[:2])
    distribution = Options(distribution=document.get("distribution", False)).distribution
    plan = SweepPlan(tuple(selections), exact=exact, distribution=distribution)
    return _with_settings(plan, budget, timeout, document.get("until"), document.get("kind"))


def _selections(table: dict[str, Any], folder: str) -> tuple[Selection, ...]:
    if "rows" not in table:
        raise InputError('rows is missing, as in rows = [10, 12] or rows = "all"')
    for key in _SETTINGS:
        if key in table:
            raise InputError(f"{key} must stand above the first [[sweep]]")
    rows = list(_from_folder(table["rows"], folder))
    return selections_of(rows, {key: table[key] for key in table if key != "rows"})


def _from_folder(rows: object, folder: str) -> Iterator[object]:
    """Yield the rows, with each family's file looked for beside the plan first."""

    def beside(word: object) -> str | None:
        address = ADDRESS.fullmatch(word) if isinstance(word, str) else None
        is_there = address and os.path.exists(os.path.join(folder, address[1]))
        return os.path.join(folder, str(word)) if is_there else None

    for each in rows if isinstance(rows, list) else [rows]:
        yield from (beside(word) or word for word in words_of(beside(each) or each))
