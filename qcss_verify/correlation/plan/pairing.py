"""Which pairs of members are evaluated, and how they are cut into tiles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...members import Indices


@dataclass(frozen=True, eq=False)
class Pairing:
    """`order` lists the leftover members, and then the whole cosets of a group, one by one.

    Each leftover, and the first member of each coset, is a row: it meets every member after it.
    Without a group every member is a leftover.
    """

    order: Indices
    leftovers: int
    group_size: int = 1
    shift_period: int = 1  # the shifts that move no element of the group are its multiples

    @classmethod
    def of_all(cls, M: int) -> "Pairing":
        return cls(np.arange(M), M)

    @cached_property
    def rows(self) -> Indices:
        """Their positions in `order`."""
        firsts = np.arange(self.leftovers, len(self.order), self.group_size)
        return np.concatenate([np.arange(self.leftovers), firsts])

    @property
    def pairs(self) -> int:
        return int((len(self.order) - 1 - self.rows).sum())

    def multiplicity(self, row: Indices, column: Indices) -> Indices:
        """How many ordered pairs of the set the positions row ≤ column stand for."""
        coset, place = np.divmod(row - self.leftovers, self.group_size)
        same = coset == (column - self.leftovers) // self.group_size
        in_cosets = (place == 0) * np.where(same, self.group_size, 2 * self.group_size)
        return np.where(row < self.leftovers, np.where(row == column, 1, 2), in_cosets)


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
        """The numbers of a tile's block of rows and block of columns."""
        top = (
            (int(np.searchsorted(self._tiles_before, index, "right")) - 1) // self.band * self.band
        )
        index -= int(self._tiles_before[top])
        firsts = self._first_columns[top : top + self.band]
        heights = np.searchsorted(firsts, np.arange(self._columns), "right")
        ends = np.cumsum(heights)
        column = int(np.searchsorted(ends, index, "right"))
        return top + index - int(ends[column] - heights[column]), column
