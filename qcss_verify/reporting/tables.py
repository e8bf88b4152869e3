"""The parts that a report is made of, and its tables."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import floor, log10
from typing import Any

from ..families.family import Family
from ..families.limit import Limit
from ..families.parameters.spelling import assignments
from ..scope import Scope
from ..sweeps.summary import UNJUDGED
from ..verification.result import Result
from .cases import ReportedCase, results_of
from .summary import RECONSTRUCTION_MARK, MeasuredSeries, RowSummary, with_least_ratio
from .terminal.console import number
from .wording import (
    beats_welch,
    decimals_apart,
    largest_set_size,
    slack,
    to_within,
    verdict_text,
)

# --- The parts of a report, free of any format. All their text is plain: each writer escapes it.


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


@dataclass(frozen=True)
class Section:
    """A part that a page folds away. Its heading and a short gist stay in view."""

    heading: Heading
    gist: str
    blocks: Sequence["Block"]


Block = Heading | Paragraph | Items | Table | RowPlot | OverviewPlot | Section


# --- The tables of a report, and the figures in their cells.

MISSING = "–"
ERRATUM_MARK = "†"
_MOST_LISTED = 6  # sets of parameters in one cell
_GRAVEST_FIRST = ("violated", "undecided", "failed", "attained", "below", UNJUDGED)
_TEXT_COLUMNS = (
    *("Row", "Family", "Parameters", "Kind", "Claim", "At"),
    *("Verdict", "Verdicts", "Series", "Limit", "Rate", "Decay", "Conditions", "Source"),
    *("Path", "Claimed ratio"),
)
# These are left out of a table in which no line has them.
_OPTIONAL_COLUMNS = ("Kind", "Most M", "Best bound", "Best ratio")

Line = dict[str, str]  # the cells by their columns' titles


def ratio_text(ratio: float | None) -> str:
    """Write a ratio to four decimals, or to as many more as keep it from reading as 1.

    >>> ratio_text(1.05), ratio_text(1.0000234)
    ('1.0500', '1.000023')
    """
    if ratio is None:
        return MISSING
    decimals = 1 - floor(log10(ratio - 1)) if ratio - 1 > 1e-10 else 4
    return f"{ratio:.{max(4, decimals)}f}"


def verdict_counts(entries: Sequence[ReportedCase]) -> str:
    """Count the verdicts, as in "1 violated, 9 attained (2 to within 3e-12)", by the
    largest slack.
    """
    counts = Counter(entry.verdict for entry in entries)
    words = {name: name for name in _GRAVEST_FIRST}
    if slacks := [
        amount for result in results_of(entries) if (amount := slack(result)) is not None
    ]:
        words["attained"] += f" ({len(slacks)} {to_within(max(slacks))})"
    return ", ".join(f"{counts[name]} {word}" for name, word in words.items() if counts[name])


def claims(row: RowSummary) -> list[str]:
    """List the formulas that the row's cases were judged against, as in "≤ √q + 1"."""
    stated = dict.fromkeys(one.claim for one in results_of(row.entries) if one.claim)
    if not stated and row.family and row.family.claim:
        return [f"≤ {row.family.claim.text}"]
    # Row 1's claim is an equality for even n alone. The bound holds for all its cases.
    return [text for text in stated if not (text[0] == "=" and f"≤{text[1:]}" in stated)]


def table_of(
    caption: str, titles: Sequence[str], lines: Sequence[Line], missing: str = MISSING
) -> Table:
    used = {title for line in lines for title in line}
    titles = [title for title in titles if title in used or title not in _OPTIONAL_COLUMNS]
    columns = [Column(title, numeric=title not in _TEXT_COLUMNS) for title in titles]
    cells = [[line.get(title, missing) for title in titles] for line in lines]
    return Table(caption, columns, cells)


def label_of(name: str, rows: Iterable[int | str]) -> str:
    """Make a LaTeX label that names the rows, so that a paper can hold tables of several
    selections.
    """
    return re.sub(r"[^A-Za-z0-9:]+", "-", "-".join(map(str, ("tab:qcss", name, *rows))))


