"""Two closer looks at the near-ties: with balls, and exactly in Z[ξ]."""

from dataclasses import astuple
from functools import cache

import numpy as np

from ...algebra.cyclotomic import Magnitude
from ...algebra.integers import factors
from ...kernels.cyclotomic import equal_norms
from ..plan.shifts import exact_magnitude
from ..plan.workspace import Workspace
from ..reductions.separable import flock_steps
from .near_ties import TieReview
from .tiles import TilePlan
from .witnesses import evaluated, larger


def _ball_seconds(terms: int, A: int) -> float:
    return 2e-4 + 3e-8 * terms + 2e-6 * min(A, terms)


def _exact_seconds(workspace: Workspace) -> tuple[float, float]:
    """For one comparison in the kernel, which is quadratic in the letters, and for one in FLINT."""
    (_, K, N), A = workspace.members.shape, workspace.members.alphabet
    used = min(A, K * N)
    kernel = 2e-7 + 1.5e-9 * K * N + 4e-9 * A + used * min(1.5e-10 * A, 1e-9 * used)
    return kernel, _ball_seconds(K * N, A) + 1e-6 * A


class Narrowing(TieReview):
    """Encloses each near-tie to a float's last digit, which cannot show that two are equal."""

    label = "narrowing near-ties"

    @staticmethod
    def seconds_each(plan: TilePlan, workspace: Workspace) -> float:
        return _ball_seconds(plan.correlator.K * plan.correlator.N, workspace.members.alphabet)

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        A, separable = workspace.members.alphabet, self.plan.weights is not None
        d = flock_steps(workspace) if separable else np.zeros(1, np.int64)
        weight = cache(lambda tau: Magnitude(d * tau % A, np.ones(len(d)), A).ceiling)
        seen, leader, bound = 0, self.witness, 0.0
        for batch in self._batches(index, workspace):
            seen += len(batch)
            members, places = workspace.source(separable).fetch(batch[:, :2].ravel())
            for (x, y), (i, j, tau) in zip(
                places.reshape(-1, 2), batch[:, :3].tolist(), strict=True
            ):
                rows = exact_magnitude(members[x], members[y], tau, self.plan.kind, A)
                if (high := np.nextafter(rows.ceiling * weight(tau), np.inf)) > bound:
                    leader, bound = self._witness_at(i, j, tau), high
        return np.array([seen, *astuple(leader), bound])

    @staticmethod
    def contenders(outcomes: np.ndarray) -> list[list[int]]:
        return TieReview.contenders(outcomes[outcomes[:, 4] == outcomes[:, 4].max()])[:1]


class ExactTies(TieReview):
    """Compares each near-tie with the witness in integers. Its leader is the exact maximum."""

    label = "deciding near-ties"

    @staticmethod
    def seconds_each(plan: TilePlan, workspace: Workspace) -> float:
        return min(_exact_seconds(workspace))

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        kind = self.plan.kind
        best = workspace.table(
            (self.witness, kind), lambda: evaluated(self.witness, kind, workspace)
        )
        (in_kernel, in_flint), first, seen = _exact_seconds(workspace), best.magnitude, 0
        for batch in self._batches(index, workspace):
            seen += len(batch)
            if in_kernel < in_flint:
                batch = batch[~self._equal(batch, first.norm, workspace)]
            for place in batch[:, :3].tolist():
                best = larger(best, evaluated(self._witness_at(*place), kind, workspace))
        return np.array([seen, *astuple(best.witness), best.magnitude.ceiling])

    def _equal(self, batch: np.ndarray, target: np.ndarray, workspace: Workspace) -> np.ndarray:
        members, places = workspace.source(False).fetch(batch[:, :2].ravel())
        candidates = np.column_stack([places.reshape(-1, 2), batch[:, 3:]])
        A, seconds = len(target), len(batch) * self.seconds_each(self.plan, workspace)
        primes = np.array([prime for prime, _ in factors(A)], np.int64)
        threads, equal = workspace.threads_for(seconds, 24 * A), np.empty(len(batch), bool)
        scratch = workspace.scratch("norms", (threads, 3, A + 16), np.int64)
        equal_norms(threads, members, candidates, target, primes, scratch, equal)
        return equal
