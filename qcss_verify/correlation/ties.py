"""The exact pass: every correlation that might reach the witness is compared with it in Z[ξ]."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np

from ..algebra.cyclotomic import Magnitude
from ..algebra.integers import factors
from ..kernels.cyclotomic import equal_norms
from .results import Witness
from .shifts import exact_magnitude
from .survey import Survey, SurveyTile, TileStage
from .workspace import Workspace

_LAUNCH_SECONDS, _TASK_SECONDS = 0.2, 5.0


class Candidate(NamedTuple):
    witness: Witness
    magnitude: Magnitude


def evaluated(witness: Witness, kind: str, workspace: Workspace) -> Candidate:
    """From the whole members, whatever reduction found the witness."""
    qcss = workspace.qcss
    x, y = qcss._members(np.array([witness.i, witness.j]))
    return Candidate(witness, exact_magnitude(x, y, witness.tau, kind, qcss.alphabet))


def larger(holder: Candidate, rival: Candidate) -> Candidate:
    return rival if rival.magnitude.compare(holder.magnitude) > 0 else holder


def ordered(i: int, j: int, tau: int, survey: Survey) -> Witness:
    if i <= j:
        return Witness(i, j, tau)
    return Witness(j, i, -tau if survey.kind == "aperiodic" else -tau % survey.correlator.N)


def tie_seconds(workspace: Workspace) -> float:
    """The modelled time of one core to decide one near-tie."""
    (_, K, N), A = workspace.qcss.shape, workspace.qcss.alphabet
    used = min(A, K * N)
    return 2e-7 + 1.5e-9 * K * N + 4e-9 * A + used * min(1.5e-10 * A, 1e-9 * used)


@dataclass(frozen=True, eq=False)
class TieCount(TileStage):
    """A task counts the powers of at least `floor`."""

    label = "counting near-ties"
    floor: float

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        chunks = SurveyTile(self.survey, index, workspace).powers()
        floor = np.float64(self.floor)
        return np.array([sum(np.count_nonzero(chunk.values >= floor) for chunk in chunks)])


@dataclass(frozen=True, eq=False)
class Ties:
    """A task gives the number of near-ties it decided, and the (i, j, τ) of the largest."""

    label = "deciding near-ties"
    survey: Survey
    floor: float
    witness: Witness
    parts: int  # tasks that share one tile's near-ties

    @classmethod
    def of(cls, counted: TieCount, witness: Witness, most_seconds: float) -> "Ties":
        return cls(
            counted.survey, counted.floor, witness, max(1, ceil(most_seconds / _TASK_SECONDS))
        )

    @property
    def count(self) -> int:
        return self.survey.tiling.count * self.parts

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        kind = self.survey.kind
        best = workspace.table(
            (self.witness, kind), lambda: evaluated(self.witness, kind, workspace)
        )
        target, decided = best.magnitude.norm, 0
        for batch in self._batches(index, workspace):
            decided += len(batch)
            for i, j, tau in batch[~_equal(batch, target, workspace), :3].tolist():
                rival = evaluated(ordered(i, j, tau, self.survey), kind, workspace)
                best = larger(best, rival)
        return np.array([decided, best.witness.i, best.witness.j, best.witness.tau])

    def _batches(self, index: int, workspace: Workspace) -> Iterator[np.ndarray]:
        """Rows of i, j, τ, offset, head and tail."""
        (tile, part), (_, K, N) = divmod(index, self.parts), workspace.qcss.shape
        fit = workspace.memory // 64 // (K * N)
        size = max(1, min(int(_LAUNCH_SECONDS / tie_seconds(workspace)), 2**16))
        seen = 0
        for chunk in SurveyTile(self.survey, tile, workspace).powers():
            found = np.flatnonzero(chunk.values >= np.float64(self.floor))
            mine, seen = found[(part - seen) % self.parts :: self.parts], seen + len(found)
            start = 0
            while start < len(mine):
                pair, slot = np.divmod(mine[start : start + size], len(chunk.shifts))
                # The pairs come in order, and their members must fit in memory together.
                stop = np.searchsorted(pair, pair[0] + max(fit, 1))
                pair, shifts, start = pair[:stop], chunk.shifts[slot[:stop]], start + int(stop)
                columns = shifts.tau, shifts.offset, shifts.head, shifts.tail
                yield np.column_stack([chunk.i[pair], chunk.j[pair], *columns])


def _equal(batch: np.ndarray, target: np.ndarray, workspace: Workspace) -> np.ndarray:
    members, places = workspace.source(False).fetch(batch[:, :2].ravel())
    candidates = np.column_stack([places.reshape(-1, 2), batch[:, 3:]])
    A = len(target)
    primes = np.array([prime for prime, _ in factors(A)], np.int64)
    threads = workspace.threads_for(len(batch) * tie_seconds(workspace), 24 * A)
    equal = np.empty(len(batch), bool)
    scratch = workspace.scratch("norms", (threads, 3, A + 16), np.int64)
    equal_norms(threads, members, candidates, target, primes, scratch, equal)
    return equal
