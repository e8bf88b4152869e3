"""The figures of a sweep: measured and claimed ratio − 1 against the length N."""

import textwrap
from collections.abc import Callable, Sequence
from colorsys import hsv_to_rgb
from itertools import cycle
from math import ceil, sqrt
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator

from ...scope import PERIODIC, Scope
from .. import sentences
from ..cases import ReportedCase
from ..printable import printable, spelled_out
from ..summary import MeasuredSeries, RowSummary
from ..tables import ratio_text
from .files import NotebookFigure

# --- One panel: measured and claimed ratio − 1 against the length N, on log axes.

# Okabe and Ito's colours, less the red kept for violations; shapes tell series apart in print.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#333333")
MARKERS = ("o", "s", "^", "D", "v", "P", "*")
_MOST_COLOURED = 5  # series in one panel
_LEGEND_LINE = 0.065  # of a panel's height
_MOST_VECTOR_POINTS = 2000
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def distinct_colours(count: int) -> list[str]:
    """Return so many colours, no two of them the same."""
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    # Neighbours differ in brightness too, and the hues stay clear of the red of violations.
    hues = ((0.07 + 0.83 * n / (count - 1), 0.9, (0.85, 0.5)[n % 2]) for n in range(count))
    return [to_hex(hsv_to_rgb(*each)) for each in hues]


def draw_row(axes: Axes, row: RowSummary, own_colour: str = COLOURS[0]) -> None:
    """Draw a row's cases. Its first series has the row's own colour."""
    coloured = _most_telling(row.series)
    colours = dict.fromkeys([own_colour, *COLOURS])
    for series, colour, marker in zip(coloured, colours, MARKERS, strict=False):
        _draw_series(axes, series, colour, marker)
    drawn = {entry for series in coloured for entry in series.entries}
    others = [entry for entry in row.entries if entry not in drawn]
    label = "other cases" if coloured else "cases"
    _draw(axes, others, _claimed, marker="_", color="0.65", zorder=1)
    colour = "0.55" if coloured else own_colour
    _draw(axes, others, _measured, marker=".", color=colour, zorder=1, label=label)
    draw_violations(axes, row.entries)
    if not finish_axes(axes, row.entries):
        return
    labels = axes.get_legend_handles_labels()[1]
    if len(labels) == len(coloured) == 1:
        labels.append(f"last ratio {ratio_text(coloured[0].entries[-1].ratio)}")
        axes.text(0.04, 0.03, "\n".join(labels), transform=axes.transAxes, va="bottom", size=8)
    elif labels:
        axes.legend(loc="lower left", fontsize=7.5, handletextpad=0, framealpha=0.7)
    # Falling curves leave that corner empty, but a flat one needs room made under it.
    low, high = axes.get_ylim()
    axes.set_ylim(high * (low / high) ** (1 / (1 - _LEGEND_LINE * len(labels))), high)


def _most_telling(series: Sequence[MeasuredSeries]) -> list[MeasuredSeries]:
    """Choose the series that get a colour, including one that does not tend to 1 if
    there is any.
    """
    chosen = list(series[:_MOST_COLOURED])
    if not any(one.misses_one for one in chosen):
        others = [one for one in series if one.misses_one]
        chosen[-1:] = others[:1] or chosen[-1:]
    return chosen


def _draw_series(axes: Axes, series: MeasuredSeries, colour: str, marker: str) -> None:
    name = series.name.replace("^k", "ᵏ")
    limit = series.limit if series.misses_one else None
    label = f"{name} (limit {limit.limit_text})" if limit else name
    draw_cases(axes, series.entries, colour, marker, label=label)
    if limit and limit.limit and limit.limit > 1:
        level = limit.limit - 1
        axes.axhline(level, color=colour, linestyle=":", linewidth=1.2, gid="limit other than 1")


def draw_cases(
    axes: Axes, entries: Sequence[ReportedCase], colour: str, marker: str, label: str
) -> None:
    # A line through one point would not show.
    dash = "_" if len(entries) == 1 else ""
    _draw(axes, entries, _claimed, color=colour, marker=dash, ms=10, ls="-", lw=0.9, alpha=0.7)
    _draw(axes, entries, _measured, color=colour, marker=marker, ms=3.5, label=label)


def draw_violations(axes: Axes, entries: Sequence[ReportedCase]) -> None:
    violated = [entry for entry in entries if entry.verdict == "violated"]
    _draw(axes, violated, _measured, marker="x", color="#d00", ms=9, mew=2, label="violated")


