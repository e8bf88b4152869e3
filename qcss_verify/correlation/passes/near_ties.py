"""The correlations that might reach the witness, as far as the kernels can tell."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...members import Indices
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from .maxima import Peaks, Role
from .tiles import LAUNCH_SECONDS, PackedTile, Powers, TilePlan

_TASK_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Places:
    """Correlation n is that of members i[n] and j[n] at shifts[n]."""

    i: Indices
    j: Indices
    shifts: Shifts

    def __len__(self) -> int:
        return len(self.i)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Places":
        return Places(self.i[chosen], self.j[chosen], self.shifts[chosen])


@dataclass(frozen=True, eq=False)
class NearTies:
    """The correlations with a power of at least `floor`. As a stage, each task counts some.

    They lie in the listed `pairs`, or among the cross pairs of the whole `tiles`.
    """

    label = "counting near-ties"
    plan: TilePlan
    floor: float
    tiles: Indices
    pairs: np.ndarray
    pair_count: int  # of both kinds

    @classmethod
    def of(cls, plan: TilePlan, peaks: Peaks, floor: float) -> "NearTies":
        if floor < peaks.complete_from:  # not after the witness has agreed with its peak
            M, tiles = len(plan.pairing.order), np.arange(plan.tiling.count)
            return cls(plan, floor, tiles, np.arange(M).repeat(2).reshape(M, 2), plan.pairing.pairs)
        rivals = peaks.rivals[peaks.rivals["power"] >= floor]
        crowds, listed = (rivals[rivals["role"] == role] for role in (Role.CROWD, Role.RIVAL))
        pairs = np.sort(np.column_stack([listed["i"], listed["j"]]), axis=1)
        return cls(plan, floor, np.sort(crowds["i"]), pairs, int(rivals["count"].sum()))

    @property
    def _pair_seconds(self) -> float:
        correlator = self.plan.correlator.unscreened
        one_lane = correlator.pack_seconds() + correlator.pair_seconds(len(self.plan.shifts))
        return 2 * LAUNCH_SECONDS + correlator.lanes * one_lane

    @property
    def _pairs_each(self) -> int:
        return max(1, int(_TASK_SECONDS / self._pair_seconds))

    @property
    def count(self) -> int:
        return len(self.tiles) + -(-len(self.pairs) // self._pairs_each)

    @property
    def seconds(self) -> float:
        """The modelled time of one core to find them all once."""
        share = len(self.tiles) / self.plan.tiling.count
        # The witness's own pair has been evaluated already.
        return share * self.plan.pass_seconds + max(len(self.pairs) - 1, 0) * self._pair_seconds

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        return np.array([sum(map(len, self.places(index, workspace)))])

    def places(self, index: int, workspace: Workspace) -> Iterator[Places]:
        """Those of one task, pair by pair."""
        N = self.plan.correlator.N
        for chunk in self._powers(index, workspace):
            found = np.flatnonzero(chunk.values >= np.float64(self.floor))
            pair, slot = np.divmod(found, len(chunk.shifts))
            places = Places(chunk.i[pair], chunk.j[pair], chunk.shifts[slot])
            # An autocorrelation has one magnitude at τ and at −τ, and is trivial at 0.
            tau = places.shifts.tau
            is_ahead = (tau > 0) & ((2 * tau <= N) | (self.plan.kind == "aperiodic"))
            yield places[(places.i != places.j) | is_ahead]

    def _powers(self, index: int, workspace: Workspace) -> Iterator[Powers]:
        if index < len(self.tiles):
            yield from PackedTile(self.plan, int(self.tiles[index]), workspace).cross_powers()
            return
        first = (index - len(self.tiles)) * self._pairs_each
        for i, j in self.pairs[first : first + self._pairs_each, :, None]:
            values = self.plan.pair_powers(int(i[0]), int(j[0]), workspace)
            yield Powers(i, j, np.ones(1, np.int64), self.plan.shifts, values[None])
