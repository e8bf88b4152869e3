"""The correlations that might reach the witness, as far as the kernels can tell."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..plan.workspace import Workspace
from ..results import Witness
from .tiles import PackedTile, TilePlan, TileStage

_LAUNCH_SECONDS = 0.2


@dataclass(frozen=True, eq=False)
class TieCount(TileStage):
    """A task counts the powers of at least `floor`."""

    label = "counting near-ties"
    floor: float

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        chunks = PackedTile(self.plan, index, workspace).powers()
        floor = np.float64(self.floor)
        return np.array([sum(np.count_nonzero(chunk.values >= floor) for chunk in chunks)])


@dataclass(frozen=True, eq=False)
class TieReview(ABC):
    """A task gives the number of near-ties it saw, the (i, j, τ) of the largest, and a bound."""

    label: ClassVar[str]
    plan: TilePlan
    floor: float
    witness: Witness
    parts: int  # tasks that share one tile's near-ties

    @property
    def count(self) -> int:
        return self.plan.tiling.count * self.parts

    @staticmethod
    @abstractmethod
    def seconds_each(plan: TilePlan, workspace: Workspace) -> float:
        """The modelled time of one core for one near-tie."""

    @abstractmethod
    def run(self, index: int, workspace: Workspace) -> np.ndarray: ...

    @staticmethod
    def contenders(outcomes: np.ndarray) -> list[list[int]]:
        """The leaders that are worth comparing exactly."""
        return np.unique(outcomes[:, 1:4].astype(np.int64), axis=0).tolist()

    def _witness_at(self, i: int, j: int, tau: int) -> Witness:
        if i <= j:
            return Witness(i, j, tau)
        plan = self.plan
        return Witness(j, i, -tau if plan.kind == "aperiodic" else -tau % plan.correlator.N)

    def _batches(self, index: int, workspace: Workspace) -> Iterator[np.ndarray]:
        """Rows of i, j, τ, offset, head and tail."""
        (tile, part), (_, K, N) = divmod(index, self.parts), workspace.members.shape
        fit = workspace.memory // 64 // (K * N)
        size = max(1, min(int(_LAUNCH_SECONDS / self.seconds_each(self.plan, workspace)), 2**16))
        seen = 0
        for chunk in PackedTile(self.plan, tile, workspace).powers():
            found = np.flatnonzero(chunk.values >= np.float64(self.floor))
            mine, seen = found[(part - seen) % self.parts :: self.parts], seen + len(found)
            start = 0
            while start < len(mine):
                pair, slot = np.divmod(mine[start : start + size], len(chunk.shifts))
                # The pairs come in order, and their members must fit in memory together.
                stop = np.searchsorted(pair, pair[0] + max(fit, 1))
                pair, shifts, start = pair[:stop], chunk.shifts[slot[:stop]], start + int(stop)
                columns = shifts.tau, shifts.offset, shifts.head, shifts.tail
                yield np.column_stack([chunk.i[pair], chunk.j[pair], *columns])
