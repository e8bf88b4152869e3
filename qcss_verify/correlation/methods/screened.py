"""The spectral method behind a float32 screen, which passes each |R| ≥ max|R| − 2·gap − margin.

Here `gap` bounds the difference between the two precisions. Only the pairs that pass are evaluated
in float64.

A screen changes no result. Each pair that it lets through is evaluated just as it would be without
it, so it may be switched off at any time, as it is for a set in which most pairs tie.
"""

from dataclasses import dataclass
from functools import cached_property
from math import sqrt

import numpy as np

from ...members import Indices
from ...timings import SCREEN_PAIR_SECONDS, SCREEN_TILE_SECONDS
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from .correlator import Block, Correlator, Window
from .spectral import Spectral

# The screen is given up where it lets through more than this part of the work.
_MOST_PASSED = 1 / 4


def _near_the_top(powers: np.ndarray, reach: float) -> np.ndarray:
    """Mark the powers whose square root is within `reach` of the largest."""
    lowest = max(sqrt(powers.max()) - reach, 0)
    return powers >= np.float64(lowest * lowest)


class _Members:
    """The members of a block. They are packed only when needed, and in one precision at a time."""

    def __init__(self, entries: np.ndarray, places: Indices) -> None:
        self.entries, self.places = entries, places
        self._packed: dict[Spectral, Block] = {}

    def packed(self, method: Spectral, workspace: Workspace) -> Block:
        if method not in self._packed:
            self._packed.clear()
            self._packed[method] = method.pack(self.entries, self.places, workspace)
        return self._packed[method]

    def chosen(self, indices: Indices) -> np.ndarray:
        return self.entries[self.places[indices]]


@dataclass
class _Screen:
    is_on: bool


