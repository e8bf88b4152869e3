"""Finds a family: the paper's rows, those that go by name, and a user's function or file."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

from ..errors import InputError, excerpt, near_words
from .declaring import declared_by
from .family import SECTIONS, TABLE_1, TABLE_2, Family
from .own import ADDRESS, families_at, own_family
from .tables import classical, further, table1, table2

__all__ = ["FAMILIES", "Family", "Row", "Rows", "default_rows", "families_named", "family_of"]

# A row of the catalogue, an address such as "mine.py:squares", or a decorated function.
Row = int | str | Callable[..., Any]
Rows = Row | Iterable[Row]


def _collected() -> dict[int | str, Family]:
    values = (
        each for table in (table1, table2, further, classical) for each in vars(table).values()
    )
    families = list(dict.fromkeys(filter(None, map(declared_by, values))))
    families.sort(key=lambda e: (SECTIONS.index(e.section), e.row if isinstance(e.row, int) else 0))
    return {family.row: family for family in families}


FAMILIES = _collected()


def default_rows() -> list[int | str]:
    """List the rows of Table 1, which `table`, `find` and `sweep all` take by default."""
    return [row for row, family in FAMILIES.items() if family.section == TABLE_1]


def sequence_rows() -> list[int | str]:
    """List the rows of Table 2."""
    return [row for row, family in FAMILIES.items() if family.section == TABLE_2]


def family_of(row: object) -> Family:
    """Find the family of 16, "16", "S3", "gold", "mine.py:squares" or a decorated function.

    An address runs the file that it names. So this is only for what a user has just typed, and
    never for a row that was read from a store.
    """
    if isinstance(row, Family):
        return row
    if callable(row):
        if declared := declared_by(row):
            return own_family(row) if declared.is_own else declared
        name = getattr(row, "__name__", "a function")
        raise InputError(f"{name} needs the decorator @qv.family(...) to serve as a row")
    if isinstance(row, str) and ADDRESS.fullmatch(row):
        first, *others = found = families_at(row)
        if others:
            listed = ", ".join(each.address for each in found)
            raise InputError(f"{row} has several families; name one of {listed}")
        return first
    if isinstance(row, Integral) and not isinstance(row, bool) and int(row) in FAMILIES:
        return FAMILIES[int(row)]
    if isinstance(row, str):
        text = row.strip().lstrip("0").lower()
        for key, family in FAMILIES.items():
            if str(key).lower() == text:
                return family
    if isinstance(row, str) and (near := _named_like(row)):
        listed = " or ".join(f"{each.row} ({each.name})" for each in near)
        raise InputError(f"there is no family {excerpt(row)}. Did you mean {listed}?")
    numbered, sequences = default_rows(), sequence_rows()
    named = ", ".join(str(key) for key, family in FAMILIES.items() if not family.in_paper)
    raise InputError(
        f"the row must be one of {numbered[0]}..{numbered[-1]}, or {sequences[0]}..{sequences[-1]} "
        f"for a sequence set, not {excerpt(row)}. The other families go by name: {named}. "
        "Your own goes by its file and function, as in mine.py:squares."
    )


def _named_like(text: str) -> list[Family]:
    """List the families that a mistyped row may stand for, by their rows or their names."""
    if not text[:2].isalpha():  # a number such as 19 or S12 is out of range, and not mistyped
        return []
    found = []
    for row, family in FAMILIES.items():
        name = family.name.lower().replace(" ", "-")
        if near_words(text, [str(row).lower(), name, *name.split("-")]):
            found.append(family)
    # A row that is spelt nearly so comes before those that only have the word in their names.
    return sorted(found, key=lambda family: not near_words(text, [str(family.row)]))[:5]


def families_named(rows: object) -> list[Family]:
    """Find the families in text such as "1..3,S2 gold" or in a list, each once. "all" is Table 1.

    >>> [family.row for family in families_named(["16..18", "s2", 17])]
    [16, 17, 18, 'S2']
    """
    found = list(dict.fromkeys(each for word in words_of(rows) for each in _families(word)))
    if not found:
        raise InputError(f"name at least one row, as in 10..12,S3, not {excerpt(rows)}")
    return found


def words_of(rows: object) -> Iterator[object]:
    """Yield each row, range of rows, address or function in a text or a list. No file is run."""
    if isinstance(rows, str):
        address = ADDRESS.fullmatch(rows)
        if address and os.path.exists(address[1]):  # its folder may have a space or a comma
            yield rows
        else:
            yield from re.sub(r"\s*\.\.(?![/\\])\s*", "..", rows).replace(",", " ").split()
    elif isinstance(rows, Iterable) and not isinstance(rows, Mapping | bytes):
        for each in rows:
            yield from words_of(each)
    else:
        yield rows


def _families(word: object) -> list[Family]:
    if not isinstance(word, str):
        return [family_of(word)]
    if ADDRESS.fullmatch(word):
        return families_at(word)
    if word.lower() == "all":
        return [FAMILIES[row] for row in default_rows()]
    first, dots, last = word.partition("..")
    every, ends = list(FAMILIES.values()), (first, last if dots else first)
    if any(map(ADDRESS.fullmatch, ends)):
        raise InputError(f"a range of rows cannot end at a file, as {excerpt(word)} does")
    start, end = (every.index(family_of(each)) for each in ends)
    if start > end:
        raise InputError(f"the range of rows {word} is empty: write {last}..{first}")
    return every[start : end + 1]
