"""Finds max |R_ii(τ)|² over τ ≠ 0 and max |R_ij(τ)|² over i ≠ j, as the kernels compute them.

This is the main pass of a measurement. It also notes the pairs that come close to either maximum,
so that the near-ties can be found without a second whole pass.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...members import Indices
from ...qcss import QCSS, members_of
from ..doppler import doppler_shifted, parts_of
from ..methods.costs import require_method_applies
from ..methods.fallback import falling_back
from ..plan.options import Options
from ..plan.pairing import Pairing
from ..plan.shifts import Shifts
from ..plan.stages import Progress, stage_runner
from ..plan.workspace import Workspace
from ..reductions.separable import separable_weights
from ..results import Witness
from .tiles import PackedTile, TilePlan, TileStage

_MOST_LISTED = 64  # of a tile's pairs; with more, it is quicker to go through the tile again


class Peak(NamedTuple):
    """A pair and its largest power.

    Under the coset reduction, a member's autocorrelation can stand for a cross-correlation within
    its coset. A cross-correlation peak then has i = j.
    """

    power: float
    i: int
    j: int


class RecordKind(IntEnum):
    """The kinds of record that a task of `Maxima` gives."""

    AUTO = 0  # the tile's auto peak; `count` members were evaluated
    CROSS = 1  # its cross peak; `count` pairs were evaluated
    CLOSE_PAIR = 2  # a pair, or a member against itself, that comes close to one of those
    UNLISTED_PAIRS = 3  # tile number `i` has `count` such pairs, which are not listed


_RECORD = np.dtype([("role", "i8"), ("power", "f8"), ("i", "i8"), ("j", "i8"), ("count", "i8")])
_NO_PEAK = Peak(-1.0, 0, 0)


class Peaks(NamedTuple):
    """The result of the pass: the two maxima, and the pairs that come close to them."""

    auto: Peak | None
    cross: Peak | None
    # The CLOSE_PAIR and UNLISTED_PAIRS records. They cover every power of at least `complete_from`.
    rivals: np.ndarray
    complete_from: float

    @property
    def power(self) -> float:
        return max((peak.power for peak in (self.auto, self.cross) if peak), default=0.0)


@dataclass(frozen=True, eq=False)
class Maxima(TileStage):
    """The stage that finds the maxima. A task gives the records of one tile."""

    label = "correlating"

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        tile, pairing = PackedTile(self.plan, index, workspace), self.plan.pairing
        rows, columns = pairing.order[tile.rows], pairing.order[tile.columns]
        own, pairs = tile.column_peaks(self.plan.margin), tile.cross_peaks(self.plan.margin)
        auto, cross = _own_peak(own, columns), _NO_PEAK
        rivals: list[tuple] = []
        if pairs.size:
            cross, rivals = self._cross_peak(pairs, rows, columns, index)
        if (
            tile.is_first
            and pairing.shift_period > 1
            and len(shifts := _shifts_standing_for_pairs(self.plan))
        ):
            firsts = np.where(tile.rows >= pairing.leftovers, tile.row_peaks(shifts), -1)
            cross = _highest([cross, _own_peak(firsts, rows)])
        for place in np.flatnonzero(own >= self.plan.close_to(auto.power)):
            rivals.append((RecordKind.CLOSE_PAIR, own[place], columns[place], columns[place], 1))
        records = [
            (RecordKind.AUTO, *auto, np.count_nonzero(own >= 0)),
            (RecordKind.CROSS, *cross, np.count_nonzero(pairs >= 0)),
        ]
        return np.array(records + rivals, _RECORD)

    def _cross_peak(
        self, pairs: np.ndarray, rows: Indices, columns: Indices, index: int
    ) -> tuple[Peak, list[tuple]]:
        """Return a tile's highest pair, and records of the pairs that come close to it."""
        by_row = pairs.max(axis=1)
        row = int(by_row.argmax())
        column = int(pairs[row].argmax())
        peak = Peak(float(pairs[row, column]), *sorted((rows[row], columns[column])))
        if self.plan.error == 0:  # exact powers seldom need a second look
            return peak, [(RecordKind.UNLISTED_PAIRS, peak.power, index, 0, pairs.size)]
        least = self.plan.close_to(peak.power)
        close_rows = np.flatnonzero(by_row >= least)
        # Where many rows come close, it is quicker to look at all than to pick those out.
        is_close = (pairs if len(close_rows) > _MOST_LISTED else pairs[close_rows]) >= least
        if (count := np.count_nonzero(is_close)) > _MOST_LISTED:
            return peak, [(RecordKind.UNLISTED_PAIRS, peak.power, index, 0, count)]
        r, c = np.nonzero(is_close)
        places = zip(close_rows[r], c, strict=True)
        return peak, [
            (RecordKind.CLOSE_PAIR, pairs[r, c], rows[r], columns[c], 1) for r, c in places
        ]

    def gathered(self, outcomes: Iterable[np.ndarray]) -> Peaks:
        """Combine the tiles' records, and check that they cover every member and every pair."""
        best = dict.fromkeys((RecordKind.AUTO, RecordKind.CROSS), _NO_PEAK)
        seen = dict.fromkeys(best, 0)
        rivals, least = [], 0.0
        for outcome in outcomes:
            for role, power, i, j, count in outcome[outcome["role"] <= RecordKind.CROSS].tolist():
                best[role] = _highest([best[role], Peak(power, i, j)])
                seen[role] += count
                least = max(least, self.plan.close_to(power))
            rivals.append(
                outcome[(outcome["role"] > RecordKind.CROSS) & (outcome["power"] >= least)]
            )
        pairing = self.plan.pairing
        members = len(pairing.order) if len(self.plan.own_shifts) else 0
        if seen != {RecordKind.AUTO: members, RecordKind.CROSS: pairing.pairs}:
            raise RuntimeError(
                f"the tiles covered {seen[RecordKind.AUTO]} members and "
                f"{seen[RecordKind.CROSS]} pairs, not {members} and {pairing.pairs}"
            )
        auto, cross = (peak if peak.power >= 0 else None for peak in best.values())
        # Tasks finish in any order, and the later stages must not depend on it.
        return Peaks(auto, cross, np.sort(np.concatenate(rivals)), least)


