"""The spectral method: members are packed as their spectra."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...algebra.roots import as_pairs, root_factors, roots_of_unity
from ...kernels import spectral as kernel
from ...kernels.fft import Transform
from ...kernels.host import VECTOR_BYTES, aligned
from ...kernels.tile import Tile
from ...members import NO_ALPHABET, Indices
from ..plan.shifts import Shifts
from ..plan.workspace import SCRATCH_SHARE, Workspace
from .correlator import Block, Window
from .error_bounds import DOUBLE, SINGLE, spectral_error
from .fft_plans import make_transform, operations_per_point, radices_of
from .lanewise import Lanewise

_WHOLE_TABLE_LETTERS = 2**16
_L1_BYTES, _L2_BYTES = 2**15, 2**19
_WIDE_FLOCK = 16
_OPERATION_SECONDS = 2.5e-10


@dataclass(frozen=True)
class Spectral(Lanewise):
    name = "spectral"
    L: int
    real: type  # np.float32 or np.float64
    energy: float | None = None  # of the strongest member, where that is not K·N

    @cached_property
    def float_error(self) -> float:
        u = SINGLE if self.real is np.float32 else DOUBLE
        energy = self.energy if self.alphabet == NO_ALPHABET else self.K * self.N
        assert energy is not None
        return spectral_error(self.K, energy, radices_of(self.L), self.L > self.N, u)

    @property
    def rounds_exactly(self) -> bool:
        return self.is_lattice and self.float_error * self._coordinates.x < 0.5

    @property
    def error(self) -> float:
        return 0.0 if self.rounds_exactly else self.float_error

    @property
    def _peak_type(self) -> type:
        return super()._peak_type if self.real is np.float32 else np.float64

    @property
    def _point_bytes(self) -> int:
        return 2 * self.lanes * np.dtype(self.real).itemsize

    @property
    def member_bytes(self) -> int:
        return self.K * self.L * self._point_bytes // self.lanes

    @property
    def fixed_bytes(self) -> int:
        return self.L * (self._point_bytes + 64)

    def _seconds(self, operations: float) -> float:
        """For one lane's share of this many vector operations at each point."""
        run_bytes = self.L * self._point_bytes
        spill = 1 if run_bytes <= _L2_BYTES else 1.3 if run_bytes <= 6 * _L2_BYTES else 2.4
        vectors = max(1, self._point_bytes // 2 // VECTOR_BYTES)
        return (self.L * operations * spill + 30) * vectors * _OPERATION_SECONDS / self.lanes

    def pack_seconds(self) -> float:
        return self.K * (self._seconds(operations_per_point(self.L) + 60) + self.N * 9e-10)

    def pair_seconds(self, shifts: int) -> float:
        return self._seconds(operations_per_point(self.L) + 4.4 * self.K + 4 + 6 * shifts / self.L)

    def own_seconds(self, shifts: int) -> float:
        return self.pair_seconds(shifts) + self._seconds(24 * self.K)

    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        spectra = aligned((self.groups(len(places)), self.L, self.K, 2, self.lanes), self.real)
        roots = workspace.table(("roots", self.real), self._root_tables)
        if self.alphabet == NO_ALPHABET:
            members = members.view(np.float64)
        threads = workspace.threads_for(
            len(places) * self.pack_seconds(), self.L * self._point_bytes
        )
        kernel.spectra(
            threads,
            kernel.Entries(members, places, *roots),
            self._plan(workspace),
            spectra,
            workspace.scratch("points", (threads, self.L, 2, self.lanes), self.real),
            self._work(threads, workspace),
            np.zeros(1, np.int64),
            (0,) * self.lanes,
        )
        return Block(len(places), spectra, spectra)

    def _root_tables(self) -> tuple[np.ndarray, np.ndarray, int]:
        fine, coarse = root_factors(self.alphabet or 1)
        bits = len(fine).bit_length() - 1
        if self.alphabet <= _WHOLE_TABLE_LETTERS:
            fine, coarse = roots_of_unity(self.alphabet or 1), coarse[:0]
        return as_pairs(fine, self.real), as_pairs(coarse, self.real), bits

    def _plan(self, workspace: Workspace) -> Transform:
        return workspace.table((self.L, self.real), lambda: make_transform(self.L, self.real))

    def _work(self, threads: int, workspace: Workspace) -> np.ndarray:
        points = max(radices_of(self.L), default=1) + 8
        return workspace.scratch("work", (threads, points, 2, self.lanes), self.real)

    def own_peaks(self, block: Block, shifts: Shifts, workspace: Workspace) -> np.ndarray:
        peaks = self._blank_peaks(1, self.groups(block.size))
        tile = self._tile(Window(0, np.array([0]), np.array([block.size])), 0, shifts, peaks)
        self._run(tile, block, block, 0, workspace)
        return peaks[0, : block.size]

    def _short_runs(self, pairs: int, shifts: int) -> list[slice]:
        return [slice(None)]  # one transform gives every shift

    def _launch(self, tile: Tile, left: Block, right: Block, workspace: Workspace) -> None:
        height, rows, groups = self._item(tile, workspace)
        self._run(tile._replace(item_rows=rows, item_groups=groups), left, right, height, workspace)

    def _item(self, tile: Tile, workspace: Workspace) -> tuple[int, int, int]:
        """The height of the register tile, and the rows and groups that a thread takes at once."""
        all_rows, all_groups = tile.peaks.shape[0], tile.peaks.shape[1] // self.lanes
        run_bytes = self.L * self._point_bytes
        most = int(workspace.memory * SCRATCH_SHARE) // workspace.threads // run_bytes
        if self.K < _WIDE_FLOCK:
            most = min(most, _L2_BYTES // run_bytes)
        most = max(1, min(most, all_rows * all_groups // (2 * workspace.threads)))
        height = next(
            height
            for height in kernel.REGISTER_TILES
            if height <= min(self.lanes, all_rows, most) and tile.first_row % height == 0
        )
        # A wide flock's spectra come from far memory, and a square item reads the fewest.
        wanted = 128 if self.K >= _WIDE_FLOCK else max(height, _L1_BYTES // run_bytes)
        rows, groups = height, 1
        while 2 * rows * groups <= min(most, wanted):
            if groups < all_groups and (groups * self.lanes <= rows or rows >= all_rows):
                groups *= 2
            else:
                rows *= 2
        return height, rows, groups

    def _run(
        self, tile: Tile, left: Block, right: Block, height: int, workspace: Workspace
    ) -> None:
        # An odd stride keeps the products of a register tile in different cache sets.
        products, stride = tile.item_rows * tile.item_groups, self.L | 1
        threads = self._threads(tile, products * stride * self._point_bytes, workspace)
        x, y, *_ = self._coordinates
        magic: Any = 1.5 * 2.0 ** np.finfo(self.real).nmant if self.rounds_exactly else 0
        job = kernel.Product(
            left=left.left,
            right=right.right,
            height=height,
            batch=max(1, _L1_BYTES // 2 // (stride * self._point_bytes)),
            length=self.N,
            rounding=np.array([x / self.L, y / self.L, magic], self.real),
            scratch=workspace.scratch(
                "points", (threads, products, stride, 2, self.lanes), self.real
            ),
            work=self._work(threads, workspace),
        )
        kernel.correlate(threads, tile, job, self._plan(workspace), (0,) * self.lanes)
