"""Settles any number of ties from floats alone. docs/certification.md has the argument in full.

Each |R|² is an algebraic integer, and one whose conjugates are all under 1 in size is 0. A map of
the set onto itself shows that a conjugate of a correlation is another of its correlations, so most
conjugates have been computed already. Separable flocks are treated without their weights.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ...algebra.integers import divisors
from ...algebra.root_sums import RootSum
from ...algebra.units import coset_count, coset_leaders, unit_cycles
from ..plan.stages import Outcomes
from ..plan.workspace import Workspace
from ..reductions.maps import MOVE_SECONDS, MapFinder, Move
from ..reductions.separable import weight_classes
from .images import Images
from .levels import Leaders, Levels, are_far_enough_apart
from .tiles import TilePlan
from .witnesses import ExactWitness, evaluated

# Where a generator has no map, its powers up to this one are tried.
_LARGEST_STEP = 6
_MAP_SECONDS, _MAP_ENTRY_SECONDS = 2e-3, 5e-9


class _Subgroup(NamedTuple):
    """A group H of units that holds −1."""

    generators: list[int]  # other than −1
    steps: list[int]  # the least power of each generator of all units that is known to lie in H
    cosets: int  # its index among all units


class ConjugateProof:
    """The proof for one set. It remembers what it has tried."""

    def __init__(
        self,
        plan: TilePlan,
        finder: MapFinder | None,
        keeps_shifts: bool,
        workspace: Workspace,
        outcomes: Outcomes,
    ) -> None:
        self._weighted, self._plan = plan, replace(plan, weights=None)
        self._finder, self._workspace, self._outcomes = finder, workspace, outcomes
        self._alphabet = plan.correlator.alphabet
        self._cycles = unit_cycles(self._alphabet)
        self._has_map = cache(lambda u: finder is not None and finder.has_map(u, keeps_shifts))
        self.latest = _Subgroup([], [], 1)  # the H of the latest attempt
        self._failed: set[str] = set()
        self._patience = 0.0

    @property
    def least_seconds(self) -> float:
        """The modelled time of one pass, and of finding a map for each generator."""
        if self._finder is None or self._plan.correlator.is_lattice:
            return self._plan.pass_seconds
        entries = len(self._finder.spanning) * _MAP_ENTRY_SECONDS + MOVE_SECONDS
        each = _MAP_SECONDS + entries * self._plan.terms
        return self._plan.pass_seconds + len(self._cycles) * each

    def contenders(
        self, best: ExactWitness, floor: float, upper: float, patience: float
    ) -> list[ExactWitness] | None:
        """Correlations such that none of the set's exceeds both them and `best`.

        None where the proof fails, or would take more seconds of one core than `patience`. No
        correlation that reaches `best` has a power under `floor`, and none is over `upper`.
        """
        if self.least_seconds > patience:
            return None
        self._patience = patience - (self.least_seconds - self._plan.pass_seconds)
        found = self._by_levels(best, floor)
        return found if found is not None else self._by_images(best, floor, upper)

    @property
    def maps(self) -> list[tuple[Move, int]]:
        """Those on which a proof that has just succeeded rests."""
        return [self._finder.found[u] for u in self.latest.generators] if self._finder else []

    def _begins(self, attempt: str, passes: int) -> bool:
        """Whether this attempt is new, and there is time for it. It counts as failed meanwhile."""
        if attempt in self._failed or passes * self._plan.pass_seconds > self._patience:
            return False
        self._failed.add(attempt)
        return True

    def _subgroup(self, belongs: Callable[[int], bool]) -> _Subgroup:
        A, generators, steps = self._alphabet, [], []
        for cycle in self._cycles:
            small = (d for d in divisors(cycle.order) if d <= _LARGEST_STEP)
            for step in (*small, cycle.order):
                unit = pow(cycle.generator, step, A)
                if unit in (1, A - 1):
                    break
                if belongs(unit):
                    generators.append(unit)
                    break
            steps.append(step)
        self.latest = _Subgroup(generators, steps, coset_count(self._cycles, steps))
        return self.latest

    def _other_cosets(self, H: _Subgroup) -> list[int]:
        return list(coset_leaders(self._alphabet, self._cycles, H.steps))[1:]

    def _leaders(self, seeks_levels: bool, multiplier: int = 1) -> Leaders | None:
        by_shift = self._weighted.weights is not None and multiplier == 1
        stage = Levels(replace(self._plan, multiplier=multiplier), seeks_levels, by_shift)
        with closing(self._outcomes(stage, in_order=True)) as outcomes:
            return stage.gathered(outcomes)

    def _by_levels(self, best: ExactWitness, floor: float) -> list[ExactWitness] | None:
        """Shows that every |R|² is one of a few whole numbers, as it is on a lattice."""
        error, level = self._plan.error, round(best.unweighted.nearest**2)
        low, high = best.unweighted.square_between()
        if not low <= level <= high:
            return None
        H = self._subgroup(self._has_map)
        if not self._begins("levels", H.cosets):
            return None
        if (leaders := self._leaders(seeks_levels=error > 0)) is None:
            return None
        self._patience -= H.cosets * self._plan.pass_seconds
        for unit in self._other_cosets(H):
            if (others := self._leaders(seeks_levels=True, multiplier=unit)) is None:
                return None
            leaders.at_zero.update(others.at_zero)
            leaders.elsewhere.update(others.elsewhere)
        # No map mixes τ = 0 with the other shifts, and fewer levels are easier to tell apart.
        for levels in (leaders.at_zero, leaders.elsewhere):
            if not are_far_enough_apart(sorted(levels), error):
                return None
        best.unweighted.known_square = Fraction(level)
        return self._rivals(best, leaders, floor, np.rint(leaders.highest).astype(np.int64))

    def _by_images(
        self, best: ExactWitness, floor: float, upper: float
    ) -> list[ExactWitness] | None:
        """Shows that the correlations in a narrow interval about the witness are all equal."""
        E, R = self._plan.error, best.unweighted

        def seems_to_keep_witness(unit: int) -> bool:
            return abs(RootSum(R.terms.conjugate(unit), R.room).upper - R.upper) <= E

        H = self._subgroup(lambda unit: seems_to_keep_witness(unit) and self._has_map(unit))
        is_weighted = self._weighted.weights is not None
        if E == 0 or not self._begins("images", is_weighted + len(H.generators) + H.cosets):
            return None
        # The true magnitudes from `low` to `high` include every one that could be the maximum.
        low, high = R.lower - 3 * E, R.upper + 3 * E
        leaders = self._leaders(seeks_levels=False) if is_weighted else None
        if leaders is None:
            high = max(high, upper)
        else:
            highest = np.sqrt(leaders.highest[self._contending(leaders, floor)])
            low, high = min(low, highest.min() - 2 * E), max(high, highest.max() + 2 * E)
        units = np.array(H.generators + self._other_cosets(H), np.int64)
        if _spread(low, high, E) >= 1 / 2:
            return None
        stage = Images(self._plan, max(low - 2 * E, 0) ** 2, (high + 2 * E) ** 2, units)
        least, most = stage.gathered(self._outcomes(stage))
        in_H = np.arange(len(units)) < len(H.generators)
        stays_inside = (least - 1.5 * E >= low) & (most + 1.5 * E <= high)
        if not np.where(in_H, stays_inside, _spread(least, most, E) < 1 / 2).all():
            return None
        if H.cosets == 1:  # it equals all its conjugates
            R.known_square = Fraction(round(R.square_between().low))
        return [] if leaders is None else self._rivals(best, leaders, floor, None)

    def _contending(self, leaders: Leaders, floor: float) -> np.ndarray:
        """The places, among the shifts, where a correlation might reach the witness."""
        return np.flatnonzero(leaders.highest * self._weighted.shifts.weight >= floor)

    def _rivals(
        self, best: ExactWitness, leaders: Leaders, floor: float, levels: np.ndarray | None
    ) -> list[ExactWitness]:
        """One leader for each exact value, other than the witness's, at the contending shifts.

        Without `levels`, every such leader has the unweighted magnitude of the witness.
        """
        plan, square = self._weighted, best.unweighted.known_square
        classes = np.zeros(plan.correlator.N, np.int64)
        if plan.weights is not None:
            classes = weight_classes(plan.weights, plan.flock)
        rivals, seen = [], {(square, classes[best.witness.tau])}
        for slot in self._contending(leaders, floor):
            tau = int(plan.shifts.tau[slot])
            known = square if levels is None else Fraction(int(levels[slot]))
            if (known, classes[tau]) not in seen:
                seen.add((known, classes[tau]))
                i, j = leaders.pairs[slot].tolist()
                rivals.append(evaluated(plan.witness(i, j, tau), plan, self._workspace))
                rivals[-1].unweighted.known_square = known
        return rivals


def _spread(least: np.ndarray | float, most: np.ndarray | float, error: float) -> np.ndarray:
    """How far apart two true |R|² can be, whose magnitudes were computed within this range."""
    return np.square(most + error) - np.square(np.maximum(least - error, 0))
