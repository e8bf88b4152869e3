"""The figure of a result, for `--plot` and `Result.plot`."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..correlation.doppler import doppler_shifts
from ..correlation.passes.maxima import pooled_maxima
from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..errors import InputError
from ..qcss import QCSS, require_set
from ..reporting.plots.correlations import Correlations, correlation_figure, description_figure
from ..verification.description import Description
from ..verification.result import Result
from ..verification.verifying import set_of
from .arrays import ambiguity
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
    options = Options(kind=result.kind, zone=result.zone)
    return correlation_figure(title, result, correlations_of(qcss, result, options))


def correlations_of(
    qcss: QCSS, result: Result, options: Options, progress: Progress | None = None
) -> Correlations:
    """Compute what the figure of this result draws."""
    options = replace(options, doppler=result.doppler, distribution=False)
    maxima = pooled_maxima(qcss, options, min(len(qcss), _MOST_CELLS), progress)
    return Correlations(maxima, *_worst_pair(qcss, result))


def _worst_pair(qcss: QCSS, result: Result) -> tuple[np.ndarray, np.ndarray]:
    """Return the witness pair's nontrivial shifts, and its |R| at each.

    With Doppler shifts, return all shifts and an image of |AF| by [f, τ], in which a cell may pool
    several.
    """
    if result.witness is None:
        return np.empty(0), np.empty(0)
    i, j, *_ = result.witness
    scope = Options(kind=result.kind, zone=result.zone, doppler=result.doppler)
    count = len(doppler_shifts(result.N, result.doppler))
    if count == 1:
        [(_, taus, R)] = ambiguity(qcss, i, j, scope)
        is_nontrivial = (taus != 0) | (i != j)
        return taus[is_nontrivial], abs(R[is_nontrivial])
    rows, image = min(count, _MOST_CELLS), None
    for n, (f, taus, R) in enumerate(ambiguity(qcss, i, j, scope)):
        magnitudes = np.where((taus == 0) & (i == j) & (f == 0), np.nan, abs(R))
        if result.kind != "aperiodic":  # in the picture, a shift just under N is a negative one
            taus = np.where(2 * taus > result.N, taus - result.N, taus)
        columns = min(len(taus), _MOST_CELLS)
        image = np.full((rows, columns), np.nan) if image is None else image
        np.fmax.at(image[n * rows // count], (taus - taus.min()) * columns // len(taus), magnitudes)
    assert image is not None
    return np.sort(taus), image


def plot_description(description: Description) -> "Figure":
    """Draw the figure of `Description.plot`."""
    panels = []
    for result in description.results:
        if (qcss := set_of(result)) is None:
            raise InputError("a pickled description does not hold its set: describe it again")
        panels.append((result, *_worst_pair(qcss, result)))
    row, params = description.row, description.params
    return description_figure(
        "" if row is None else case_title(row, params or {}), description, panels
    )
