"""Members that are the same up to a shift and a constant phase: their correlation is K·N."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from .examination import Examination
from .maxima import Peak, locate
from .results import Witness
from .survey import SurveyTile, TileStage
from .workspace import Workspace


@dataclass(frozen=True, eq=False)
class FullPeaks(TileStage):
    """A task gives the first pairs (i, j) with a power of at least `floor`."""

    label = "naming equivalent members"
    floor: float
    most: int

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        tile, order = SurveyTile(self.survey, index, workspace), self.survey.pairing.order
        rows, columns = np.nonzero(tile.cross_peaks() >= np.float64(self.floor))
        pairs = np.column_stack([order[tile.rows[rows]], order[tile.columns[columns]]])
        return np.sort(pairs[: self.most], axis=1)


def equivalent_members(examination: Examination, most: int) -> list[Witness]:
    """Some pairs of different members whose correlation is exactly K·N, if it is the maximum."""
    survey, workspace = examination.survey, examination.workspace
    _, K, N = workspace.qcss.shape
    if examination.best is None or examination.best.magnitude.floats[0] < K * N:
        return []
    stage = FullPeaks(survey, examination.floor_under(K * N), most)
    outcomes = examination.outcomes(stage, in_order=True)
    pairs = sorted(islice((pair for outcome in outcomes for pair in outcome.tolist()), most))
    outcomes.close()
    witnesses = (locate(survey, Peak(0, i, j), True, workspace) for i, j in pairs)
    return [each for each in witnesses if examination.evaluate(each).magnitude.floats[0] == K * N]
