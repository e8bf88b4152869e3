"""The cases that a sweep still has to measure, and the order in which it takes them."""

import heapq
import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from statistics import median
from typing import Any, NamedTuple

from ..correlation.plan.options import DEFAULT_MEMORY, SPLIT, Options
from ..errors import InputError
from ..families.building import require_builder_fits
from ..families.catalogue import Family
from ..families.parameters.spelling import assignments
from ..families.paths import Path
from ..families.resolve import Case, resolve
from .plan.enumeration import Cut, Skipped, TooLarge, findings
from .plan.ladder import claimed_ratio, has_reached, rungs
from .plan.plans import Selection, SweepPlan
from .plan.structures import Structures
from .run_case import failed
from .storage.results import result_of
from .storage.shared_store import SharedStore
from .storage.store import DISTRIBUTION_KEYS, Record, case_id
from .summary import UNJUDGED, Observer, Summary
from .waiting import Deadline

# --- Which case comes next: the cheapest, by a cost model that each row's own times correct.

FIRST_LOOK = 10_000  # combinations examined before the first case starts
MAX_WAITING = 20_000  # cases of one selection held in memory
_LOOKS_PER_CASE = 20  # further combinations examined before each case
# Combinations to scan for a cheaper case, per estimated second of the next one.
_LOOKS_PER_SECOND = 500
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
            self.case.family.key, self.case.params, self.options.exact, self.options.scope.kind
        )


def job_of(case: Case, options: Options, structures: Structures) -> Job:
    require_builder_fits(case.family, case.shape, max(options.memory, DEFAULT_MEMORY))
    cost = structures.estimate(case, options)
    return Job(case, cost.seconds, int(cost.bytes), options)


class TimeCorrection:
    """Remembers for each row by what factor its latest cases exceeded their estimates."""

    def __init__(self) -> None:
        self._ratios: dict[int | str, list[float]] = defaultdict(lambda: [1.0, 1.0, 1.0])

    def learn(self, job: Job, seconds: float) -> None:
        ratios = self._ratios[job.case.row]
        ratios[:] = [*ratios[1:], (seconds + _NOISE) / (job.seconds + _NOISE)]

    def factor(self, row: int | str) -> float:
        # The median passes over a case that had to compile, or that shared the machine.
        return median(self._ratios[row])

    def expected(self, job: Job) -> float:
        return job.seconds * self.factor(job.case.row)


class _Waiting(NamedTuple):
    """A job in a heap: the cheapest first, and among equals the one that was found first."""

    seconds: float
    found: int
    job: Job


class Paused:
    """What a stream yields while its next job depends on a result that is still to come."""


@dataclass
class JobStream:
    """The jobs of one selection. `jobs` yields None for each combination that needs no work."""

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
    """Hands out the cheapest job of all streams.

    A climbing row's costs grow geometrically, so that gives each row about an equal share of the
    time.
    """

    def __init__(
        self, streams: list[JobStream], correction: TimeCorrection, poll: Callable[[], None]
    ) -> None:
        self._streams = streams
        self._correction = correction
        self._poll = poll
        self.looks = 0  # combinations examined
        self._credit = float(FIRST_LOOK)  # combinations that the next look ahead may examine

    def take(self) -> Job | None:
        """Return the cheapest job, or None if there is none for now."""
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
        """Return the number of cases not yet taken and their expected seconds, once all
        are known.
        """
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
        """Examine up to this many more combinations, and stop at one that is cheaper than `rival`'s
        next job.
        """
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
        self._poll()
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


# --- From a plan's combinations to the jobs that the store still lacks, counting all the others.

MAX_REFUSED = 1_000  # records of cases that cannot start; further ones are only counted
_MAX_CUTS_SHOWN = 5
_MAX_REASONS_SHOWN = 3

_log = logging.getLogger(__name__)


