"""Methods whose kernel takes a list of pairs, and works through them one by one."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ...members import Indices
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from .correlator import Block, Correlator, Window


def _pairs_in(window: Window) -> Indices:
    """[pair, 2] the places of the two members in their blocks."""
    columns = np.arange(window.stop[-1])
    pairs = np.argwhere((columns >= window.start[:, None]) & (columns < window.stop[:, None]))
    return np.ascontiguousarray(pairs + np.array([window.first_row, 0]))


@dataclass(frozen=True)
class Pairwise(Correlator):
    """A group is one column: `lanes` is 1."""

    @abstractmethod
    def _pair_powers(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        """[pair, shift]"""

    @abstractmethod
    def _pair_peaks(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        """The largest of each pair's powers."""

    def peaks(
        self,
        left: Block,
        right: Block,
        window: Window,
        shifts: Shifts,
        workspace: Workspace,
        margin: float | None = None,
    ) -> np.ndarray:
        pairs = _pairs_in(window)
        rows, columns = pairs.T
        peaks = np.full((len(window.start), right.size), -1.0)
        found = self._pair_peaks(left, right, pairs, shifts, workspace)
        peaks[rows - window.first_row, columns] = found
        return peaks

    def own_peaks(
        self, block: Block, shifts: Shifts, workspace: Workspace, margin: float | None = None
    ) -> np.ndarray:
        pairs = np.arange(block.size).repeat(2).reshape(-1, 2)
        return self._pair_peaks(block, block, pairs, shifts, workspace)

    def powers(
        self, left: Block, right: Block, window: Window, shifts: Shifts, workspace: Workspace
    ) -> tuple[int, np.ndarray]:
        pairs, first = _pairs_in(window), int(window.start[0])
        found = self._pair_powers(left, right, pairs, shifts, workspace)
        height, width = len(window.start), int(window.stop[-1]) - first
        if len(pairs) == height * width:
            return first, found.reshape(height, width, len(shifts), 1)
        rows, columns = pairs.T
        powers = np.empty((height, width, len(shifts), 1))
        powers[rows - window.first_row, columns - first, :, 0] = found
        return first, powers
