"""The direct method: members are packed as their exponents."""

from dataclasses import dataclass

import numpy as np

from ...algebra.roots import as_pairs, roots_of_unity
from ...kernels import direct as kernel
from ...kernels.host import VECTOR_BYTES
from ...kernels.tile import Tile
from ...members import Exponents, Indices
from ..plan.workspace import Workspace
from .correlator import Block, Coordinates, Correlator
from .error_bounds import fixed_point_error, fraction_bits

_EXPANDED_BYTES = 2**21
_ITEM_ROWS = 128
_LOOK_UP_SECONDS = 2.8e-10
_COLUMN_WALK_SECONDS = 1.2e-9  # an item's peaks lie in a column, where nothing prefetches them


def _integer_roots(alphabet: int, x: float, y: float, dtype: type) -> np.ndarray:
    """The roots of unity as pairs (x·Re, y·Im), rounded to integers, twice over."""
    pairs = as_pairs(roots_of_unity(alphabet), np.float64)
    pairs *= (x, y)
    return np.tile(np.rint(pairs, out=pairs).astype(dtype), (2, 1))


@dataclass(frozen=True)
class Direct(Correlator):
    name = "direct"

    @property
    def error(self) -> float:
        return 0.0 if self.is_lattice else fixed_point_error(self.K * self.N)

    @property
    def sum_type(self) -> type:
        return np.int16 if self._peak_type is np.float32 else np.int64

    @property
    def _coordinates(self) -> Coordinates:
        if self.is_lattice:
            return super()._coordinates
        scale = 2.0 ** fraction_bits(self.K * self.N)
        return Coordinates(scale, scale, 1, scale**-2)

    @property
    def _expanded_bytes(self) -> int:
        return self.K * self.N * self.alphabet * 2 * self.lanes * np.dtype(self.sum_type).itemsize

    @property
    def _expands(self) -> bool:
        return self._expanded_bytes <= _EXPANDED_BYTES and self.alphabet <= _ITEM_ROWS

    @property
    def member_bytes(self) -> int:
        return 8 * self.K * self.N

    @property
    def fixed_bytes(self) -> int:
        return 64 * self.alphabet + self._expands * self._expanded_bytes

    def pack_seconds(self) -> float:
        return self.K * self.N * 6e-9

    def pair_seconds(self, shifts: int) -> float:
        terms = self.K * self.N
        if not self._expands:
            return shifts * (terms * _LOOK_UP_SECONDS + 7e-10)
        vectors = max(1, self.lanes * np.dtype(self.sum_type).itemsize // VECTOR_BYTES)
        term = 7e-10 * vectors * (1 if self._expanded_bytes <= 2**15 else 1.5)
        sums = shifts * (terms * term + 4e-9) / self.lanes
        return sums + self._expand_seconds / _ITEM_ROWS + _COLUMN_WALK_SECONDS

    def own_seconds(self, shifts: int) -> float:
        return super().own_seconds(shifts) + self._expand_seconds

    @property
    def _expand_seconds(self) -> float:
        return self._expands * self.K * self.N * self.alphabet * 3 * _LOOK_UP_SECONDS

    def pack(self, members: Exponents, places: Indices, workspace: Workspace) -> Block:
        left = self._by_columns(members, places, np.int32)
        right = left.reshape(-1, self.lanes, left.shape[1]).transpose(0, 2, 1)
        return Block(len(places), left, 2 * (self.alphabet - np.ascontiguousarray(right)))

    def _launch(self, tile: Tile, left: Block, right: Block, workspace: Workspace) -> None:
        x, y, *_ = self._coordinates
        roots = workspace.table(self, lambda: _integer_roots(self.alphabet, x, y, self.sum_type))
        threads = self._threads(tile, self._expands * self._expanded_bytes, workspace)
        shape = (threads * self._expands, self.K * self.N, self.alphabet, 2, self.lanes)
        expanded = workspace.scratch("expanded", shape, self.sum_type)
        kernel.correlate(
            threads,
            tile._replace(item_rows=_ITEM_ROWS if self._expands else kernel.LOOKED_UP_ROWS),
            kernel.Sums(left.left, right.right, self.K, roots, expanded),
            (0,) * self.lanes,
        )