def _shifts_standing_for_pairs(plan: TilePlan) -> Shifts:
    """Return the shifts at which a coset leader's autocorrelation stands for a cross pair."""
    return plan.shifts[plan.shifts.tau % plan.pairing.shift_period != 0]


def _own_peak(peaks: np.ndarray, members: Indices) -> Peak:
    if not len(peaks):
        return _NO_PEAK
    place = int(peaks.argmax())
    return Peak(float(peaks[place]), members[place], members[place])


def _highest(peaks: list[Peak]) -> Peak:
    return min(peaks, key=lambda peak: (-peak.power, peak.i == peak.j, peak.i, peak.j))


def locate(plan: TilePlan, peak: Peak, is_cross: bool, workspace: Workspace) -> Witness:
    """Find the shift at which a pair has its peak."""
    powers, tau = plan.pair_powers(peak.i, peak.j, workspace), plan.shifts.tau
    if peak.i == peak.j and is_cross:
        powers = np.where(tau % plan.pairing.shift_period == 0, -1, powers)
    elif peak.i == peak.j:
        powers, tau = powers[1:], tau[1:]
    return Witness(peak.i, peak.j, int(tau[powers.argmax()]))


# --- The maximum of every pair of members, as a matrix.


@falling_back
def pooled_maxima(
    qcss: QCSS, options: Options, cells: int, progress: Progress | None = None
) -> np.ndarray:
    """Return the largest nontrivial |R| of each pair as a symmetric cells × cells matrix.

    It has NaN where there is no such correlation.

    Member m falls in row and column m·cells // M.
    """
    qcss = doppler_shifted(qcss, options.scope)
    require_method_applies(options.method, members_of(qcss).alphabet)
    M, workspace = len(qcss), Workspace(qcss, options.threads, options.memory)
    run_stage = stage_runner(workspace, None, progress)
    pooled = np.full((cells, cells), -1.0)
    for scope, pairing in parts_of(options.scope, qcss.shape):
        part = replace(options, scope=scope)
        weights = separable_weights(workspace, run_stage) if part.reduces else None
        plan = TilePlan.of(workspace, part, pairing or Pairing.of_all(M), weights)
        for index in range(plan.tiling.count):
            tile = PackedTile(plan, index, workspace)
            rows, columns = (plan.pairing.order[n] * cells // M for n in (tile.rows, tile.columns))
            own, pairs = tile.column_peaks(), tile.cross_peaks()
            np.maximum.at(pooled, (columns[: len(own)],) * 2, own)
            np.maximum.at(pooled, (rows[: len(pairs), None], columns), pairs)
            if progress:
                progress("mapping the pairs", index + 1, plan.tiling.count)
    np.maximum(pooled, pooled.T, out=pooled)
    pooled[pooled < 0] = np.nan
    return np.sqrt(pooled, out=pooled)