def overview_table(rows: Sequence[RowSummary], narrow: bool = False) -> Table:
    """Tabulate each row's verdicts, least measured ratio, and the limit of its first series."""
    # The findings come first, so that a narrow screen shows them without scrolling.
    titles = ["Row", "Verdicts", "Least ratio", "Limit", "Rate", "Series", "Claim", "Family"]
    if not narrow:
        titles.append("At")
    caption = "The rows, their claims on ϑ_max, and where the claimed ratio tends"
    return table_of(caption, titles, [*map(_overview_line, rows)])


def _overview_line(row: RowSummary) -> Line:
    line = {
        "Row": f"{row.row}{row.mark}",
        "Claim": "; ".join(claims(row)) or MISSING,
        "Verdicts": verdict_counts(row.entries),
    }
    if row.family:
        line["Family"] = row.family.name
    if row.series:
        of_series = _series_line(row.series[0])
        line |= {title: of_series[title] for title in ("Series", "Limit", "Rate")}
    if least := with_least_ratio(row.entries):
        line["Least ratio"] = ratio_text(least.ratio)
        line["At"] = ", ".join(filter(None, (*least.equations(), least.unusual_scope)))
    return line


def series_table(series: Iterable[MeasuredSeries], with_rows: bool = False) -> Table:
    titles = ("Series", "Cases", "Last N", "Last", "Least", "Limit", "Rate", "Decay")
    caption = "Ratios along each series: measured at its cases, and in the limit of the formula"
    lines = [*map(_series_line, series)]
    return table_of(caption, ("Row", *titles) if with_rows else titles, lines)


def _series_line(series: MeasuredSeries) -> Line:
    last, least = series.entries[-1], with_least_ratio(series.entries)
    is_reconstruction = any(entry.reconstruction for entry in series.entries)
    return {
        "Row": f"{last.row}{RECONSTRUCTION_MARK if is_reconstruction else ''}",
        "Series": series.name,
        "Cases": str(len(series.entries)),
        "Last N": str(last.found.N),
        "Last": ratio_text(last.ratio),
        "Least": ratio_text(least.ratio if least else None),
        "Limit": _limit_text(series),
        "Rate": _power_text(series.limit.rate if series.limit else None),
        "Decay": _decay_text(series),
    }


def _limit_text(series: MeasuredSeries) -> str:
    return series.derived.limit_text if series.derived else MISSING


def _power_text(exponent: float | None) -> str:
    return MISSING if exponent is None else f"N^{exponent:+.2f}".replace("-", "−")


def _decay_text(series: MeasuredSeries) -> str:
    decay = series.decay
    if decay is None or series.limit is None:
        return MISSING
    return _power_text(decay.exponent) + ("" if decay.target == series.limit.limit else " to 1")


def limits_table(limits: Sequence[Limit], families: Sequence[Family]) -> Table:
    """Make the table of `qcss-verify limit`."""
    lines = [
        {
            "Row": str(limit.row),
            "Claim": str(family.claim),
            "Path": limit.path,
            "Limit": limit.limit_text,
            "Claimed ratio": limit.expansion or MISSING,
            "Conditions": limit.condition or "",
        }
        for limit, family in zip(limits, families, strict=True)
    ]
    titles = ("Row", "Claim", "Path", "Limit", "Claimed ratio", "Conditions")
    caption = "The limit of the claimed ϑ_max over the lower bound, and the leading term"
    rows = [limit.row for limit in limits] if len(limits) == 1 else []
    return replace(table_of(caption, titles, lines), label=label_of("limits", rows))


