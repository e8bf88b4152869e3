"""The tables of a report, and the figures in their cells."""

from collections import Counter
from collections.abc import Iterable
from math import floor, log10

from .blocks import Column, Table
from .entries import Entry
from .series import MeasuredSeries, best_of
from .summary import RowSummary

MISSING = "–"
_GRAVEST_FIRST = ("violated", "undecided", "failed", "attained", "below")


def ratio_text(ratio: float | None) -> str:
    """Four decimals, or as many more as keep a ratio near 1 from reading as 1.

    >>> ratio_text(1.05), ratio_text(1.0000234)
    ('1.0500', '1.000023')
    """
    if ratio is None:
        return MISSING
    decimals = 1 - floor(log10(ratio - 1)) if ratio - 1 > 1e-10 else 4
    return f"{ratio:.{max(4, decimals)}f}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def verdict_counts(entries: Iterable[Entry]) -> str:
    counts = Counter(entry.verdict for entry in entries)
    return ", ".join(f"{counts[name]} {name}" for name in _GRAVEST_FIRST if counts[name])


def limit_text(series: MeasuredSeries) -> str:
    if series.tends_to_one:
        return "1"
    return f"{series.path.limit_text} ≈ {ratio_text(series.path.limit)}"


def overview_table(rows: Iterable[RowSummary]) -> Table:
    columns = [Column("Row"), Column("Family"), Column("Verdicts")]
    columns += [Column("Best ratio", numeric=True), Column("At")]
    lines = []
    for row in rows:
        best = best_of(row.entries)
        figures = [ratio_text(best.ratio), best.assignments()] if best else [MISSING] * 2
        lines.append([str(row.row), row.name or MISSING, verdict_counts(row.entries), *figures])
    return Table("", columns, lines)


def series_table(series: Iterable[MeasuredSeries]) -> Table:
    numbers = [Column(title, numeric=True) for title in ("Cases", "Last N", "Last", "Best")]
    columns = [Column("Series"), *numbers, Column("Limit"), Column("Decay")]
    caption = "Ratios ϑ_max/ϑ_opt along each series: numerical evidence, not proof"
    return Table(caption, columns, [*map(_series_line, series)])


def _series_line(series: MeasuredSeries) -> list[str]:
    last, best = series.entries[-1], best_of(series.entries)
    return [
        series.path.name,
        str(len(series.entries)),
        str(last.result["N"]),
        ratio_text(last.ratio),
        ratio_text(best.ratio if best else None),
        limit_text(series),
        _decay_text(series),
    ]


def _decay_text(series: MeasuredSeries) -> str:
    decay = series.decay
    if decay is None:
        return MISSING
    power = f"N^{decay.exponent:+.2f}".replace("-", "−")
    return power if decay.target == series.path.limit else f"{power} to 1"


def results_table(entries: Iterable[Entry]) -> Table:
    numbers = ("M", "K", "N", "A", "ϑ_max", "Claimed", "Ratio")
    columns = [Column("Parameters"), *(Column(title, numeric=True) for title in numbers)]
    caption = "Measured against claimed ϑ_max. A is the alphabet size, and † marks an erratum"
    return Table(caption, [*columns, Column("Verdict")], [*map(_result_line, entries)])


def _result_line(entry: Entry) -> list[str]:
    if not (result := entry.result):
        return [entry.assignments(), *[MISSING] * 7, entry.verdict]
    return [
        entry.assignments(),
        *(str(result[name]) for name in ("M", "K", "N", "alphabet")),
        *(f"{result[name]:.4f}" for name in ("theta_max", "claimed")),
        ratio_text(entry.ratio),
        entry.verdict + ("†" if result["errata"] else ""),
    ]


def with_rows(table: Table, rows: Iterable[int | str]) -> Table:
    """The table with a first column that names each line's row."""
    lines = [[str(row), *line] for row, line in zip(rows, table.lines, strict=True)]
    return Table(table.caption, [Column("Row"), *table.columns], lines)
