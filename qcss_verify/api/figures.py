"""The figure of a result, for `--plot` and `Result.plot`."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..correlation.passes.maxima import pooled_maxima
from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..correlation.profiles import ambiguity
from ..errors import InputError
from ..qcss import QCSS, require_set
from ..reporting.plots.correlations import (
    MOST_POINTS,
    Correlations,
    correlation_figure,
    description_figure,
    peaks_of,
)
from ..scope import Scope
from ..verification.description import Description
from ..verification.result import Result
from ..verification.verifying import set_of
from .tables import case_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CELLS = 512  # along each side of the heat map


def plot_result(result: Result, qcss: QCSS | None) -> "Figure":
    """Draw the figure of `Result.plot`.

    If no set is given, that of the result's row is built again.
    """
    title = "" if result.row is None else case_title(result.row, result.params or {})
    qcss = set_of(result) if qcss is None else qcss
    if qcss is None:
        raise InputError("a pickled or copied result does not hold its set: call plot(qcss)")
    require_set("plot", qcss)
    if qcss.shape != (result.M, result.K, result.N):
        raise InputError(
            f"the result is of a set of shape {(result.M, result.K, result.N)}, not {qcss.shape}"
        )
    options = Options()
    return correlation_figure(title, result, correlations_of(qcss, result, options))


def correlations_of(
    qcss: QCSS, result: Result, options: Options, progress: Progress | None = None
) -> Correlations:
    """Compute what the figure of this result draws."""
    options = replace(options, scope=Scope.of(result), distribution=False)
    maxima = pooled_maxima(qcss, options, min(len(qcss), _MOST_CELLS), progress)
    return Correlations(maxima, *_worst_pair(qcss, result, options))


def _worst_pair(qcss: QCSS, result: Result, options: Options) -> tuple[np.ndarray, np.ndarray]:
    """Return the witness pair's nontrivial shifts and its |R| at each, or the peaks among many.

    With Doppler shifts, return the least and the greatest shift, and an image of |AF| by [f, τ], in
    which a cell may pool several.
    """
    if result.witness is None:
        return np.empty(0), np.empty(0)
    (i, j, *_), N = result.witness, result.N
    scope = replace(Scope.of(result), kind=getattr(result.witness, "kind", result.kind))
    options, fs, count = replace(options, scope=scope), scope.frequencies(N), scope.count_shifts(N)
    if len(fs) == 1:
        parts = []
        for _, taus, R in ambiguity(qcss, i, j, options):
            kept = (taus != 0) | (i != j)
            parts.append(peaks_of(taus[kept], abs(R[kept]), max(1, count // (2 * MOST_POINTS))))
        return np.concatenate([taus for taus, _ in parts]), np.concatenate([R for _, R in parts])
    image, least = np.full(np.minimum((len(fs), count), _MOST_CELLS), np.nan), -((count - 1) // 2)
    for f, taus, R in ambiguity(qcss, i, j, options):
        magnitudes = np.where((taus == 0) & (i == j) & (f == 0 or scope.steps > 0), np.nan, abs(R))
        # In the picture, a cyclic shift just under N is a negative one.
        places = (taus - least) % scope.period(N)
        row = image[(f - fs[0]) * len(image) // len(fs)]
        np.fmax.at(row, places * len(row) // count, magnitudes)
    return np.array([least, least + count - 1]), image


def plot_description(description: Description) -> "Figure":
    """Draw the figure of `Description.plot`."""
    panels = []
    for result in description.results:
        if (qcss := set_of(result)) is None:
            raise InputError("a pickled description does not hold its set: describe it again")
        panels.append((result, *_worst_pair(qcss, result, Options())))
    row, params = description.row, description.params
    return description_figure(
        "" if row is None else case_title(row, params or {}), description, panels
    )
