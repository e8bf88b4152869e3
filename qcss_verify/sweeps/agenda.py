"""Which case comes next: the cheapest, by a cost model that each row's own times correct."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from statistics import median

from ..correlation.options import Options
from ..families.cases import Case

FIRST_LOOK = 10_000  # combinations examined before the first case starts
MAX_WAITING = 20_000  # cases of one selection held in memory
_LOOKS_PER_CASE = 20
_LOOKS_PER_SECOND = 500  # of the next case's time: a long case is worth a look for cheaper ones
_NOISE = 0.05  # seconds; shorter times say little about the model


@dataclass(frozen=True)
class Job:
    """A case with the cost model's estimates."""

    case: Case
    seconds: float
    bytes: int


def job_of(case: Case, options: Options) -> Job:
    from ..correlation.costs import estimate

    cost = estimate(
        case.shape, case.alphabet, options, separable=case.separable, classes=case.classes
    )
    return Job(case, cost.seconds, int(cost.bytes))


class Pace:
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


@dataclass
class Lane:
    """One selection. `jobs` yields None for each combination that needs no work."""

    row: int | str
    jobs: Iterator[Job | None]
    climbs: bool
    exhausted: bool = False
    waiting: list[tuple[float, int, Job]] = field(default_factory=list)
    seconds: float = 0.0  # the estimates of the waiting jobs, summed


class Agenda:
    """Since a ladder's costs grow geometrically, cheapest first gives each row an equal share."""

    def __init__(self, lanes: list[Lane], pace: Pace, pulse: Callable[[], None]) -> None:
        self._lanes, self._pace, self._pulse = lanes, pace, pulse
        self.looks = 0  # combinations examined
        self._credit = float(FIRST_LOOK)

    def take(self) -> Job | None:
        for lane in self._lanes:
            while not lane.waiting and not lane.exhausted:
                self._look(lane)
        self._look_ahead(_LOOKS_PER_CASE)
        if (cheapest := self._cheapest()) is None:
            return None
        self._look_ahead(_LOOKS_PER_SECOND * self._pace.expected(cheapest.waiting[0][2]), cheapest)
        lane = self._cheapest() or cheapest
        _, _, job = heapq.heappop(lane.waiting)
        lane.seconds -= job.seconds
        return job

    def remaining(self) -> tuple[int, float] | None:
        """The cases not yet taken and their expected seconds, once all are known."""
        if not all(lane.exhausted for lane in self._lanes):
            return None
        return (
            sum(len(lane.waiting) for lane in self._lanes),
            sum(max(0.0, lane.seconds) * self._pace.factor(lane.row) for lane in self._lanes),
        )

    def _cheapest(self) -> Lane | None:
        ready = (lane for lane in self._lanes if lane.waiting)
        return min(ready, key=lambda lane: self._pace.expected(lane.waiting[0][2]), default=None)

    def _look_ahead(self, looks: float, rival: Lane | None = None) -> None:
        """Examine more combinations, stopping early at one that is cheaper than `rival`'s next."""
        self._credit += looks
        best = rival and rival.waiting[0]
        while self._credit >= 1 and (lanes := list(filter(_has_room, self._lanes))):
            for lane in lanes:
                self._look(lane)
            self._credit -= len(lanes)
            if rival and rival.waiting[0] is not best:
                break
        self._credit = 0.0

    def _look(self, lane: Lane) -> None:
        self._pulse()
        self.looks += 1
        try:
            job = next(lane.jobs)
        except StopIteration:
            lane.exhausted = True
            return
        if job is not None:
            heapq.heappush(lane.waiting, (job.seconds, self.looks, job))
            lane.seconds += job.seconds


def _has_room(lane: Lane) -> bool:
    return not lane.exhausted and not lane.climbs and len(lane.waiting) < MAX_WAITING
