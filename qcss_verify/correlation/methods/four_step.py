"""The spectral method for few or very long members: one transform at a time fills the lanes."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...algebra.roots import as_pairs, root_factors
from ...kernels import four_step as kernel
from ...kernels.host import aligned, lanes_of
from ...members import NO_ALPHABET, Indices
from ..plan.shifts import Shifts
from ..plan.workspace import SCRATCH_SHARE, Workspace
from .correlator import Block
from .error_bounds import DOUBLE, spectral_error
from .fft_plans import operations_per_point, padded_length, radices_of
from .pairwise import Pairwise
from .spectral import OPERATION_SECONDS, entries_of, plan_for, work_for

_OWN_STRIP = lanes_of(np.float64)
_SHORTEST = 512  # a shorter member is too little work for a launch
_BATCH_BYTES = 2**23  # of the correlations that are worked out together
_SLOT_SECONDS = 2e-9
_FEW_PAIRS = 6  # for which sharing transforms saves less than it costs


class _Spectra(NamedTuple):
    values: np.ndarray  # [member, k, strip, row, 2, lane]
    identity: object  # stands for the block, without keeping it in memory


def _columns(L: int, strip: int) -> int:
    """L₂: a power of 2 near √L that leaves L₁ a whole number of strips."""
    return min(1 << L.bit_length() // 2, (L & -L) // strip)


def four_step_lengths(N: int, unpadded: bool) -> list[int]:
    """The lengths of transform to consider. N itself must make a matrix that is not too narrow."""
    if N < _SHORTEST:
        return []
    narrowest = max(_OWN_STRIP, (1 << N.bit_length() // 2) // 8)
    return [N] * (unpadded and _columns(N, _OWN_STRIP) >= narrowest) + [
        padded_length(N, 4 * narrowest * _OWN_STRIP)
    ]


@dataclass(frozen=True)
class FourStep(Pairwise):
    name = "spectral"
    L: int
    energy: float | None = None  # of the strongest member, for a set without an alphabet
    # The columns of a strip. L is chosen for it, so a worker with wider vectors must keep it.
    strip: int = _OWN_STRIP

    @property
    def _sides(self) -> tuple[int, int]:
        return self.L // _columns(self.L, self.strip), _columns(self.L, self.strip)

    @property
    def _rows(self) -> int:
        """Two rows of a binary member are one complex row, and R is the real part of the result."""
        return -(-self.K // 2) if self.alphabet == 2 else self.K

    @cached_property
    def float_error(self) -> float:
        energy = self.energy if self.alphabet == NO_ALPHABET else self.K * self.N
        assert energy is not None
        radices = [r for side in self._sides for r in radices_of(side)]
        return spectral_error(self._rows, energy, radices, self.L > self.N, DOUBLE)

    @property
    def rounds_exactly(self) -> bool:
        return self.is_lattice and self.float_error * self._coordinates.x < 0.5

    @property
    def error(self) -> float:
        return 0.0 if self.rounds_exactly else self.float_error

    @property
    def _matrix_bytes(self) -> int:
        return 16 * (self.L + self.strip * max(self._sides))

    @property
    def member_bytes(self) -> int:
        return self._rows * self._matrix_bytes

    @property
    def fixed_bytes(self) -> int:
        matrices = 2 if self.alphabet == 2 and self.K == 1 else 1  # for `_real_peaks`
        return matrices * self._matrix_bytes + 64 * self.strip * max(self._sides)

    def _seconds(self, operations: float) -> float:
        """For a transform, and this many more vector operations at each point."""
        in_transform = sum(map(operations_per_point, self._sides)) + 50
        return self.L / self.strip * (in_transform + operations) * OPERATION_SECONDS

    def pack_seconds(self) -> float:
        return self._rows * (self._seconds(60) + self.N * 9e-10)

    def pair_seconds(self, shifts: int) -> float:
        return self._seconds(30 * self._rows) + shifts * _SLOT_SECONDS

    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        L1, L2 = self._sides
        spectra = aligned(
            (len(places), self._rows, L1 // self.strip, L2 + 1, 2, self.strip), np.float64
        )
        threads = self._threads(len(places) * self.pack_seconds(), workspace)
        matrices = spectra.reshape(len(places) * self._rows, -1, 2, self.strip)
        job = self._steps(L1, L2, matrices, threads, workspace)
        entries = entries_of(members, places, self.alphabet, np.float64, workspace)
        kernel.start_rows(threads, entries, job, (0,) * self.strip)
        kernel.finish(threads, job._replace(cursor=np.zeros(1, np.int64)), (0,) * self.strip)
        content = _Spectra(spectra, identity=object())
        return Block(len(places), content, content)

    def _pair_powers(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        powers = np.empty((len(pairs), len(shifts)))
        self._correlate(left, right, pairs, shifts, powers, workspace)
        return powers

    def _pair_peaks(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        takes_every_output = len(shifts) == (self.N if self.L == self.N else 2 * self.N - 1)
        # Two columns in one transform have twice the energy, and so at most twice the error.
        is_real = self.alphabet == 2 and self.K == 1 and 2 * self.float_error < 0.5
        if is_real and takes_every_output and not self.weighted and len(pairs) > _FEW_PAIRS:
            return self._real_peaks(left, right, pairs, workspace)
        return self._correlate(left, right, pairs, shifts, np.empty((0, 0)), workspace)

    def _real_peaks(
        self, left: Block, right: Block, pairs: Indices, workspace: Workspace
    ) -> np.ndarray:
        """Against y₁ + i·y₂, a real x gives two correlations as the two parts of the outputs."""
        rows, (couples, parts) = pairs[:, 0], np.divmod(pairs[:, 1], 2)
        peaks, spectra = np.empty(len(pairs)), right.left.values
        both = aligned(spectra[:1].shape, np.float64)
        for couple in np.unique(couples).tolist():
            Y1, Y2 = spectra[2 * couple], spectra[min(2 * couple + 1, right.size - 1)]
            with np.errstate(all="ignore"):  # the spare vectors hold anything
                np.subtract(Y1[..., 0, :], Y2[..., 1, :], out=both[0, ..., 0, :])
                np.add(Y1[..., 1, :], Y2[..., 0, :], out=both[0, ..., 1, :])
            content = _Spectra(both, identity=object())
            chosen = np.flatnonzero(couples == couple)
            members, places = np.unique(rows[chosen], return_inverse=True)
            extremes = self._extremes(left, Block(1, content, content), members, workspace)
            peaks[chosen] = np.rint(extremes[places, parts[chosen]] / self.L) ** 2
        return peaks

    def _extremes(
        self, left: Block, column: Block, rows: Indices, workspace: Workspace
    ) -> np.ndarray:
        """[row, part] the largest |Re| and |Im| of all outputs, against a block of one member."""
        found = []
        for part in self._batches(len(rows), workspace):
            pairs = np.column_stack([rows[part], 0 * rows[part]])
            threads = self._threads(len(pairs) * self.pair_seconds(0), workspace)
            outputs = self._outputs(left, column, pairs, threads, workspace)
            by_row = outputs.reshape(len(pairs), self._sides[0], -1, 2, self.strip)
            shares = np.empty((threads, len(pairs), 2, self.strip))
            kernel.read_extremes(threads, by_row, shares, (0,) * self.strip)
            found.append(shares.max(axis=(0, 3)))
        return np.concatenate(found)

    def _batches(self, pairs: int, workspace: Workspace) -> list[slice]:
        room = min(_BATCH_BYTES, int(workspace.memory * SCRATCH_SHARE) // 2)
        size = max(1, room // self._matrix_bytes)
        return [slice(start, start + size) for start in range(0, pairs, size)]

    def _correlate(
        self,
        left: Block,
        right: Block,
        pairs: Indices,
        shifts: Shifts,
        powers: np.ndarray,
        workspace: Workspace,
    ) -> np.ndarray:
        """Returns the peaks, and fills `powers` unless it is empty."""
        peaks, slots = np.empty(len(pairs)), self._slots(shifts)
        for part in self._batches(len(pairs), workspace):
            count = len(pairs[part])
            threads = self._threads(count * self.pair_seconds(len(shifts)), workspace)
            outputs = self._outputs(left, right, pairs[part], threads, workspace)
            shares = np.empty((threads, count))
            kernel.read_powers(threads, outputs, slots, shares, powers[part], (0,) * self.strip)
            peaks[part] = shares.max(axis=0)
        return peaks

    def _outputs(
        self, left: Block, right: Block, pairs: Indices, threads: int, workspace: Workspace
    ) -> np.ndarray:
        """The transforms of these pairs' products, in scratch.

        The last ones are not made again, since a peak is followed by the search for its shift.
        """
        last: dict[tuple, np.ndarray] = workspace.table("last outputs", dict)
        question = left.left.identity, right.left.identity, pairs.tobytes()
        if question in last:
            return last[question]
        last.clear()
        L1, L2 = self._sides
        row_step = L2 // self.strip + 1
        outputs = workspace.scratch(
            "outputs", (len(pairs), L1 * row_step, 2, self.strip), np.float64
        )
        job = self._steps(L2, L1, outputs, threads, workspace)
        job = job._replace(row_step=row_step, strip_step=1)
        order = np.empty_like(job.first.entry)
        order[job.first.place] = job.first.entry
        spectra = left.left.values, right.left.values
        kernel.start_products(threads, *spectra, pairs, order, job, (0,) * self.strip)
        kernel.finish(threads, job._replace(cursor=np.zeros(1, np.int64)), (0,) * self.strip)
        last[question] = outputs
        return outputs

    def _threads(self, seconds: float, workspace: Workspace) -> int:
        return workspace.threads_for(seconds, 32 * self.strip * max(self._sides))

    def _slots(self, shifts: Shifts) -> kernel.Slots:
        x, y, stretch, unit = self._coordinates
        return kernel.Slots(
            offset=shifts.offset,
            head=shifts.head,
            tail=shifts.tail,
            weight=np.ascontiguousarray(shifts.weight) if self.weighted else np.empty(0),
            padding=self.L - self.N,
            column_bits=_columns(self.L, self.strip).bit_length() - 1,
            scale_a=x / self.L,
            scale_b=0.0 if self.alphabet == 2 else y / self.L,
            magic=1.5 * 2.0**52 if self.rounds_exactly else 0.0,
            stretch=float(stretch),
            unit=float(unit),
        )

    def _steps(
        self, height: int, columns: int, out: np.ndarray, threads: int, workspace: Workspace
    ) -> kernel.Steps:
        """For the transform of matrices of this shape, into strips."""

        def tables() -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
            fine, coarse = (factor.conj() for factor in root_factors(self.L))
            high, low = np.divmod(np.outer(np.arange(height), np.arange(self.strip)), len(fine))
            roots = fine[low] * coarse[high]
            by_lane = np.stack([roots.real, roots.imag], axis=1)
            bits = len(fine).bit_length() - 1
            return by_lane, as_pairs(fine, np.float64), as_pairs(coarse, np.float64), bits

        longer = max(height, columns)
        return kernel.Steps(
            plan_for(height, np.float64, self.strip, workspace),
            plan_for(columns, np.float64, self.strip, workspace),
            *workspace.table(("four steps", height, columns), tables),
            out=out,
            row_step=1,
            strip_step=columns + 1,
            scratch=workspace.scratch("points", (threads, longer, 2, self.strip), np.float64),
            work=work_for(self.L, np.float64, self.strip, threads, workspace),
            cursor=np.zeros(1, np.int64),
        )
