"""A plan to evaluate a set's correlations tile by tile. Every kind of result is read off it."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...members import Indices
from ..methods.correlator import Block, Correlator, Window
from ..methods.costs import choose, memory_to_go_faster
from ..methods.error_bounds import weighted_error
from ..plan.options import Options
from ..plan.pairing import Pairing, Tiling
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace

_log = logging.getLogger(__name__)
_CHUNK_POWERS = 2**19


class Powers(NamedTuple):
    """values[n, s] is the power of members i[n] and j[n] at shifts[s]."""

    i: Indices
    j: Indices
    multiplicity: Indices
    shifts: Shifts
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class TilePlan:
    tiling: Tiling
    correlator: Correlator
    flock: int  # the K of the set; the correlator's is 1 where row 0 stands for the flock
    kind: str
    zone: int | None
    weights: np.ndarray | None  # of each shift, for separable flocks

    @classmethod
    def of(
        cls, workspace: Workspace, options: Options, pairing: Pairing, weights: np.ndarray | None
    ) -> "TilePlan":
        weighted = weights is not None
        measured = workspace.source(weighted).members
        setup = choose(measured.shape, measured.alphabet, options, len(pairing.rows), weighted)
        if memory := memory_to_go_faster(measured.shape, options, len(pairing.rows), setup):
            _log.info("A far faster method needs --memory %dMiB or more.", -(-memory // 2**20))
        tiling, K = Tiling(pairing, setup.side, setup.band), workspace.members.shape[1]
        return cls(tiling, setup.correlator, K, options.kind, options.zone, weights)

    @property
    def pairing(self) -> Pairing:
        return self.tiling.pairing

    @cached_property
    def shifts(self) -> Shifts:
        """Those of two different members. The first is τ = 0."""
        return Shifts.of(self.correlator.N, self.kind, self.zone, self.weights)

    @property
    def error(self) -> float:
        """A bound on the distance from the square root of any power to the true magnitude."""
        if self.weights is None:
            return self.correlator.error
        return weighted_error(self.correlator.error, self.flock, self.correlator.N)

    def packed(self, members: Indices, workspace: Workspace, keep: bool) -> Block:
        correlator, source = self.correlator, workspace.source(self.weights is not None)
        size = correlator.groups(len(members)) * correlator.lanes * correlator.member_bytes
        return workspace.block(
            (correlator, members.tobytes()),
            size,
            lambda: correlator.pack(*source.fetch(members), workspace),
            keep,
        )

    def pair_powers(self, i: int, j: int, workspace: Workspace) -> np.ndarray:
        """The power of one pair at each of `shifts`."""
        block = self.packed(np.array([i, j]), workspace, keep=False)
        window = Window(0, np.array([1]), np.array([2]))
        first, powers = self.correlator.powers(block, block, window, self.shifts, workspace)
        return powers[0, 0, :, 1 - first].astype(np.float64)


class PackedTile:
    """One tile, with its two blocks packed. `rows` and `columns` are positions in the pairing."""

    def __init__(self, plan: TilePlan, index: int, workspace: Workspace) -> None:
        self.plan, self._workspace = plan, workspace
        side, pairing = plan.tiling.side, plan.pairing
        down, across = plan.tiling.blocks(index)
        self.rows = pairing.rows[down * side : (down + 1) * side]
        self.columns = np.arange(across * side, min((across + 1) * side, len(pairing.order)))
        # The top tiles between them have every member as a column; the first ones, as a row.
        self.is_top, self.is_first = down == 0, across == self.rows[0] // side
        self._left = plan.packed(pairing.order[self.rows], workspace, keep=True)
        self._right = plan.packed(pairing.order[self.columns], workspace, len(pairing.rows) > side)
        start = np.clip(self.rows + 1 - self.columns[0], 0, len(self.columns))
        self._start = start[start < len(self.columns)]

    def cross_peaks(self) -> np.ndarray:
        """The largest power of each [row, column], −1 for a pair that belongs elsewhere."""
        if not len(self._start):
            return np.empty((0, len(self.columns)))
        window = Window(0, self._start, np.full(len(self._start), len(self.columns)))
        correlator, shifts = self.plan.correlator, self.plan.shifts
        return correlator.peaks(self._left, self._right, window, shifts, self._workspace)

    def column_peaks(self) -> np.ndarray:
        """The largest autocorrelation power of each column, if this tile is the one to find it."""
        shifts = self.plan.shifts[1:]
        if not (self.is_top and len(shifts)):
            return np.empty(0)
        return self.plan.correlator.own_peaks(self._right, shifts, self._workspace)

    def row_peaks(self, shifts: Shifts) -> np.ndarray:
        return self.plan.correlator.own_peaks(self._left, shifts, self._workspace)

    def powers(self) -> Iterator[Powers]:
        """Every power, a little at a time. With their multiplicities they cover the set once."""
        shifts, lanes = self.plan.shifts, self.plan.correlator.lanes
        budget = min(_CHUNK_POWERS, self._workspace.memory // 512)
        pairs = max(1, budget // len(shifts) // lanes) * lanes
        width = len(self.columns)
        height = 1 << max(1, pairs // width).bit_length() - 1
        for top in range(0, len(self._start), height):
            start = self._start[top : top + height]
            for first in range(int(start[0]) // pairs * pairs, width, pairs):
                stop = np.full(len(start), min(first + pairs, width))
                window = Window(top, np.clip(start, first, stop), stop)
                yield self._powers(self._right, self.columns, window, shifts)
        if self.is_first and len(shifts) > 1:
            for row in range(len(self.rows)):
                window = Window(row, np.array([row]), np.array([row + 1]))
                yield self._powers(self._left, self.rows, window, shifts[1:])

    def _powers(self, right: Block, columns: Indices, window: Window, shifts: Shifts) -> Powers:
        correlator, pairing = self.plan.correlator, self.plan.pairing
        first, powers = correlator.powers(self._left, right, window, shifts, self._workspace)
        every = np.arange(first, window.stop[-1])
        r, c = np.nonzero((every >= window.start[:, None]) & (every < window.stop[:, None]))
        values = powers[r, c // correlator.lanes, :, c % correlator.lanes]
        row, column = self.rows[window.first_row + r], columns[first + c]
        order = pairing.order
        return Powers(order[row], order[column], pairing.multiplicity(row, column), shifts, values)


@dataclass(frozen=True, eq=False)
class TileStage:
    """A stage with one task for each tile."""

    plan: TilePlan

    @property
    def count(self) -> int:
        return self.plan.tiling.count
