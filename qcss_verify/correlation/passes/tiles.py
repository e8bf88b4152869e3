"""Cuts the powers weight(τ)·|R_ij(τ)|², for i ≤ j, into tiles that are evaluated one at a time.

A `TilePlan` says which pairs and shifts are evaluated, and by which method. Every pass reads its
powers from the same tiles, through `PackedTile`.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...members import Indices
from ...scope import Scope
from ...timings import ENTRY_SECONDS, LAUNCH_SECONDS, POWER_SECONDS
from ..methods.correlator import Block, Correlator, Window
from ..methods.costs import choose, memory_to_go_faster
from ..methods.error_bounds import weighted_error
from ..plan.options import Options
from ..plan.pairing import Pairing, Tiling
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from ..results import Witness

_log = logging.getLogger(__name__)
_CHUNK_POWERS = 2**19
# Widens a bound by more than the few roundings made in applying it.
SLACK = 1 + 2.0**-49


class Powers(NamedTuple):
    """A batch of powers. values[n, s] belongs to members i[n] and j[n] at shifts[s], and stands for
    multiplicity[n] ordered pairs.

    The pairs of an autocorrelation have i[n] = j[n].
    """

    i: Indices
    j: Indices
    multiplicity: Indices
    shifts: Shifts
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class TilePlan:
    """Which pairs and shifts are evaluated, by which method, and in which tiles."""

    tiling: Tiling
    correlator: Correlator
    flock: int  # the K of the set; the correlator's is 1 where row 0 stands for the flock
    scope: Scope  # of one kind
    weights: np.ndarray | None  # of each shift, for separable flocks
    multiplier: int = 1  # of every exponent, to give the conjugates of the correlations

    @classmethod
    def of(
        cls, workspace: Workspace, options: Options, pairing: Pairing, weights: np.ndarray | None
    ) -> "TilePlan":
        """Choose the method and the tiling for these pairs."""
        weighted = weights is not None
        measured = workspace.source(weighted).members
        shape, rows = measured.shape, len(pairing.rows)
        setup = choose(shape, measured.alphabet, options, rows, weighted, measured.energy)
        if memory := memory_to_go_faster(shape, options, rows, setup):
            _log.info("A far faster method needs --memory %dMiB or more.", -(-memory // 2**20))
        tiling, K = Tiling(pairing, setup.side, setup.band), workspace.members.shape[1]
        return cls(tiling, setup.correlator, K, options.scope, weights)

    @property
    def pairing(self) -> Pairing:
        return self.tiling.pairing

    @property
    def first_rows(self) -> bool:
        """Whether the flocks are separable, so that one sequence of each member is correlated."""
        return self.flock > self.correlator.K

    @property
    def terms(self) -> int:
        """The number of terms in one correlation, as the kernel computes it."""
        return self.correlator.K * self.correlator.N

    @cached_property
    def shifts(self) -> Shifts:
        """The shifts that are evaluated for a cross-correlation. Any τ = 0 is the first."""
        shifts = Shifts.of(self.correlator.N, self.scope, self.weights)
        return shifts if self.pairing.has_zero else shifts[1:]

    @cached_property
    def own_shifts(self) -> Shifts:
        """The shifts that are evaluated for an autocorrelation."""
        return self.shifts[1:] if self.pairing.has_own else self.shifts[:0]

    @property
    def error(self) -> float:
        """A bound on the distance from the square root of any power to the true magnitude."""
        if self.weights is None:
            return self.correlator.error
        return weighted_error(self.correlator.error, self.flock, self.correlator.N)

    @property
    def margin(self) -> float:
        """How far under the highest computed magnitude a near-tie may be, and more.

        The witness is within 3 errors of that magnitude, and a near-tie within 1 of the witness.
        That makes 4 errors; the other 8 cover SLACK with room to spare.
        """
        return 12 * self.error or 2.0**-45 * self.terms

    def close_to(self, power: float) -> float:
        """Return the least power whose magnitude is within the margin of this one's."""
        return max(max(power, 0) ** 0.5 - self.margin, 0) ** 2

    @property
    def _power_count(self) -> int:
        return self.pairing.pairs * len(self.shifts) + len(self.pairing.rows) * len(self.own_shifts)

    def require_all_powers(self, seen: int) -> None:
        """Raise unless a pass has seen exactly as many powers as the plan has."""
        if seen != self._power_count:
            raise RuntimeError(f"a pass saw {seen} powers, not {self._power_count}")

    @cached_property
    def _kernel_seconds(self) -> float:
        correlator, pairing = self.correlator.unscreened, self.pairing
        packing = len(pairing.order) * (self.terms * ENTRY_SECONDS + correlator.pack_seconds())
        return packing + pairing.pairs * correlator.pair_seconds(len(self.shifts))

    @cached_property
    def pass_seconds(self) -> float:
        """The estimated time of one core to compute every power and read it in Python."""
        launches = (
            len(self.pairing.rows) / self.correlator.lanes + self._power_count / _CHUNK_POWERS
        )
        own = len(self.pairing.rows) * self.correlator.unscreened.own_seconds(len(self.shifts))
        looking = self._power_count * POWER_SECONDS + (launches + 5) * LAUNCH_SECONDS
        return self._kernel_seconds + own + looking

    def measuring_seconds(self, has_cosets: bool) -> float:
        """Estimate the time of one core to find the maxima.

        Proving cosets reads each entry a few more times.
        """
        own = self.correlator.unscreened.own_seconds(len(self.shifts))
        reading = self.terms * ENTRY_SECONDS * (4 if has_cosets else 1)
        return self._kernel_seconds + len(self.pairing.order) * (own + reading)

    def witness(self, i: int, j: int, tau: int) -> Witness:
        """Return the correlation (i, j, τ) as a witness, which has the smaller member first."""
        if i <= j:
            return Witness(i, j, tau)
        return Witness(j, i, self.scope.opposite(tau, self.correlator.N))

    def packed(self, members: Indices, workspace: Workspace, keep: bool) -> Block:
        """Return these members as a block, from the workspace's cache if it is there."""
        correlator, source = self.correlator, workspace.source(self.first_rows)

        def pack() -> Block:
            if self.multiplier == 1:
                return correlator.pack(*source.fetch(members), workspace)
            entries = source.multiplied(members, self.multiplier)
            return correlator.pack(entries, np.arange(len(members)), workspace)

        size = correlator.groups(len(members)) * correlator.lanes * correlator.member_bytes
        return workspace.block((correlator, self.multiplier, members.tobytes()), size, pack, keep)

    def pair_powers(self, i: int, j: int, workspace: Workspace) -> np.ndarray:
        """Return the power of one pair at each of `shifts`.

        The array is cached, and must not be changed.
        """

        def evaluate() -> np.ndarray:
            # A group of lanes costs the same however full it is, and the tile's block may be kept.
            M = len(self.pairing.order)
            is_kept = self.tiling.count == 1 and len(self.pairing.rows) == M
            is_kept &= self.correlator.unscreened is self.correlator
            is_small = max(2, self.correlator.lanes) >= M
            members = np.arange(M) if is_kept or is_small else np.unique([i, j])
            block = self.packed(members, workspace, keep=False)
            row, column = np.searchsorted(members, [i, j]).tolist()
            window = Window(row, np.array([column]), np.array([column + 1]))
            first, powers = self.correlator.powers(block, block, window, self.shifts, workspace)
            return np.ascontiguousarray(powers[0, 0, :, column - first], np.float64)

        question = (self.scope, self.pairing.has_zero, self.weights is None, self.multiplier, i, j)
        return workspace.block((self.correlator, question), 8 * len(self.shifts), evaluate, True)


