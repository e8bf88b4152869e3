"""The coset reduction: if the members form cosets of a group, one of each stands for all of it.

Members are taken up to a constant. Let G be a group of K × N arrays that the cyclic shift S maps
into itself, and let x = a + g and y = b + h lie in whole cosets of G. Then

    |R_xy(τ)| = |R_x′b(τ)|,   x′ = a + g − S^τ·h.

The two sums agree term by term, up to one phase. So this holds for every kind of correlation.

This extends to a G that S does not keep, but that has index 2 in a group G′ = G ∪ (G + e) that it
does keep. For each τ, whether S^τ·h lies in G is a homomorphism of h onto at most two values. So
for any h in G there is an r, either 0 or a generator of G, with S^τ·(h − r) in G, and

    |R_xy(τ)| = |R_x′y′(τ)|,   y = b + h,   y′ = b + r,   x′ = x − S^τ·(h − r).

The members b + r then stand for the whole coset of b.

G is first guessed from samples, one generator at a time. Each generator is the difference between
an *anchor* member and another. A guess is used only once it has been proven on every entry.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra.integers import factors
from ...kernels.relations import differ_by_step, difference_hashes
from ...members import Indices
from ..plan.pairing import Pairing
from ..plan.stages import ChunkedStage, StageRunner
from ..plan.workspace import MemberCache, Workspace
from .samples import (
    SHIFTED,
    UNSHIFTED,
    HashIndex,
    hashes_of,
    members_per_task,
    random_words,
    samples_of,
)

# --- Guesses a group and its cosets from samples of the members. Nothing here is trusted as proof.

_PROBES, _PROBES_THAT_AGREE = 6, 4
_ATTEMPTS = 8


@dataclass(frozen=True)
class Generator:
    """A generator g of G.

    In every coset, table[:, p] = table[:, p − below] + g for below ≤ p < size.
    """

    below: int  # the size of the group before this generator
    size: int  # and after it
    wraps_to: int  # the anchor plus (size/below)·g


@dataclass(frozen=True)
class Cosets:
    """A group and its whole cosets, given by the numbers of the members."""

    table: Indices  # [coset, element of G]; table[0, 0] is the anchor
    generators: tuple[Generator, ...]
    shifted: tuple[int, ...] = ()  # for each generator g, the anchor plus g shifted by one

    @property
    def is_kept_by_shifts(self) -> bool:
        return bool(self.shifted)

    @property
    def rows_each(self) -> int:
        """The number of members that stand for one coset."""
        return 1 if self.is_kept_by_shifts else 1 + len(self.generators)

    def leftovers(self, M: int) -> Indices:
        """List the members that lie in no whole coset."""
        return np.setdiff1d(np.arange(M), self.table)

    @property
    def saving(self) -> int:
        """The number of members that need not be rows of a tile."""
        return self.table.size - len(self.table)


class CosetSearch:
    """Guesses a group from samples.

    Members are numbered as in the set; −1 stands for no member, and maps to itself.
    """

    def __init__(self, samples: np.ndarray, alphabet: int, excluded: np.ndarray) -> None:
        self._samples, self._alphabet = samples, alphabet
        # Of members with equal samples only the first takes part.
        allowed = np.flatnonzero(~excluded)
        _, firsts = np.unique(hashes_of(samples, alphabet)[allowed], return_index=True)
        self._members = np.sort(allowed[firsts])

    def _difference_hashes(self, member: int, side: int = UNSHIFTED) -> np.ndarray:
        """Hash (m − member) mod A for each candidate m."""
        origin = self._samples[member, side]
        hashes = difference_hashes(self._samples, side, origin, self._alphabet, random_words())
        return hashes[self._members]

    def _matched(self, wanted: np.ndarray, among: np.ndarray) -> Indices:
        """Map each member to the one whose hash in `among` equals its own hash in `wanted`."""
        found = HashIndex.of(among).find(wanted)
        mapping = np.full(len(self._samples) + 1, -1)
        mapping[self._members] = np.where(found >= 0, self._members[found], -1)
        return mapping

    def kept_by_shifts(self) -> Cosets | None:
        """Guess a group that contains every cyclic shift of its generators, with its cosets."""
        anchor, candidates = self._likely_differences
        if not len(candidates):
            return None
        shift = self._matched(
            self._difference_hashes(anchor, SHIFTED), self._difference_hashes(anchor)
        )
        # Only a member whose shifts never leave the set can give a generator.
        far_shift = shift
        for _ in range(len(self._members).bit_length()):
            far_shift = far_shift[far_shift]
        cosets = self._grown(
            candidates[far_shift[candidates] >= 0],
            lambda cosets, member: self._add_with_shifts(cosets, member, shift),
        )
        shifted = tuple(int(shift[cosets.table[0, g.below]]) for g in cosets.generators)
        return Cosets(cosets.table, cosets.generators, shifted) if shifted else None

    def larger_than(self, known: Cosets | None) -> Cosets | None:
        """Guess a group that shifts need not keep, if it may be larger than the known one."""
        _, candidates = self._likely_differences
        if not len(candidates) or (known and np.isin(candidates, known.table[0]).all()):
            return None
        cosets = self._grown(candidates, self._add_generator)
        return cosets if cosets.generators else None

    def _grown(self, candidates: Indices, add: Callable[[Cosets, int], Cosets | None]) -> Cosets:
        """Grow a group from the trivial one, keeping each candidate generator that saves rows."""
        anchor, _ = self._likely_differences
        others = self._members[self._members != anchor]
        cosets, failures = Cosets(np.concatenate([[anchor], others])[:, None], ()), 0
        while len(candidates) and failures < _ATTEMPTS:
            larger = add(cosets, int(candidates[0]))
            if larger and larger.saving > cosets.saving:
                cosets = larger
                candidates = candidates[~np.isin(candidates, cosets.table[0])]
            else:
                candidates = candidates[1:]
                failures += 1
        return cosets

    @cached_property
    def _likely_differences(self) -> tuple[int, Indices]:
        """An anchor, and the members whose differences from it are candidate generators.

        A difference is a candidate if it also occurs between other members and most of a few
        probes.
        """
        if (count := len(self._members)) < 2:
            return 0, self._members[:0]
        probes = self._members[np.unique(np.linspace(0, count - 1, _PROBES).astype(int))]
        hashes = np.array([self._difference_hashes(probe) for probe in probes])
        _, places, counts = np.unique(hashes, return_inverse=True, return_counts=True)
        enough = min(_PROBES_THAT_AGREE, len(probes) - 1)
        recurs = (counts[places].reshape(hashes.shape) >= enough) & (hashes != 0)
        best = int(recurs.sum(axis=1).argmax())
        return int(probes[best]), self._members[recurs[best]]

    def _add_with_shifts(self, cosets: Cosets | None, member: int, shift: Indices) -> Cosets | None:
        """Add the generator member − anchor to the group, and all its cyclic shifts."""
        while cosets and member not in cosets.table[0]:
            cosets, member = self._add_generator(cosets, member), int(shift[member])
        return cosets

    def _add_generator(self, cosets: Cosets, member: int) -> Cosets | None:
        """Add the generator member − anchor to the group, and return the cosets that stay whole."""
        table, anchor = cosets.table, cosets.table[0, 0]
        step = self._matched(self._difference_hashes(anchor), self._difference_hashes(member))
        coset_of = np.full(len(step), -1)
        coset_of[table] = np.arange(len(table))[:, None]
        # Adding the generator permutes the cosets in cycles; doubling finds the least of each.
        after, least = np.append(coset_of[step[table[:, 0]]], -1), np.arange(len(table) + 1)
        least[-1] = -1
        for _ in range(len(table).bit_length()):
            least, after = np.minimum(least, least[after]), after[after]
        if least[0] != 0:
            return None
        cycle = int(np.count_nonzero(least == 0))
        merged = np.hstack(list(_iterates(step, table[least[:-1] == np.arange(len(table))], cycle)))
        below = table.shape[1]
        generator = Generator(below, below * cycle, int(step[merged[0, -below]]))
        return Cosets(merged, (*cosets.generators, generator))


def _iterates(step: Indices, start: Indices, count: int) -> Iterator[Indices]:
    for _ in range(count):
        yield start
        start = step[start]


# --- Cosets of a group G that the shift S does not keep, but that has index 2 in one that it does.


def has_index_two(cosets: Cosets, index: HashIndex, source: MemberCache) -> bool:
    """Tell, by every entry, whether G has index at most 2 in a group that the shift keeps.

    That G is a group is proven elsewhere.
    """
    A, group = source.members.alphabet, cosets.table[0]

    def member(m: int) -> np.ndarray:
        return source.members.take(np.array([m]))[0]

    anchor = member(group[0])

    def is_in_group(z: np.ndarray) -> bool:
        wanted = (anchor + z) % np.int32(A)
        (found,) = index.find(hashes_of(samples_of(wanted[None], np.zeros(1, np.int64), A), A))
        return found in group and np.ptp((wanted - member(found)) % A) == 0

    def shifted(z: np.ndarray) -> np.ndarray:
        return np.roll(z, -1, axis=1)

    e = None
    for generator in cosets.generators:
        moved = shifted(member(group[generator.below]) - anchor)
        if not is_in_group(moved):
            e = moved if e is None else e
            if not is_in_group(moved - e):
                return False
    if e is None:
        return True
    return is_in_group(2 * e) and (is_in_group(shifted(e)) or is_in_group(shifted(e) - e))


def index_two_pairing(cosets: Cosets, M: int) -> Pairing:
    """Return the pairs to evaluate for a group of index 2.

    Its rows meet every member, but form no classes, so it gives no distribution.
    """
    standing = cosets.table[:, [0, *(generator.below for generator in cosets.generators)]]
    rows = np.concatenate([cosets.leftovers(M), standing.ravel()])
    order = np.concatenate([rows, np.setdiff1d(np.arange(M), rows)])
    return Pairing(order, np.arange(len(rows)))


# --- The coset reduction: a guessed group is used only once it is proven on every entry.

_ROUNDS = 3
# The claim that x − y − S^τ(u − v) is constant over all entries, for four members.
_RELATION = np.dtype([("x", "i8"), ("y", "i8"), ("u", "i8"), ("v", "i8"), ("tau", "i8")])


def _hold(relations: np.ndarray, source: MemberCache) -> np.ndarray:
    """Tell for each relation whether it holds on every entry."""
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
class CosetProof(ChunkedStage):
    """The stage that proves a guess. A task gives the members x whose relation fails."""

    label = "proving cosets"
    first_rows: bool
    relations: np.ndarray

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        relations = self.relations[self.numbers(index)]
        return relations["x"][~_hold(relations, workspace.source(self.first_rows))]


def proven_cosets(
    workspace: Workspace,
    first_rows: bool,
    samples: np.ndarray,
    index_two: bool,
    run_stage: StageRunner,
) -> Cosets | None:
    """Guess and prove cosets in a few rounds.

    A member that fails a proof is left out of the next round.
    """
    source = workspace.source(first_rows)
    each = max(1, members_per_task(workspace, first_rows) // 2)
    excluded = np.zeros(len(samples), bool)
    for _ in range(_ROUNDS):
        if (cosets := _best_guess(samples, excluded, source, index_two)) is None:
            break
        relations = _relations(cosets)
        proof = CosetProof(len(relations), each, first_rows, relations)
        failed = np.concatenate(list(run_stage(proof)))
        if not len(failed):
            return cosets
        excluded[failed] = True
    return None


def _best_guess(
    samples: np.ndarray, excluded: np.ndarray, source: MemberCache, index_two: bool
) -> Cosets | None:
    """Return the group that shifts keep, unless one of index 2 needs under half as many rows."""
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
    """Return the pairs that stand for all pairs, given proven cosets."""
    M = source.members.shape[0]
    if not cosets.is_kept_by_shifts:
        return index_two_pairing(cosets, M)
    leftovers = cosets.leftovers(M)
    order = np.concatenate([leftovers, cosets.table.ravel()])
    firsts = np.arange(len(leftovers), M, cosets.table.shape[1])
    rows = np.concatenate([np.arange(len(leftovers)), firsts])
    return Pairing(order, rows, len(leftovers), _shift_period(cosets, source))


def _is_well_formed(cosets: Cosets) -> bool:
    """Check that the table lists no member twice, and that its generators stay in G.

    Only colliding hashes can make this fail.
    """
    table, group = cosets.table, cosets.table[0]
    return (
        table.min() >= 0
        and len(np.unique(table)) == table.size
        and all(g.wraps_to in group[: g.below] for g in cosets.generators)
        and all(member in group for member in cosets.shifted)
    )


def _relations(cosets: Cosets) -> np.ndarray:
    """List the relations that prove a guess.

    Together they say that the first row is anchor + G, G is a group, each row is a coset, and S·G =
    G.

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
    """Return the least τ > 0 that fixes every generator. It divides N.

    It tells auto- from cross-correlation. At a shift that is no multiple of it, the autocorrelation
    of a coset's first member also occurs as a cross-correlation within that coset.
    """
    period, group = source.members.shape[2], cosets.table[0]

    def fixes(tau: int) -> bool:
        pairs = ((group[g.below], group[0]) for g in cosets.generators)
        return all(_hold(np.array([(*pair, *pair, tau)], _RELATION), source) for pair in pairs)

    for prime, _ in factors(period):
        while period % prime == 0 and fixes(period // prime):
            period //= prime
    return period
