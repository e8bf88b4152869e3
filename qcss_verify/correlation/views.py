"""Correlations for plotting: the maximum of every pair, and every shift of one pair."""

import numpy as np

from ..qcss import QCSS
from .options import Options
from .pairing import Pairing
from .separable import separable_weights
from .stages import Progress, watched
from .survey import Survey, SurveyTile
from .workspace import Workspace

MOST_CELLS = 512


def pair_maxima(qcss: QCSS, options: Options, progress: Progress | None = None) -> np.ndarray:
    """A symmetric matrix of the largest nontrivial |R|, NaN where there is none.

    Member m falls in row and column m·cells // M, with cells = min(M, MOST_CELLS).
    """
    M, workspace, weights = qcss.shape[0], Workspace(qcss, options.threads, options.memory), None
    outcomes = watched(workspace, None, progress)
    if options.reduces:
        weights = separable_weights(workspace, outcomes)
    survey = Survey.plan(workspace, options, Pairing.of_all(M), weights)
    cells = min(M, MOST_CELLS)
    pooled = np.full((cells, cells), -1.0)
    for index in range(survey.tiling.count):
        tile = SurveyTile(survey, index, workspace)
        rows, columns = tile.rows * cells // M, tile.columns * cells // M
        own, pairs = tile.column_peaks(), tile.cross_peaks()
        np.maximum.at(pooled, (columns[: len(own)],) * 2, own)
        np.maximum.at(pooled, (rows[: len(pairs), None], columns), pairs)
        if progress:
            progress("mapping the pairs", index + 1, survey.tiling.count)
    pooled = np.maximum(pooled, pooled.T)
    return np.sqrt(np.where(pooled < 0, np.nan, pooled))


def pair_profile(qcss: QCSS, options: Options, i: int, j: int) -> tuple[np.ndarray, np.ndarray]:
    """Each nontrivial τ, ascending, and |R_ij(τ)|."""
    pair = QCSS(qcss._members(np.array([i, j])), qcss.alphabet)
    workspace = Workspace(pair, options.threads, options.memory)
    survey = Survey.plan(workspace, options, Pairing.of_all(2), None)
    tau, magnitudes = survey.shifts.tau, np.sqrt(survey.pair_powers(0, 1, workspace))
    order = np.argsort(tau)
    order = order[(tau[order] != 0) | (i != j)]
    return tau[order], magnitudes[order]
