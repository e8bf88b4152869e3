"""Every family by its row: the paper's 1 to 18 and S1 to S11, then those that go by name."""

import re
from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module
from numbers import Integral
from pkgutil import iter_modules

from ..errors import InputError, shown
from . import tables
from .family import SECTIONS, TABLE_1, TABLE_2, Family

__all__ = ["FAMILIES", "Family", "default_rows", "family", "rows_named", "sequence_rows"]


def _collected() -> dict[int | str, Family]:
    """The ENTRIES of every module in tables/, so that a new one needs no other edit."""
    modules = (f"{tables.__name__}.{each.name}" for each in iter_modules(tables.__path__))
    entries = [entry for module in modules for entry in import_module(module).ENTRIES]
    entries.sort(key=lambda e: (SECTIONS.index(e.section), e.row if isinstance(e.row, int) else 0))
    by_row = {entry.row: entry for entry in entries}
    if len(by_row) < len(entries):
        raise RuntimeError("two entries of the catalogue have the same row")
    return by_row


FAMILIES = _collected()


def default_rows() -> list[int | str]:
    """The rows of Table 1, which `table`, `find` and `sweep all` take unless others are named."""
    return [row for row, entry in FAMILIES.items() if entry.section == TABLE_1]


def sequence_rows() -> list[int | str]:
    """The rows of Table 2."""
    return [row for row, entry in FAMILIES.items() if entry.section == TABLE_2]


def family(row: object) -> Family:
    """The family of 16, "16", "S3" or "gold", in either case."""
    if isinstance(row, Integral) and not isinstance(row, bool) and int(row) in FAMILIES:
        return FAMILIES[int(row)]
    if isinstance(row, str):
        text = row.strip().lstrip("0").lower()
        for key, entry in FAMILIES.items():
            if str(key).lower() == text:
                return entry
    numbered, sequences = default_rows(), sequence_rows()
    named = ", ".join(str(key) for key, entry in FAMILIES.items() if not entry.in_paper)
    raise InputError(
        f"the row must be one of {numbered[0]}..{numbered[-1]}, or {sequences[0]}..{sequences[-1]} "
        f"for a sequence set, not {shown(row)}. The other families go by name: {named}."
    )


def rows_named(rows: object) -> list[int | str]:
    """The rows in text such as "1..3,S2 gold" or in a list, each once. "all" is Table 1.

    >>> rows_named(["16..18", "s2", 17])
    [16, 17, 18, 'S2']
    """
    found = list(dict.fromkeys(_rows(rows)))
    if not found:
        raise InputError(f"name at least one row, as in 10..12,S3, not {shown(rows)}")
    return found


def _rows(rows: object) -> Iterator[int | str]:
    if isinstance(rows, str):
        for word in re.sub(r"\s*\.\.\s*", "..", rows).replace(",", " ").split():
            yield from default_rows() if word.lower() == "all" else _span_of_rows(word)
    elif isinstance(rows, Iterable) and not isinstance(rows, Mapping | bytes):
        for each in rows:
            yield from _rows(each)
    else:
        yield family(rows).row


def _span_of_rows(word: str) -> list[int | str]:
    first, dots, last = word.partition("..")
    every = list(FAMILIES)
    start, end = every.index(family(first).row), every.index(family(last if dots else first).row)
    if start > end:
        raise InputError(f"the range of rows {word} is empty: write {last}..{first}")
    return every[start : end + 1]
