"""Plans as TOML files."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ...correlation.plan.options import Options
from ...errors import InputError, shown
from ...families.catalogue import words_of
from ...families.own import ADDRESS
from ...formats.core.file_limits import MAX_NESTING, Budget, require_shallow
from ...formats.text.decoding import decode, encoding_of
from .durations import seconds_of
from .ladder import target_of
from .plans import Plan, Selection, selections_of

MAX_PLAN_BYTES = 2**20
_DEEP_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)
_SETTINGS = ("budget", "until", "kind", "exact")
_LAYOUT = (
    f"a plan has {', '.join(_SETTINGS)} at the top, then [[sweep]] tables of rows and parameters"
)


def plan_of(rows: object, values: Mapping[str, object], file: object, **settings: object) -> Plan:
    """From rows and values, or else from a file. A setting given here replaces the file's."""
    if file is None:
        plan = Plan(selections_of(rows, values))
    elif rows != () or values:
        raise InputError("give either a plan file or rows and parameters, not both")
    elif isinstance(file, str | os.PathLike):
        plan = read_plan(file)
    else:
        raise InputError(f"plan must be a file name, not {shown(file)}")
    return _with_settings(plan, **settings)


def _with_settings(plan: Plan, budget: object, until: object, kind: object) -> Plan:
    if budget is not None:
        plan = replace(plan, budget=seconds_of(budget))
    if until is not None:
        plan = replace(plan, until=target_of(until))
    if kind is not None:
        plan = replace(plan, kind=Options(kind=kind).kind)  # type: ignore[arg-type]
    return plan


def read_plan(path: str | os.PathLike[str]) -> Plan:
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


def _plan(document: dict[str, Any], folder: str) -> Plan:
    for key in document:
        if key not in (*_SETTINGS, "sweep"):
            raise InputError(f"unknown key {shown(key)}: {_LAYOUT}")
    tables = document.get("sweep")
    if isinstance(tables, dict):  # [sweep] for [[sweep]]
        tables = [tables]
    if not isinstance(tables, list) or not tables or not all(isinstance(t, dict) for t in tables):
        raise InputError(f"there is no [[sweep]] table: {_LAYOUT}")
    exact = document.get("exact", False)
    if not isinstance(exact, bool):
        raise InputError(f"exact must be true or false, not {shown(exact)}")
    selections: list[Selection] = []
    for number, table in enumerate(tables, start=1):
        try:
            selections += _selections(table, folder)
        except InputError as error:
            raise InputError(f"[[sweep]] number {number}: {error}") from None
    # As text, a bare number is refused: it might mean hours as well as seconds.
    budget = str(document["budget"]) if "budget" in document else None
    plan = Plan(tuple(selections), exact=exact)
    return _with_settings(plan, budget, document.get("until"), document.get("kind"))


def _selections(table: dict[str, Any], folder: str) -> tuple[Selection, ...]:
    if "rows" not in table:
        raise InputError('rows is missing, as in rows = [10, 12] or rows = "all"')
    for key in _SETTINGS:
        if key in table:
            raise InputError(f"{key} must stand above the first [[sweep]]")
    rows = list(_from_folder(table["rows"], folder))
    return selections_of(rows, {key: table[key] for key in table if key != "rows"})


def _from_folder(rows: object, folder: str) -> Iterator[object]:
    """The rows, with each family's file looked for beside the plan first."""

    def beside(word: object) -> str | None:
        address = ADDRESS.fullmatch(word) if isinstance(word, str) else None
        is_there = address and os.path.exists(os.path.join(folder, address[1]))
        return os.path.join(folder, str(word)) if is_there else None

    for each in rows if isinstance(rows, list) else [rows]:
        yield from (beside(word) or word for word in words_of(beside(each) or each))
