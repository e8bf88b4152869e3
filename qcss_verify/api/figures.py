"""The figure of a result, for `--plot` and `Result.plot`."""

from typing import TYPE_CHECKING

import numpy as np

from ..correlation.passes.arrays import pooled_maxima
from ..correlation.plan.options import Options
from ..correlation.plan.shifts import Shifts
from ..correlation.plan.stages import Progress
from ..errors import InputError
from ..qcss import QCSS, require_set
from ..report.plots.correlations import Correlations, correlation_figure
from ..verification.result import Result
from ..verification.verifying import set_of
from .arrays import correlate
from .tables import case_title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CELLS = 512  # along each side of the heat map


def plot_result(result: Result, qcss: QCSS | None) -> "Figure":
    """`Result.plot`. Without a set, that of the result's row is built again."""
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
    """What the figure of this result draws."""
    maxima = pooled_maxima(qcss, options, min(len(qcss), _MOST_CELLS), progress)
    if result.witness is None:
        return Correlations(maxima, np.empty(0), np.empty(0))
    i, j, _ = result.witness
    taus = np.sort(Shifts.of(result.N, result.kind, result.zone).tau)
    if i == j:
        taus = taus[taus != 0]
    return Correlations(maxima, taus, np.abs(correlate(qcss, i, j, result.kind)[taus]))
