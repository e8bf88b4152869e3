"""Members that are the same up to a shift and a constant phase: their correlation is K·N."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..algebra.surds import Surd
from ..correlation.certification import Certification
from ..correlation.passes.maxima import Peak, locate
from ..correlation.passes.tiles import PackedTile, TileStage
from ..correlation.passes.witnesses import ExactWitness
from ..correlation.plan.workspace import Workspace
from ..correlation.results import Witness
from ..members import NO_ALPHABET


@dataclass(frozen=True, eq=False)
class FullPeaks(TileStage):
    """A task gives the first pairs (i, j) with a power of at least `floor`."""

    label = "naming equivalent members"
    floor: float
    most: int

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        tile, order = PackedTile(self.plan, index, workspace), self.plan.pairing.order
        rows, columns = np.nonzero(tile.cross_peaks() >= np.float64(self.floor))
        pairs = np.column_stack([order[tile.rows[rows]], order[tile.columns[columns]]])
        return np.sort(pairs[: self.most], axis=1)


def is_full(found: ExactWitness | None, workspace: Workspace) -> bool:
    """Whether a correlation of roots of unity is exactly K·N."""
    _, K, N = workspace.members.shape
    has_alphabet = workspace.members.alphabet != NO_ALPHABET
    return has_alphabet and found is not None and found.magnitude.has_square(Surd((K * N) ** 2))


def equivalent_members(certification: Certification, most: int) -> list[Witness]:
    """Some pairs of different members whose correlation is exactly K·N."""
    plan, workspace = certification.plan, certification.workspace
    _, K, N = workspace.members.shape
    stage = FullPeaks(plan, certification.floor_under(K * N), most)
    outcomes = certification.outcomes(stage, in_order=True)
    pairs = sorted(islice((pair for outcome in outcomes for pair in outcome.tolist()), most))
    outcomes.close()
    witnesses = (locate(plan, Peak(0, i, j), True, workspace) for i, j in pairs)
    return [each for each in witnesses if is_full(certification.evaluate(each), workspace)]
