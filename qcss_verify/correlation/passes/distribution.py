"""Counts #{(i, j, τ) : |R_ij(τ)| = v} for each value v, over ordered pairs and nontrivial shifts.

With too many different values, they are counted in equal bins instead.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import floor, log10, pi

import numpy as np

from ..plan.workspace import Workspace
from ..results import Bin
from .tiles import PackedTile, TileStage

MOST_VALUES, BINS = 256, 64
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
