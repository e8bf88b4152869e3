"""A pass that finds the leading pair at each shift, and whether the powers take few whole values.

A level is a whole number that computed powers lie at, as closely as the error bound can tell.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...kernels.levels import first_stray, note_leaders
from ..plan.workspace import Workspace
from .tiles import PackedTile, TileStage

_MOST_LEVELS = 6
_NO_LEVEL = -1


class Leaders(NamedTuple):
    """For each shift the highest power and its pair (i, j), and the levels that were met."""

    highest: np.ndarray
    pairs: np.ndarray
    at_zero: set[int]  # of τ = 0
    elsewhere: set[int]


def reach(level: float, error: float) -> float:
    """How far from a true value its computed power may be."""
    return 2 * level**0.5 * error + error**2


@dataclass(frozen=True, eq=False)
class Levels(TileStage):
    """A task gives one record for its tile. It ends early at a power that is on no level."""

    label = "sorting the correlations into levels"
    seeks_levels: bool
    by_shift: bool  # or else only the leader of all shifts is kept

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        count = len(self.plan.shifts)
        highest, pairs = np.full(count, -1.0), np.zeros((count, 2), np.int64)
        at_zero: list[int] = []
        elsewhere: list[int] = []
        seen, is_on_levels = 0, True
        for chunk in PackedTile(self.plan, index, workspace).powers():
            powers = np.ascontiguousarray(chunk.values, np.float64)
            first = count - len(chunk.shifts)  # autocorrelations leave out τ = 0
            note_leaders(powers, chunk.i, chunk.j, highest[first:], pairs[first:])
            seen += powers.size
            if self.seeks_levels:
                zero_shift = np.ascontiguousarray(powers[:, : 1 - first])
                is_on_levels = self._note(at_zero, zero_shift, 0)
                is_on_levels = is_on_levels and self._note(elsewhere, powers, 1 - first)
            if not is_on_levels:
                break
        levels = [
            (found + [_NO_LEVEL] * _MOST_LEVELS)[:_MOST_LEVELS] for found in (at_zero, elsewhere)
        ]
        slots = np.arange(count) if self.by_shift else np.array([highest.argmax()])
        record = [
            ("seen", "i8"),
            ("is_on_levels", "?"),
            ("levels", "i8", (2, _MOST_LEVELS)),
            ("slots", "i4", (len(slots),)),
            ("highest", "f8", (len(slots),)),
            ("pairs", "i4", (len(slots), 2)),
        ]
        return np.array([(seen, is_on_levels, levels, slots, highest[slots], pairs[slots])], record)

    def _note(self, levels: list[int], powers: np.ndarray, first: int) -> bool:
        """Adds the levels of the powers from column `first` on; False if that cannot be done."""
        while True:
            centres = np.array(levels, np.float64)
            reaches = np.array([reach(level, self.plan.error) for level in levels])
            stray = first_stray(powers, first, centres - reaches, centres + reaches)
            if stray < 0:
                return True
            # A stray that is not at its nearest whole number comes up a second time.
            level = round(stray)
            if level in levels or len(levels) == _MOST_LEVELS:
                return False
            levels.append(level)

    def gathered(self, outcomes: Iterable[np.ndarray]) -> Leaders | None:
        """From the outcomes in their order. None where a power is on no level."""
        count, seen = len(self.plan.shifts), 0
        leaders = Leaders(np.full(count, -1.0), np.zeros((count, 2), np.int64), set(), set())
        for (outcome,) in outcomes:
            if not outcome["is_on_levels"]:
                return None
            seen += int(outcome["seen"])
            rises = outcome["highest"] > leaders.highest[outcome["slots"]]
            leaders.highest[outcome["slots"][rises]] = outcome["highest"][rises]
            leaders.pairs[outcome["slots"][rises]] = outcome["pairs"][rises]
            at_zero, elsewhere = outcome["levels"].tolist()
            leaders.at_zero.update(set(at_zero) - {_NO_LEVEL})
            leaders.elsewhere.update(set(elsewhere) - {_NO_LEVEL})
        self.plan.require_all_powers(seen)
        return leaders


def are_far_enough_apart(levels: Sequence[int], error: float) -> bool:
    """Whether an algebraic integer with every conjugate at these levels c_k must be one of them.

    It must, if there are weights a_k > 0 for which Π|x − c_k|^(a_k) < 1 wherever a conjugate may
    lie. Otherwise the product over the conjugates, which is made of nonzero norms, is at least 1.
    """
    if not levels:
        return True
    c = np.array(levels, np.float64)
    # A computed power is within one reach of its level, and the truth within about one more.
    radii = 2.5 * np.array([reach(level, error) + error**2 for level in levels])
    # logs[k, l] bounds log|x − c_l| for an x at level k.
    logs = np.log(np.abs(c[:, None] - c) + radii[:, None])
    weights = np.linalg.lstsq(logs, -np.ones(len(c)))[0]
    # The margin of a half is far more than the rounding of these few small numbers.
    return bool((weights > 0).all() and weights.max() < 1e6 and (logs @ weights < -1 / 2).all())
