"""The separable-flock reduction.

If C[m,k,t] − C[m,0,t] = d_k·t + e_k for every member, and d_k·N = 0 (mod A) so that this holds
across the end of a row too, then

    |R_ij(τ)| = |R of rows 0 at τ|·|Σ_k ξ^(−d_k·τ)|.
"""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ...algebra.roots import root_factors
from ...kernels.relations import obeys_pattern
from ...members import Indices, Members
from ..methods.error_bounds import fraction_bits
from ..plan.stages import Outcomes
from ..plan.workspace import ENTRY_SECONDS, SCRATCH_SHARE, Workspace, in_parallel

_CACHED_ENTRIES = 2**18
_TASK_ENTRIES = 2**26


@dataclass(frozen=True, eq=False)
class SeparableProof:
    """A task tells whether every entry of its members obeys the pattern of member 0."""

    label = "proving flocks separable"
    members: int
    each: int

    @property
    def count(self) -> int:
        return -(-self.members // self.each)

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        members, pattern = workspace.members, _first_pattern(workspace)
        indices = np.arange(index * self.each, min((index + 1) * self.each, self.members))
        # These rows are what gets correlated, and a builder may make them its own way.
        firsts, places = workspace.source(True).fetch(indices)
        step = max(1, _CACHED_ENTRIES // pattern.size)

        def all_obey(part: Indices) -> bool:
            runs = (part[start : start + step] for start in range(0, len(part), step))
            return all(
                obeys_pattern(
                    members.take(indices[n]), firsts, places[n], pattern, members.alphabet
                )
                for n in runs
            )

        seconds = len(indices) * pattern.size * ENTRY_SECONDS
        threads = workspace.threads_for(seconds, 16 * step * pattern.size)
        return np.array([all(in_parallel(all_obey, len(indices), threads))])


def _pattern(members: Members, m: int) -> np.ndarray:
    member = members.take(np.array([m]))[0]
    return (member - member[0]) % np.int32(members.alphabet)


def _first_pattern(workspace: Workspace) -> np.ndarray:
    return workspace.table("pattern", lambda: _pattern(workspace.members, 0))


def flock_steps(workspace: Workspace) -> Indices:
    """The d_k of a separable set."""
    pattern, (_, _, N) = _first_pattern(workspace), workspace.members.shape
    return (pattern[:, 1 % N] - pattern[:, 0]).astype(np.int64) % workspace.members.alphabet


def separable_weights(workspace: Workspace, outcomes: Outcomes) -> np.ndarray | None:
    """|Σ_k ξ^(−d_k·τ)|² for each τ, if the premise holds on every entry."""
    (M, K, N), A = workspace.members.shape, workspace.members.alphabet
    if K == 1:
        return None
    pattern = _first_pattern(workspace)
    steps = (np.roll(pattern, -1, axis=1) - pattern) % A
    if (steps != steps[:, :1]).any() or (pattern != _pattern(workspace.members, M - 1)).any():
        return None
    each = min(_TASK_ENTRIES // (K * N), int(workspace.memory * SCRATCH_SHARE) // (4 * N))
    with closing(outcomes(SeparableProof(M, max(1, each)))) as results:
        if not all(result[0] for result in results):
            return None
    return _weights(flock_steps(workspace), N, A)


def _weights(d: np.ndarray, N: int, A: int) -> np.ndarray:
    fine, coarse = root_factors(A)
    scale = 2.0 ** fraction_bits(len(d))
    sums, step = np.zeros(2 * N, np.int64), max(1, _CACHED_ENTRIES // N)
    for start in range(0, len(d), step):
        high, low = np.divmod(np.outer(d[start : start + step], np.arange(N)) % A, len(fine))
        roots = (coarse[high] * fine[low]).view(np.float64)
        sums += np.rint(roots * scale).astype(np.int64).sum(axis=0)
    return ((sums / scale) ** 2).reshape(N, 2).sum(axis=1)
