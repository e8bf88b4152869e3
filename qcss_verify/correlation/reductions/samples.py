"""Samples each member at fixed positions, and hashes it: h(x) = Σ_n w_n·(x[p_n] − x[p_0] mod A).

Equal hashes only suggest a relation between members, which is then proven on every entry.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ...kernels.relations import difference_hashes, sample
from ...members import Indices
from ..plan.stages import ChunkedStage, StageRunner
from ..plan.workspace import SCRATCH_SHARE, Workspace

SAMPLED_POSITIONS = 64
UNSHIFTED, SHIFTED = 0, 1  # the sampled positions, and those one column on
_TASK_ENTRIES = 2**23
_BYTES_PER_MEMBER = 2 * 8 * SAMPLED_POSITIONS


@cache
def random_words() -> np.ndarray:
    # PCG64's raw stream is the same in every NumPy.
    return np.random.PCG64(2026).random_raw(SAMPLED_POSITIONS)


@lru_cache(maxsize=4)
def sampled_positions(K: int, N: int) -> np.ndarray:
    """Return the sampled places of a flattened member, as [UNSHIFTED or SHIFTED, n]."""
    plain = np.arange(K * N) if K * N <= SAMPLED_POSITIONS else random_words() % (K * N)
    plain = plain.astype(np.int64)
    return np.stack([plain, plain - plain % N + (plain + 1) % N])


def samples_of(members: np.ndarray, places: Indices, A: int) -> np.ndarray:
    """Sample members as [member, UNSHIFTED or SHIFTED, n].

    The first sample is subtracted from all, which removes a constant phase.
    """
    positions = sampled_positions(*members.shape[1:])
    out = np.empty((len(places), *positions.shape), np.int32)
    sample(members.reshape(len(members), -1), places, positions, A, out)
    return out


def hashes_of(samples: np.ndarray, A: int) -> np.ndarray:
    """Hash samples so that members that differ by a constant get the same hash."""
    return difference_hashes(samples, UNSHIFTED, np.zeros_like(samples[0, 0]), A, random_words())


def members_per_task(workspace: Workspace, first_rows: bool) -> int:
    """Return how many members make one task of a stage that reads each member once."""
    _, K, N = workspace.source(first_rows).members.shape
    entries = min(_TASK_ENTRIES, int(workspace.memory * SCRATCH_SHARE) // 8)
    return max(1, entries // (K * N))


@dataclass(frozen=True, eq=False)
class Sampling(ChunkedStage):
    """The stage that samples every member."""

    label = "looking for symmetries"
    first_rows: bool

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        source = workspace.source(self.first_rows)
        indices = self.numbers(index)
        return samples_of(*source.fetch(indices), source.members.alphabet)


def all_samples(
    workspace: Workspace, first_rows: bool, run_stage: StageRunner
) -> np.ndarray | None:
    """Sample every member.

    Return None if there are too few members to search, or too little memory.
    """
    M = workspace.members.shape[0]
    if M < 3 or workspace.memory / 2 < M * _BYTES_PER_MEMBER:
        return None
    stage = Sampling(M, members_per_task(workspace, first_rows), first_rows)
    return np.concatenate(list(run_stage(stage, in_order=True)))


@dataclass(frozen=True, eq=False)
class HashIndex:
    """Finds members by a hash."""

    hashes: np.ndarray  # ascending
    members: Indices

    @classmethod
    def of(cls, hashes: np.ndarray) -> "HashIndex":
        order = np.argsort(hashes, kind="stable")
        return cls(hashes[order], order)

    def find(self, wanted: np.ndarray) -> Indices:
        """Return the first member with each of these hashes, or −1."""
        places = np.minimum(np.searchsorted(self.hashes, wanted), len(self.hashes) - 1)
        return np.where(self.hashes[places] == wanted, self.members[places], -1)
