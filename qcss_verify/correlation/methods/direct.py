"""The direct method, which sums R(τ) = Σ_k Σ_t ξ^(x[k, t] − y[k, t + τ]) term by term.

The roots are looked up as pairs of integers, so the sums are exact. See kernels/direct.py.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...algebra.roots import as_pairs, roots_of_unity
from ...kernels import direct as kernel
from ...kernels.launching import numba_threads
from ...members import Indices
from ...timings import DIRECT_SHIFT_SECONDS, DIRECT_TERM_SECONDS, PACKING_SECONDS
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from .correlator import Block, Coordinates, PairCorrelator
from .error_bounds import fixed_point_error, fraction_bits

# One launch holds up Ctrl-C for no longer than this, and gives no more powers than this.
_LAUNCH_SECONDS, _LAUNCH_POWERS = 0.5, 2**17


def _integer_roots(alphabet: int, x: float, y: float) -> np.ndarray:
    """Tabulate the roots of unity as pairs (x·Re, y·Im), rounded to integers, twice in a row."""
    pairs = as_pairs(roots_of_unity(alphabet), np.float64)
    pairs *= (x, y)
    return np.tile(np.rint(pairs, out=pairs).astype(np.int64), (2, 1))


@dataclass(frozen=True)
class Direct(PairCorrelator):
    name = "direct"

    @property
    def error(self) -> float:
        return 0.0 if self.is_lattice else fixed_point_error(self.K * self.N)

    @property
    def _coordinates(self) -> Coordinates:
        if self.is_lattice:
            return super()._coordinates
        scale = 2.0 ** fraction_bits(self.K * self.N)
        return Coordinates(scale, scale, 1, scale**-2)

    @property
    def member_bytes(self) -> int:
        return 8 * self.K * self.N  # with the copy that is made on the way

    @property
    def fixed_bytes(self) -> int:
        return 64 * self.alphabet

    def pack_seconds(self) -> float:
        return self.K * self.N * PACKING_SECONDS

    def pair_seconds(self, shifts: int) -> float:
        return shifts * (self.K * self.N * DIRECT_TERM_SECONDS + DIRECT_SHIFT_SECONDS)

    def pack(self, members: np.ndarray, places: Indices, workspace: Workspace) -> Block:
        flat = self._by_columns(members, places, np.int32)
        return Block(len(places), flat, flat)

    def _pair_powers(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        powers = np.empty((len(pairs), len(shifts)))
        for some, slots in self._launches(len(pairs), len(shifts), workspace):
            powers[some, slots] = self._launch(left, right, pairs[some], shifts[slots], workspace)
        return powers

    def _pair_peaks(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        peaks = np.zeros(len(pairs))
        for some, slots in self._launches(len(pairs), len(shifts), workspace):
            powers = self._launch(left, right, pairs[some], shifts[slots], workspace)
            peaks[some] = np.maximum(peaks[some], powers.max(axis=1))
        return peaks

    def _launches(
        self, pairs: int, shifts: int, workspace: Workspace
    ) -> Iterator[tuple[slice, slice]]:
        """Cut the pairs and the shifts into slices, one of each for each call of the kernel."""
        in_time = int(_LAUNCH_SECONDS / self.pair_seconds(1))
        most = max(1, min(in_time, _LAUNCH_POWERS, workspace.memory // 128))
        height = max(1, most // shifts)
        for pair in range(0, pairs, height):
            for slot in range(0, shifts, most):
                yield slice(pair, pair + height), slice(slot, slot + most)

    def _launch(
        self, left: Block, right: Block, pairs: Indices, shifts: Shifts, workspace: Workspace
    ) -> np.ndarray:
        x, y, stretch, unit = self._coordinates
        roots = workspace.table(self, lambda: _integer_roots(self.alphabet, x, y))
        powers = np.empty((len(pairs), len(shifts)))
        slots = shifts.offset * self.K, shifts.head, shifts.tail
        threads = workspace.threads_for(len(pairs) * self.pair_seconds(len(shifts)), 0)
        with numba_threads(threads) as in_parallel:
            correlate = kernel.correlate if in_parallel else kernel.correlate_serially
            correlate(left.left, right.right, pairs, *slots, roots, float(stretch), powers)
        powers *= shifts.weight * unit
        return powers