class PackedTile:
    """One tile, with its two blocks packed. `rows` and `columns` are positions in the pairing."""

    def __init__(self, plan: TilePlan, index: int, workspace: Workspace) -> None:
        self.plan, self._workspace = plan, workspace
        side, pairing = plan.tiling.side, plan.pairing
        down, across = plan.tiling.blocks(index)
        self.rows = pairing.rows[down * side : (down + 1) * side]
        self.columns = np.arange(across * side, min((across + 1) * side, len(pairing.order)))
        # The tiles of the top row have each member once as a column, and the leftmost tile of each
        # row of tiles has each representative once.
        self.is_top, self.is_first = down == 0, across == self.rows[0] // side
        self._left = plan.packed(pairing.order[self.rows], workspace, keep=True)
        self._right = plan.packed(pairing.order[self.columns], workspace, len(pairing.rows) > side)
        start = np.clip(self.rows + 1 - self.columns[0], 0, len(self.columns))
        self._start = start[start < len(self.columns)]

    def cross_peaks(self, margin: float | None = None) -> np.ndarray:
        """Return each pair's largest power as [row, column], or −1 if another tile has the pair.

        With a margin, a pair that is further than that under the largest may be given too low.
        """
        if not len(self._start):
            return np.empty((0, len(self.columns)))
        window = Window(0, self._start, np.full(len(self._start), len(self.columns)))
        correlator, shifts = self.plan.correlator, self.plan.shifts
        return correlator.peaks(self._left, self._right, window, shifts, self._workspace, margin)

    def column_peaks(self, margin: float | None = None) -> np.ndarray:
        """Return the largest autocorrelation power of each column's member.

        Only the top tiles do that, and the others return none.
        """
        shifts = self.plan.own_shifts
        if not (self.is_top and len(shifts)):
            return np.empty(0)
        return self.plan.correlator.own_peaks(self._right, shifts, self._workspace, margin)

    def row_peaks(self, shifts: Shifts) -> np.ndarray:
        """Return the largest autocorrelation power of each row's member over these shifts."""
        return self.plan.correlator.own_peaks(self._left, shifts, self._workspace)

    @property
    def _pairs_at_once(self) -> int:
        """The number of pairs in one batch of powers. It fills whole vectors."""
        budget, lanes = (
            min(_CHUNK_POWERS, self._workspace.memory // 512),
            self.plan.correlator.lanes,
        )
        return max(1, budget // len(self.plan.shifts) // lanes) * lanes

    def powers(self) -> Iterator[Powers]:
        """Yield every power of the tile in batches.

        With their multiplicities, all tiles cover the set exactly once.
        """
        yield from self.cross_powers()
        shifts, lanes = self.plan.own_shifts, self.plan.correlator.lanes
        if self.is_first and len(shifts):
            height = _power_of_two_within(min(lanes, self._pairs_at_once // lanes))
            for top in range(0, len(self.rows), height):
                diagonal = np.arange(top, min(top + height, len(self.rows)))
                window = Window(top, diagonal, diagonal + 1)
                yield self._powers(self._left, self.rows, window, shifts)

    def cross_powers(self) -> Iterator[Powers]:
        """Yield the powers of the pairs of different members, in batches."""
        pairs, width = self._pairs_at_once, len(self.columns)
        height = _power_of_two_within(pairs // width)
        for top in range(0, len(self._start), height):
            start = self._start[top : top + height]
            for first in range(int(start[0]) // pairs * pairs, width, pairs):
                stop = np.full(len(start), min(first + pairs, width))
                window = Window(top, np.clip(start, first, stop), stop)
                yield self._powers(self._right, self.columns, window, self.plan.shifts)

    def _powers(self, right: Block, columns: Indices, window: Window, shifts: Shifts) -> Powers:
        self._workspace.poll()
        correlator, pairing = self.plan.correlator, self.plan.pairing
        first, powers = correlator.powers(self._left, right, window, shifts, self._workspace)
        every = np.arange(first, window.stop[-1])
        r, c = np.nonzero((every >= window.start[:, None]) & (every < window.stop[:, None]))
        values = powers[r, c // correlator.lanes, :, c % correlator.lanes]
        row, column = self.rows[window.first_row + r], columns[first + c]
        order = pairing.order
        return Powers(order[row], order[column], pairing.multiplicity(row, column), shifts, values)


def _power_of_two_within(limit: int) -> int:
    return 1 << max(1, limit).bit_length() - 1


@dataclass(frozen=True, eq=False)
class TileStage:
    """A stage with one task for each tile."""

    plan: TilePlan

    @property
    def count(self) -> int:
        return self.plan.tiling.count
