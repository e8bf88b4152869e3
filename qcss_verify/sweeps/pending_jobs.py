"""From a plan's combinations to the jobs that the store still lacks, counting all the others."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..correlation.plan.options import Options
from ..errors import InputError
from ..families.catalogue import Family
from ..families.parameters.spelling import assignments
from ..families.paths import Path
from ..families.resolve import Case, resolve
from .job_queue import Job, JobStream, Paused, TimeCorrection, job_of
from .plan.enumeration import Cut, Skipped, TooLarge, findings
from .plan.ladder import claimed_ratio, has_reached, rungs
from .plan.plans import Plan, Selection
from .run_case import failed
from .stop_reasons import Deadline
from .storage.records import Record, case_id
from .storage.shared_store import SharedStore
from .summary import Observer, Summary, verdict_of

MAX_REFUSED = 1_000  # records of cases that cannot start; further ones are only counted
_MAX_CUTS_SHOWN = 5
_MAX_REASONS_SHOWN = 3

_log = logging.getLogger(__name__)


class PendingJobs:
    """Makes a stream of jobs for each selection. A dry run may have no store."""

    def __init__(
        self,
        plan: Plan,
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
                if result is not None and has_reached(result, until):
                    self._summary.reached.append(row)
                    return

    def _reached_before(self, path: Path, until: float) -> bool:
        """Whether any stored result on the path has. If so, all on the path count as stored."""
        on_path = []
        reached = False
        for identity, result in self._store.results_of(path.family.key) if self._store else ():
            with suppress(InputError):  # a later version's parameters
                case = resolve(path.family, result["params"])
                if identity == self._id(case) and path.contains(case):
                    on_path.append(case)
                    reached = reached or has_reached(result, until)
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
        """None for a case that needs no work. One that cannot start raises an InputError."""
        identity = self._id(case)
        if identity in self._seen:  # selections may overlap
            return None
        self._seen.add(identity)
        try:
            kind, zone = case.scope(self._plan.kind)
            job = job_of(case, replace(self._options, kind=kind, zone=zone))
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
        """The store's result, which then counts as one of this sweep's."""
        result = self._store.result(self._id(case)) if self._store else None
        if result is not None:
            self._summary.stored += 1
            self._summary.verdicts[verdict_of(result)] += 1
            if result["verdict"] == "violated":
                self._observer.violated_before(result)
        return result

    def _refuse(self, family: Family, params: dict[str, Any], reason: str) -> None:
        self._summary.failed += 1
        self._refused += 1
        if self._refused <= MAX_REFUSED:
            self.unsaved.append(failed(family.key, params, self._kind(family), reason))
        elif self._refused == MAX_REFUSED + 1:
            _log.warning("Over %d cases cannot be run: the rest are only counted.", MAX_REFUSED)


def require_cases(plan: Plan, deadline: Deadline) -> None:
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
