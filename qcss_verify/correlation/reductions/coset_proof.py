"""The coset reduction: a guessed group is used only once it is proven on every entry.

All is up to one constant for each member. Let G be a group of K × N arrays that the cyclic shift S
maps into itself, and let x = a + g and y = b + h lie in whole cosets. Then

    |R_xy(τ)| = |R_x′b(τ)|,   x′ = a + g − S^τ·h,

so one member of each coset stands for all of it. index_two.py extends this to more groups.
"""

from dataclasses import dataclass

import numpy as np

from ...algebra.integers import factors
from ...kernels.relations import differ_by_step
from ..plan.pairing import Pairing
from ..plan.stages import InRuns, Outcomes
from ..plan.workspace import MemberCache, Workspace
from .coset_search import Cosets, CosetSearch
from .index_two import has_index_two, index_two_pairing
from .samples import HashIndex, hashes_of, members_per_task

_ROUNDS = 3
# The claim that x − y − S^τ(u − v) is constant over all entries, for four members.
_RELATION = np.dtype([("x", "i8"), ("y", "i8"), ("u", "i8"), ("v", "i8"), ("tau", "i8")])


def _hold(relations: np.ndarray, source: MemberCache) -> np.ndarray:
    (_, K, N), A = source.members.shape, source.members.alphabet
    right_sides = relations[["u", "v", "tau"]]
    holds = []
    for run in np.split(relations, np.flatnonzero(right_sides[1:] != right_sides[:-1]) + 1):
        members, (u, v) = source.fetch(np.array([run["u"][0], run["v"][0]]))
        step = np.roll(members[u] - members[v], -run["tau"][0], axis=1) % np.int32(A)
        members, places = source.fetch(np.column_stack([run["x"], run["y"]]).ravel())
        flat = members.reshape(-1, K * N)
        holds.append(differ_by_step(flat, flat, places.reshape(-1, 2), step.ravel(), A))
    return np.concatenate(holds)


@dataclass(frozen=True, eq=False)
class CosetProof(InRuns):
    """A task gives the members x whose relation fails."""

    label = "proving cosets"
    first_rows: bool
    relations: np.ndarray

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        relations = self.relations[self.numbers(index)]
        return relations["x"][~_hold(relations, workspace.source(self.first_rows))]


def proven_cosets(
    workspace: Workspace, first_rows: bool, samples: np.ndarray, index_two: bool, outcomes: Outcomes
) -> Cosets | None:
    """A member that fails the proof is left out of the next round's search."""
    source = workspace.source(first_rows)
    each = max(1, members_per_task(workspace, first_rows) // 2)
    excluded = np.zeros(len(samples), bool)
    for _ in range(_ROUNDS):
        if (cosets := _best_guess(samples, excluded, source, index_two)) is None:
            break
        relations = _relations(cosets)
        proof = CosetProof(len(relations), each, first_rows, relations)
        failed = np.concatenate(list(outcomes(proof)))
        if not len(failed):
            return cosets
        excluded[failed] = True
    return None


def _best_guess(
    samples: np.ndarray, excluded: np.ndarray, source: MemberCache, index_two: bool
) -> Cosets | None:
    M, A = len(samples), source.members.alphabet
    search = CosetSearch(samples, A, excluded)
    kept = search.kept_by_shifts()
    if kept and not _is_well_formed(kept):
        kept = None
    larger = search.larger_than(kept) if index_two else None
    if not larger or not _is_well_formed(larger):
        return kept
    # The rows of index 2 meet every member, and the others only those after them.
    if 2 * _row_count(larger, M) >= (_row_count(kept, M) if kept else M):
        return kept
    return larger if has_index_two(larger, HashIndex.of(hashes_of(samples, A)), source) else kept


def _row_count(cosets: Cosets, M: int) -> int:
    return M - cosets.table.size + len(cosets.table) * cosets.rows_each


def coset_pairing(cosets: Cosets, source: MemberCache) -> Pairing:
    M = source.members.shape[0]
    if not cosets.is_kept_by_shifts:
        return index_two_pairing(cosets, M)
    leftovers = cosets.leftovers(M)
    order = np.concatenate([leftovers, cosets.table.ravel()])
    firsts = np.arange(len(leftovers), M, cosets.table.shape[1])
    rows = np.concatenate([np.arange(len(leftovers)), firsts])
    return Pairing(order, rows, len(leftovers), _shift_period(cosets, source))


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
    """Together: the first row is anchor + G, G is a group, each row is a coset, and S·G = G.

    The members have different samples, so no element of G appears twice.
    """
    table, anchor = cosets.table, cosets.table[0, 0]
    parts = []
    for number, g in enumerate(cosets.generators):
        stepped = table[0, g.below]  # the anchor plus this generator
        # Each new member is an earlier one plus the generator.
        steps = np.zeros((len(table), g.size - g.below), _RELATION)
        steps["x"], steps["y"] = table[:, g.below : g.size], table[:, : g.size - g.below]
        steps["u"], steps["v"] = stepped, anchor
        # One more step leads back into the group before it.
        closing = [(g.wraps_to, table[0, g.size - g.below], stepped, anchor, 0)]
        if cosets.is_kept_by_shifts:
            closing.append((cosets.shifted[number], anchor, stepped, anchor, 1))
        parts += [steps.ravel(), np.array(closing, _RELATION)]
    return np.concatenate(parts)


def _shift_period(cosets: Cosets, source: MemberCache) -> int:
    """The least τ > 0 that fixes every generator. It divides N.

    This tells auto from cross. Within one coset, two different members come to the first member
    against itself exactly at the shifts that move some element of G.
    """
    period, group = source.members.shape[2], cosets.table[0]

    def fixes(tau: int) -> bool:
        pairs = ((group[g.below], group[0]) for g in cosets.generators)
        return all(_hold(np.array([(*pair, *pair, tau)], _RELATION), source) for pair in pairs)

    for prime, _ in factors(period):
        while period % prime == 0 and fixes(period // prime):
            period //= prime
    return period
