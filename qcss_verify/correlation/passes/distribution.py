"""Counts #{(i, j, τ) : |R_ij(τ)| = v} for each value v, over ordered pairs and nontrivial shifts.

With too many different values, they are counted in equal bins instead.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import floor, isclose, log10, pi

import numpy as np

from ...qcss import QCSS
from ..methods.fallback import falling_back
from ..plan.options import Options
from ..plan.stages import Progress, stage_runner
from ..plan.workspace import Workspace
from ..reductions.finding import find_reductions
from ..results import Bin, Measurement
from .tiles import PackedTile, TilePlan, TileStage

MOST_VALUES, BINS = 256, 64
_FINE_BINS = 2**14
# Keeps the edges off simple fractions of the maximum, where rounding would split a tie.
_MARGIN = 1 + pi / 1000
_RUN = np.dtype([("low", "f8"), ("high", "f8"), ("count", "u8")])


@dataclass(frozen=True, eq=False)
class Distribution(TileStage):
    """The stage that counts magnitudes.

    A task gives BINS equal bins from 0 to just over `upper`, followed by its distinct values.

    A value is a run of computed magnitudes that the error bound cannot tell apart.
    """

    label = "counting magnitudes"
    upper: float

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        bins, values = self._empty_bins(), np.empty(0, _RUN)
        for chunk in PackedTile(self.plan, index, workspace).powers():
            for times in np.unique(chunk.multiplicity).tolist():
                powers = np.sort(chunk.values[chunk.multiplicity == times], axis=None)
                magnitudes = np.sqrt(powers, dtype=np.float64)
                cuts = np.searchsorted(magnitudes, bins["low"])
                bins["count"] += np.diff(cuts, append=len(powers)).astype(np.uint64) * times
                if len(values) <= MOST_VALUES:
                    values = self._merged(values, self._runs(magnitudes, times))
        return np.concatenate([bins, values])

    def _empty_bins(self) -> np.ndarray:
        bins, edges = np.zeros(BINS, _RUN), np.linspace(0, self.upper * _MARGIN, BINS + 1)
        bins["low"], bins["high"] = edges[:-1], edges[1:]
        return bins

    def _runs(self, magnitudes: np.ndarray, times: int) -> np.ndarray:
        """Group sorted magnitudes into values. Each magnitude counts `times` times."""
        gaps = np.flatnonzero(np.diff(magnitudes) > 2 * self.plan.error) + 1
        ends = np.append(gaps, len(magnitudes))[: MOST_VALUES + 1]
        starts = np.append(0, ends[:-1])
        runs = np.empty(len(ends), _RUN)
        runs["low"], runs["high"] = magnitudes[starts], magnitudes[ends - 1]
        runs["count"] = (ends - starts) * times
        return runs

    def _merged(self, some: np.ndarray, others: np.ndarray) -> np.ndarray:
        """Merge two lists of values.

        A list longer than MOST_VALUES means that there are too many, and is returned as it is.
        """
        for runs in (some, others):
            if len(runs) > MOST_VALUES:
                return runs
        runs = np.concatenate([some, others])
        runs = runs[np.argsort(runs["low"])]
        reach = np.maximum.accumulate(runs["high"])
        apart = runs["low"] - np.append(-np.inf, reach[:-1]) > 2 * self.plan.error
        starts = np.flatnonzero(apart)
        merged = runs[starts]
        merged["high"] = np.maximum.reduceat(runs["high"], starts)
        merged["count"] = np.add.reduceat(runs["count"], starts)
        return merged

    def gathered(self, outcomes: Iterable[np.ndarray], covered: int) -> tuple[Bin, ...]:
        """Add up the tasks' counts, and check that they cover every correlation of the set."""
        bins, values, error = self._empty_bins(), np.empty(0, _RUN), self.plan.error
        for outcome in outcomes:
            bins["count"] += outcome["count"][:BINS]
            values = self._merged(values, outcome[BINS:])
        if sum(bins["count"].tolist()) != covered:
            raise RuntimeError(f"the counts do not add up to the {covered} correlations of the set")
        if len(values) > MOST_VALUES or (values["high"] - values["low"] > 2 * error).any():
            return tuple(Bin(*each) for each in bins.tolist())
        digits = floor(-log10(4 * error)) if error else 20
        middles = [round((low + high) / 2, digits) for low, high, _ in values.tolist()]
        return tuple(map(Bin, middles, middles, values["count"].tolist()))


@dataclass(frozen=True, eq=False)
class FineCounts(TileStage):
    """The stage that counts magnitudes in many narrow bins, and keeps the largest in each."""

    label = "counting magnitudes"
    upper: float

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        counts, largest = np.zeros((2, _FINE_BINS + 1))
        for chunk in PackedTile(self.plan, index, workspace).powers():
            magnitudes = np.sqrt(chunk.values, dtype=np.float64).ravel()
            places = np.minimum(magnitudes * (_FINE_BINS / self.upper), _FINE_BINS).astype(np.intp)
            times = chunk.multiplicity.repeat(len(chunk.shifts))
            counts += np.bincount(places, times, _FINE_BINS + 1)
            np.maximum.at(largest, places, magnitudes)
        return np.stack([counts, largest])


@falling_back
def magnitude_counts(
    qcss: QCSS, options: Options, measured: Measurement, progress: Progress | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return ascending magnitudes, and how many correlations lie at or just under each."""
    workspace = Workspace(qcss, options.threads, options.memory)
    run_stage = stage_runner(workspace, None, progress)
    # The reduction of index 2 keeps the maximum, but not the counts.
    reductions = find_reductions(workspace, options, run_stage, index_two=False)
    plan = TilePlan.of(workspace, options, reductions.pairing, reductions.weights)
    counts, largest = np.zeros((2, _FINE_BINS + 1))
    for more, highest in run_stage(FineCounts(plan, measured.upper or 1.0)):
        counts, largest = counts + more, np.maximum(largest, highest)
    if not isclose(counts.sum(), measured.covered, rel_tol=2.0**-52 * plan.tiling.count):
        raise RuntimeError(f"the counts do not add up to {measured.covered} correlations")
    digits = floor(-log10(4 * plan.error)) if plan.error else 20
    magnitudes = [round(each, digits) for each in largest[counts > 0].tolist()]
    return np.array(magnitudes), counts[counts > 0]
