"""One run of the search: from random soft entries to a set. kernels/annealing.py has the method.

A run goes from the stage u = 0 to u = 1, and its settings follow u. They were tuned on sixteen
shapes, of which benchmarks/test_design.py has seven.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from math import inf, prod
from typing import NamedTuple

import numpy as np

from ..algebra.roots import as_pairs
from ..bounds import best_bound
from ..correlation.methods.fft_plans import make_transform
from ..correlation.methods.radices import LARGEST_RADIX, cycles_per_point, padded_length, radices_of
from ..correlation.plan.shifts import Shifts
from ..errors import TooLargeError
from ..kernels import annealing as kernel
from ..kernels.host import aligned_zeros, lanes_of
from .constraints import repaired
from .goal import Goal, ramps

_LANES = lanes_of(np.float32)
_CYCLES_PER_SECOND = 2.5e9
_SLICE_SECONDS = 0.02  # between two looks at the clock
_SHARED_STEP_SECONDS = 0.01  # from which one step is worth dividing among threads
_STEPS_PER_ENTRY = 16  # beyond which a new start gains more than a slower one
_WARM_STAGE = 0.5  # at which a run from a given set begins
_MEASURED_STAGE = 0.6  # before which the rounded set is too poor to be worth measuring
_REPAIRED_STAGE = 0.15  # from which the constraints act
_PULL = 0.3  # the force towards a set that meets a constraint


class Layout(NamedTuple):
    """How a goal's members lie in the lanes, and what a step then costs."""

    L: int  # the length of the transforms
    replicas: int
    groups: int
    step_seconds: float  # a rough estimate, on one thread
    bytes: int

    @classmethod
    def of(cls, goal: Goal) -> "Layout":
        M, K, N = goal.shape
        lengths = [padded_length(N)]
        if goal.scope.is_periodic and max(radices_of(N), default=inf) <= LARGEST_RADIX:
            lengths.append(N)
        L = min(lengths, key=lambda L: L * (cycles_per_point(L) + 10))
        replicas, groups = max(1, _LANES >> (M - 1).bit_length()), -(-M // _LANES)
        copies = len(goal.scope.frequencies(N))
        shifts = sum(each.count_shifts(N) for each in goal.scope.each())
        pair = L * (2 * cycles_per_point(L) + 8 * K + 10) + 25 * shifts
        own = K * (2 * L * cycles_per_point(L) + 60 * N)
        cycles = groups * copies * (M * pair * (0.6 if _is_real(goal) else 1) + own)
        vectors = groups * K * (7 * N + copies * L) + (K + 3) * L
        return cls(L, replicas, groups, cycles / _CYCLES_PER_SECOND, 8 * _LANES * vectors)

    def teams(self, threads: int, memory: int) -> tuple[int, int]:
        """Return how many runs go side by side, and how many threads each one has."""
        each = min(threads, self.groups) if self.step_seconds > _SHARED_STEP_SECONDS else 1
        return max(1, min(threads // each, memory // self.bytes)), each


def require_memory(goal: Goal, memory: int) -> None:
    if (needed := Layout.of(goal).bytes) > memory:
        raise TooLargeError(
            f"too large: the search for this shape needs {needed / 2**20:,.0f} MiB, and --memory "
            f"allows {memory / 2**20:,.0f} MiB"
        )


def _is_real(goal: Goal) -> bool:
    return goal.alphabet == 2 and goal.scope.bins == 1


def _landscape(goal: Goal, L: int) -> kernel.Landscape:
    (M, _, N), A = goal.shape, goal.alphabet
    offsets, factors = [], []
    for shifts in (Shifts.of(N, each) for each in goal.scope.each()):
        offset, head, tail = shifts.offset, shifts.head, shifts.tail * (L > N)
        # A padded transform has the tail of the offset σ at σ − N.
        wrapped = (offset - N) % L
        offsets.append([np.where(head, offset, wrapped), wrapped])
        share = np.where(shifts.tail, 1, 1 - offset / N) - np.where(head, 0, 1 - offset / N)
        # The objective counts an autocorrelation at both τ and −τ.
        factors.append([head * tail, share, (offset > 0) * (2 if goal.objective else 1)])
    turns = [*(2.0 ** np.arange((A // 2).bit_length()))[::-1], 0.5]
    return kernel.Landscape(
        M,
        int(_is_real(goal)),
        int(bool(goal.objective)),
        np.hstack(offsets).T.astype(np.int64, order="C"),
        np.hstack(factors).T.astype(np.float32, order="C"),
        as_pairs(ramps(N, goal.scope).ravel(), np.float32).reshape(-1, N, 2),
        as_pairs(np.exp(2j * np.pi * np.array(turns) / A), np.float32),
    )


def _schedule(goal: Goal, u: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return the settings for these stages, which have these numbers within their run."""
    columns = {
        kernel.POWER: goal.objective or 6 * 8**u,
        kernel.PUSH: 0.3 + 0.6 * u if goal.objective else 0.15 + 0.75 * u,
        kernel.RATE: 1.5,
        kernel.MOMENTUM: 0.88,
        # The entries of a large set shake each other, but a small set needs noise for that.
        kernel.NOISE: max(0.15, 2.5 / prod(goal.shape) ** 0.5) * (1 - u),
        kernel.HARDNESS: (0.2 if goal.objective else 0.5) * u,
        kernel.IS_MEASURED: (u >= 1) | ((u > _MEASURED_STAGE) & (steps % 2 == 0)),
    }
    schedule = np.empty((len(u), len(columns)), np.float32)
    for column, values in columns.items():
        schedule[:, column] = values
    return schedule


class Found(NamedTuple):
    figure: float  # the search's own, which is never reported
    exponents: np.ndarray | None  # None if no set has met the constraints
    steps: int


def best_of(runs: list[Found]) -> Found:
    """Return the best set of these runs, with the steps of all of them."""
    return min(runs, key=lambda each: each.figure)._replace(steps=sum(run.steps for run in runs))


class Annealer:
    """The state of one run."""

    def __init__(self, goal: Goal, threads: int, seed: list[int], start: np.ndarray | None) -> None:
        self._goal, self._threads, self._rng = goal, threads, np.random.default_rng(seed)
        self._layout = L, _, groups, *_ = Layout.of(goal)
        self._land, self._plan = _landscape(goal, L), make_transform(L, np.float32, _LANES)
        self._constraints = [replace(goal, max_pmepr=None)] * goal.balanced
        self._constraints += [replace(goal, balanced=False)] * goal.limits_pmepr
        _, K, N = goal.shape

        def zeros(*shape: int) -> np.ndarray:
            return aligned_zeros((*shape, _LANES), np.float32)

        self._swarm = swarm = kernel.Swarm(
            **{name: zeros(groups, K, N, 2) for name in kernel.Swarm._fields[:5]},
            best=np.zeros(goal.shape, np.complex64),
            best_figure=np.full(1, inf),
            figures=zeros(2, groups, 3),
            random=self._rng.integers(2**31, size=(groups, _LANES), dtype=np.int32),
            spectra=zeros(len(self._land.ramps), groups, L, K, 2),
            scratch=zeros(threads, K + 2, L, 2),
            work=zeros(threads, min(L, LARGEST_RADIX), 2),
        )
        # A first unit that is too large can only overstate a rounded set's figure.
        swarm.figures[:, :, kernel.PEAK] = [[[4 * K * N]], [[(K * N) ** 2]]]
        swarm.soft[...] = self._rng.random(swarm.soft.shape, np.float32) - 0.5
        self._stage = 0.0 if start is None else _WARM_STAGE
        if start is not None:
            members = np.repeat(start, self._layout.replicas, axis=0)
            swarm.soft[...] = swarm.rounded[...] = self._in_lanes(members)

    def _in_lanes(self, exponents: np.ndarray) -> np.ndarray:
        """Lay out the exponents [member of a replica, k, t] as the swarm holds entries."""
        padded = np.resize(exponents, (self._layout.groups, _LANES, *exponents.shape[1:]))
        angles = np.moveaxis(padded, 1, -1) * np.float32(2 * np.pi / self._goal.alphabet)
        return np.stack([np.cos(angles), np.sin(angles)], axis=3)

    def advance(self, schedule: np.ndarray, first: int = 0, stop: int = len(kernel.PHASES)) -> None:
        """Run these phases of each step."""
        run = partial(kernel.advance, self._threads, self._threads)
        shapes = (0,) * _LANES, (0,) * self._layout.replicas  # Their lengths are compiled in.
        arguments = self._land, self._swarm, self._plan, *shapes
        if self._threads == 1 or not len(schedule):
            run(schedule, first, stop, *arguments)
            return
        for step in range(len(schedule)):
            for phase in range(first, stop):
                run(schedule[step : step + 1], phase, phase + 1, *arguments)

    def _advance_within_constraints(self, schedule: np.ndarray) -> None:
        """Run these steps, and then draw the soft entries towards a set that is allowed."""
        swarm, is_measured = self._swarm, schedule[:, kernel.IS_MEASURED].any()
        self.advance(schedule, stop=kernel.MOVE + 1)
        soft = np.moveaxis(swarm.unbounded[..., 0, :] + 1j * swarm.unbounded[..., 1, :], -1, 1)
        soft = soft.reshape(-1, *soft.shape[2:])[: self._goal.M * self._layout.replicas]
        # Each constraint pulls by itself, since a repair for both changes many more entries.
        swarm.bias[...] = 0
        for goal in self._constraints:
            if (exponents := repaired(soft, goal, self._rng)) is not None:
                swarm.bias[...] += _PULL * (self._in_lanes(exponents) - swarm.rounded)
        if is_measured and len(self._constraints) > 1:
            exponents = repaired(soft, self._goal, self._rng)
        if is_measured and exponents is not None:
            swarm.rounded[...], schedule[-1, kernel.IS_MEASURED] = self._in_lanes(exponents), 1
            self.advance(schedule[-1:], first=kernel.TRANSFORM_ROUNDED)

    def run(self, steps: int, seconds: float, is_stopped: Callable[[], bool]) -> Found:
        """Go through the stages in so many steps, or in so many seconds if that is sooner."""
        goal, swarm, ends = self._goal, self._swarm, time.monotonic() + seconds
        bound = best_bound(goal.shape, goal.scope, goal.alphabet)
        good_enough = (bound.value**2 if bound and not goal.objective else 0) * 1.00001 + 1e-6
        u, done, step_seconds = self._stage, 0, self._layout.step_seconds / self._threads
        # The length of a slice must not depend on the clock, or a seeded run would not repeat.
        count = 3 if self._constraints else int(_SLICE_SECONDS / self._layout.step_seconds) + 1
        # A small set freezes long before a long run ends, so it goes through the stages many times.
        period = _STEPS_PER_ENTRY * prod(goal.shape) + 32
        repeats = u == 0 and min(steps, seconds / step_seconds) > 4 * period
        while u < 1 and swarm.best_figure[0] > good_enough and not is_stopped():
            began = time.monotonic()
            left = max(1, int(min(steps - done, (ends - began) / step_seconds)))
            numbers = np.arange(1, min(count, left) + 1)
            stages = 1 - (1 - u) * (left - numbers) / left
            u = stages[-1]
            if repeats:
                stages = np.where(stages < 1, (done + numbers) % period / (period - 1), 1)
            schedule = _schedule(goal, stages, done + numbers)
            if self._constraints and stages[-1] > _REPAIRED_STAGE:
                self._advance_within_constraints(schedule)
            else:
                self.advance(schedule)
            done += len(numbers)
            step_seconds += ((time.monotonic() - began) / len(numbers) - step_seconds) / 2
        if swarm.best_figure[0] == inf:
            return Found(inf, None, done)
        turns = np.angle(swarm.best).astype(float) / (2 * np.pi)
        exponents = np.rint(turns * goal.alphabet).astype(np.int32) % goal.alphabet
        return Found(swarm.best_figure[0], exponents, done)


@dataclass(frozen=True)
class Round:
    """The runs that one machine makes side by side."""

    goal: Goal
    seed: list[int]
    steps: int
    seconds: float
    start: np.ndarray | None

    def run(self, teams: int, threads: int, is_stopped: Callable[[], bool]) -> Found:
        def run_one(team: int) -> Found:
            annealer = Annealer(self.goal, threads, [*self.seed, team], self.start)
            return annealer.run(self.steps, self.seconds, is_stopped)

        with ThreadPoolExecutor(teams) as pool:
            return best_of(list(pool.map(run_one, range(teams))))


def compile_for(goal: Goal) -> None:
    """Compile the kernels for this goal, so that no run spends its time on that."""
    Annealer(goal, 1, [0], None).advance(np.empty((0, 0), np.float32))
    repaired(np.empty((0, goal.K, goal.N), np.complex64), goal, np.random.default_rng(0))
