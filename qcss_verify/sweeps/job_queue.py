"""Which case comes next: the cheapest, by a cost model that each row's own times correct."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from math import lcm
from statistics import median
from typing import NamedTuple

from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..families.building import require_room
from ..families.resolve import Case
from .storage.records import case_id

FIRST_LOOK = 10_000  # combinations examined before the first case starts
MAX_WAITING = 20_000  # cases of one selection held in memory
_LOOKS_PER_CASE = 20  # further combinations examined before each case
_LOOKS_PER_SECOND = 500  # of the next case's time: a long case is worth a look for cheaper ones
_NOISE = 0.05  # seconds; shorter times say little about the model


@dataclass(frozen=True)
class Job:
    """A case, how to measure it, and the cost model's estimates."""

    case: Case
    seconds: float
    bytes: int
    options: Options = field(default_factory=Options)

    @property
    def id(self) -> str:
        return case_id(
            self.case.family.key, self.case.params, self.options.exact, self.options.kind
        )


def job_of(case: Case, options: Options) -> Job:
    from ..correlation.estimate import estimate

    require_room(case.family, case.shape, max(options.memory, DEFAULT_MEMORY))
    (M, K, N), options = case.shape, replace(options, doppler=case.doppler)
    cost = estimate(
        (M * (case.doppler or 1), K, N),
        lcm(case.alphabet, N) if case.doppler else case.alphabet,
        options,
        product=case.family.product,
        classes=case.classes,
        orbit=case.orbit if options.reduces else 1,
    )
    return Job(case, cost.seconds, int(cost.bytes), options)


class TimeCorrection:
    """For each row, how much longer than estimated its latest cases took."""

    def __init__(self) -> None:
        self._ratios: dict[int | str, list[float]] = defaultdict(lambda: [1.0, 1.0, 1.0])

    def learn(self, job: Job, seconds: float) -> None:
        ratios = self._ratios[job.case.row]
        ratios[:] = [*ratios[1:], (seconds + _NOISE) / (job.seconds + _NOISE)]

    def factor(self, row: int | str) -> float:
        # The median passes over a case that had to compile, or that was resumed near its end.
        return median(self._ratios[row])

    def expected(self, job: Job) -> float:
        return job.seconds * self.factor(job.case.row)


class _Waiting(NamedTuple):
    """A job in a heap: the cheapest first, and among equals the one that was found first."""

    seconds: float
    found: int
    job: Job


class Paused:
    """Whether more jobs follow depends on a result that is still to come."""


@dataclass
class JobStream:
    """One selection. `jobs` yields None for each combination that needs no work."""

    row: int | str
    jobs: Iterator[Job | Paused | None]
    climbs: bool
    exhausted: bool = False
    paused: bool = False
    waiting: list[_Waiting] = field(default_factory=list)
    seconds: float = 0.0  # the estimates of the waiting jobs, summed

    @property
    def next_job(self) -> Job:
        return self.waiting[0].job


class JobQueue:
    """Since a ladder's costs grow geometrically, cheapest first gives each row an equal share."""

    def __init__(
        self, streams: list[JobStream], correction: TimeCorrection, pulse: Callable[[], None]
    ) -> None:
        self._streams = streams
        self._correction = correction
        self._pulse = pulse
        self.looks = 0  # combinations examined
        self._credit = float(FIRST_LOOK)  # combinations that the next look ahead may examine

    def take(self) -> Job | None:
        """The cheapest job, or None if there is none for now."""
        for stream in self._streams:
            stream.paused = False
            while not (stream.waiting or stream.exhausted or stream.paused):
                self._look(stream)
        self._look_ahead(_LOOKS_PER_CASE)
        if (cheapest := self._cheapest()) is None:
            return None
        self._look_ahead(_LOOKS_PER_SECOND * self._correction.expected(cheapest.next_job), cheapest)
        stream = self._cheapest() or cheapest
        job = heapq.heappop(stream.waiting).job
        stream.seconds -= job.seconds
        return job

    @property
    def is_paused(self) -> bool:
        return any(stream.paused for stream in self._streams)

    def remaining(self) -> tuple[int, float] | None:
        """The cases not yet taken and their expected seconds, once all are known."""
        if not all(stream.exhausted for stream in self._streams):
            return None
        return (
            sum(len(stream.waiting) for stream in self._streams),
            sum(
                max(0.0, stream.seconds) * self._correction.factor(stream.row)
                for stream in self._streams
            ),
        )

    def _cheapest(self) -> JobStream | None:
        ready = (stream for stream in self._streams if stream.waiting)
        return min(
            ready, key=lambda stream: self._correction.expected(stream.next_job), default=None
        )

    def _look_ahead(self, looks: float, rival: JobStream | None = None) -> None:
        """Examine more combinations, stopping early at one that is cheaper than `rival`'s next."""
        self._credit += looks
        best = rival and rival.next_job
        while self._credit >= 1 and (streams := list(filter(_has_room, self._streams))):
            for stream in streams:
                self._look(stream)
            self._credit -= len(streams)
            if rival and rival.next_job is not best:
                break
        self._credit = 0.0

    def _look(self, stream: JobStream) -> None:
        self._pulse()
        self.looks += 1
        try:
            job = next(stream.jobs)
        except StopIteration:
            stream.exhausted = True
            return
        if isinstance(job, Paused):
            stream.paused = True
        elif job is not None:
            heapq.heappush(stream.waiting, _Waiting(job.seconds, self.looks, job))
            stream.seconds += job.seconds


def _has_room(stream: JobStream) -> bool:
    return not stream.exhausted and not stream.climbs and len(stream.waiting) < MAX_WAITING
