"""The figure: for each row, measured and claimed ratio − 1 against the length N, on log axes."""

import textwrap
from collections.abc import Callable, Sequence
from math import ceil, sqrt
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..entries import Entry
from ..printable import printable, spelled_out
from ..series import MeasuredSeries
from ..summary import RowSummary
from .files import figure_bytes

# Okabe and Ito's colours, less the red kept for violations; shapes tell series apart in print.
_LOOKS = (("#0072b2", "o"), ("#e69f00", "s"), ("#009e73", "^"), ("#cc79a7", "D"), ("#56b4e9", "v"))
_PANEL_INCHES = (4.2, 3.2)
_LEGEND_LINE = 0.065  # of a panel's height
_MOST_VECTOR_POINTS = 2000
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def plot_bytes(rows: Sequence[RowSummary], kind: str, titles: bool = True) -> bytes:
    """The figure as a "png", "pdf" or "svg" file, whatever the user's matplotlibrc says."""
    return figure_bytes(lambda: ratio_figure(rows, titles), kind)


def ratio_figure(rows: Sequence[RowSummary], titles: bool = True) -> Figure:
    across = min(max(len(rows), 1), max(3, round(sqrt(len(rows) * 0.55))))
    down = max(1, ceil(len(rows) / across))
    width, height = _PANEL_INCHES
    figure = Figure((max(across * width, 6.0), down * height + 0.4), layout="constrained")
    for index, row in enumerate(rows):
        axes = figure.add_subplot(down, across, index + 1)
        _draw_row(axes, row)
        if titles:
            # A row from another version is a store's text, for which the font may lack letters.
            title = row.title if row.name else spelled_out(printable(row.title))
            axes.set_title(textwrap.fill(title, 48, max_lines=2), loc="left", parse_math=False)
    if rows:
        _draw_key(figure)
    else:
        figure.text(0.5, 0.5, "The store holds no cases yet.", ha="center")
    return figure


def _draw_key(figure: Figure) -> None:
    key = [
        Line2D([], [], color="0.2", marker="o", markersize=4, linestyle="", label="measured"),
        Line2D([], [], color="0.2", marker="_", linewidth=1, label="claimed"),
        Line2D([], [], color="0.2", linestyle=":", label="limit other than 1"),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=3, frameon=False, fontsize=9)


def _draw_row(axes: Axes, row: RowSummary) -> None:
    if not any(_points(row.entries, ratio)[0] for ratio in (_measured, _claimed)):
        axes.text(0.5, 0.5, "no ratio above 1", ha="center", color="0.4", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return
    axes.set(xscale="log", yscale="log", xlabel="length N", ylabel="ratio − 1")
    coloured = _most_telling(row.series)
    for series, (colour, marker) in zip(coloured, _LOOKS, strict=False):
        _draw_series(axes, series, colour, marker)
    drawn = {entry for series in coloured for entry in series.entries}
    others = [entry for entry in row.entries if entry not in drawn]
    label = "other cases" if coloured else "cases"
    _draw(axes, others, _claimed, marker="_", color="0.65", zorder=1)
    _draw(axes, others, _measured, marker=".", color="0.55", zorder=1, label=label)
    violated = [entry for entry in row.entries if entry.verdict == "violated"]
    _draw(axes, violated, _measured, marker="x", color="#d00", ms=9, mew=2, label="violated")
    _finish_axes(axes)


def _most_telling(series: Sequence[MeasuredSeries]) -> list[MeasuredSeries]:
    """As many as there are colours, with one that does not tend to 1 if there is any."""
    chosen = list(series[: len(_LOOKS)])
    if all(one.tends_to_one for one in chosen):
        others = [one for one in series if not one.tends_to_one and len(one.entries) > 1]
        chosen[-1:] = others[:1] or chosen[-1:]
    return chosen


def _draw_series(axes: Axes, series: MeasuredSeries, colour: str, marker: str) -> None:
    label = f"{series.path.name} (limit {series.path.limit_text})"
    _draw(axes, series.entries, _claimed, color=colour, marker="_", ms=8, ls="-", lw=1)
    _draw(axes, series.entries, _measured, color=colour, marker=marker, ms=4, label=label)
    if not series.tends_to_one:
        axes.axhline(series.path.limit - 1, color=colour, linestyle=":", linewidth=1.2)


def _measured(entry: Entry) -> float | None:
    return entry.ratio


def _claimed(entry: Entry) -> float | None:
    return entry.claimed_ratio


_Ratio = Callable[[Entry], float | None]


def _points(entries: Sequence[Entry], ratio: _Ratio) -> tuple[list[int], list[float]]:
    """Without the sets that meet the bound: a log axis has no place for 0."""
    excesses = ((entry, (ratio(entry) or 0) - 1) for entry in entries)
    kept = [(entry.result["N"], excess) for entry, excess in excesses if excess > 1e-12]
    return [N for N, _ in kept], [excess for _, excess in kept]


def _draw(axes: Axes, entries: Sequence[Entry], ratio: _Ratio, **look: Any) -> None:
    sizes, excesses = _points(entries, ratio)
    if sizes:
        look.setdefault("ls", "")
        axes.plot(sizes, excesses, rasterized=len(sizes) > _MOST_VECTOR_POINTS, **look)


def _finish_axes(axes: Axes) -> None:
    labels = len(axes.get_legend_handles_labels()[0])
    if labels:
        axes.legend(loc="lower left", framealpha=0.7, fontsize=7.5)
    if labels > 2:  # too many for the corner that falling curves leave empty
        low, high = axes.get_ylim()
        axes.set_ylim(high * (low / high) ** (1 / (1 - _LEGEND_LINE * labels)), high)
    for axis, limits, set_limits in (
        (axes.xaxis, axes.get_xlim(), axes.set_xlim),
        (axes.yaxis, axes.get_ylim(), axes.set_ylim),
    ):
        # A narrow range would hold no tick, and make a small change look large.
        margin = sqrt(max(1, 6 * limits[0] / limits[1]))
        set_limits(limits[0] / margin, limits[1] * margin)
        narrow = limits[1] / limits[0] < 200
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if narrow else (1,)))
        axis.set_major_formatter(FuncFormatter(_tick))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.9", linewidth=0.6)
    axes.set_axisbelow(True)


def _tick(value: float, _position: int) -> str:
    if 1e-3 <= value < 1e4:
        return f"{value:g}"
    digit, power = f"{value:.0e}".split("e")
    return f"{digit}·10".removeprefix("1·") + str(int(power)).translate(_RAISED)
