"""Two closer looks at each near-tie: with narrow intervals, and exactly."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...algebra.cyclotomic import FLINT_BYTES, product_of
from ...algebra.integers import factors
from ...algebra.surds import Surd
from ...kernels.cyclotomic import equal_norms
from ...members import NO_ALPHABET, Indices
from ...threads import in_parallel
from ..plan.workspace import Workspace
from ..reductions.separable import vanishing_weights, weight_classes
from ..results import Witness
from .near_ties import NearTies, Places
from .tiles import TilePlan
from .witnesses import ExactWitness, evaluated, larger

_BATCH_SECONDS = 0.2
_MOST_IN_BATCH = 2**16
# A task's outcome: how many near-ties it saw, the largest of them, and a bound on them all.
_REVIEW = np.dtype([("seen", "i8"), ("i", "i8"), ("j", "i8"), ("tau", "i8"), ("upper", "f8")])


def interval_seconds(terms: int, A: int) -> float:
    """The modelled time to evaluate a correlation of this many terms as an interval."""
    if A == NO_ALPHABET:
        return 2e-4 + 1e-6 * terms
    letters = min(A, terms)
    return 2e-4 + (3e-9 if terms >= A else 4e-8) * terms + 6e-8 * letters + 3e-6 * letters**0.5


def zero_test_seconds(terms: int, A: int) -> float:
    """The modelled time to show that two such correlations have one magnitude."""
    return 3e-4 + min(2e-6 * A, 1e-7 * terms**2)


def _kernel_seconds(terms: int, A: int) -> float:
    """The same in the kernel, which is quadratic in the letters."""
    letters = min(A, terms)
    return 2e-7 + 1.5e-9 * terms + 6e-9 * A + letters * min(1.5e-10 * A, 1e-9 * letters)


@dataclass(frozen=True, eq=False)
class TieReview(ABC):
    """A stage that looks at every near-tie."""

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
        """The modelled time of one core for one near-tie."""

    @abstractmethod
    def run(self, index: int, workspace: Workspace) -> np.ndarray: ...

    @staticmethod
    @abstractmethod
    def contenders(outcomes: np.ndarray) -> list[Witness]:
        """The tasks' leaders that are worth comparing exactly."""

    def _batches(self, index: int, workspace: Workspace) -> Iterator[Places]:
        """This task's near-ties, in batches that are quick and whose members fit in memory."""
        task, part = divmod(index, self.parts)
        plan = self.ties.plan
        most_pairs = max(1, workspace.memory // 64 // plan.terms)
        size = int(np.clip(_BATCH_SECONDS / self.seconds_each(plan, workspace), 1, _MOST_IN_BATCH))
        seen = 0
        for places in self.ties.places(task, workspace):
            mine = places[(part - seen) % self.parts :: self.parts]
            seen += len(places)
            while len(mine):
                workspace.pulse()
                batch = mine[:size]
                starts_pair = np.diff(batch.i, prepend=-1) | np.diff(batch.j, prepend=-1) != 0
                stop = np.count_nonzero(np.cumsum(starts_pair) <= most_pairs)
                yield mine[:stop]
                mine = mine[stop:]

    def _evaluated(self, places: Places, workspace: Workspace) -> Iterator[ExactWitness]:
        plan = self.ties.plan
        for i, j, tau in np.column_stack([places.i, places.j, places.shifts.tau]).tolist():
            yield evaluated(plan.witness(i, j, tau), plan, workspace)


class Narrowing(TieReview):
    """Encloses each near-tie to a float's last digit, which cannot show that two are equal."""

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
    """Compares each near-tie with the witness in integers. Its leader is the exact maximum."""

    label = "deciding near-ties"

    @staticmethod
    def _seconds_in_python(plan: TilePlan, workspace: Workspace) -> float:
        zero_test = zero_test_seconds(plan.terms, plan.correlator.alphabet)
        return Narrowing.seconds_each(plan, workspace) + zero_test

    @staticmethod
    def seconds_each(plan: TilePlan, workspace: Workspace) -> float:
        A, in_python = plan.correlator.alphabet, ExactTies._seconds_in_python(plan, workspace)
        fits = A != NO_ALPHABET and workspace.room.memory >= FLINT_BYTES * A
        return min(in_python, _kernel_seconds(plan.terms, A)) if fits else in_python

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        plan = self.ties.plan
        first = evaluated(self.witness, plan, workspace)
        in_kernel = self.seconds_each(plan, workspace) < self._seconds_in_python(plan, workspace)
        best, seen = first, 0
        for batch in self._batches(index, workspace):
            seen += len(batch)
            if in_kernel and len(batch) > 1:
                batch = batch[~self._are_equal(batch, first, workspace)]
            for rival in self._evaluated(batch, workspace):
                best = larger(best, rival)
        return np.array([(seen, *best.witness, best.magnitude.upper)], _REVIEW)

    def _are_equal(self, batch: Places, first: ExactWitness, workspace: Workspace) -> np.ndarray:
        """Which near-ties equal the witness in each factor."""
        plan, R, shifts = self.ties.plan, first.unweighted.terms, batch.shifts
        norm = workspace.table(
            ("norm", plan.first_rows, plan.kind, self.witness),
            lambda: product_of(R, R.conjugate(), workspace.room).dense(),
        )
        indices = np.column_stack([batch.i, batch.j]).ravel()
        members, places = workspace.source(plan.first_rows).fetch(indices)
        pairs, target = places.reshape(-1, 2), (R.dense(), norm)
        # A product is 0 where either factor is, whichever of them makes the witness 0.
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
