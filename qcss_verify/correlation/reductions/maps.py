"""Maps of a set onto itself, and the orbits into which they sort its members.

For units u mod A and v, a map says that every member x has a partner π(x) with

    u·x(v·t + s) = π(x)(t) + c_x + z(t),

where z is common to all members and rises by one step from each column to the next. Then the
automorphism ξ → ξ^u takes |R_xy(v·τ)|² to |R_π(x)π(y)(τ)|².

Such maps permute the members and the shifts. So one member of each orbit stands for all of it,
provided that the shifts that are measured, and their weights, are permuted too.
"""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...algebra.integers import factors, totient
from ...kernels.relations import differ_by_step, slope_hashes
from ...members import Indices
from ...scope import Scope
from ...timings import MAP_GUESS_SECONDS
from ..plan.pairing import Pairing
from ..plan.stages import ChunkedStage, StageRunner
from ..plan.workspace import MemberCache, Workspace
from .cosets import Cosets
from .samples import (
    SHIFTED,
    UNSHIFTED,
    HashIndex,
    hashes_of,
    members_per_task,
    random_words,
    sampled_positions,
    samples_of,
)

MOST_FAILURES = 8  # of guesses of one form, after which the samples are taken to mislead
_MOVES_AT_ONCE = 2**16


@dataclass(frozen=True)
class AffineMap:
    """The map x(t) → u·x(v·t + s).

    Here t runs along each row if `within_rows`, and otherwise along the member read column by
    column.
    """

    u: int
    v: int
    s: int
    within_rows: bool

    def images(self, source: MemberCache, indices: Indices) -> np.ndarray:
        """Apply the map to these members."""
        _, K, N = source.members.shape
        k, t = np.ogrid[:K, :N]
        if self.within_rows:
            t = (self.v * t + self.s) % N
        else:
            t, k = np.divmod((self.v * (K * t + k) + self.s) % (K * N), K)
        return source.multiplied(indices, self.u).reshape(-1, K * N).take(k * N + t, axis=1)


@dataclass(frozen=True, eq=False)
class MapProof(ChunkedStage):
    """The stage that proves a map.

    A task gives the partner of each of its members, or −1 where no member fits every entry.
    """

    label = "proving a map"
    first_rows: bool
    move: AffineMap
    common: np.ndarray  # z
    index: HashIndex
    members: Indices

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        source = workspace.source(self.first_rows)
        A, common = source.members.alphabet, self.common
        images = self.move.images(source, self.members[self.numbers(index)])
        count = len(images)
        samples = samples_of(images, np.arange(count), A)
        samples -= samples_of(common[None], np.zeros(1, np.int64), A)
        partners = self.index.find(hashes_of(samples % np.int32(A), A))
        members, places = source.fetch(np.maximum(partners, 0))
        pairs = np.column_stack([np.arange(count), places])
        flat = (each.reshape(len(each), -1) for each in (images, members))
        return np.where(differ_by_step(*flat, pairs, common.ravel(), A), partners, -1)


