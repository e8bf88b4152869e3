"""What each kind of report says, and in which order. Violations always come first."""

from collections.abc import Iterator, Sequence

from . import sentences, tables
from .blocks import Block, Heading, Items, Paragraph, Plot
from .summary import RowSummary, StoreSummary

_PROBLEMS = {
    "violated": "Violated claims",
    "undecided": "Undecided cases",
    "failed": "Failed cases",
}
_BRIEF = 10  # lines of one kind in the terminal summary


def brief_outline(summary: StoreSummary) -> Iterator[Block]:
    """For a terminal: no table of cases, and no long lists but of violations and errata."""
    yield from _opening(summary, most=_BRIEF)
    for row in summary.rows:
        yield from _row_opening(row)
        shown, rest = row.series[:_BRIEF], row.series[_BRIEF:]
        if shown:
            yield tables.series_table(shown)
        remarks = sentences.not_tending_to_one(shown)
        if rest:
            others = sum(not series.tends_to_one for series in rest)
            limits = f", {others} with a limit other than 1" if others else ""
            remarks.append(_more(f"{len(rest)} more series{limits}"))
        yield from _items(remarks + sentences.errata(row) + _cut(sentences.notes(row), _BRIEF))
    yield from _closing(summary)


def full_outline(summary: StoreSummary, plots: bool) -> Iterator[Block]:
    """For a page: everything, row by row."""
    yield from _opening(summary)
    if summary.rows:
        yield Heading("Overview")
        yield tables.overview_table(summary.rows)
    for row in summary.rows:
        yield from _row_opening(row)
        if plots and any(entry.ratio is not None for entry in row.entries):
            yield Plot(row)
        if row.series:
            yield tables.series_table(row.series)
        yield from _items(sentences.not_tending_to_one(row.series) + _remarks(row))
        yield tables.results_table(row.entries)
    yield from _closing(summary)


def paper_outline(summary: StoreSummary) -> Iterator[Block]:
    """For a paper: one table of all cases and one of all series, after the text."""
    yield from _opening(summary)
    if remarks := [f"Row {row.row}. {text}" for row in summary.rows for text in _remarks(row)]:
        yield Heading("Errata and notes")
        yield Items(remarks)
    yield from _closing(summary)
    if series := [one for row in summary.rows for one in row.series]:
        rows = [row.row for row in summary.rows for _ in row.series]
        yield tables.with_rows(tables.series_table(series), rows)
    if summary.entries:
        rows = [entry.record.row for entry in summary.entries]
        yield tables.with_rows(tables.results_table(summary.entries), rows)


def _opening(summary: StoreSummary, most: int | None = None) -> Iterator[Block]:
    yield Paragraph(sentences.totals(summary.entries))
    for verdict, title in _PROBLEMS.items():
        if texts := [sentences.problem(one) for one in summary.entries if one.verdict == verdict]:
            yield Heading(f"{title}: {len(texts)}", tone=verdict)
            yield Items(_cut(texts, None if verdict == "violated" else most))


def _row_opening(row: RowSummary) -> Iterator[Block]:
    verdicts = {entry.verdict for entry in row.entries}
    yield Heading(row.title, tone=next((name for name in _PROBLEMS if name in verdicts), ""))
    yield Paragraph(sentences.row_totals(row))


def _closing(summary: StoreSummary) -> Iterator[Block]:
    if summary.entries:
        yield Heading("About this report")
        if any(row.series for row in summary.rows):
            yield Paragraph(sentences.EVIDENCE)
        yield Paragraph(sentences.provenance(summary.entries))


def _remarks(row: RowSummary) -> list[str]:
    return sentences.errata(row) + sentences.notes(row)


def _items(texts: Sequence[str]) -> Iterator[Block]:
    if texts:
        yield Items(texts)


def _cut(texts: list[str], most: int | None) -> list[str]:
    if most is None or len(texts) <= most:
        return texts
    return [*texts[:most], _more(f"{len(texts) - most} more")]


def _more(what: str) -> str:
    return f"And {what}; --format markdown or html lists all."
