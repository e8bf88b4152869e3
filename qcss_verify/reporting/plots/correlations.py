"""The figure of --plot: the maximum of every pair, and the worst pair at every shift."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...bounds import short_name
from ...scope import Scope
from ...verification.description import Description, Descriptions
from ...verification.result import Result
from ..printable import printable
from ..terminal.console import letter, number, shape
from .files import NotebookFigure
from .ratios import distinct_colours

MOST_POINTS = 2000
_TAIL_DB = 15  # under the lowest maximum, from which a tail is drawn
_RED = "#d62728"


class Correlations(NamedTuple):
    maxima: np.ndarray  # of each pair, or of cells that pool several
    taus: np.ndarray  # the nontrivial shifts of the witness's pair, ascending
    magnitudes: np.ndarray  # its |R| at each or, with Doppler shifts, cells of |AF| by [f, τ]


def correlation_figure(title: str, result: Result, correlations: Correlations) -> Figure:
    maxima, taus, magnitudes = correlations
    figure = NotebookFigure(figsize=(11, 4.8), layout="constrained")
    sizes = shape(result.M, result.K, result.N, result.alphabet)
    heading = f"{printable(title)}\n{sizes}; {Scope.of(result).text}"
    figure.suptitle(heading.lstrip(), parse_math=False)
    left, right = figure.subplots(1, 2, width_ratios=(1, 1.25), gridspec_kw={"wspace": 0.06})
    _draw_pairs(left, result, maxima)
    if magnitudes.ndim > 1:  # beside two colour bars, a square would push its labels off the page
        left.set_aspect("auto")
    (_draw_shifts if magnitudes.ndim == 1 else _draw_ambiguity)(right, result, taus, magnitudes)
    return figure


def description_figure(
    title: str, description: Description, panels: list[tuple[Result, np.ndarray, np.ndarray]]
) -> Figure:
    figure = NotebookFigure(figsize=(1 + 4.4 * max(len(panels), 2), 5.4), layout="constrained")
    sizes = shape(description.M, description.K, description.N, description.alphabet)
    power = f"PMEPR {description.pmepr:.4g}, PAPR {description.papr:.4g}"
    figure.suptitle(f"{printable(title)}\n{sizes}; {power}".lstrip(), parse_math=False)
    for axes, panel in zip(
        figure.subplots(1, len(panels), squeeze=False, sharey=True)[0], panels, strict=True
    ):
        _draw_shifts(axes, *panel, legend_columns=1)
        axes.set_title(f"{panel[0].kind.capitalize()}. {axes.get_title()}")
    axes.set_ylim(0, 1.08 * (max(result.theta_max for result, _, _ in panels) or 1))
    return figure


def plot_tails(sets: Descriptions) -> Figure:
    """Draw, for each kind, the share of each set's correlations that reach a level in dB."""
    kinds = list(sets._counts[0])
    figure = NotebookFigure(figsize=(2 + 4 * len(kinds), 4.8), layout="constrained")
    panels = figure.subplots(1, len(kinds), squeeze=False, sharey=True)[0]
    for axes, kind in zip(panels, kinds, strict=True):
        tops = [each._figures()[kind].theta_max_db for each in sets]
        least = min((top for top in tops if top is not None), default=0) - _TAIL_DB
        for n, (each, counts) in enumerate(zip(sets, sets._counts, strict=True)):
            values, times = counts[kind]
            shares = np.cumsum(times[::-1])[::-1] / times.sum()
            with np.errstate(divide="ignore"):
                levels = np.maximum(20 * np.log10(values / (each.K * each.N)), least - 1)
            # Each line ends by falling to the axis at ϑ_max.
            levels, shares = np.r_[least - 1, levels, levels[-1]], np.r_[1, shares, 0]
            label = f"{n + 1}: {printable(each.source or 'a set')}"
            axes.step(
                levels, shares, where="pre", label=label, color=distinct_colours(len(sets))[n]
            )
        axes.set(
            title=kind.capitalize(), xlabel="|R|/(K·N) in dB", yscale="log", xlim=(least, None)
        )
        axes.yaxis.set_major_formatter(lambda share, _: f"{share:g}")
        axes.yaxis.set_minor_formatter("")
        axes.locator_params("x", nbins=6)
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("share of correlations at or above")
    legend = figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)  # A file's name may hold a $.
    return figure


