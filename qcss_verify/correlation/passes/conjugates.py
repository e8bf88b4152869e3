"""Decides any number of ties from floats: if |σ(α)| < 1 for every conjugate σ(α), then α = 0.

Each |R|² is an algebraic integer, and so is the difference α of two of them. Its conjugates come
from the automorphisms ξ → ξ^u. The image of |R_ij(τ)|² is the same correlation of the set whose
exponents are multiplied by u, so the ordinary kernels compute it. Better still, a map of the set
onto itself shows that the image is another of the set's own correlations, which has been computed
already. Separable flocks are treated without their weights. docs/certification.md has the proof.

A *level* is a whole number at which computed powers lie, as closely as the error bound can tell.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from ...algebra.integers import coset_count, coset_leaders, divisors, unit_cycles
from ...algebra.magnitudes import RootSum
from ...kernels.ties import first_off_level, note_leaders
from ...members import Indices
from ...timings import MAP_ENTRY_SECONDS, MAP_GUESS_SECONDS, MAP_SECONDS
from ..plan.stages import StageRunner
from ..plan.workspace import Workspace
from ..reductions.maps import AffineMap, MapFinder
from ..reductions.separable import weight_classes
from .tiles import PackedTile, TilePlan, TileStage
from .witnesses import ExactWitness, exact_witness

# --- A pass that finds the levels, and the leading pair at each shift.

_MOST_LEVELS = 6
_NO_LEVEL = -1


class Leaders(NamedTuple):
    """The highest power at each shift with its pair (i, j), and the levels that were met."""

    highest: np.ndarray
    pairs: np.ndarray
    at_zero: set[int]  # of τ = 0
    elsewhere: set[int]


def reach(level: float, error: float) -> float:
    """Return how far a computed power can be from its true value `level`."""
    return 2 * level**0.5 * error + error**2


@dataclass(frozen=True, eq=False)
class Levels(TileStage):
    """The stage that finds the leading pair at each shift, and the levels.

    A task gives one record for its tile, and ends early at a power that is on no level.
    """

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
        """Add the levels of the powers from column `first` on.

        Return False if a power is on no level, or if there are too many.
        """
        while True:
            centres = np.array(levels, np.float64)
            reaches = np.array([reach(level, self.plan.error) for level in levels])
            stray = first_off_level(powers, first, centres - reaches, centres + reaches)
            if stray < 0:
                return True
            # If rounding gives a level that is listed already, the power fits none of them, and
            # that ends the search.
            level = round(stray)
            if level in levels or len(levels) == _MOST_LEVELS:
                return False
            levels.append(level)

    def gathered(self, outcomes: Iterable[np.ndarray]) -> Leaders | None:
        """Combine the tasks' records, which must come in order.

        Return None if some power is on no level.
        """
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
    """Tell whether an algebraic integer with all conjugates at these levels c_k must equal one.

    It must, if there are weights a_k > 0 with Π|x − c_k|^(a_k) < 1 wherever a conjugate may lie.
    The product of that over all conjugates is a product of powers of the norms of x − c_k, which
    are integers. It can be under 1 only if one of those norms is 0.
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


# --- A pass that follows some correlations through automorphisms ξ → ξ^u.

_RANGE = np.dtype([("seen", "i8"), ("least", "f8"), ("most", "f8")])


