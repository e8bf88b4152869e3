"""The largest auto- and cross-correlation, as far as the kernels can tell."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...members import Indices
from ..plan.shifts import Shifts
from ..plan.workspace import Workspace
from ..results import Witness
from .tiles import PackedTile, TilePlan, TileStage


class Peak(NamedTuple):
    """A pair and its largest power. A cross peak has i = j where a coset's shift stands for it."""

    power: float
    i: int
    j: int


_NO_PEAK = Peak(-1.0, 0, 0)


@dataclass(frozen=True, eq=False)
class Maxima(TileStage):
    """A task gives two rows, auto and cross, of: power, i, j, and the pairs evaluated."""

    label = "correlating"

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        tile, pairing = PackedTile(self.plan, index, workspace), self.plan.pairing
        rows, columns = pairing.order[tile.rows], pairing.order[tile.columns]
        own, pairs = tile.column_peaks(), tile.cross_peaks()
        auto, cross = _own_peak(own, columns), _NO_PEAK
        if pairs.size:
            row = int(pairs.max(axis=1).argmax())
            column = int(pairs[row].argmax())
            cross = Peak(float(pairs[row, column]), *sorted((rows[row], columns[column])))
        if tile.is_first and pairing.group_size > 1 and len(moving := _moving(self.plan)):
            firsts = np.where(tile.rows >= pairing.leftovers, tile.row_peaks(moving), -1)
            cross = _highest([cross, _own_peak(firsts, rows)])
        counts = np.count_nonzero(own >= 0), np.count_nonzero(pairs >= 0)
        return np.array([[*auto, counts[0]], [*cross, counts[1]]], np.float64)

    def gathered(self, outcomes: Iterable[np.ndarray]) -> list[Peak | None]:
        """The auto and the cross peak, once the outcomes are seen to cover every pair."""
        best, counts = [_NO_PEAK, _NO_PEAK], [0, 0]
        for outcome in outcomes:
            for part, (power, i, j, count) in enumerate(outcome.tolist()):
                best[part] = _highest([best[part], Peak(power, int(i), int(j))])
                counts[part] += int(count)
        pairing = self.plan.pairing
        planned = [len(pairing.order) * (len(self.plan.shifts) > 1), pairing.pairs]
        if counts != planned:
            raise RuntimeError(f"the tiles covered {counts} members and pairs, not {planned}")
        return [peak if peak.power >= 0 else None for peak in best]


def _moving(plan: TilePlan) -> Shifts:
    """The shifts at which a coset's first member, against itself, stands for a cross pair."""
    return plan.shifts[plan.shifts.tau % plan.pairing.shift_period != 0]


def _own_peak(peaks: np.ndarray, members: Indices) -> Peak:
    if not len(peaks):
        return _NO_PEAK
    place = int(peaks.argmax())
    return Peak(float(peaks[place]), members[place], members[place])


def _highest(peaks: list[Peak]) -> Peak:
    return min(peaks, key=lambda peak: (-peak.power, peak.i == peak.j, peak.i, peak.j))


def locate(plan: TilePlan, peak: Peak, is_cross: bool, workspace: Workspace) -> Witness:
    """The shift at which a peak stands."""
    powers, tau = plan.pair_powers(peak.i, peak.j, workspace), plan.shifts.tau
    if peak.i == peak.j:
        powers[tau % plan.pairing.shift_period == 0 if is_cross else 0] = -1
    return Witness(peak.i, peak.j, int(tau[powers.argmax()]))
