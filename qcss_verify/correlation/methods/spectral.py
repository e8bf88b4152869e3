"""The spectral method: R(σ) = (1/L)·Σ_f P(f)·exp(−2πi·f·σ/L), where P(f) = Σ_k X_k(f)·conj(Y_k(f)).

This module packs members as their spectra, and cuts the work for kernels/spectral.py. On a lattice
alphabet R is rounded to the nearest lattice point, which is exact if the error bound is under 1/2,
or under 1/4 for alphabets 3 and 6.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...algebra.roots import as_pairs, root_factors, roots_of_unity
from ...kernels import spectral as kernel
from ...kernels.entries import Entries
from ...kernels.fft import Transform
from ...kernels.host import VECTOR_BYTES, aligned
from ...kernels.last_pass import LastPassSettings, last_pass_routine
from ...kernels.tile import Tile
from ...members import NO_ALPHABET, Indices
from ...timings import CYCLE_SECONDS, LOOKUP_SECONDS
from ..plan.shifts import Shifts, tail_sign
from ..plan.workspace import SCRATCH_SHARE, Workspace
from .correlator import Block, Window
from .error_bounds import DOUBLE, SINGLE, energy_factor, spectral_error
from .fft_plans import last_form, make_transform
from .radices import LARGEST_RADIX, cycles_per_point
from .tile_correlator import TileCorrelator

_WHOLE_TABLE_LETTERS = 2**16
_L1_BYTES, _L2_BYTES, _L3_BYTES = 2**15, 2**19, 2**22  # one thread's share
_WIDE_FLOCK = 16
# The last few small plans outlive a measurement, since the next set often has the same length.
_KEPT_POINTS = 2**17
_kept_transform = lru_cache(maxsize=4)(make_transform)


def entries_of(
    members: np.ndarray, places: Indices, alphabet: int, real: type, workspace: Workspace
) -> Entries:
    """Gather the members and the tables of roots from which a kernel reads complex entries."""

    def root_tables() -> tuple[np.ndarray, np.ndarray, int]:
        order = alphabet or 1  # values need no table
        fine, coarse = root_factors(order)
        bits = len(fine).bit_length() - 1
        if order <= _WHOLE_TABLE_LETTERS:
            fine, coarse = roots_of_unity(order), coarse[:0]
        return as_pairs(fine, real), as_pairs(coarse, real), bits

    parts = members[..., None].view(np.float64 if alphabet == NO_ALPHABET else np.int32)
    fine, coarse, bits = workspace.table(("roots", alphabet, real), root_tables)
    return Entries(parts, places, None if alphabet == 2 else fine, coarse, bits)


def plan_for(L: int, real: type, lanes: int, workspace: Workspace) -> Transform:
    make = _kept_transform if L <= _KEPT_POINTS else make_transform
    return workspace.table((L, real, lanes), lambda: make(L, real, lanes))


def work_for(real: type, lanes: int, threads: int, workspace: Workspace) -> np.ndarray:
    """Return scratch memory for one large butterfly on each thread."""
    return workspace.scratch("work", (threads, LARGEST_RADIX, 2, lanes), real)


@dataclass(frozen=True)
class Spectral(TileCorrelator):
    name = "spectral"
    L: int
    real: type  # np.float32 or np.float64
    energy: float | None = None  # of the strongest member, for a set without an alphabet

    @property
    def is_binary(self) -> bool:
        """Whether the members are real.

        They then keep half of each spectrum, and go through the transforms two at a time.
        """
        return self.alphabet == 2

    @property
    def _roundoff(self) -> float:
        return SINGLE if self.real is np.float32 else DOUBLE

    @cached_property
    def float_error(self) -> float:
        energy = self.energy if self.alphabet == NO_ALPHABET else self.K * self.N
        assert energy is not None
        padded = self.L > self.N
        return spectral_error(self.K, energy, [self.L], padded, self._roundoff, self.is_binary)

    @property
    def rounds_exactly(self) -> bool:
        return self.is_lattice and self.float_error * self._coordinates.x < 0.5

    @property
    def error(self) -> float:
        return 0.0 if self.rounds_exactly else self.float_error

    @property
    def _peak_type(self) -> type:
        return super()._peak_type if self.real is np.float32 and self.rounds_exactly else self.real

    @property
    def _point_bytes(self) -> int:
        return 2 * self.lanes * np.dtype(self.real).itemsize

    @property
    def _stored_points(self) -> int:
        return self.L // 2 + 1 if self.is_binary else self.L

    @property
    def member_bytes(self) -> int:
        return self.K * self._stored_points * self._point_bytes // self.lanes

    @property
    def fixed_bytes(self) -> int:
        return self.L * (self._point_bytes + 64)

    def _seconds(self, cycles: float) -> float:
        """Estimate one lane's share of the time of a transform with so many cycles a point."""
        run_bytes = self.L * self._point_bytes
        waiting = 0 if run_bytes <= _L2_BYTES / 4 else 5 if run_bytes <= _L3_BYTES else 30
        vectors = max(1, self._point_bytes // 2 // VECTOR_BYTES)
        return (self.L * (cycles + waiting) + 60) * vectors * CYCLE_SECONDS / self.lanes

    def pack_seconds(self) -> float:
        runs = -(-self.K // 2) if self.is_binary else self.K
        return runs * (self._seconds(cycles_per_point(self.L) + 30) + self.N * LOOKUP_SECONDS)

    def pair_seconds(self, shifts: int) -> float:
        share = 0.5 if self.is_binary and self.lanes > 1 else 1
        return share * self._seconds(cycles_per_point(self.L) + 2.4 * self.K + 5)

    def own_seconds(self, shifts: int) -> float:
        return self.pair_seconds(shifts) + self._seconds(10 * self.K)

    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        groups, stride = self.groups(len(places)), self.L | 1
        spectra = aligned((groups, self._stored_points, self.K, 2, self.lanes), self.real)
        entries = entries_of(members, places, self.alphabet, self.real, workspace)
        run_bytes = stride * self._point_bytes
        runs = max(1, min(self.K // 8, min(_L2_BYTES, workspace.memory // 256) // run_bytes))
        seconds = groups * self.lanes * self.pack_seconds()
        threads = workspace.threads_for(seconds, runs * run_bytes)
        plan = self._plan(workspace)
        job = kernel.Packing(
            spectra=spectra,
            outputs=self._frequencies(workspace)[1],
            scratch=workspace.scratch("points", (threads, runs, stride, 2, self.lanes), self.real),
            work=work_for(self.real, self.lanes, threads, workspace),
            cursor=np.zeros(1, np.int64),
        )
        kernel.spectra(threads, entries, job, plan, (0,) * self.lanes)
        return Block(len(places), spectra, spectra)

    def _plan(self, workspace: Workspace) -> Transform:
        return plan_for(self.L, self.real, self.lanes, workspace)

    def _frequencies(self, workspace: Workspace) -> list[kernel.Frequencies]:
        """Return the positions at which the stored frequencies enter a transform, and leave it."""

        def make() -> list[kernel.Frequencies]:
            plan = self._plan(workspace)
            f = np.empty(self.L, np.int64)
            f[plan.entry] = np.arange(self.L)  # in this order, products are written in sequence
            if not self.is_binary:
                return [kernel.Frequencies(at[f], None) for at in (plan.entry, plan.place)]
            f = f[plan.entry[f] <= plan.entry[-f]]
            return [kernel.Frequencies(at[f], at[-f]) for at in (plan.entry, plan.place)]

        return workspace.table(("frequencies", self), make)

    def own_peaks(
        self, block: Block, shifts: Shifts, workspace: Workspace, margin: float | None = None
    ) -> np.ndarray:
        peaks = self._blank_peaks(1, self.groups(block.size), workspace)
        tile = self._tile(Window(0, np.array([0]), np.array([block.size])), 0, shifts, peaks)
        self._run(tile, block, block, 0, workspace, margin)
        return peaks[0, : block.size]

    def _short_runs(self, pairs: int, shifts: int) -> list[slice]:
        return [slice(None)]  # one transform gives every shift

    def _launch(
        self, tile: Tile, left: Block, right: Block, workspace: Workspace, margin: float | None
    ) -> None:
        height, rows, groups = self._item(tile, workspace)
        self._run(
            tile._replace(item_rows=rows, item_groups=groups),
            left,
            right,
            height,
            workspace,
            margin,
        )

    def _rows_in_run(self, height: int) -> int:
        return 2 if self.is_binary and height > 1 else 1

    def _item(self, tile: Tile, workspace: Workspace) -> tuple[int, int, int]:
        """Choose the height of the register tile, and the rows and groups of a thread's item."""
        all_rows, all_groups = tile.peaks.shape[0], tile.peaks.shape[1] // self.lanes
        run_bytes = self.L * self._point_bytes
        most = int(workspace.memory * SCRATCH_SHARE) // workspace.threads // run_bytes
        if self.K < _WIDE_FLOCK:
            most = min(most, _L3_BYTES // run_bytes)
        most = max(1, min(most, all_rows * all_groups // (4 * workspace.threads)))  # runs
        tallest = all_rows if self.lanes > 1 else 1
        height = next(
            height
            for height in kernel.REGISTER_TILES
            if height <= min(tallest, most * self._rows_in_run(height))
            and -all_rows % height <= all_rows / 4  # the spare rows of the last register tile
        )
        # For large K the spectra do not fit in the cache, and a square item reads the fewest of
        # them.
        wanted = 48 if self.K >= _WIDE_FLOCK else _L1_BYTES // run_bytes
        rows, groups = height, 1
        while 2 * rows * groups <= min(most, wanted) * self._rows_in_run(height):
            if groups < all_groups and (groups * self.lanes <= rows or rows >= all_rows):
                groups *= 2
            else:
                rows *= 2
        return height, rows, groups

    def _folding(self, sign: int, workspace: Workspace) -> np.ndarray:
        """Return the factor of each stored frequency that adds the wrapped terms with this sign."""

        def make() -> np.ndarray:
            plan, (inputs, _) = self._plan(workspace), self._frequencies(workspace)
            f = np.argsort(plan.entry)[inputs.of_f[: self.L * abs(sign)]]
            return as_pairs(1 + sign * roots_of_unity(self.L)[f * self.N % self.L], self.real)

        return workspace.table(("folding", self, sign), make)

    def _skipping(self, tile: Tile, margin: float | None) -> tuple[float, float]:
        """Return the margin and the factor that turn a peak into the least energy not skipped.

        Rounding to the lattice may move a magnitude by one error bound. A second one covers the
        roundings in applying the margin.
        """
        heaviest = float(tile.weight.max()) / self._coordinates.unit
        if margin is None or heaviest == 0:
            return 0, 0
        gain = energy_factor(len(last_form(self.L).roots), self._roundoff) / self.L**2
        return margin + 2 * self.float_error * heaviest**0.5, 1 / (gain * heaviest)

    def _run(
        self,
        tile: Tile,
        left: Block,
        right: Block,
        height: int,
        workspace: Workspace,
        margin: float | None,
    ) -> None:
        """Run the kernel on a tile. A `height` of 0 correlates each member with itself."""
        runs = tile.item_rows * tile.item_groups // self._rows_in_run(height)
        stride = self.L | 1  # an odd one keeps the runs of a register tile in different cache sets
        each = (self.pair_seconds if height else self.own_seconds)(len(tile.offset))
        threads = workspace.threads_for(tile.peaks.size * each, runs * stride * self._point_bytes)
        plan, padding, keeps_powers = self._plan(workspace), self.L - self.N, len(tile.powers) > 0
        points = plan.place[np.where(tile.head, tile.offset, tile.offset + padding)]
        weights, slots = (
            np.zeros(self.L, tile.weight.dtype),
            np.full(self.L * keeps_powers, -1, np.int32),
        )
        unscaled = 1 if self.rounds_exactly else self._coordinates.unit * self.L**2
        weights[points] = tile.weight / unscaled
        if keeps_powers:
            slots[points] = np.arange(len(points))
        bits = np.finfo(self.real).bits, 8 * weights.itemsize
        ending = LastPassSettings(
            *bits, self.lanes, self.is_binary, self.rounds_exactly, keeps_powers
        )
        x, y, *_ = self._coordinates
        magic = 1.5 * 2.0 ** np.finfo(self.real).nmant
        sign = tail_sign(tile.head, tile.tail) if padding else 0
        folds = bool(sign) and self.K == 1, bool(sign) and self.K > 1
        form = kernel.ProductForm(bits[0], self.lanes, self.is_binary, height, *folds)
        job = kernel.Product(
            left=left.left,
            right=right.right,
            inputs=self._frequencies(workspace)[0],
            height=height,
            product_routine=kernel.product_routine(form) if height else 0,
            frequencies_at_once=1 if self.K >= _WIDE_FLOCK else self.L,
            folding=self._folding(sign, workspace),
            last_routine=last_pass_routine(last_form(self.L), ending),
            scales=np.array([x / self.L, y / self.L, magic], self.real),
            weights=weights,
            slots=slots,
            least_energy=np.zeros(1, self.real),
            skipping=np.array(self._skipping(tile, margin), self.real),
            scratch=workspace.scratch("points", (threads, runs, stride, 2, self.lanes), self.real),
            work=work_for(self.real, self.lanes, threads, workspace),
        )
        kernel.correlate(threads, tile, job, plan, (0,) * self.lanes)