def _worst_pair_title(result: Result) -> str:
    assert result.witness is not None
    kind = f", {result.witness.kind}" if hasattr(result.witness, "kind") else ""
    return f"Worst pair: i = {result.witness.i}, j = {result.witness.j}{kind}"


def _draw_ambiguity(axes: Axes, result: Result, taus: np.ndarray, cells: np.ndarray) -> None:
    assert result.witness is not None
    (_, _, tau, f), scope = result.witness, Scope.of(result)
    step = 1 / (scope.steps or 1)
    fs = np.array(scope.frequencies(result.N)) * step
    extent = taus[0] - 0.5, taus[-1] + 0.5, fs[0] - step / 2, fs[-1] + step / 2
    style: dict[str, Any] = {"origin": "lower", "aspect": "auto", "interpolation": "none"}
    image = axes.imshow(cells, extent=extent, vmin=0, vmax=result.theta_max or 1, **style)
    axes.figure.colorbar(image, ax=axes, label="|AF(τ, f)|")
    tau, f = tau - result.N * (tau > taus[-1]), (f - fs[0]) % result.N + fs[0]
    axes.plot(tau, f, "o", color=_RED, fillstyle="none", ms=10, clip_on=False)
    axes.set(title=_worst_pair_title(result), xlabel="delay τ", ylabel="Doppler shift f")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))


def _draw_pairs(axes: Axes, result: Result, maxima: np.ndarray) -> None:
    edge = result.M - 0.5
    # From 0, or rounding noise would fill the whole scale where all pairs tie.
    image = axes.imshow(
        maxima,
        extent=(-0.5, edge, edge, -0.5),
        vmin=0,
        vmax=result.theta_max or 1,
        interpolation="none",
    )
    axes.figure.colorbar(image, ax=axes, label="largest |R(τ)|")
    if witness := result.witness:
        axes.plot(witness.j, witness.i, "o", color=_RED, fillstyle="none", ms=10, clip_on=False)
    pooled = " (each cell pools several)" if len(maxima) < result.M else ""
    axes.set(title=f"All pairs{pooled}", xlabel="member j", ylabel="member i")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


def _draw_shifts(
    axes: Axes, result: Result, taus: np.ndarray, magnitudes: np.ndarray, legend_columns: int = 2
) -> None:
    witness, theta = result.witness, letter(result.row)
    if witness is None:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "There is no nontrivial correlation.", ha="center")
        return
    label = "|R(τ)|" if len(taus) <= MOST_POINTS else "|R(τ)|, the largest of nearby shifts"
    taus, magnitudes = peaks_of(taus, magnitudes, -(-len(taus) // MOST_POINTS))
    few = len(taus) <= 150
    if few:
        axes.vlines(taus, 0, magnitudes, linewidth=0.8, alpha=0.5)
    axes.plot(taus, magnitudes, ".", ms=6 if few else 2.5, label=label, clip_on=False)
    axes.plot(
        witness.tau,
        result.theta_max,
        "o",
        color=_RED,
        fillstyle="none",
        ms=10,
        clip_on=False,
        label=f"{theta}_max {number(result.theta_max)} at τ = {witness.tau}",
    )
    claimed = None if result.verdict is None else result.claimed
    levels = [("claim", claimed, "--"), ("Welch bound", result.theta_opt, ":")]
    if result.best_bound != result.theta_opt:
        levels.append(
            (f"best bound ({short_name(result.best_bound_name or '')})", result.best_bound, "-.")
        )
    for name, level, style in levels:
        if level is not None:
            axes.axhline(level, color="black", ls=style, lw=1, label=f"{name} {number(level)}")
    axes.set(
        title=_worst_pair_title(result),
        xlabel="shift τ",
        ylabel="|R(τ)|",
        ylim=(0, 1.08 * (max(result.theta_max, claimed or 0) or 1)),
    )
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=legend_columns, frameon=False
    )


def peaks_of(taus: np.ndarray, magnitudes: np.ndarray, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Keep the largest of each `step` shifts, so that a long sequence keeps its peaks in a small
    file.
    """
    kept = [at + magnitudes[at : at + step].argmax() for at in range(0, len(taus), step)]
    return taus[kept], magnitudes[kept]
