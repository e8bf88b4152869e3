"""Correlations for plotting: the maximum of every pair, and every shift of one pair."""

import numpy as np

from ...qcss import QCSS, members_of
from ..plan.options import Options
from ..plan.pairing import Pairing
from ..plan.stages import Progress, watched
from ..plan.workspace import Workspace
from ..reductions.separable import separable_weights
from .tiles import PackedTile, TilePlan

MOST_CELLS = 512


def pair_maxima(qcss: QCSS, options: Options, progress: Progress | None = None) -> np.ndarray:
    """A symmetric matrix of the largest nontrivial |R|, NaN where there is none.

    Member m falls in row and column m·cells // M, with cells = min(M, MOST_CELLS).
    """
    M, workspace, weights = qcss.shape[0], Workspace(qcss, options.threads, options.memory), None
    outcomes = watched(workspace, None, progress)
    if options.reduces:
        weights = separable_weights(workspace, outcomes)
    plan = TilePlan.of(workspace, options, Pairing.of_all(M), weights)
    cells = min(M, MOST_CELLS)
    pooled = np.full((cells, cells), -1.0)
    for index in range(plan.tiling.count):
        tile = PackedTile(plan, index, workspace)
        rows, columns = tile.rows * cells // M, tile.columns * cells // M
        own, pairs = tile.column_peaks(), tile.cross_peaks()
        np.maximum.at(pooled, (columns[: len(own)],) * 2, own)
        np.maximum.at(pooled, (rows[: len(pairs), None], columns), pairs)
        if progress:
            progress("mapping the pairs", index + 1, plan.tiling.count)
    pooled = np.maximum(pooled, pooled.T)
    return np.sqrt(np.where(pooled < 0, np.nan, pooled))


def pair_profile(qcss: QCSS, options: Options, i: int, j: int) -> tuple[np.ndarray, np.ndarray]:
    """Each nontrivial τ, ascending, and |R_ij(τ)|."""
    pair = QCSS(members_of(qcss).take(np.array([i, j])), qcss.alphabet)
    workspace = Workspace(pair, options.threads, options.memory)
    plan = TilePlan.of(workspace, options, Pairing.of_all(2), None)
    tau, magnitudes = plan.shifts.tau, np.sqrt(plan.pair_powers(0, 1, workspace))
    order = np.argsort(tau)
    order = order[(tau[order] != 0) | (i != j)]
    return tau[order], magnitudes[order]