class MapFinder:
    """Guesses and proves the maps of one set. `cosets`, if given, must have been proven."""

    def __init__(
        self,
        workspace: Workspace,
        first_rows: bool,
        samples: np.ndarray,
        cosets: Cosets | None,
        run_stage: StageRunner,
    ) -> None:
        self._workspace, self._first_rows, self._run_stage = workspace, first_rows, run_stage
        self._source = workspace.source(first_rows)
        self._samples, self._cosets = samples, cosets
        self.shape, self.alphabet = self._source.members.shape, self._source.members.alphabet
        # For each u of `has_map`, a map and the partner of member 0.
        self.found: dict[int, tuple[AffineMap, int]] = {}

    @cached_property
    def _by_entries(self) -> HashIndex:
        return HashIndex.of(hashes_of(self._samples, self.alphabet))

    @cached_property
    def _by_slopes(self) -> HashIndex:
        return HashIndex.of(self._slope_hashes(self._samples))

    def _slope_hashes(self, samples: np.ndarray) -> np.ndarray:
        """Hash samples so that members that differ by a term z get the same hash."""
        slopes = samples[:, [SHIFTED]] - samples[:, [UNSHIFTED]]
        slopes += (slopes < 0) * np.int32(self.alphabet)
        return hashes_of(slopes, self.alphabet)

    @cached_property
    def spanning(self) -> Indices:
        """The members on which a map has to be proven.

        A map is additive. If it sends the anchor plus each generator into the anchor's new coset,
        it keeps the group, and then each coset follows its first member.
        """
        if (cosets := self._cosets) is None:
            return np.arange(self.shape[0])
        generators = cosets.table[0, [generator.below for generator in cosets.generators]]
        return np.concatenate([cosets.table[:, 0], generators, cosets.leftovers(self.shape[0])])

    def forms(self) -> Iterator[tuple[bool, int]]:
        """Yield each value of `within_rows` that is worth trying, with the period of t."""
        _, K, N = self.shape
        yield False, K * N
        if K > 1:
            yield True, N

    def guesses(self, u: int, within_rows: bool, moves: np.ndarray) -> Iterator[AffineMap]:
        """Yield those maps (v, s) that, by the samples, seem to send member 0 to a member."""
        (_, K, N), A = self.shape, self.alphabet
        (member,) = self._source.multiplied(np.zeros(1, np.int64), u)
        k, t = np.divmod(sampled_positions(K, N)[UNSHIFTED], N)
        if within_rows:
            strings, ends = member, np.column_stack([k, t, t + 1])
        else:
            strings = np.ascontiguousarray(member.T).reshape(1, -1)
            ends = np.column_stack([0 * k, K * t + k, K * (t + 1) + k])
        for start in range(0, len(moves), _MOVES_AT_ONCE):
            self._workspace.poll()
            part = moves[start : start + _MOVES_AT_ONCE]
            hashes = slope_hashes(strings, ends, part, A, random_words())
            for v, s in part[self._by_slopes.find(hashes) >= 0].tolist():
                yield AffineMap(u, v, s, within_rows)

    def partners(self, move: AffineMap) -> Indices | None:
        """Prove a map and return π of each spanning member; None if it is no map of the set."""
        if (common := self._common_term(move)) is None:
            return None
        each = members_per_task(self._workspace, self._first_rows)

        def proof(members: Indices) -> MapProof:
            return MapProof(
                len(members), each, self._first_rows, move, common, self._by_entries, members
            )

        # A false guess mostly fails at once.
        if proof(self.spanning[-1:]).run(0, self._workspace)[0] < 0:
            return None
        found = []
        with closing(self._run_stage(proof(self.spanning), in_order=True)) as outcomes:
            for outcome in outcomes:
                if (outcome < 0).any():
                    return None
                found.append(outcome)
        partners = np.concatenate(found)
        return partners if self._keeps_cosets(partners) else None

    def _first_partner(self, move: AffineMap) -> tuple[np.ndarray, Indices]:
        """Return the image of member 0, and the member that most likely is its partner."""
        A, first = self.alphabet, np.zeros(1, np.int64)
        image = move.images(self._source, first)
        samples = samples_of(image, first, A)
        partner = self._by_entries.find(hashes_of(samples, A))
        if partner[0] < 0:
            partner = np.maximum(self._by_slopes.find(self._slope_hashes(samples)), 0)
        return image, partner

    def _common_term(self, move: AffineMap) -> np.ndarray | None:
        """Compute z from member 0.

        Return None unless it rises by the same step from each column to the next.
        """
        A, (image, partner) = self.alphabet, self._first_partner(move)
        (common,) = (image - self._source.members.take(partner)) % np.int32(A)
        steps = (np.roll(common, -1, axis=1) - common) % A
        return common if (steps == steps[0, 0]).all() else None

    def _keeps_cosets(self, partners: Indices) -> bool:
        """Tell whether the partners keep the group, and send whole cosets to whole cosets."""
        if (cosets := self._cosets) is None:
            return True
        coset_of = np.full(self.shape[0], -1)
        coset_of[cosets.table] = np.arange(len(cosets.table))[:, None]
        of_firsts, rest = np.split(coset_of[partners], [len(cosets.table)])
        of_generators = rest[: len(cosets.generators)]
        return bool((of_firsts >= 0).all() and (of_generators == of_firsts[0]).all())

    def has_map(self, u: int, scope: Scope) -> bool:
        """Search for a map with this u, and record it in `found`.

        Within a zone v must be 1. Where the end of a row matters, s must be 0 as well.
        """
        _, K, N = self.shape
        s = np.arange(K * N if scope.is_periodic else 1)
        searches = [(False, np.column_stack([np.ones_like(s), s]))]
        if scope.is_periodic and scope.effective_zone(N) is None:
            searches += [(within_rows, decimations(period)) for within_rows, period in self.forms()]
        for within_rows, moves in searches:
            guesses = zip(range(MOST_FAILURES), self.guesses(u, within_rows, moves), strict=False)
            for _, move in guesses:
                if self.partners(move) is not None:
                    self.found[u] = move, int(self._first_partner(move)[1][0])
                    return True
        return False