def _measured(entry: ReportedCase) -> float | None:
    return entry.ratio


def _claimed(entry: ReportedCase) -> float | None:
    return entry.claimed_ratio


_Ratio = Callable[[ReportedCase], float | None]


def has_points(entries: Sequence[ReportedCase]) -> bool:
    sizes, _ = _points(entries, _measured)
    return bool(sizes)


def _points(entries: Sequence[ReportedCase], ratio: _Ratio) -> tuple[list[int], list[float]]:
    """Return N and ratio − 1 for each case.

    A set that meets the bound is left out, since a log axis has no place for 0.
    """
    excesses = ((entry, (ratio(entry) or 0) - 1) for entry in entries)
    kept = [(entry.found.N, excess) for entry, excess in excesses if excess > 1e-12]
    return [N for N, _ in kept], [excess for _, excess in kept]


def _draw(axes: Axes, entries: Sequence[ReportedCase], ratio: _Ratio, **look: Any) -> None:
    sizes, excesses = _points(entries, ratio)
    if sizes:
        look.setdefault("ls", "")
        gid = "measured" if ratio is _measured else "claimed"
        axes.plot(sizes, excesses, gid=gid, rasterized=len(sizes) > _MOST_VECTOR_POINTS, **look)


def finish_axes(axes: Axes, entries: Sequence[ReportedCase]) -> bool:
    """Label and scale a panel, and tell whether it holds anything."""
    if not axes.lines:
        axes.text(0.5, 0.5, "no ratio above 1", ha="center", color="0.4", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return False
    axes.set(xscale="log", yscale="log", xlabel="length N")
    are_aperiodic = {entry.scope.is_aperiodic for entry in entries if entry.ratio is not None}
    if are_aperiodic == {True}:
        axes.set_ylabel("ϑ / best bound − 1")
    elif any(are_aperiodic):
        axes.set_ylabel("ϑ / bound − 1\n(Welch; if aperiodic, the best)")
    else:
        axes.set_ylabel("ϑ / Welch bound − 1")
    fit_axis(axes.xaxis, axes.set_xlim, *axes.get_xlim())
    fit_axis(axes.yaxis, axes.set_ylim, *axes.get_ylim())
    axes.tick_params(labelsize=8, length=3, color="0.5")
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color("0.5")
    axes.grid(color="0.9", linewidth=0.6)
    axes.set_axisbelow(True)
    return True


def fit_axis(axis: Axis, set_limits: Callable[..., object], low: float, high: float) -> None:
    # A narrow range would hold no tick, and make a small change look large.
    margin = sqrt(max(1, 6 * low / high))
    set_limits(low / margin, high * margin)
    digits = (1, 2, 5) if high / low < 20 else (1, 3) if high / low < 100 else (1,)
    axis.set_major_locator(LogLocator(subs=digits, numticks=20))
    axis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _position: int) -> str:
    if 1e-3 <= value < 1e3:
        return f"{value:g}"
    digit, power = f"{value:.0e}".split("e")
    return f"{digit}·10".removeprefix("1·") + str(int(power)).translate(_RAISED)


_KEY: dict[str, dict[str, Any]] = {
    "measured": {"marker": "o", "markersize": 4, "linestyle": ""},
    "claimed": {"linewidth": 1},
    "limit other than 1": {"linestyle": ":"},
}


def panels_figure(rows: Sequence[RowSummary]) -> Figure:
    """Draw a panel for each row that has a ratio, above a caption that names the paper."""
    rated = [row for row in rows if row.has_ratios]
    # Many rows are best read side by side, but a small panel has room for just one series.
    is_small = len(rated) >= 10 and all(map(_is_one_periodic_series, rated))
    across = _panels_across(len(rated), is_small)
    down = ceil(len(rated) / across)
    panel_width, panel_height = (2.05, 2.15) if is_small else (4.0, 3.0)
    width = max(across * panel_width + 0.4, 6.0)
    caption = textwrap.wrap(_caption(rows), int(width * 16))
    footer = 0.14 * len(caption) + 0.1  # in inches, like the sizes above
    height = down * panel_height + 0.6 + footer

    figure = NotebookFigure((width, height))
    figure.set_layout_engine("constrained", rect=(0, footer / height, 0.99, 1 - footer / height))
    figure.text(0.01, 0.06 / height, "\n".join(caption), size=7.5, color="0.35", va="bottom")
    for index, row in enumerate(rated):
        axes = figure.add_subplot(down, across, index + 1)
        draw_row(axes, row, distinct_colours(len(rated))[index])
        _set_title(axes, row, is_small)
        if is_small and index % across > 0:
            axes.set_ylabel("")
        if is_small and index + across < len(rated):
            axes.set_xlabel("")
    if is_small:
        _share_ratio_axes(figure)
    _draw_key(figure)
    return figure


