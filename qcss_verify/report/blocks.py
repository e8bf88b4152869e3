"""The parts of a report, free of any format. All their text is plain: each writer escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass

from .summary import RowSummary


@dataclass(frozen=True)
class Heading:
    text: str
    tone: str = ""  # a verdict, for formats that have colour


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Items:
    texts: Sequence[str]


@dataclass(frozen=True)
class Column:
    title: str
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    lines: Sequence[Sequence[str]]
    label: str = ""  # for LaTeX's \ref
    tones: Sequence[str] = ()  # each line's verdict, for formats that have colour
    notes: Sequence[str] = ()  # that stay with the table wherever it is pasted
    lines_per_case: int = 1


@dataclass(frozen=True)
class RowPlot:
    row: RowSummary


@dataclass(frozen=True)
class OverviewPlot:
    rows: Sequence[RowSummary]


Block = Heading | Paragraph | Items | Table | RowPlot | OverviewPlot
