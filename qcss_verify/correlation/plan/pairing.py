"""Lists the pairs to evaluate, (order[r], order[c]) for r in rows and c > r, and tiles them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...members import Indices


@dataclass(frozen=True, eq=False)
class Pairing:
    """The pairs that stand for all pairs of a set.

    `order` lists the members class by class. A class is a coset, an orbit or one member.

    The first member of each class is a row: it meets every member after it, and stands for its
    whole class. Without a reduction every member is a class.
    """

    order: Indices
    rows: Indices  # the position in `order` of each class's representative
    # Where the classes are cosets of a group, which come after the members that are left over:
    leftovers: int = 0
    shift_period: int = 1  # the least τ > 0 that fixes every element of the group
    # Doppler shifts between the bins need neither the autocorrelations nor, in one part, τ = 0.
    has_own: bool = True
    has_zero: bool = True

    @classmethod
    def of_all(cls, M: int) -> "Pairing":
        return cls(np.arange(M), np.arange(M))

    @cached_property
    def _class_ends(self) -> Indices:
        return np.append(self.rows[1:], len(self.order))

    @property
    def pairs(self) -> int:
        """The number of pairs of different members that are evaluated."""
        return int((len(self.order) - 1 - self.rows).sum())

    def multiplicity(self, row: Indices, column: Indices) -> Indices:
        """Return how many ordered pairs of the set the positions row ≤ column stand for."""
        end = self._class_ends[np.searchsorted(self.rows, row)]
        return (end - row) * np.where(column < end, 1, 2)


@dataclass(frozen=True, eq=False)
class Tiling:
    """Tiles of `side` rows by `side` columns.

    They are numbered band by band and, within a band, column by column, so that the `band` blocks
    of rows stay in memory while the blocks of columns stream past.
    """

    pairing: Pairing
    side: int
    band: int

    @cached_property
    def _first_columns(self) -> Indices:
        return self.pairing.rows[:: self.side] // self.side

    @cached_property
    def _columns(self) -> int:
        return -(-len(self.pairing.order) // self.side)

    @cached_property
    def _tiles_before(self) -> Indices:
        return np.concatenate([[0], np.cumsum(self._columns - self._first_columns)])

    @property
    def count(self) -> int:
        return int(self._tiles_before[-1])

    def blocks(self, index: int) -> tuple[int, int]:
        """Return the numbers of the block of rows and the block of columns that make this tile."""
        top = (
            (int(np.searchsorted(self._tiles_before, index, "right")) - 1) // self.band * self.band
        )
        index -= int(self._tiles_before[top])
        firsts = self._first_columns[top : top + self.band]
        heights = np.searchsorted(firsts, np.arange(self._columns), "right")
        ends = np.cumsum(heights)
        column = int(np.searchsorted(ends, index, "right"))
        return top + index - int(ends[column] - heights[column]), column