def row_figure(row: RowSummary) -> Figure:
    """Draw one row's panel, for a page that gives the title."""
    figure = Figure((5.6, 3.3), layout="constrained")
    draw_row(figure.add_subplot(), row)
    _draw_key(figure)
    return figure


def overview_figure(rows: Sequence[RowSummary]) -> Figure:
    """Draw all rows in one panel: the leading series of each kind, or the cases of a row
    with none.
    """
    figure = Figure((10, 5.2), layout="constrained")
    axes = figure.add_subplot()
    markers = cycle(MARKERS)
    for row, colour in zip(rows, distinct_colours(len(rows)), strict=True):
        leading = {one.path.kind: one.entries for one in reversed(row.series)}
        for kind, entries in reversed(leading.items()) if leading else [(PERIODIC, row.entries)]:
            label = _title(row).removeprefix("Row ") + (
                "" if Scope(kind).is_periodic else f", {kind}"
            )
            if has_points(entries):
                draw_cases(axes, entries, colour, next(markers), label=label)
    entries = [entry for row in rows for entry in row.entries]
    draw_violations(axes, entries)
    if finish_axes(axes, entries):
        columns = ceil(len(axes.get_legend_handles_labels()[1]) / 24)
        legend = axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, ncols=columns)
        for text in legend.get_texts():
            text.set_parse_math(False)  # a user's name for a family may hold a $
    _draw_key(figure)
    return figure


def _is_one_periodic_series(row: RowSummary) -> bool:
    if len(row.series) != 1:
        return False
    [series] = row.series
    measured = [entry for entry in row.entries if entry.result]
    return series.path.scope.is_periodic and len(series.entries) == len(measured)


def _panels_across(count: int, is_small: bool) -> int:
    if is_small:
        return min((6, 5), key=lambda across: -count % across)  # the fewest gaps
    return 2 if count == 4 else max(1, min(count, 3), round(sqrt(count * 0.55)))


def _caption(rows: Sequence[RowSummary]) -> str:
    if not rows:
        return "The store holds no cases yet."
    caption = sentences.source([entry for row in rows for entry in row.entries])
    if unrated := sentences.rows_text(row.row for row in rows if not row.has_ratios):
        caption += f" Not drawn, for lack of a ratio: {spelled_out(printable(unrated))}."
    return caption


def _share_ratio_axes(figure: Figure) -> None:
    """Give small panels one scale, since they are read against each other.

    Row 2 has a branch far below all other rows. Only such a panel gets a longer axis.
    """
    panels = [axes for axes in figure.axes if axes.lines]
    lows = [axes.dataLim.ymin for axes in panels]
    highs = [axes.dataLim.ymax for axes in panels]
    for axes, low in zip(panels, lows, strict=True):
        fit_axis(axes.yaxis, axes.set_ylim, min(median(lows) / 5, low / 2), max(highs) * 1.5)


def _title(row: RowSummary) -> str:
    # The font may lack letters of a user's text.
    is_ours = row.family and not row.family.is_own
    return row.title if is_ours else spelled_out(printable(row.title))[:40]


def _set_title(axes: Axes, row: RowSummary, is_small: bool) -> None:
    title = _title(row)
    parts = title.split(": ", 1) if is_small else [title]
    lines = [textwrap.fill(part, 30 if is_small else 44, max_lines=2) for part in parts]
    axes.set_title("\n".join(lines), loc="left", size=8.3 if is_small else 10, parse_math=False)


def _draw_key(figure: Figure) -> None:
    """Explain the kinds of mark that the figure has. Each mark's `gid` names its kind."""
    drawn = {line.get_gid() for axes in figure.axes for line in axes.lines}
    names = [name for name in _KEY if name in drawn]
    key = [Line2D([], [], color="0.2", label=name, **_KEY[name]) for name in names]
    if key:
        figure.legend(handles=key, loc="outside upper right", ncols=len(key), frameon=False)
