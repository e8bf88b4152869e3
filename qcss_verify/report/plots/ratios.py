"""The figures of a sweep: a panel for each row, one row alone, or all rows in one panel."""

import textwrap
from collections.abc import Sequence
from itertools import cycle
from math import ceil, sqrt
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import explanations
from ..printable import printable, spelled_out
from ..summary import RowSummary
from .ratio_axes import (
    COLOURS,
    MARKERS,
    draw_cases,
    draw_row,
    draw_violations,
    finish_axes,
    fit_axis,
    has_points,
)

_KEY: dict[str, dict[str, Any]] = {
    "measured": {"marker": "o", "markersize": 4, "linestyle": ""},
    "claimed": {"linewidth": 1},
    "limit other than 1": {"linestyle": ":"},
}


def panels_figure(rows: Sequence[RowSummary]) -> Figure:
    """A panel for each row that has a ratio, above a caption that names the paper."""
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

    figure = Figure((width, height))
    figure.set_layout_engine("constrained", rect=(0, footer / height, 0.99, 1 - footer / height))
    figure.text(0.01, 0.06 / height, "\n".join(caption), size=7.5, color="0.35", va="bottom")
    for index, row in enumerate(rated):
        axes = figure.add_subplot(down, across, index + 1)
        draw_row(axes, row)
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
    """One row's panel, for a page that gives the title."""
    figure = Figure((5.6, 3.3), layout="constrained")
    draw_row(figure.add_subplot(), row)
    _draw_key(figure)
    return figure


def overview_figure(rows: Sequence[RowSummary]) -> Figure:
    """All rows in one panel: the leading series of each kind, or the cases of a row with none."""
    figure = Figure((10, 5.2), layout="constrained")
    axes = figure.add_subplot()
    # There are 6 colours and 7 markers, so 42 looks pass before one repeats.
    looks = zip(cycle(COLOURS), cycle(MARKERS))
    for row in rows:
        leading = {one.path.kind: one.entries for one in reversed(row.series)}
        for kind, entries in reversed(leading.items()) if leading else [("periodic", row.entries)]:
            label = _title(row).removeprefix("Row ") + ("" if kind == "periodic" else f", {kind}")
            if has_points(entries):
                draw_cases(axes, entries, *next(looks), label=label)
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
    return series.path.kind == "periodic" and len(series.entries) == len(measured)


def _panels_across(count: int, is_small: bool) -> int:
    if is_small:
        return min((6, 5), key=lambda across: -count % across)  # the fewest gaps
    return 2 if count == 4 else max(1, min(count, 3), round(sqrt(count * 0.55)))


def _caption(rows: Sequence[RowSummary]) -> str:
    if not rows:
        return "The store holds no cases yet."
    caption = explanations.source([entry for row in rows for entry in row.entries])
    if unrated := explanations.rows_text(row.row for row in rows if not row.has_ratios):
        caption += f" Not drawn, for lack of a ratio: {spelled_out(printable(unrated))}."
    return caption


def _share_ratio_axes(figure: Figure) -> None:
    """Small panels are read against each other, so they get one scale.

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
    """Explains the kinds of mark that the figure has. Each mark's `gid` names its kind."""
    drawn = {line.get_gid() for axes in figure.axes for line in axes.lines}
    names = [name for name in _KEY if name in drawn]
    key = [Line2D([], [], color="0.2", label=name, **_KEY[name]) for name in names]
    if key:
        figure.legend(handles=key, loc="outside upper right", ncols=len(key), frameon=False)
