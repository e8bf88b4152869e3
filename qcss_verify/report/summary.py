"""What a store says, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ..families.catalogue import FAMILIES
from ..families.paths import listed_paths
from .entries import Entry
from .series import MeasuredSeries, series_of


@dataclass(frozen=True)
class RowSummary:
    row: int | str
    name: str | None  # None for a row that this version does not know
    entries: Sequence[Entry]
    series: Sequence[MeasuredSeries]

    @property
    def title(self) -> str:
        return f"Row {self.row}: {self.name}" if self.name else f"Row {self.row}"


@dataclass(frozen=True)
class StoreSummary:
    source: str  # the store's file name
    entries: Sequence[Entry]  # in the order of `entries_of`

    @cached_property
    def rows(self) -> list[RowSummary]:
        rows = []
        for row, group in groupby(self.entries, key=lambda entry: entry.record.row):
            entries, family = list(group), FAMILIES.get(row)
            series = series_of(entries, listed_paths(family) if family else ())
            rows.append(RowSummary(row, family.name if family else None, entries, series))
        return rows
