"""One run of a sweep: it hands out cases, stores their records and keeps the time."""

import time
from collections.abc import Sequence
from contextlib import suppress

from ..correlation.plan.options import Options
from .job_queue import Job, JobQueue
from .pending_jobs import PendingJobs
from .plan.plans import Plan
from .run_case import attempt
from .stop_reasons import Breakdown, Deadline
from .storage.checkpoints import Checkpoints, Compute
from .storage.records import Record
from .storage.store import Store
from .summary import Observer, Status, Summary

_STATUS_INTERVAL = 0.1


class Session:
    """Only this writes to the store. Its methods raise Halt when the sweep must end."""

    def __init__(
        self,
        plan: Plan,
        options: Options,
        deadline: Deadline,
        store: Store,
        summary: Summary,
        observer: Observer,
    ) -> None:
        self.options = options
        self.workers = 1  # that share the remaining work
        self._deadline, self._store, self._summary = deadline, store, summary
        self._observer = observer
        self._pending = PendingJobs(plan, options, store, summary, observer)
        self._queue = JobQueue(self._pending.streams(), self._pending.correction, self.pulse)
        self._open: dict[int, Job] = {}  # taken and not yet settled, by id()
        self._recorded = 0
        self._started = self._next_status = time.monotonic()
        self._activity = "listing the cases"
        self._current: tuple[Job, Checkpoints, float] | None = None

    def take(self) -> Job | None:
        """The cheapest case that neither this sweep nor another on the same file has finished."""
        while True:
            job = self._queue.take()
            self.save_refused()
            if job is None:
                return None
            self._deadline.check()
            if not self._pending.is_stored(job):
                self._open[id(job)] = job
                return job

    @property
    def has_more(self) -> bool:
        """After `take` gave None: whether the results still to come may lead to more cases."""
        return self._queue.is_paused

    def expected(self, job: Job) -> float:
        return self._pending.correction.expected(job)

    def is_begun(self, job: Job) -> bool:
        return self._store.has_outcomes(job.id)

    def measure(self, job: Job, compute: Compute) -> Record:
        """Run a case from its checkpoints, and leave new ones unless it gives a result."""

        def progress(stage: str, done: int, total: int) -> None:
            self.pulse(f"{job.case.label}: {stage} {done / max(total, 1):.0%}")

        checkpoints = Checkpoints(self._store, job.case, job.id, compute)
        self._current = job, checkpoints, time.monotonic()
        try:
            self.pulse(job.case.label)
            record = attempt(job.case, job.options, checkpoints, progress)
        except BaseException:
            with suppress(Breakdown):
                checkpoints.save()
            raise
        finally:
            self._current = None
        if record.result is None:
            checkpoints.save()
        return record

    def record(self, finished: Sequence[tuple[Job, Record]], shared_by: int = 1) -> None:
        """Store records, then announce them. Each was the work of `shared_by` workers."""
        self._store.save((record for _, record in finished), self.options.exact)
        for job, record in finished:
            del self._open[id(job)]
            self._pending.settle(job)
            self._recorded += 1
            if record.result is None:
                self._summary.failed += 1
            else:
                self._summary.measured += 1
                self._summary.count_verdict(record.result)
                self._pending.correction.learn(job, record.result["seconds"] * shared_by)
            self._observer.recorded(record)

    def save_refused(self) -> None:
        if self._pending.unsaved:
            records, self._pending.unsaved = self._pending.unsaved, []
            self._store.save(records, self.options.exact)
            for record in records:
                self._observer.refused(record)

    def pulse(self, activity: str | None = None) -> None:
        """To be called often, whatever the sweep is doing or waiting for."""
        self._activity = activity or self._activity
        self._deadline.check()
        if self._current:
            self._current[1].save_if_due()
        if (now := time.monotonic()) >= self._next_status:
            self._next_status = now + _STATUS_INTERVAL
            self._observer.status(self._status(now))

    def _status(self, now: float) -> Status:
        total, left = None, self._deadline.left
        if remaining := self._queue.remaining():
            cases, seconds = remaining
            total = self._recorded + len(self._open) + cases
            seconds = (seconds + sum(map(self.expected, self._open.values()))) / self.workers
            if self._current:
                job, _, since = self._current
                seconds -= min(now - since, self.expected(job) / self.workers)
            left = min(left, seconds)
        known = left if left < float("inf") else None
        return Status(self._recorded, total, now - self._started, known, self._activity)
