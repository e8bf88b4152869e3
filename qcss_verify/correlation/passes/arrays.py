"""The maximum of every pair of members, as a matrix."""

import numpy as np

from ...qcss import QCSS, members_of
from ..doppler import doppler_shifted
from ..methods.costs import require_method_applies
from ..methods.fallback import falling_back
from ..plan.options import Options
from ..plan.pairing import Pairing
from ..plan.stages import Progress, watched
from ..plan.workspace import Workspace
from ..reductions.separable import separable_weights
from .tiles import PackedTile, TilePlan


@falling_back
def pooled_maxima(
    qcss: QCSS, options: Options, cells: int, progress: Progress | None = None
) -> np.ndarray:
    """A symmetric cells × cells matrix of the largest nontrivial |R|, NaN where there is none.

    Member m falls in row and column m·cells // M.
    """
    qcss = doppler_shifted(qcss, options.doppler)
    require_method_applies(options.method, members_of(qcss).alphabet)
    M, weights = len(qcss), None
    workspace = Workspace(qcss, options.threads, options.memory)
    outcomes = watched(workspace, None, progress)
    if options.reduces:
        weights = separable_weights(workspace, outcomes)
    plan = TilePlan.of(workspace, options, Pairing.of_all(M), weights)
    pooled = np.full((cells, cells), -1.0)
    for index in range(plan.tiling.count):
        tile = PackedTile(plan, index, workspace)
        rows, columns = tile.rows * cells // M, tile.columns * cells // M
        own, pairs = tile.column_peaks(), tile.cross_peaks()
        np.maximum.at(pooled, (columns[: len(own)],) * 2, own)
        np.maximum.at(pooled, (rows[: len(pairs), None], columns), pairs)
        if progress:
            progress("mapping the pairs", index + 1, plan.tiling.count)
    np.maximum(pooled, pooled.T, out=pooled)
    pooled[pooled < 0] = np.nan
    return np.sqrt(pooled, out=pooled)
