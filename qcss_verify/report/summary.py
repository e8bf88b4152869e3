"""What a store says, row by row."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from ..families.catalogue import Family
from .entries import Entry
from .series import MeasuredSeries, series_of
from .wording import row_title

RECONSTRUCTION_MARK = "‡"


@dataclass(frozen=True)
class RowSummary:
    row: int | str
    entries: Sequence[Entry]
    series: Sequence[MeasuredSeries]

    @property
    def family(self) -> Family | None:
        """None for a row that only another version knows."""
        return self.entries[0].family

    @property
    def mark(self) -> str:
        return RECONSTRUCTION_MARK if any(entry.reconstruction for entry in self.entries) else ""

    @property
    def title(self) -> str:
        title = row_title(self.row) + self.mark
        is_named = self.family and not title.endswith(f":{self.family.name}")
        return f"{title}: {self.family.name}" if self.family and is_named else title

    @property
    def has_ratios(self) -> bool:
        return any(entry.ratio is not None for entry in self.entries)


@dataclass(frozen=True)
class StoreSummary:
    source: str  # the store's file name
    entries: Sequence[Entry]  # in the order of `entries_of`
    is_cut: bool = False  # whether the store has other rows too
    superseded: Sequence[Entry] = ()  # left out, since their builders have been edited

    @cached_property
    def rows(self) -> list[RowSummary]:
        rows = []
        for row, group in groupby(self.entries, key=lambda entry: entry.row):
            entries = list(group)
            rows.append(RowSummary(row, entries, series_of(entries)))
        return rows
