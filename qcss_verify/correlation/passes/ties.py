"""Finds the near-ties, the (i, j, τ) with computed |R| ≥ |R(witness)| − E, and decides them.

E is the kernel's error bound, so only a near-tie can exceed the witness. `Narrowing` encloses each
one in a tight interval, and `ExactTies` compares each with the witness in integers.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...algebra.cyclotomic import FLINT_BYTES, product_of
from ...algebra.integers import factors
from ...algebra.surds import Surd
from ...kernels.ties import equal_norms
from ...members import NO_ALPHABET, Indices
from ...threads import in_parallel
from ...timings import (
    LAUNCH_SECONDS,
    compiled_zero_test_seconds,
    interval_seconds,
    zero_test_seconds,
)
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from ..reductions.separable import vanishing_weights, weight_classes
from ..results import Witness
from .maxima import Peaks, RecordKind
from .tiles import PackedTile, Powers, TilePlan
from .witnesses import ExactWitness, exact_witness, larger

# --- The correlations that might reach the witness, as far as the kernels can tell.

_TASK_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class TiePositions:
    """A list of correlations: number n is that of members i[n] and j[n] at shifts[n]."""

    i: Indices
    j: Indices
    shifts: Shifts

    def __len__(self) -> int:
        return len(self.i)

    def __getitem__(self, chosen: slice | np.ndarray) -> "TiePositions":
        return TiePositions(self.i[chosen], self.j[chosen], self.shifts[chosen])


@dataclass(frozen=True, eq=False)
class NearTies:
    """The correlations whose power is at least `floor`. It is also the stage that counts them.

    They lie in the listed `pairs`, or among the cross pairs of the whole `tiles`.
    """

    label = "counting near-ties"
    plan: TilePlan
    floor: float
    tiles: Indices
    pairs: np.ndarray
    pair_count: int  # of both kinds

    @classmethod
    def of(cls, plan: TilePlan, peaks: Peaks, floor: float) -> "NearTies":
        """Collect the pairs and the tiles in which the first pass saw at least `floor`."""
        # This cannot happen once the witness has been seen to agree with its peak. If it does,
        # every pair is searched.
        if floor < peaks.complete_from:
            M, tiles = len(plan.pairing.order) * plan.pairing.has_own, np.arange(plan.tiling.count)
            return cls(plan, floor, tiles, np.arange(M).repeat(2).reshape(M, 2), plan.pairing.pairs)
        rivals = peaks.rivals[peaks.rivals["power"] >= floor]
        crowds, listed = (
            rivals[rivals["role"] == role]
            for role in (RecordKind.UNLISTED_PAIRS, RecordKind.CLOSE_PAIR)
        )
        pairs = np.sort(np.column_stack([listed["i"], listed["j"]]), axis=1)
        return cls(plan, floor, np.sort(crowds["i"]), pairs, int(rivals["count"].sum()))

    @property
    def _pair_seconds(self) -> float:
        correlator = self.plan.correlator.unscreened
        one_lane = correlator.pack_seconds() + correlator.pair_seconds(len(self.plan.shifts))
        return 2 * LAUNCH_SECONDS + correlator.lanes * one_lane

    @property
    def _pairs_each(self) -> int:
        return max(1, int(_TASK_SECONDS / self._pair_seconds))

    @property
    def count(self) -> int:
        return len(self.tiles) + -(-len(self.pairs) // self._pairs_each)

    @property
    def seconds(self) -> float:
        """The estimated time of one core to find all of them once."""
        share = len(self.tiles) / self.plan.tiling.count
        # The witness's own pair has been evaluated already.
        return share * self.plan.pass_seconds + max(len(self.pairs) - 1, 0) * self._pair_seconds

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        return np.array([sum(map(len, self.places(index, workspace)))])

    def places(self, index: int, workspace: Workspace) -> Iterator[TiePositions]:
        """Yield the near-ties of one task, pair by pair."""
        period = self.plan.scope.period(self.plan.correlator.N)
        for chunk in self._powers(index, workspace):
            found = np.flatnonzero(chunk.values >= np.float64(self.floor))
            pair, slot = np.divmod(found, len(chunk.shifts))
            places = TiePositions(chunk.i[pair], chunk.j[pair], chunk.shifts[slot])
            # An autocorrelation has one magnitude at τ and at −τ, and is trivial at 0.
            tau = places.shifts.tau
            is_ahead = (tau > 0) & (2 * tau <= period)
            yield places[(places.i != places.j) | is_ahead]

    def _powers(self, index: int, workspace: Workspace) -> Iterator[Powers]:
        if index < len(self.tiles):
            yield from PackedTile(self.plan, int(self.tiles[index]), workspace).cross_powers()
            return
        first = (index - len(self.tiles)) * self._pairs_each
        for i, j in self.pairs[first : first + self._pairs_each, :, None]:
            values = self.plan.pair_powers(int(i[0]), int(j[0]), workspace)
            yield Powers(i, j, np.ones(1, np.int64), self.plan.shifts, values[None])


# --- Two closer looks at each near-tie: with narrow intervals, and exactly.

_BATCH_SECONDS = 0.2
_MOST_IN_BATCH = 2**16
# A task's outcome: how many near-ties it saw, the largest of them, and a bound on them all.
_REVIEW = np.dtype([("seen", "i8"), ("i", "i8"), ("j", "i8"), ("tau", "i8"), ("upper", "f8")])


@dataclass(frozen=True, eq=False)
class TieReview(ABC):
    """A stage that examines every near-tie. A task gives one _REVIEW record."""

    label: ClassVar[str]
    ties: NearTies
    witness: Witness
    parts: int  # tasks that share the near-ties of one task of `ties`

    @property
    def count(self) -> int:
        return self.ties.count * self.parts

    @staticmethod
    @abstractmethod
    def seconds_each(plan: TilePlan, workspace: Workspace) -> float:
        """Estimate the time of one core for one near-tie."""

    @abstractmethod
    def run(self, index: int, workspace: Workspace) -> np.ndarray: ...

    @staticmethod
    @abstractmethod
    def contenders(outcomes: np.ndarray) -> list[Witness]:
        """Pick the tasks' leading correlations that still have to be compared exactly."""

    def _batches(self, index: int, workspace: Workspace) -> Iterator[TiePositions]:
        """Yield this task's near-ties in quick batches whose members fit in memory."""
        task, part = divmod(index, self.parts)
        plan = self.ties.plan
        most_pairs = max(1, workspace.memory // 64 // plan.terms)
        size = int(np.clip(_BATCH_SECONDS / self.seconds_each(plan, workspace), 1, _MOST_IN_BATCH))
        seen = 0
        for places in self.ties.places(task, workspace):
            mine = places[(part - seen) % self.parts :: self.parts]
            seen += len(places)
            while len(mine):
                workspace.poll()
                batch = mine[:size]
                starts_pair = np.diff(batch.i, prepend=-1) | np.diff(batch.j, prepend=-1) != 0
                stop = np.count_nonzero(np.cumsum(starts_pair) <= most_pairs)
                yield mine[:stop]
                mine = mine[stop:]

    def _evaluated(self, places: TiePositions, workspace: Workspace) -> Iterator[ExactWitness]:
        plan = self.ties.plan
        for i, j, tau in np.column_stack([places.i, places.j, places.shifts.tau]).tolist():
            yield exact_witness(plan.witness(i, j, tau), plan, workspace)


class Narrowing(TieReview):
    """Encloses each near-tie to a float's last digit.

    That lowers the upper bound, but cannot show two to be equal.
    """

    label = "narrowing near-ties"

    @staticmethod
    def seconds_each(plan: TilePlan, workspace: Workspace) -> float:
        weight = interval_seconds(plan.flock, plan.correlator.N) if plan.first_rows else 0
        return interval_seconds(plan.terms, plan.correlator.alphabet) + weight

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        seen, leader, bound = 0, self.witness, 0.0
        for batch in self._batches(index, workspace):
            seen += len(batch)
            for witness, magnitude in self._evaluated(batch, workspace):
                if magnitude.upper > bound:
                    leader, bound = witness, magnitude.upper
        return np.array([(seen, *leader, bound)], _REVIEW)

    @staticmethod
    def contenders(outcomes: np.ndarray) -> list[Witness]:
        highest = outcomes[outcomes["upper"] == outcomes["upper"].max()]
        return ExactTies.contenders(highest)[:1]


class ExactTies(TieReview):
    """Compares each near-tie with the witness in integers, and so finds the exact maximum."""

    label = "deciding near-ties"

    @staticmethod
    def _seconds_in_python(plan: TilePlan, workspace: Workspace) -> float:
        zero_test = zero_test_seconds(plan.terms, plan.correlator.alphabet)
        return Narrowing.seconds_each(plan, workspace) + zero_test

    @staticmethod
    def seconds_each(plan: TilePlan, workspace: Workspace) -> float:
        A, in_python = plan.correlator.alphabet, ExactTies._seconds_in_python(plan, workspace)
        fits = A != NO_ALPHABET and workspace.resources.memory >= FLINT_BYTES * A
        return min(in_python, compiled_zero_test_seconds(plan.terms, A)) if fits else in_python

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        plan = self.ties.plan
        first = exact_witness(self.witness, plan, workspace)
        in_kernel = self.seconds_each(plan, workspace) < self._seconds_in_python(plan, workspace)
        best, seen = first, 0
        for batch in self._batches(index, workspace):
            seen += len(batch)
            if in_kernel and len(batch) > 1:
                batch = batch[~self._are_equal(batch, first, workspace)]
            for rival in self._evaluated(batch, workspace):
                best = larger(best, rival)
        return np.array([(seen, *best.witness, best.magnitude.upper)], _REVIEW)

    def _are_equal(
        self, batch: TiePositions, first: ExactWitness, workspace: Workspace
    ) -> np.ndarray:
        """Mark the near-ties that equal the witness in both factors, |R| and the weight."""
        plan, R, shifts = self.ties.plan, first.unweighted.terms, batch.shifts
        norm = workspace.table(
            ("norm", plan.first_rows, plan.scope.kind, self.witness),
            lambda: product_of(R, R.conjugate(), workspace.resources).dense(),
        )
        indices = np.column_stack([batch.i, batch.j]).ravel()
        members, places = workspace.source(plan.first_rows).fetch(indices)
        pairs, target = places.reshape(-1, 2), (R.dense(), norm)
        # If the witness is 0, another correlation ties with it where its sum or its weight is 0.
        is_zero = plan.weights is not None and first.magnitude.has_square(Surd(0))
        if is_zero:
            target = np.zeros_like(target[0]), np.zeros_like(norm)
        primes = np.array([prime for prime, _ in factors(R.order)], np.int64)

        def compare(n: Indices) -> np.ndarray:
            coefficients = shifts.offset[n], shifts.head[n], shifts.tail[n]
            return equal_norms(members, pairs[n], coefficients, target, primes)

        seconds = len(batch) * self.seconds_each(plan, workspace)
        threads = workspace.threads_for(seconds, 24 * R.order)
        equal = np.concatenate(in_parallel(compare, len(batch), threads))
        if (weights := plan.weights) is not None and is_zero:
            zeros = workspace.table("zeros", lambda: vanishing_weights(weights, plan.flock))
            equal |= zeros[shifts.tau]
        elif weights is not None:
            classes = workspace.table("classes", lambda: weight_classes(weights, plan.flock))
            equal &= classes[shifts.tau] == classes[self.witness.tau]
        return equal

    @staticmethod
    def contenders(outcomes: np.ndarray) -> list[Witness]:
        return [Witness(*place) for place in sorted(set(outcomes[["i", "j", "tau"]].tolist()))]
