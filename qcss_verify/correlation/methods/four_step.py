"""The spectral method, R = DFT(Σ_k X_k·conj(Y_k))/L, for a few or very long members.

Too few pairs would leave lanes empty. So each transform of L = L₁·L₂ points is done as a matrix,
whose neighbouring columns fill the lanes. See kernels/four_step.py.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...algebra.integers import divisors
from ...algebra.roots import as_pairs, root_factors
from ...kernels import four_step as kernel
from ...kernels.host import lanes_of
from ...members import NO_ALPHABET, Indices
from ...timings import CYCLE_SECONDS, LOOKUP_SECONDS
from ..plan.shifts import Shifts, tail_sign
from ..plan.workspace import SCRATCH_SHARE, Workspace
from .correlator import Block, PairCorrelator
from .error_bounds import DOUBLE, spectral_error
from .radices import cycles_per_point, padded_length
from .spectral import entries_of, plan_for, work_for

_SHORTEST = 512  # a shorter member is too little work for a launch
_MOST_OBLONG = 64  # the most by which one side of the matrix may exceed the other
_BATCH_BYTES = 2**23  # of the matrices that go through the steps together
_REMEMBERED_PAIRS = 3  # all those of a set of two members
_COLUMNS_AT_ONCE = 8  # with more, the strips of a long transform outgrow the L2 cache


class _Spectra(NamedTuple):
    values: np.ndarray  # [member, k, strip, row, 2, lane]
    identity: object  # stands for the block, without keeping it in memory


@lru_cache(maxsize=1024)
def _sides(L: int) -> tuple[int, int]:
    """Factor L as L₁·L₂, taking the cheapest of the few ways that are nearest to a square."""
    pairs = sorted(((L // d, d) for d in divisors(L) if d * d <= L), key=lambda pair: pair[0])
    near = [pair for pair in pairs[:4] if pair[0] <= 1.5 * pairs[0][0]]
    return min(near, key=lambda pair: sum(map(cycles_per_point, pair)))


def four_step_lengths(N: int, unpadded: bool) -> list[int]:
    """List the transform lengths to consider.

    N itself is one only if its matrix is not too narrow.
    """
    if N < _SHORTEST:
        return []
    fits = unpadded and _sides(N)[0] <= _MOST_OBLONG * _sides(N)[1]
    return [N] * fits + [padded_length(N)]


@dataclass(frozen=True)
class FourStep(PairCorrelator):
    name = "spectral"
    L: int
    energy: float | None = None  # of the strongest member, for a set without an alphabet
    # The columns of a strip. The twiddles depend on it, so a worker with wider vectors keeps it.
    strip: int = lanes_of(np.float64)

    @property
    def _rows(self) -> int:
        """The number of transforms for each member.

        Two rows of a binary member make one complex row, and R is then the real part of the result.
        """
        return -(-self.K // 2) if self.alphabet == 2 else self.K

    @cached_property
    def float_error(self) -> float:
        energy = self.energy if self.alphabet == NO_ALPHABET else self.K * self.N
        assert energy is not None
        return spectral_error(self._rows, energy, _sides(self.L), self.L > self.N, DOUBLE)

    @property
    def rounds_exactly(self) -> bool:
        return self.is_lattice and self.float_error * self._coordinates.x < 0.5

    @property
    def error(self) -> float:
        return 0.0 if self.rounds_exactly else self.float_error

    @property
    def _together(self) -> int:
        """The number of pairs that share a transform.

        That is 2 for binary sequences, if twice the error still rounds away.
        """
        return 2 if self.alphabet == 2 and self.K == 1 and 2 * self.float_error < 0.5 else 1

    def _matrix_shape(self, height: int, columns: int) -> tuple[int, ...]:
        """Return the shape of a matrix after its transposition.

        An odd number of rows keeps the strips in different cache sets.
        """
        return -(-height // self.strip), -(-columns // self.strip) * self.strip + 1, 2, self.strip

    @property
    def _matrix_bytes(self) -> int:
        return 16 * (_sides(self.L)[0] + self.strip) * (_sides(self.L)[1] + self.strip)

    @property
    def _thread_bytes(self) -> int:
        return 16 * _COLUMNS_AT_ONCE * (max(_sides(self.L)) + 1)

    @property
    def member_bytes(self) -> int:
        return self._rows * self._matrix_bytes

    @property
    def fixed_bytes(self) -> int:
        return self._matrix_bytes + 8 * self.L * self._together + 2 * self._thread_bytes

    def _seconds(self, cycles: float) -> float:
        """Estimate the time of so many cycles on each vector of a matrix, plus the memory's."""
        vectors = self._matrix_bytes / 16 / self.strip
        return vectors * (cycles + 3 * self.strip) * CYCLE_SECONDS

    @property
    def _transform_cycles(self) -> float:
        return sum(map(cycles_per_point, _sides(self.L))) + 25

    def pack_seconds(self) -> float:
        return self._rows * (self._seconds(self._transform_cycles + 30) + self.N * LOOKUP_SECONDS)

    def pair_seconds(self, shifts: int) -> float:
        products = self._rows * self._seconds(3)
        return (products + self._seconds(self._transform_cycles)) / self._together

    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        L1, L2 = _sides(self.L)
        spectra = workspace.empty(
            (len(places), self._rows, *self._matrix_shape(L1, L2)), np.float64
        )
        threads = workspace.threads_for(len(places) * self.pack_seconds(), self._thread_bytes)
        matrices = spectra.reshape(-1, *spectra.shape[2:])
        entries = entries_of(members, places, self.alphabet, np.float64, workspace)
        job = self._steps(L1, L2, matrices, threads, workspace)
        kernel.start_rows(threads, entries, job, (0,) * self.strip)
        # The rows go in the order in which the transform of a product takes them.
        order = job.second.place[np.argsort(job.second.entry)]
        job.cursor[0] = 0
        kernel.finish_rows(threads, job, order, (0,) * self.strip)
        content = _Spectra(spectra, identity=object())
        return Block(len(places), content, content)

    def _pair_powers(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        sign = self._sign(shifts)
        # A peak is followed by the search for its shift, so the last few pairs are remembered.
        known: dict[tuple, np.ndarray] = workspace.table("last outputs", dict)
        questions = [(left.left.identity, right.left.identity, *p, sign) for p in pairs.tolist()]
        if len(questions) == 1 and questions[0] in known:
            powers = known[questions[0]][None]
        else:
            size = 8 * self.L * (len(known) + len(pairs))
            if (
                len(known) + len(pairs) > _REMEMBERED_PAIRS
                or size > workspace.memory * SCRATCH_SHARE
            ):
                known.clear()
            powers = workspace.empty((len(pairs), self.L), np.float64)
            self._correlate(left, right, pairs, sign, workspace, powers)
            if len(pairs) <= _REMEMBERED_PAIRS:
                known.update(zip(questions, powers, strict=True))
        # Shift τ is output τ mod L. The negative ones come last, and the others ascend.
        first, last = shifts.tau[[0, -1]]
        is_run = first >= 0 and last - first + 1 == len(shifts)
        powers = powers[:, first : last + 1] if is_run else powers.take(shifts.tau, axis=1)
        return powers * shifts.weight if self.weighted else powers

    def _pair_peaks(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        if len(pairs) >= _REMEMBERED_PAIRS and not self.weighted:
            low, high = int(shifts.tau.min()), int(shifts.tau.max())
            if high - low + 1 == len(shifts) and high >= 0:
                sign, no_powers = self._sign(shifts), np.empty((0, 0))
                return self._correlate(left, right, pairs, sign, workspace, no_powers, (low, high))
        parts = (pairs[part] for part in self._batches(len(pairs), workspace))
        return np.concatenate(
            [self._pair_powers(left, right, part, shifts, workspace).max(axis=1) for part in parts]
        )

    def _sign(self, shifts: Shifts) -> int:
        return tail_sign(shifts.head, shifts.tail) if self.L > self.N else 0

    def _batches(self, pairs: int, workspace: Workspace) -> list[slice]:
        room = min(_BATCH_BYTES, int(workspace.memory * SCRATCH_SHARE) // 4)
        size = max(1, room // self._matrix_bytes) * self._together
        return [slice(start, start + size) for start in range(0, pairs, size)]

    def _correlate(
        self,
        left: Block,
        right: Block,
        pairs: Indices,
        sign: int,
        workspace: Workspace,
        powers: np.ndarray,
        ends: tuple[int, int] = (0, 0),
    ) -> np.ndarray:
        """Correlate the pairs.

        Fill `powers` if it is not empty, and otherwise return each pair's peak over the shifts
        between `ends`.
        """
        (L1, L2), (x, y, stretch, unit) = _sides(self.L), self._coordinates
        scales = x / self.L, 0.0 if self.alphabet == 2 else y / self.L
        rounding = *scales, 1.5 * 2.0**52 * self.rounds_exactly, float(stretch), float(unit)
        peaks, folding = np.empty(len(pairs)), self._folding(sign, workspace)
        for part in self._batches(len(pairs), workspace):
            count = len(pairs[part])
            places = np.full((-(-count // self._together), self._together, 2), -1)
            places.reshape(-1, 2)[:count] = pairs[part]
            shape = len(places), *self._matrix_shape(L2, L1)
            threads = workspace.threads_for(count * self.pair_seconds(0), self._thread_bytes)
            matrices = workspace.scratch("outputs", shape, np.float64)
            job = self._steps(L2, L1, matrices, threads, workspace)
            products = kernel.Products(left.left.values, right.left.values, places, *folding)
            kernel.start_products(threads, products, job, (0,) * self.strip)
            shares, job.cursor[0] = np.zeros((threads, count)), 0
            out = kernel.Outputs(*rounding, self._together, powers[part], shares, *ends)
            kernel.finish_products(threads, job, out, (0,) * self.strip)
            peaks[part] = shares.max(axis=0)
        return peaks

    def _folding(self, sign: int, workspace: Workspace) -> tuple[np.ndarray, np.ndarray]:
        """Return the factors of sign·exp(2πi·f·N/L) for f₁ and for f₂, where f = f₁ + L₁·f₂."""
        L1, L2 = _sides(self.L)
        f1 = np.arange(-(-L1 // self.strip) * self.strip).reshape(-1, self.strip)
        f2 = np.argsort(plan_for(L2, np.float64, self.strip, workspace).entry)[: L2 * abs(sign)]
        by_strip, by_row = (self._roots(-f * self.N) for f in (f1, L1 * f2))
        return np.stack([by_strip.real, by_strip.imag], axis=1), as_pairs(sign * by_row, np.float64)

    def _roots(self, exponents: np.ndarray) -> np.ndarray:
        """Return exp(−2πi·e/L) for each exponent e."""
        fine, coarse = root_factors(self.L)
        high, low = np.divmod(exponents % self.L, len(fine))
        return (fine[low] * coarse[high]).conj()

    def _steps(
        self, height: int, columns: int, matrices: np.ndarray, threads: int, workspace: Workspace
    ) -> kernel.Steps:
        """Gather the tables and the memory for the transform of matrices of this shape."""

        def tables() -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
            roots = self._roots(np.outer(np.arange(height), np.arange(self.strip)))
            fine, coarse = (as_pairs(each.conj(), np.float64) for each in root_factors(self.L))
            by_lane = np.stack([roots.real, roots.imag], axis=1)
            return by_lane, fine, coarse, len(fine).bit_length() - 1

        strips = max(1, _COLUMNS_AT_ONCE // self.strip)
        scratch = threads, strips, max(height, columns) | 1, 2, self.strip
        return kernel.Steps(
            plan_for(height, np.float64, self.strip, workspace),
            plan_for(columns, np.float64, self.strip, workspace),
            *workspace.table(("four steps", height, columns), tables),
            matrices=matrices,
            scratch=workspace.scratch("points", scratch, np.float64),
            work=work_for(np.float64, self.strip, threads, workspace),
            cursor=np.zeros(1, np.int64),
        )
