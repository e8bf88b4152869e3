"""Methods whose kernel fills a tile, peaks[i, j] = max_τ |R_ij(τ)|², with one pair in each lane.

This stands apart from correlator.py because it needs the emitter, which may fail to import.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ...kernels.tile import Tile
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from .correlator import Block, Correlator, Window

# Up to this K·N, a float32 holds 4·|R|² of a lattice alphabet exactly.
_SINGLE_PEAK_TERMS = 2**11


@dataclass(frozen=True)
class TileCorrelator(Correlator):
    @abstractmethod
    def _launch(
        self, tile: Tile, left: Block, right: Block, workspace: Workspace, margin: float | None
    ) -> None: ...

    @property
    def _peak_type(self) -> type:
        small = self.is_lattice and self.K * self.N <= _SINGLE_PEAK_TERMS
        return np.float32 if small and not self.weighted else np.float64

    def peaks(
        self,
        left: Block,
        right: Block,
        window: Window,
        shifts: Shifts,
        workspace: Workspace,
        margin: float | None = None,
    ) -> np.ndarray:
        peaks = self._blank_peaks(len(window.start), self.groups(right.size), workspace)
        for part in self._short_runs(int((window.stop - window.start).sum()), len(shifts)):
            self._launch(self._tile(window, 0, shifts[part], peaks), left, right, workspace, margin)
        return peaks[:, : right.size]

    def own_peaks(
        self, block: Block, shifts: Shifts, workspace: Workspace, margin: float | None = None
    ) -> np.ndarray:
        diagonal = Window(0, np.arange(block.size), np.arange(block.size) + 1)
        return self.peaks(block, block, diagonal, shifts, workspace).diagonal()

    def powers(
        self, left: Block, right: Block, window: Window, shifts: Shifts, workspace: Workspace
    ) -> tuple[int, np.ndarray]:
        first_group = int(window.start[0]) // self.lanes
        rows, groups = len(window.start), self.groups(int(window.stop[-1])) - first_group
        peaks, parts = self._blank_peaks(rows, groups, workspace), []
        for part in self._short_runs(rows * groups * self.lanes, len(shifts)):
            parts.append(np.empty((rows, groups, len(shifts[part]), self.lanes), peaks.dtype))
            tile = self._tile(window, first_group, shifts[part], peaks)
            self._launch(tile._replace(powers=parts[-1]), left, right, workspace, None)
        return first_group * self.lanes, parts[0] if len(parts) == 1 else np.concatenate(parts, 2)

    def _short_runs(self, pairs: int, shifts: int) -> list[slice]:
        """Cut the shifts into runs that are short enough for Ctrl-C to be answered between them."""
        seconds = max(pairs, self.lanes) * self.pair_seconds(shifts)
        step = max(1, int(shifts / max(2 * seconds, 1)))
        return [slice(start, start + step) for start in range(0, shifts, step)]

    def _blank_peaks(self, rows: int, groups: int, workspace: Workspace) -> np.ndarray:
        peaks = workspace.empty((rows, groups * self.lanes), self._peak_type)
        peaks.fill(-1)
        return peaks

    def _tile(self, window: Window, first_group: int, shifts: Shifts, peaks: np.ndarray) -> Tile:
        first_column, real = first_group * self.lanes, peaks.dtype
        _, _, stretch, unit = self._coordinates
        return Tile(
            first_row=window.first_row,
            first_group=first_group,
            start=np.asarray(window.start - first_column, np.int64),
            stop=window.stop - first_column,
            offset=shifts.offset,
            head=shifts.head,
            tail=shifts.tail,
            weight=(shifts.weight * unit).astype(real, copy=False),
            stretch=np.array([stretch], real),
            peaks=peaks,
            powers=np.empty((0, 0, 0, 0), real),
            item_rows=1,
            item_groups=1,
            cursor=np.zeros(1, np.int64),
        )