@dataclass(frozen=True)
class Screened(Correlator):
    name = "spectral"
    L: int

    @cached_property
    def double(self) -> Spectral:
        return Spectral(
            self.K, self.N, self.alphabet, self.weighted, self.lanes, self.L, np.float64
        )

    @cached_property
    def single(self) -> Spectral:
        lanes = 2 * self.lanes
        return Spectral(self.K, self.N, self.alphabet, self.weighted, lanes, self.L, np.float32)

    @property
    def is_selective(self) -> bool:
        """Whether few pairs of a random set would pass the screen.

        Its top peaks lie about √(K·N)/10 apart. With weights, the error at the heaviest shift
        would hide the differences at all the others.
        """
        return not self.weighted and self.single.error < sqrt(self.K * self.N) / 10

    @property
    def error(self) -> float:
        return self.double.error

    @property
    def member_bytes(self) -> int:
        return self.double.member_bytes + 4 * self.K * self.N

    @property
    def fixed_bytes(self) -> int:
        return self.double.fixed_bytes + 32 * self.L

    def pack_seconds(self) -> float:
        return self.single.pack_seconds()

    def pair_seconds(self, shifts: int) -> float:
        return self.single.pair_seconds(shifts) + SCREEN_PAIR_SECONDS

    def own_seconds(self, shifts: int) -> float:
        return self.single.own_seconds(shifts)

    @property
    def unscreened(self) -> Correlator:
        return self.double

    @property
    def busy_lanes(self) -> int:
        return self.single.lanes

    @property
    def tile_seconds(self) -> float:
        """The time that each tile spends in float64.

        That is one group each for the trial of the screen, for the pairs that pass it, and for the
        autocorrelations that pass it.
        """
        each = self.double.pack_seconds() + 2 * self.double.pair_seconds(self.N)
        return 3 * self.lanes * each + SCREEN_TILE_SECONDS

    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        content = _Members(members, places)
        return Block(len(places), content, content)

    def powers(
        self, left: Block, right: Block, window: Window, shifts: Shifts, workspace: Workspace
    ) -> tuple[int, np.ndarray]:
        rows, columns = (block.left.packed(self.double, workspace) for block in (left, right))
        return self.double.powers(rows, columns, window, shifts, workspace)

    def peaks(
        self,
        left: Block,
        right: Block,
        window: Window,
        shifts: Shifts,
        workspace: Workspace,
        margin: float | None = None,
    ) -> np.ndarray:
        def by(method: Spectral, margin: float | None) -> np.ndarray:
            rows, columns = (block.left.packed(method, workspace) for block in (left, right))
            return method.peaks(rows, columns, window, shifts, workspace, margin)

        if margin is None or not (screen := self._screen(right, shifts, workspace)).is_on:
            return by(self.double, margin)
        reach = self._reach(shifts, margin)
        single = by(self.single, reach)
        rows = np.flatnonzero(_near_the_top(single.max(axis=1), reach))
        passed = _near_the_top(single[rows], reach)
        columns = np.flatnonzero(passed.any(axis=0))
        if len(rows) + len(columns) > max(self.lanes, _MOST_PASSED * sum(single.shape)):
            screen.is_on = False
            return by(self.double, margin)
        both = [left.left.chosen(window.first_row + rows), right.left.chosen(columns)]
        block = self._packed_in_double(np.concatenate(both), workspace)
        across = Window(0, np.full(len(rows), len(rows)), np.full(len(rows), block.size))
        found = self.double.peaks(block, block, across, shifts, workspace)[:, len(rows) :]
        peaks = np.minimum(single, 0, out=workspace.empty(single.shape, np.float64))
        crossings = np.ix_(rows, columns)
        peaks[crossings] = np.where(passed[:, columns], found, peaks[crossings])
        return peaks

    def own_peaks(
        self, block: Block, shifts: Shifts, workspace: Workspace, margin: float | None = None
    ) -> np.ndarray:
        def by(method: Spectral, margin: float | None) -> np.ndarray:
            return method.own_peaks(block.left.packed(method, workspace), shifts, workspace, margin)

        if margin is None or not self._screen(block, shifts, workspace).is_on:
            return by(self.double, margin)
        reach = self._reach(shifts, margin)
        passed = np.flatnonzero(_near_the_top(by(self.single, reach), reach))
        if len(passed) > max(self.lanes, _MOST_PASSED * block.size):
            return by(self.double, margin)
        peaks = np.zeros(block.size)
        chosen = self._packed_in_double(block.left.chosen(passed), workspace)
        peaks[passed] = self.double.own_peaks(chosen, shifts, workspace)
        return peaks

    def _packed_in_double(self, members: np.ndarray, workspace: Workspace) -> Block:
        return self.double.pack(members, np.arange(len(members)), workspace)

    def _reach(self, shifts: Shifts, margin: float) -> float:
        """Return how far under the float32 leader a pair can be that is within `margin` in float64.

        The two precisions differ by at most `gap`, both at such a pair and at that leader.
        """
        gap = (self.single.float_error + self.double.float_error) * sqrt(shifts.weight.max())
        return 2 * gap + margin

    def _screen(self, block: Block, shifts: Shifts, workspace: Workspace) -> _Screen:
        """Return the screen's switch.

        It starts off if many pairs tie in a small sample of the block.
        """

        def trial() -> _Screen:
            count = min(max(self.lanes, 4), block.size)
            if block.size <= 4 * count:  # the sample would cost as much as it might save
                return _Screen(is_on=True)
            sample = block.left.chosen(np.arange(count) * block.size // count)
            packed = self._packed_in_double(sample, workspace)
            window = Window(0, np.arange(1, count), np.full(count - 1, count))
            peaks = self.double.peaks(packed, packed, window, shifts, workspace)
            ties = np.count_nonzero(_near_the_top(peaks, self._reach(shifts, 0)))
            return _Screen(is_on=bool(ties <= max(1, _MOST_PASSED * np.count_nonzero(peaks >= 0))))

        return workspace.table(("screen", self), trial)