class PendingJobs:
    """Turns a plan into streams of the jobs that the store still lacks, and counts all other
    combinations.
    """

    def __init__(
        self,
        plan: SweepPlan,
        options: Options,
        store: SharedStore | None,
        summary: Summary,
        observer: Observer,
    ) -> None:
        self._plan = plan
        self._options = options
        self._store = store
        self._summary = summary
        self._observer = observer
        self._seen: set[str] = set()
        self._unrecorded: set[str] = set()  # the ids of jobs
        self._cuts = 0
        self._refused = 0
        self._structures = Structures()
        self.correction = TimeCorrection()
        self.unsaved: list[Record] = []  # of cases that cannot start

    def streams(self) -> list[JobStream]:
        ranges = [each for each in self._plan.selections if not each.climbs]
        return [
            *(
                JobStream(path.family.row, self._climb(path), climbs=True)
                for path in self._plan.climbing
            ),
            *(JobStream(each.family.row, self._combine(each), climbs=False) for each in ranges),
        ]

    def _combine(self, selection: Selection) -> Iterator[Job | None]:
        """Yield the jobs of a selection whose parameters have ranges."""
        for found in findings(selection):
            job = None
            if isinstance(found, Case):
                try:
                    job = self._admit(found)
                except InputError as error:  # too large for the memory, or not for this method
                    self._refuse(found.family, found.params, str(error))
            elif isinstance(found, TooLarge):
                self._refuse(selection.family, found.params, found.reason)
            elif isinstance(found, Skipped):
                self._summary.skipped += found.count
            elif isinstance(found, Cut):
                self._cuts += 1
                if self._cuts <= _MAX_CUTS_SHOWN:
                    _log.warning("Cut short: %s.", found.reason)
            yield job

    def _climb(self, path: Path) -> Iterator[Job | Paused | None]:
        """Yield the jobs of a row that climbs a path, until it reaches the plan's ratio."""
        row, until = path.family.row, self._plan.until
        if until is not None and self._reached_before(path, until):
            self._summary.reached.append(row)
            return
        for case in rungs(path, until):
            if case is None:
                yield None
                continue
            try:
                yield self._admit(case)
            except InputError as error:  # every later rung would be refused too
                self._refuse(case.family, case.params, str(error))
                return
            if until is not None and claimed_ratio(case, path.kind) <= until:
                while self._id(case) in self._unrecorded:
                    yield Paused()
                result = self._store.result(self._id(case)) if self._store else None
                if result is not None and has_reached(result_of(result), until):
                    self._summary.reached.append(row)
                    return

    def _reached_before(self, path: Path, until: float) -> bool:
        """Tell whether a stored result on the path has reached the ratio.

        If so, all stored results on it count for this sweep.
        """
        on_path = []
        reached = False
        for identity, result in self._store.results_of(path.family.key) if self._store else ():
            with suppress(InputError):  # a later version's parameters
                case = resolve(path.family, result["params"])
                if identity == self._id(case) and path.contains(case):
                    on_path.append(case)
                    reached = reached or has_reached(result_of(result), until)
        if reached:
            for case in on_path:
                self._admit(case)
        return reached

    def _id(self, case: Case) -> str:
        return case_id(case.family.key, case.params, self._options.exact, self._kind(case.family))

    def _kind(self, family: Family) -> str:
        return self._plan.kind or family.kinds[0]

    def mark_recorded(self, job: Job) -> None:
        self._unrecorded.discard(job.id)

    def _admit(self, case: Case) -> Job | None:
        """Return the job of a case, or None if it needs no work.

        Raise an InputError if it cannot start.
        """
        identity = self._id(case)
        if identity in self._seen:  # selections may overlap
            return None
        self._seen.add(identity)
        try:
            job = job_of(
                case,
                replace(self._options, scope=case.scope_with(self._plan.kind)),
                self._structures,
            )
        except InputError:
            if self._stored_result(case):  # by a run with more memory
                return None
            raise
        self._unrecorded.add(identity)
        return None if self.is_stored(job) else job

    def is_stored(self, job: Job) -> bool:
        result = self._stored_result(job.case)
        if result is not None:
            self.correction.learn(job, result["seconds"])
            self.mark_recorded(job)
        return result is not None

    def _stored_result(self, case: Case) -> dict[str, Any] | None:
        """Return the store's result of a case, if any, and count it as one of this sweep's."""
        result = self._store.result(self._id(case)) if self._store else None
        if result is not None and (wanted := self._options.distribution):
            result = result if result.get(DISTRIBUTION_KEYS[wanted == SPLIT]) is not None else None
        if result is not None:
            self._summary.stored += 1
            self._summary.verdicts[result["verdict"] or UNJUDGED] += 1
            if result["verdict"] == "violated":
                self._observer.violated_before(result_of(result))
        return result

    def _refuse(self, family: Family, params: dict[str, Any], reason: str) -> None:
        self._summary.failed += 1
        self._refused += 1
        if self._refused <= MAX_REFUSED:
            self.unsaved.append(failed(family.key, params, self._kind(family), reason))
        elif self._refused == MAX_REFUSED + 1:
            _log.warning("Over %d cases cannot be run: the rest are only counted.", MAX_REFUSED)


def require_cases(plan: SweepPlan, deadline: Deadline) -> None:
    """Say why a selection has no admissible combination. If none has any, that is an error."""
    complaints = [text for each in plan.selections if (text := _complaint(each, deadline))]
    if len(complaints) == len(plan.selections):
        raise InputError("\n".join(complaints))
    for complaint in complaints:
        _log.warning("%s", complaint)


def _complaint(selection: Selection, deadline: Deadline) -> str | None:
    if selection.climbs:
        path = selection.path()
        has_case = any(True for _ in path.cases())
        return None if has_case else f"{path.family.title} has no admissible case along {path.name}"
    count = 0
    reasons: dict[str, str] = {}
    for found in findings(selection):
        if isinstance(found, Case | TooLarge):
            return None
        if isinstance(found, Skipped):
            count += found.count
            # Reasons that differ only in their numbers count as one.
            wording = "".join(filter(str.isalpha, found.reason))[:20]
            reasons.setdefault(wording, f"\n  {assignments(found.params)}: {found.reason}")
        if not deadline.left:
            return None
    examples = "".join(list(reasons.values())[:_MAX_REASONS_SHOWN])
    among = f" among {count:,}" if count > 1 else ""
    return f"{selection.family.title} has no admissible combination{among}:{examples}"
