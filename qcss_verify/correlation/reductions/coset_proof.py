"""The coset reduction: a guessed group is used only once it is proven on every entry.

All is up to one constant for each member. Let G be a group of K × N arrays that the cyclic shift S
maps into itself, and let x = a + g and y = b + h lie in whole cosets. Then

    |R_xy(τ)| = |R_x′b(τ)|,   x′ = a + g − S^τ·h,

so one member of each coset stands for all of it. With a = b, a pair of different members comes to
x′ = b exactly at the shifts that move some h.
"""

from dataclasses import dataclass

import numpy as np

from ...algebra.integers import factors
from ...kernels.relations import differ_by_step
from ..plan.pairing import Pairing
from ..plan.stages import Outcomes
from ..plan.workspace import SCRATCH_SHARE, MemberCache, Workspace
from .coset_search import SAMPLED_POSITIONS, Cosets, CosetSearch, Samples

_ROUNDS = 3
_TASK_ENTRIES = 2**22
_BYTES_PER_MEMBER = 2 * 8 * SAMPLED_POSITIONS


def _hold(relations: np.ndarray, source: MemberCache) -> np.ndarray:
    """For each (x, y, u, v, τ), whether x − y − S^τ(u − v) is constant over all entries."""
    (_, K, N), A = source.members.shape, source.members.alphabet
    holds = np.empty(len(relations), bool)
    changes = np.flatnonzero((relations[1:, 2:] != relations[:-1, 2:]).any(axis=1)) + 1
    for start, stop in zip([0, *changes], [*changes, len(relations)], strict=True):
        members, (u, v) = source.fetch(relations[start, 2:4].copy())
        step = np.roll(members[u] - members[v], -relations[start, 4], axis=1) % np.int32(A)
        members, places = source.fetch(relations[start:stop, :2].ravel())
        flat, pairs = members.reshape(-1, K * N), places.reshape(-1, 2)
        differ_by_step(flat, pairs, step.ravel(), A, holds[start:stop])
    return holds


@dataclass(frozen=True, eq=False)
class CosetProof:
    """A task gives the members x whose relation fails."""

    label = "proving cosets"
    first_rows: bool
    relations: np.ndarray
    each: int

    @property
    def count(self) -> int:
        return -(-len(self.relations) // self.each)

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        relations = self.relations[index * self.each : (index + 1) * self.each]
        return relations[~_hold(relations, workspace.source(self.first_rows)), 0]


def proven_pairing(workspace: Workspace, first_rows: bool, outcomes: Outcomes) -> Pairing:
    source = workspace.source(first_rows)
    M, K, N = source.members.shape
    if M < 3 or workspace.memory / 2 < M * _BYTES_PER_MEMBER:
        return Pairing.of_all(M)
    each = max(1, min(_TASK_ENTRIES, int(workspace.memory * SCRATCH_SHARE) // 8) // (K * N))
    samples = np.concatenate(list(outcomes(Samples(first_rows, M, each), in_order=True)))
    excluded = np.zeros(M, bool)
    for _ in range(_ROUNDS):
        cosets = CosetSearch(samples, source.members.alphabet, excluded).best()
        if cosets is None or not _is_well_formed(cosets):
            break
        failed = np.concatenate(list(outcomes(CosetProof(first_rows, _relations(cosets), each))))
        if not len(failed):
            leftovers = np.setdiff1d(np.arange(M), cosets.table)
            order = np.concatenate([leftovers, cosets.table.ravel()])
            period = _shift_period(cosets, source)
            return Pairing(order, len(leftovers), cosets.table.shape[1], period)
        excluded[failed] = True
    return Pairing.of_all(M)


def _is_well_formed(cosets: Cosets) -> bool:
    """Only colliding hashes can make this fail."""
    table, group = cosets.table, cosets.table[0]
    return (
        table.min() >= 0
        and len(np.unique(table)) == table.size
        and all(g.wraps_to in group[: g.below] for g in cosets.generators)
        and all(member in group for member in cosets.shifted)
    )


def _relations(cosets: Cosets) -> np.ndarray:
    """Together: the first row is anchor + G, G is a group, S·G = G, and each row is a coset.

    The members have different samples, so no element of G appears twice.
    """
    table, anchor = cosets.table, cosets.table[0, 0]
    parts = []
    for g, shifted in zip(cosets.generators, cosets.shifted, strict=True):
        x = np.append(table[:, g.below : g.size], [g.wraps_to, shifted])
        y = np.append(table[:, : g.size - g.below], [table[0, g.size - g.below], anchor])
        part = np.column_stack([x, y, np.broadcast_to([table[0, g.below], anchor, 0], (len(x), 3))])
        part[-1, 4] = 1
        parts.append(part)
    return np.concatenate(parts)


def _shift_period(cosets: Cosets, source: MemberCache) -> int:
    """The least τ > 0 that fixes every generator. It divides N."""
    period, group = source.members.shape[2], cosets.table[0]

    def fixes(tau: int) -> bool:
        pairs = ([group[g.below], group[0]] for g in cosets.generators)
        return all(_hold(np.array([[*pair, *pair, tau]]), source)[0] for pair in pairs)

    for prime, _ in factors(period):
        while period % prime == 0 and fixes(period // prime):
            period //= prime
    return period
