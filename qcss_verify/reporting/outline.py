"""What each kind of report says, and in which order. Violations always come first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from . import sentences, tables
from .cases import ReportedCase
from .summary import RowSummary, StoreSummary
from .tables import Block, Heading, Items, OverviewPlot, Paragraph, RowPlot, Section
from .wording import row_title

_PROBLEMS = {
    "violated": "Violated claims",
    "undecided": "Undecided cases",
    "failed": "Failed cases",
}
_BRIEF = 10  # lines of one kind in the terminal summary


def brief_outline(summary: StoreSummary) -> Iterator[Block]:
    """Lay out a report for a terminal.

    It has no table of cases, and no long lists except of violations and errata.
    """
    yield from _opening(summary, most=_BRIEF)
    for row in summary.rows:
        yield from _row_opening(row)
        listed_series, rest = row.series[:_BRIEF], row.series[_BRIEF:]
        if listed_series:
            yield tables.series_table(listed_series)
        remarks = sentences.not_tending_to_one(listed_series)
        if rest:
            others = sum(series.misses_one for series in rest)
            limits = f", {others} with a limit other than 1" if others else ""
            remarks.append(_more(f"{len(rest)} more series{limits}"))
        remarks += sentences.bounds(row.entries) + sentences.errata(row.entries)
        yield from _items(remarks + _cut(sentences.notes(row.entries), _BRIEF))
    yield from _closing(summary)


def full_outline(summary: StoreSummary, plots: bool) -> Iterator[Block]:
    """Lay out a page: the conclusion, and then everything about each row in its own section."""
    yield Heading("Conclusion")
    yield from _opening(summary)
    if not summary.rows:
        return
    yield tables.overview_table(summary.rows)
    yield Items([sentences.OVERVIEW, *sentences.verdict_meanings(summary.entries)])
    errata = [
        f"{row_title(row.row)}. {text}"
        for row in summary.rows
        for text in sentences.errata(row.entries)
    ]
    if errata:
        yield Heading("Errata")
        yield Items(errata)
    if plots and any(row.has_ratios for row in summary.rows):
        yield Heading("Ratios and cases")
        yield OverviewPlot(summary.rows)
    for row in summary.rows:
        heading, *opening = _row_opening(row)
        assert isinstance(heading, Heading)
        blocks: list[Block] = [*opening, tables.results_table(row.entries)]
        blocks += _distributions(row.entries)
        if plots and row.has_ratios:
            blocks.append(RowPlot(row))
        if row.series:
            blocks.append(tables.series_table(row.series))
        blocks += _items(sentences.not_tending_to_one(row.series) + _remarks(row))
        yield Section(heading, tables.verdict_counts(row.entries), blocks)
    heading, *about = _closing(summary, with_verdicts=False)
    assert isinstance(heading, Heading)
    yield Section(heading, "", about)


def paper_outline(summary: StoreSummary) -> Iterator[Block]:
    """Lay out a report for a paper: the text, and then tables of the rows, the series and the
    cases.
    """
    yield from _opening(summary)
    if not summary.entries:
        return
    remarks = sentences.origins(summary.rows)
    remarks += [f"{row_title(row.row)}. {text}" for row in summary.rows for text in _remarks(row)]
    if remarks:
        yield Heading("Origins, errata and notes")
        yield Items(remarks)
    yield from _closing(summary)

    # A LaTeX table may be read or copied without the text around it, so each names the source.
    source = sentences.source(summary.entries)
    where = "; ".join(sentences.letters(summary.entries))
    overview = tables.overview_table(summary.rows, narrow=True)
    series = [one for row in summary.rows for one in row.series]
    floats = {
        "rows": replace(overview, notes=[f"In the claims, {where}."] if where else []),
        "series": tables.series_table(series, with_rows=True),
        "cases": tables.results_table(summary.entries, with_rows=True),
    }
    rows = [row.row for row in summary.rows] if summary.is_cut else []
    for name, table in floats.items():
        if table.lines:
            yield replace(table, label=tables.label_of(name, rows), notes=[*table.notes, source])
    yield from _distributions(summary.entries)


def _distributions(entries: Sequence[ReportedCase]) -> Iterator[Block]:
    for entry in entries:
        if entry.result and entry.result.distribution:
            yield tables.distribution_table(entry.result, f" of {entry.label}")


def _opening(summary: StoreSummary, most: int | None = None) -> Iterator[Block]:
    totals = sentences.totals(summary.entries)
    if summary.is_cut:
        rows = sentences.rows_text(row.row for row in summary.rows)
        totals += f" Only these rows of the store are shown: {rows}."
    yield Paragraph(totals)
    if summary.entries:
        yield Paragraph(sentences.conclusion(summary.rows))
    yield from _items(sentences.superseded(summary.superseded))
    if summary.entries:
        yield Paragraph(sentences.source(summary.entries))
    for verdict, title in _PROBLEMS.items():
        if texts := [sentences.problem(one) for one in summary.entries if one.verdict == verdict]:
            yield Heading(f"{title}: {len(texts)}", tone=verdict)
            yield Items(_cut(texts, None if verdict == "violated" else most))


def _row_opening(row: RowSummary) -> Iterator[Block]:
    verdicts = {entry.verdict for entry in row.entries}
    yield Heading(row.title, tone=next((name for name in _PROBLEMS if name in verdicts), ""))
    if claim := sentences.row_claim(row):
        yield Paragraph(claim)
    yield Paragraph(sentences.row_totals(row))


def _closing(summary: StoreSummary, with_verdicts: bool = True) -> Iterator[Block]:
    if summary.entries:
        yield Heading("About this report")
        evidence = [sentences.EVIDENCE] if any(row.series for row in summary.rows) else []
        verdicts = sentences.verdict_meanings(summary.entries) if with_verdicts else []
        yield Items(sentences.definitions(summary.entries) + verdicts + evidence)
        yield Paragraph(sentences.provenance(summary.entries))


def _remarks(row: RowSummary) -> list[str]:
    entries = row.entries
    return sentences.bounds(entries) + sentences.errata(entries) + sentences.notes(entries)


def _items(texts: Sequence[str]) -> Iterator[Block]:
    if texts:
        yield Items(texts)


def _cut(texts: list[str], most: int | None) -> list[str]:
    if most is None or len(texts) <= most:
        return texts
    return [*texts[:most], _more(f"{len(texts) - most} more")]


def _more(what: str) -> str:
    return f"And {what}; --format markdown or html lists all."
