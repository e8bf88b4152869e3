"""The bit-sliced method, for alphabets 2 and 4. For a binary set, R = K·N − 2·popcount(x xor y).

This module packs the exponents as planes of bits for kernels/bitsliced.py. The sums are exact.
"""

from dataclasses import dataclass

import numpy as np

from ...kernels import bitsliced as kernel
from ...kernels.host import VECTOR_POPCOUNT, aligned
from ...kernels.tile import Tile
from ...members import Exponents, Indices
from ...timings import NATIVE_WORD_SECONDS, PACKING_SECONDS, WORD_SECONDS
from ..plan.workspace import Workspace
from .correlator import Block, Coordinates
from .tile_correlator import TileCorrelator

_L1_BYTES = 2**15
_WORD_SECONDS = NATIVE_WORD_SECONDS if VECTOR_POPCOUNT else WORD_SECONDS


@dataclass(frozen=True)
class Bitsliced(TileCorrelator):
    name = "bitsliced"

    @property
    def error(self) -> float:
        return 0.0

    @property
    def _planes(self) -> int:
        return self.alphabet // 2

    @property
    def _words(self) -> int:
        return -(-self.K * self.N // 32)

    @property
    def _coordinates(self) -> Coordinates:
        return Coordinates(1, 1, 1, 1 / self._planes)

    @property
    def member_bytes(self) -> int:
        # With the bytes that an entry takes while it is being packed.
        return 4 * self._planes * (3 * self._words + self.lanes + 2) + 8 * self.K * self.N

    @property
    def fixed_bytes(self) -> int:
        return 4 * kernel.SLOTS_AT_ONCE * 3 * (self._words + self.lanes)

    def pack_seconds(self) -> float:
        return self.K * self.N * PACKING_SECONDS

    def pair_seconds(self, shifts: int) -> float:
        shift = self._words * _WORD_SECONDS + 1.6e-9
        return shifts * shift * (1 if self._planes == 1 else 2.3) / self.lanes

    def own_seconds(self, shifts: int) -> float:
        return 4 / self._planes * super().own_seconds(shifts) + shifts * 1e-8

    def pack(self, members: Exponents, places: Indices, workspace: Workspace) -> Block:
        flat = self._by_columns(members, places, np.uint8)
        twice = np.concatenate([flat, flat], axis=1)
        left = self._bit_planes(twice, 2 * self._words + self.lanes + 2)
        once = self._bit_planes(flat, self._words)
        right = aligned((len(flat) // self.lanes, self._words, self._planes, self.lanes), np.int32)
        right[...] = once.reshape(-1, self.lanes, *once.shape[1:]).transpose(0, 3, 2, 1)
        return Block(len(places), left, right)

    def _bit_planes(self, flat: np.ndarray, words: int) -> np.ndarray:
        """Pack exponents as [member, bit plane, word], with the high plane first."""
        planes = np.zeros((len(flat), self._planes, 4 * words), np.uint8)
        for plane, bit in enumerate((2, 1)[-self._planes :]):
            packed = np.packbits(flat & bit, axis=1, bitorder="little")
            planes[:, plane, : packed.shape[1]] = packed
        return planes.view("<i4").astype(np.int32, copy=False)

    def _launch(
        self, tile: Tile, left: Block, right: Block, workspace: Workspace, margin: float | None
    ) -> None:
        group_bytes = 4 * self._words * self._planes * self.lanes
        words = -(-self._words // self.lanes) * self.lanes
        seconds = tile.peaks.size * self.pair_seconds(len(tile.offset))
        threads = workspace.threads_for(seconds, self.fixed_bytes)
        shape = (threads, kernel.SLOTS_AT_ONCE, 3, words)
        scratch = workspace.scratch("rotated", shape, np.int32)
        kernel.correlate(
            threads,
            tile._replace(item_rows=2, item_groups=max(8, _L1_BYTES // group_bytes)),
            kernel.Bits(left.left, right.right, self.K, self.K * self.N, scratch),
            (0,) * self._planes,
            (0,) * self.lanes,
        )
