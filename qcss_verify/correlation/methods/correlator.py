"""What the methods share: they pack blocks of members, and correlate two blocks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...algebra.cyclotomic import LATTICE_ALPHABETS
from ...members import Exponents, Indices
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace


class Block(NamedTuple):
    """Packed members. Only the method that packed them looks beyond `size`."""

    size: int
    left: Any  # the members as rows of a tile
    right: Any  # and as its columns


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

    @property
    def unscreened(self) -> "Correlator":
        """The method that gives `powers`, and the peaks of a set in which most pairs tie."""
        return self

    @property
    def busy_lanes(self) -> int:
        """The columns that are worked on together, and so cost as much as one."""
        return self.lanes

    @property
    def tile_seconds(self) -> float:
        """What each tile costs beside its members and pairs."""
        return 0.0

    def own_seconds(self, shifts: int) -> float:
        return self.lanes * self.pair_seconds(shifts)

    @abstractmethod
    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        """The block of members[places], which are exponents or, without an alphabet, values."""

    @property
    def is_lattice(self) -> bool:
        return self.alphabet in LATTICE_ALPHABETS

    @property
    def _coordinates(self) -> Coordinates:
        """Those in which a lattice alphabet's R is a pair of integers."""
        hexagonal = self.alphabet in (3, 6)
        return Coordinates(2, 2 / 3**0.5, 3, 1 / 4) if hexagonal else Coordinates(1, 1, 1, 1)

    def groups(self, members: int) -> int:
        return -(-members // self.lanes)

    @abstractmethod
    def peaks(
        self,
        left: Block,
        right: Block,
        window: Window,
        shifts: Shifts,
        workspace: Workspace,
        margin: float | None = None,
    ) -> np.ndarray:
        """The largest power of each [row, column], or −1 outside the window.

        With a margin, only the pairs whose magnitude is within it of the largest are sure to hold
        their power. Any other pair may hold less, down to 0.
        """

    @abstractmethod
    def own_peaks(
        self, block: Block, shifts: Shifts, workspace: Workspace, margin: float | None = None
    ) -> np.ndarray:
        """The largest power of each member against itself, with a margin as in `peaks`."""

    @abstractmethod
    def powers(
        self, left: Block, right: Block, window: Window, shifts: Shifts, workspace: Workspace
    ) -> tuple[int, np.ndarray]:
        """A first column, and every power as [row, group, shift, lane] from that column on.

        Entries outside the window mean nothing.
        """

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