@dataclass(frozen=True, eq=False)
class Images(TileStage):
    """The stage that follows the powers from `least` to `most` to their conjugates.

    A task gives the range of their images under each unit.
    """

    label = "following the ties to their conjugates"
    least: float
    most: float
    units: Indices

    def run(self, index: int, workspace: Workspace) -> np.ndarray:
        masks = [
            np.packbits((chunk.values >= self.least) & (chunk.values <= self.most))
            for chunk in PackedTile(self.plan, index, workspace).powers()
        ]
        ranges = []
        for unit in self.units.tolist():
            seen, least, most = 0, np.inf, -np.inf
            chunks = PackedTile(replace(self.plan, multiplier=unit), index, workspace).powers()
            for mask, chunk in zip(masks, chunks, strict=True):
                is_chosen = np.unpackbits(mask, count=chunk.values.size).view(bool)
                images = chunk.values.ravel()[is_chosen]
                seen += chunk.values.size
                least = images.min(initial=least)
                most = images.max(initial=most)
            ranges.append((seen, least, most))
        return np.array(ranges, _RANGE)

    def gathered(self, outcomes: Iterable[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Return the least and the greatest computed magnitude of an image, for each unit."""
        ranges = np.array(list(outcomes))
        for seen in ranges["seen"].sum(axis=0).tolist():
            self.plan.require_all_powers(seen)
        return np.sqrt(ranges["least"].min(axis=0)), np.sqrt(ranges["most"].max(axis=0))


# --- Settles any number of ties from floats alone. docs/certification.md has the argument in full.

# Where a generator has no map, its powers up to this one are tried.
_LARGEST_STEP = 6


class _Subgroup(NamedTuple):
    """A subgroup H of the units modulo A. It always contains −1."""

    generators: list[int]  # other than −1
    steps: list[int]  # the least power of each generator of all units that is known to lie in H
    cosets: int  # its index among all units


class ConjugateProof:
    """The proof by conjugates for one set.

    It remembers its failed attempts, and does not repeat them.
    """

    def __init__(
        self,
        plan: TilePlan,
        finder: MapFinder | None,
        workspace: Workspace,
        run_stage: StageRunner,
    ) -> None:
        self._weighted, self._plan = plan, replace(plan, weights=None)
        self._finder, self._workspace, self._run_stage = finder, workspace, run_stage
        self._alphabet = plan.correlator.alphabet
        self._cycles = unit_cycles(self._alphabet)
        self._has_map = cache(lambda u: finder is not None and finder.has_map(u, plan.scope))
        self.latest = _Subgroup([], [], 1)  # the H of the latest attempt
        self._attempted: set[str] = set()
        self._time_limit = 0.0

    @property
    def least_seconds(self) -> float:
        """The estimated time of one pass, and of finding a map for each generator of the units."""
        if self._finder is None or self._plan.correlator.is_lattice:
            return self._plan.pass_seconds
        entries = len(self._finder.spanning) * MAP_ENTRY_SECONDS + MAP_GUESS_SECONDS
        each = MAP_SECONDS + entries * self._plan.terms
        return self._plan.pass_seconds + len(self._cycles) * each

    def contenders(
        self, best: ExactWitness, floor: float, upper: float, time_limit: float
    ) -> list[ExactWitness] | None:
        """Return a few correlations such that the maximum is one of them or `best`.

        None where the proof fails, or would take more seconds of one core than `time_limit`. No
        correlation that reaches `best` has a power under `floor`, and none is over `upper`.
        """
        if self.least_seconds > time_limit:
            return None
        self._time_limit = time_limit - (self.least_seconds - self._plan.pass_seconds)
        found = self._by_levels(best, floor)
        return found if found is not None else self._by_images(best, floor, upper)

    @property
    def maps(self) -> list[tuple[AffineMap, int]]:
        """The maps on which the proof rests.

        This is valid only after `contenders` has succeeded.
        """
        return [self._finder.found[u] for u in self.latest.generators] if self._finder else []

    def _may_attempt(self, attempt: str, passes: int) -> bool:
        """Tell whether this attempt is new and fits the time limit. If so, mark it as tried."""
        if attempt in self._attempted or passes * self._plan.pass_seconds > self._time_limit:
            return False
        self._attempted.add(attempt)
        return True

    def _subgroup(self, belongs: Callable[[int], bool]) -> _Subgroup:
        """Build H from the least power of each generator that `belongs` accepts."""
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
        with closing(self._run_stage(stage, in_order=True)) as outcomes:
            return stage.gathered(outcomes)

    def _by_levels(self, best: ExactWitness, floor: float) -> list[ExactWitness] | None:
        """Try to show that every |R|² is one of a few whole numbers, as it is on a lattice."""
        error, level = self._plan.error, round(best.unweighted.nearest**2)
        low, high = best.unweighted.square_interval()
        if not low <= level <= high:
            return None
        H = self._subgroup(self._has_map)
        if not self._may_attempt("levels", H.cosets):
            return None
        if (leaders := self._leaders(seeks_levels=error > 0)) is None:
            return None
        self._time_limit -= H.cosets * self._plan.pass_seconds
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
        """Try to show that all correlations in a narrow interval about the witness are equal."""
        E, R = self._plan.error, best.unweighted

        def seems_to_keep_witness(unit: int) -> bool:
            return abs(RootSum(R.terms.conjugate(unit), R.resources).upper - R.upper) <= E

        H = self._subgroup(lambda unit: seems_to_keep_witness(unit) and self._has_map(unit))
        is_weighted = self._weighted.weights is not None
        if E == 0 or not self._may_attempt("images", is_weighted + len(H.generators) + H.cosets):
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
        least, most = stage.gathered(self._run_stage(stage))
        in_H = np.arange(len(units)) < len(H.generators)
        stays_inside = (least - 1.5 * E >= low) & (most + 1.5 * E <= high)
        if not np.where(in_H, stays_inside, _spread(least, most, E) < 1 / 2).all():
            return None
        if H.cosets == 1:  # it equals all its conjugates
            R.known_square = Fraction(round(R.square_interval().low))
        return [] if leaders is None else self._rivals(best, leaders, floor, None)

    def _contending(self, leaders: Leaders, floor: float) -> np.ndarray:
        """Return the places, among the shifts, where a correlation might reach the witness."""
        return np.flatnonzero(leaders.highest * self._weighted.shifts.weight >= floor)

    def _rivals(
        self, best: ExactWitness, leaders: Leaders, floor: float, levels: np.ndarray | None
    ) -> list[ExactWitness]:
        """Evaluate one leader for each other exact value at the contending shifts.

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
                rivals.append(exact_witness(plan.witness(i, j, tau), plan, self._workspace))
                rivals[-1].unweighted.known_square = known
        return rivals


def _spread(least: np.ndarray | float, most: np.ndarray | float, error: float) -> np.ndarray:
    """Return how far apart two true |R|² can be whose computed |R| lie from `least` to `most`."""
    return np.square(most + error) - np.square(np.maximum(least - error, 0))
