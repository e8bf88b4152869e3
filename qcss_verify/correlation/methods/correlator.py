"""The interface of a method, which computes power[i, j, τ] = weight(τ)·|R_ij(τ)|².

A `Correlator` packs members into blocks in the form that its kernel reads, and correlates one block
with another. It also states a bound on its error, and estimates its time and memory for costs.py.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...algebra.cyclotomic import LATTICE_ALPHABETS
from ...members import Exponents, Indices
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace


class Block(NamedTuple):
    """Some members, packed for one method's kernel. Other code reads only `size`."""

    size: int
    left: Any  # the members as rows of a tile
    right: Any  # and as its columns


class Window(NamedTuple):
    """The pairs to correlate.

    Member first_row + r of one block meets members start[r]..stop[r]−1 of another.
    """

    first_row: int
    start: np.ndarray
    stop: np.ndarray


class Coordinates(NamedTuple):
    """The scales of a kernel's two sums.

    It finds a = x·Re R and b = y·Im R, up to a rotation, and |R|² = unit·(a² + stretch·b²).
    """

    x: float
    y: float
    stretch: float
    unit: float


@dataclass(frozen=True)
class Correlator(ABC):
    """A method, set up for members of one shape and alphabet."""

    name: ClassVar[str]
    K: int
    N: int
    alphabet: int
    weighted: bool
    lanes: int  # columns in a group

    @property
    @abstractmethod
    def error(self) -> float:
        """A bound on the error of a computed |R| before any weight; 0 if the powers are exact."""

    @property
    @abstractmethod
    def member_bytes(self) -> int:
        """The memory that one member takes in a block."""

    @property
    @abstractmethod
    def fixed_bytes(self) -> int:
        """The memory of the tables, and of the least scratch space that one thread needs."""

    @abstractmethod
    def pack_seconds(self) -> float:
        """Estimate the time of one core to pack one member."""

    @abstractmethod
    def pair_seconds(self, shifts: int) -> float:
        """Estimate the time of one core to correlate one pair at this many shifts."""

    @property
    def unscreened(self) -> "Correlator":
        """The float64 form of this method, which lists all powers and serves sets with
        many ties.

        That gives `powers`, and the peaks of a set in which most pairs tie.
        """
        return self

    @property
    def busy_lanes(self) -> int:
        """The number of right members that are correlated together, and so cost as much as one."""
        return self.lanes

    @property
    def tile_seconds(self) -> float:
        """The estimated time of each tile, apart from packing members and correlating pairs."""
        return 0.0

    def own_seconds(self, shifts: int) -> float:
        """Estimate the time of one core to correlate one member with itself."""
        return self.lanes * self.pair_seconds(shifts)

    @abstractmethod
    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        """Pack members[places], which are exponents or else complex values, into a block."""

    @property
    def is_lattice(self) -> bool:
        """Whether every R lies on a lattice, so that each |R|² is a whole number."""
        return self.alphabet in LATTICE_ALPHABETS

    @property
    def _coordinates(self) -> Coordinates:
        """The coordinates in which the R of a lattice alphabet is a pair of integers."""
        hexagonal = self.alphabet in (3, 6)
        return Coordinates(2, 2 / 3**0.5, 3, 1 / 4) if hexagonal else Coordinates(1, 1, 1, 1)

    def groups(self, members: int) -> int:
        """Return the number of vectors that this many members fill."""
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
        """Return the largest power of each pair as [row, column], with −1 outside the window.

        With a margin, only the pairs whose magnitude is within it of the largest are sure to hold
        their power. Any other pair may hold less, down to 0.
        """

    @abstractmethod
    def own_peaks(
        self, block: Block, shifts: Shifts, workspace: Workspace, margin: float | None = None
    ) -> np.ndarray:
        """Return the largest power of each member against itself, with a margin as in `peaks`."""

    @abstractmethod
    def powers(
        self, left: Block, right: Block, window: Window, shifts: Shifts, workspace: Workspace
    ) -> tuple[int, np.ndarray]:
        """Return a first column, and every power from there on as [row, group, shift, lane].

        Entries outside the window mean nothing.
        """

    def _by_columns(self, members: Exponents, places: Indices, dtype: Any) -> np.ndarray:
        """Flatten each member column by column, and add members of zeros to fill the last group."""
        flat = np.zeros((self.groups(len(places)) * self.lanes, self.N, self.K), dtype)
        chosen = members[places]
        if self.K < self.N:
            for k in range(self.K):
                flat[: len(places), :, k] = chosen[:, k]
        else:
            flat[: len(places)] = chosen.transpose(0, 2, 1)
        return flat.reshape(len(flat), -1)


# --- Methods whose kernel takes a list of pairs, and works through them one by one.


def _pairs_in(window: Window) -> Indices:
    """List the pairs of a window as [pair, 2], by the places of the two members in their blocks."""
    columns = np.arange(window.stop[-1])
    pairs = np.argwhere((columns >= window.start[:, None]) & (columns < window.stop[:, None]))
    return np.ascontiguousarray(pairs + np.array([window.first_row, 0]))


@dataclass(frozen=True)
class PairCorrelator(Correlator):
    """A method whose kernel works through a list of pairs one by one. Its `lanes` is 1."""

    @abstractmethod
    def _pair_powers(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        """Return the power of each pair at each shift, as [pair, shift]."""

    @abstractmethod
    def _pair_peaks(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        """Return the largest power of each pair."""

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