def results_table(entries: Sequence[ReportedCase], with_rows: bool = False) -> Table:
    sizes = ("M", "Most M", "K", "N", "A")
    figures = ("ϑ_max", "Claimed", "Ratio", "Best bound", "Best ratio")
    titles = ("Parameters", "Kind", *sizes, *figures, "Verdict")
    if not with_rows:  # on a page, where a narrow screen shows only the first columns
        titles = ("Parameters", *figures[:2], "Verdict", "Kind", *figures[2:], *sizes)
    caption = "Measured against claimed ϑ_max"
    if any(result.errata for result in results_of(entries)):
        caption += f"; {ERRATUM_MARK} marks an erratum"
    lines = result_lines(entries)
    table = table_of(caption, ("Row", *titles) if with_rows else titles, lines)
    return replace(table, tones=[entry.verdict for entry in entries])


def result_lines(entries: Sequence[ReportedCase]) -> list[Line]:
    lines = [*map(_result_line, entries)]
    if any(entry.unusual_scope for entry in entries):
        for line, entry in zip(lines, entries, strict=True):
            line["Kind"] = entry.scope.text
    return lines


def _result_line(entry: ReportedCase) -> Line:
    line = {
        "Row": f"{entry.row}{RECONSTRUCTION_MARK if entry.reconstruction else ''}",
        "Parameters": ", ".join(entry.equations()),
        "Verdict": entry.verdict,
    }
    if not (result := entry.result):
        return line
    line |= {name: str(getattr(result, name)) for name in ("M", "K", "N")}
    line["A"] = str(result.alphabet)
    line["ϑ_max"] = f"{result.theta_max:.{decimals_apart(result, 4)}f}"
    line["Ratio"] = ratio_text(result.ratio)
    line["Verdict"] = verdict_text(result)
    if result.errata:
        line["Verdict"] = line["Verdict"].replace(entry.verdict, entry.verdict + ERRATUM_MARK)
    if result.claimed is not None:
        line["Claimed"] = f"{result.claimed:.{decimals_apart(result, 4)}f}"
    if beats_welch(result):
        line["Best bound"] = f"{result.best_bound:.4f}"
        line["Best ratio"] = ratio_text(result.best_ratio)
    if (most := largest_set_size(result)) is not None:
        line["Most M"] = str(most)
    return line


def distribution_table(result: Result, of: str = "") -> Table:
    """Tabulate how often each magnitude occurs, in its three parts if it was split."""
    bins, split = result.distribution or (), result.distribution_split or {}
    parts = {"auto": "auto", "cross, τ ≠ 0": "cross", "cross, τ = 0": "zero_shift"}
    columns = {title: split[key] for title, key in parts.items() if key in split}
    columns["count"] = [each.count for each in bins]
    sizes = [" to ".join(dict.fromkeys(map(number, (each.low, each.high)))) for each in bins]
    cells = ([f"{n:,}" for n in (*counts, sum(counts))] for counts in columns.values())
    lines = list(zip([*sizes, "in all"], *cells, strict=False))
    caption = f"The distribution of the {Scope.of(result).text} correlation{of}, over ordered pairs"
    return Table(caption, [Column(title, numeric=True) for title in ("|R|", *columns)], lines)


def best_table(found: Sequence[Mapping[str, Any]]) -> Table:
    """Make the table of `report --best`."""
    lines = [
        {name: str(each[name]) for name in "MKN"}
        | {"Row": str(each["row"]), "A": str(each["alphabet"]), "ϑ_max": number(each["theta_max"])}
        | {"Parameters": _some(each["params"])}
        | ({} if (scope := Scope(each["kind"], each["zone"])) == Scope() else {"Kind": scope.text})
        for each in found
    ]
    titles = ("Row", "Kind", "M", "K", "N", "A", "ϑ_max", "Parameters")
    return table_of(
        "The least ϑ_max of each shape, and the parameters that reach it", titles, lines
    )


def _some(params: Sequence[Mapping[str, Any]]) -> str:
    more = [f"and {len(params) - _MOST_LISTED} more"] * (len(params) > _MOST_LISTED)
    return "; ".join([*map(assignments, params[:_MOST_LISTED]), *more])
