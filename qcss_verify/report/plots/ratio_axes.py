"""One panel: measured and claimed ratio − 1 against the length N, on log axes."""

from collections.abc import Callable, Sequence
from math import sqrt
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator

from ..entries import Entry
from ..series import MeasuredSeries
from ..summary import RowSummary
from ..tables import ratio_text

# Okabe and Ito's colours, less the red kept for violations; shapes tell series apart in print.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#333333")
MARKERS = ("o", "s", "^", "D", "v", "P", "*")
_MOST_COLOURED = 5  # series in one panel
_LEGEND_LINE = 0.065  # of a panel's height
_MOST_VECTOR_POINTS = 2000
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw_row(axes: Axes, row: RowSummary) -> None:
    coloured = _most_telling(row.series)
    for series, colour, marker in zip(coloured, COLOURS, MARKERS, strict=False):
        _draw_series(axes, series, colour, marker)
    drawn = {entry for series in coloured for entry in series.entries}
    others = [entry for entry in row.entries if entry not in drawn]
    label = "other cases" if coloured else "cases"
    _draw(axes, others, _claimed, marker="_", color="0.65", zorder=1)
    _draw(axes, others, _measured, marker=".", color="0.55", zorder=1, label=label)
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
    """As many as get a colour, with one that does not tend to 1 if there is any."""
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


def draw_cases(axes: Axes, entries: Sequence[Entry], colour: str, marker: str, label: str) -> None:
    # A line through one point would not show.
    dash = "_" if len(entries) == 1 else ""
    _draw(axes, entries, _claimed, color=colour, marker=dash, ms=10, ls="-", lw=0.9, alpha=0.7)
    _draw(axes, entries, _measured, color=colour, marker=marker, ms=3.5, label=label)


def draw_violations(axes: Axes, entries: Sequence[Entry]) -> None:
    violated = [entry for entry in entries if entry.verdict == "violated"]
    _draw(axes, violated, _measured, marker="x", color="#d00", ms=9, mew=2, label="violated")


def _measured(entry: Entry) -> float | None:
    return entry.ratio


def _claimed(entry: Entry) -> float | None:
    return entry.claimed_ratio


_Ratio = Callable[[Entry], float | None]


def has_points(entries: Sequence[Entry]) -> bool:
    sizes, _ = _points(entries, _measured)
    return bool(sizes)


def _points(entries: Sequence[Entry], ratio: _Ratio) -> tuple[list[int], list[float]]:
    """Without the sets that meet the bound: a log axis has no place for 0."""
    excesses = ((entry, (ratio(entry) or 0) - 1) for entry in entries)
    kept = [(entry.result["N"], excess) for entry, excess in excesses if excess > 1e-12]
    return [N for N, _ in kept], [excess for _, excess in kept]


def _draw(axes: Axes, entries: Sequence[Entry], ratio: _Ratio, **look: Any) -> None:
    sizes, excesses = _points(entries, ratio)
    if sizes:
        look.setdefault("ls", "")
        gid = "measured" if ratio is _measured else "claimed"
        axes.plot(sizes, excesses, gid=gid, rasterized=len(sizes) > _MOST_VECTOR_POINTS, **look)


def finish_axes(axes: Axes, entries: Sequence[Entry]) -> bool:
    """Returns whether the panel holds anything."""
    if not axes.lines:
        axes.text(0.5, 0.5, "no ratio above 1", ha="center", color="0.4", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return False
    axes.set(xscale="log", yscale="log", xlabel="length N")
    kinds = {entry.kind for entry in entries if entry.ratio is not None}
    if kinds == {"aperiodic"}:
        axes.set_ylabel("ϑ / best bound − 1")
    elif "aperiodic" in kinds:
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
