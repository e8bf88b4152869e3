"""What the three methods share: they pack blocks of members, and correlate two blocks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...algebra.cyclotomic import LATTICE_ALPHABETS
from ...kernels.host import aligned
from ...kernels.tile import Tile
from ...members import Exponents, Indices
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace

# Up to this K·N, a float32 holds 4·|R|² of a lattice alphabet exactly.
_SINGLE_PEAK_TERMS = 2**11


class Block(NamedTuple):
    size: int
    left: np.ndarray  # the members as rows of a tile
    right: np.ndarray  # and as its columns


class Window(NamedTuple):
    """Row first_row + r of one block against columns start[r]..stop[r]−1 of another."""

    first_row: int
    start: np.ndarray
    stop: np.ndarray


class Coordinates(NamedTuple):
    """A kernel finds a = x·Re R and b = y·Im R, up to a rotation; |R|² = unit·(a² + stretch·b²)."""

    x: float
    y: float
    stretch: float
    unit: float


@dataclass(frozen=True)
class Correlator(ABC):
    """A method, set up for members of one shape. A power is a computed |R|², times its weight."""

    name: ClassVar[str]
    K: int
    N: int
    alphabet: int
    weighted: bool
    lanes: int  # columns in a group

    @property
    @abstractmethod
    def error(self) -> float:
        """A bound on the error of an unweighted magnitude; 0 where powers are exact."""

    @property
    @abstractmethod
    def member_bytes(self) -> int:
        """The size of a member in a block."""

    @property
    @abstractmethod
    def fixed_bytes(self) -> int:
        """The size of the tables, and of the least scratch that one thread needs."""

    @abstractmethod
    def pack_seconds(self) -> float:
        """The modelled time of one core to pack a member."""

    @abstractmethod
    def pair_seconds(self, shifts: int) -> float:
        """The modelled time of one core to correlate a pair."""

    def own_seconds(self, shifts: int) -> float:
        return self.lanes * self.pair_seconds(shifts)

    @abstractmethod
    def pack(self, members: Exponents, places: Indices, workspace: Workspace) -> Block: ...

    @abstractmethod
    def _launch(self, tile: Tile, left: Block, right: Block, workspace: Workspace) -> None: ...

    @property
    def is_lattice(self) -> bool:
        return self.alphabet in LATTICE_ALPHABETS

    @property
    def _coordinates(self) -> Coordinates:
        """Those in which a lattice alphabet's R is a pair of integers."""
        hexagonal = self.alphabet in (3, 6)
        return Coordinates(2, 2 / 3**0.5, 3, 1 / 4) if hexagonal else Coordinates(1, 1, 1, 1)

    @property
    def _peak_type(self) -> type:
        small = self.is_lattice and self.K * self.N <= _SINGLE_PEAK_TERMS
        return np.float32 if small and not self.weighted else np.float64

    def groups(self, members: int) -> int:
        return -(-members // self.lanes)

    def peaks(
        self, left: Block, right: Block, window: Window, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        """The largest power of each [row, column], or −1 outside the window."""
        peaks = self._blank_peaks(len(window.start), self.groups(right.size))
        for part in self._short_runs(int((window.stop - window.start).sum()), len(shifts)):
            self._launch(self._tile(window, 0, shifts[part], peaks), left, right, workspace)
        return peaks[:, : right.size]

    def own_peaks(self, block: Block, shifts: Shifts, workspace: Workspace) -> np.ndarray:
        """The largest power of each member against itself."""
        diagonal = Window(0, np.arange(block.size), np.arange(block.size) + 1)
        return self.peaks(block, block, diagonal, shifts, workspace).diagonal()

    def powers(
        self, left: Block, right: Block, window: Window, shifts: Shifts, workspace: Workspace
    ) -> tuple[int, np.ndarray]:
        """A first column, and every power as [row, group, shift, lane] from that column on.

        Entries outside the window mean nothing.
        """
        first_group = int(window.start[0]) // self.lanes
        rows, groups = len(window.start), self.groups(int(window.stop[-1])) - first_group
        peaks, parts = self._blank_peaks(rows, groups), []
        for part in self._short_runs(rows * groups * self.lanes, len(shifts)):
            parts.append(np.empty((rows, groups, len(shifts[part]), self.lanes), peaks.dtype))
            tile = self._tile(window, first_group, shifts[part], peaks)
            self._launch(tile._replace(powers=parts[-1]), left, right, workspace)
        return first_group * self.lanes, parts[0] if len(parts) == 1 else np.concatenate(parts, 2)

    def _threads(self, tile: Tile, bytes_each: int, workspace: Workspace) -> int:
        seconds = tile.peaks.size * self.pair_seconds(len(tile.offset))
        return workspace.threads_for(seconds, bytes_each)

    def _short_runs(self, pairs: int, shifts: int) -> list[slice]:
        """The shifts, cut so that no launch holds up Ctrl-C for long."""
        seconds = max(pairs, self.lanes) * self.pair_seconds(shifts)
        step = max(1, int(shifts / max(2 * seconds, 1)))
        return [slice(start, start + step) for start in range(0, shifts, step)]

    def _blank_peaks(self, rows: int, groups: int) -> np.ndarray:
        peaks = aligned((rows, groups * self.lanes), self._peak_type)  # threads share no line
        peaks.fill(-1)
        return peaks

    def _tile(self, window: Window, first_group: int, shifts: Shifts, peaks: np.ndarray) -> Tile:
        first_column, real = first_group * self.lanes, peaks.dtype
        _, _, stretch, unit = self._coordinates
        return Tile(
            first_row=window.first_row,
            first_group=first_group,
            start=window.start - first_column,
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

    def _by_columns(self, members: Exponents, places: Indices, dtype: Any) -> np.ndarray:
        """Each member read column by column, and blank members to fill the last group."""
        flat = np.zeros((self.groups(len(places)) * self.lanes, self.N, self.K), dtype)
        chosen = members[places]
        if self.K < self.N:
            for k in range(self.K):
                flat[: len(places), :, k] = chosen[:, k]
        else:
            flat[: len(places)] = chosen.transpose(0, 2, 1)
        return flat.reshape(len(flat), -1)