def decimations(period: int) -> np.ndarray:
    """List the maps (v, 0) for each unit v modulo the period."""
    is_unit = np.ones(period + 1, bool)
    for prime, _ in factors(period):
        is_unit[::prime] = False
    units = np.flatnonzero(is_unit[1:]) + 1
    return np.column_stack([units, 0 * units])


# --- The reduction by maps with u = ±1, which leave every magnitude as it is.


def orbit_pairing(
    finder: MapFinder, may_multiply_shifts: Callable[[int], bool], seconds: float
) -> Pairing | None:
    """Search for maps with u = ±1 for about this many seconds.

    Return the pairs that their orbits leave, or None if no map is found.
    """
    signs = [1, -1] if finder.alphabet > 2 else [1]
    permutations = []
    for within_rows, period in finder.forms():
        is_quick = totient(period) * len(signs) * MAP_GUESS_SECONDS <= seconds
        if within_rows and not is_quick:  # with v = 1 both forms are the same
            break
        moves = decimations(period if is_quick else 1)
        # Skip a guess that is a tried map composed with a proven one, since it would fare the same.
        generated = {(1, 1 % period)}
        refuted: set[tuple[int, int]] = set()
        for move in (move for u in signs for move in finder.guesses(u, within_rows, moves)):
            alike = {(move.u * u, move.v * v % period) for u, v in generated}
            if alike & (generated | refuted) or not may_multiply_shifts(move.v):
                continue
            partners = finder.partners(move)
            if partners is not None and len(np.unique(partners)) == len(partners):
                permutations.append(partners)
                generated = _closure(generated, move.u, move.v, period)
            else:
                refuted.add((move.u, move.v % period))
            if len(refuted) == MOST_FAILURES:
                break
    return _pairing(permutations) if permutations else None


def _closure(group: set[tuple[int, int]], u: int, v: int, period: int) -> set[tuple[int, int]]:
    """The group of pairs (u, v) with one more generator."""
    larger, coset = set(group), group
    while not (coset := {(a * u, b * v % period) for a, b in coset}) <= larger:
        larger |= coset
    return larger


def _pairing(permutations: list[Indices]) -> Pairing:
    """Each member takes the least number in its orbit, which then leads the class."""
    M = len(permutations[0])
    least, before = np.arange(M), None
    while before is None or (least != before).any():
        before = least
        for step in permutations:
            for _ in range(M.bit_length()):
                least = np.minimum(least, least[step])
                step = step[step]
    order = np.argsort(least, kind="stable")
    return Pairing(order, np.flatnonzero(least[order] == order))
