"""One run of a sweep: it hands out cases, stores their records and keeps the time."""

import time
from collections.abc import Sequence
from contextlib import suppress
from math import inf
from typing import NamedTuple

from ..correlation.plan.options import Options
from .builders import HUNG, context_after
from .jobs import Job, JobQueue, PendingJobs
from .plan.plans import SweepPlan
from .run_case import attempt
from .storage.checkpoints import Checkpoints, Compute
from .storage.shared_store import SharedStore
from .storage.store import Record
from .summary import UNJUDGED, Observer, Status, Summary
from .waiting import POLL_SECONDS, Deadline, SweepFailure, Wait

_STATUS_INTERVAL = 0.1
_GRACE_SECONDS = 2.0
# A step first replays its saved tiles and compiles its kernels, which says nothing of its speed.
_SETTLING_SECONDS = 10.0
_RETRY_INTERVAL = 1.0  # seconds between looks at the cases that other sweeps have reserved


class _Measuring(NamedTuple):
    job: Job
    checkpoints: Checkpoints
    since: float
    step: "_StepClock"


class _StepClock:
    """Estimates how long one step of a case still needs, from how fast its tasks have finished."""

    def __init__(self) -> None:
        self.left: float | None = None  # in seconds
        self._step: tuple[str, int] | None = None
        self._start, self._done_at_start, self._done = 0.0, 0, 0

    def tick(self, now: float, stage: str, done: int, total: int) -> None:
        if (stage, total) != self._step or done < self._done:
            self._step, self._start, self._done, self.left = (stage, total), now, 0, None
        spent = now - self._start - _SETTLING_SECONDS
        if spent <= 0:
            self._done_at_start = done
        elif done > self._done and spent >= _SETTLING_SECONDS:
            self.left = spent * (total - done) / (done - self._done_at_start)
        self._done = done


class Session:
    """Hands out a sweep's cases and stores their records. Nothing else writes to the store.

    Its methods raise SweepStop when the sweep must end.
    """

    def __init__(
        self,
        plan: SweepPlan,
        options: Options,
        deadline: Deadline,
        store: SharedStore,
        summary: Summary,
        observer: Observer,
    ) -> None:
        self.options = options
        self.workers = 1  # that share the remaining work
        self.deadline = deadline
        self._store = store
        self._summary = summary
        self._observer = observer
        self._pending = PendingJobs(plan, options, store, summary, observer)
        self._queue = JobQueue(self._pending.streams(), self._pending.correction, self.poll)
        self._open: dict[int, Job] = {}  # taken and not yet recorded, by id()
        self._elsewhere: list[Job] = []  # reserved by other sweeps
        self._hung: list[Job] = []  # whose builders hung in an earlier sweep
        self._next_retry = 0.0
        self._recorded = 0
        self._started = time.monotonic()
        self._next_status = self._started
        self._activity = "listing the cases"
        self._current: _Measuring | None = None

    def take(self) -> Job | None:
        """Return the cheapest case that no sweep on this file has finished or is working on.

        With nothing else to do it waits for the other sweeps, since one may be killed.
        """
        wait = None
        while True:
            if job := self._take_over() or self._take_new():
                self._open[id(job)] = job
                return job
            if self._open or not self._elsewhere:
                return None
            what = f"another sweep on this store to finish {self._elsewhere[0].case.label}"
            wait = wait or Wait(what)
            wait.go_on()
            self.poll(f"waiting for {what}")
            time.sleep(POLL_SECONDS)
            self._next_retry = 0.0

    def _take_new(self) -> Job | None:
        while True:
            job = self._queue.take()
            self.save_refused()
            if job and job.case.family.is_own and HUNG in self._store.failure(job.id):
                self._hung.append(job)  # It must not use up the budget of the others again.
                continue
            if job is None and not self._hung:
                return None
            job = job or self._hung.pop(0)
            self.deadline.check()
            if self._reserve(job):
                return job

    def _take_over(self) -> Job | None:
        """Take a case that another sweep had reserved, and has left unfinished."""
        if time.monotonic() >= self._next_retry:
            for _ in range(len(self._elsewhere)):
                if self._reserve(job := self._elsewhere.pop(0)):
                    return job
            self._next_retry = time.monotonic() + _RETRY_INTERVAL
        return None

    def _reserve(self, job: Job) -> bool:
        """Try to reserve a job, and tell whether it is now this sweep's to do."""
        if not self._store.reservations.reserve(job.id):
            self._elsewhere.append(job)
            return False
        # A sweep stores a result before it releases the case, so this look cannot miss one.
        if self._pending.is_stored(job):
            self._store.reservations.release(job.id)
            return False
        return True

    @property
    def has_more(self) -> bool:
        """Whether the results that are still to come may lead to more cases, after `take` gave
        None.
        """
        return self._queue.is_paused or bool(self._elsewhere)

    def expected(self, job: Job) -> float:
        """Estimate a job's seconds on one worker."""
        return self._pending.correction.expected(job)

    def is_begun(self, job: Job) -> bool:
        """Tell whether the store has checkpoints of this job."""
        return self._store.has_outcomes(job.id)

    def measure(self, job: Job, compute: Compute) -> Record:
        """Run a case from its checkpoints, and leave new ones unless it gives a result."""

        def progress(stage: str, done: int, total: int) -> None:
            step.tick(time.monotonic(), stage, done, total)
            self.poll(f"{job.case.label}: {stage} {done / max(total, 1):.0%}")

        checkpoints, step = Checkpoints(self._store, job.case, job.id, compute), _StepClock()
        self._current = _Measuring(job, checkpoints, time.monotonic(), step)
        try:
            self.poll(job.case.label)
            record = attempt(job.case, job.options, checkpoints, progress)
        except BaseException:
            with suppress(SweepFailure):
                checkpoints.save()
            self._observer.interrupted(self._status(time.monotonic()))
            raise
        finally:
            self._current = None
        if record.result is None:
            checkpoints.save()
        else:
            record.result["seconds"] += checkpoints.earlier_seconds
        return record

    def record(self, finished: Sequence[tuple[Job, Record]], shared_by: int = 1) -> None:
        """Store records, then announce them. Each was the work of `shared_by` workers."""
        for job, record in finished:
            if record.result is not None and job.case.family.is_own:
                self._store.save_context(context_after(job.case, record, self._store.context()))
        self._store.save([record for _, record in finished], self.options.exact)
        for job, record in finished:
            del self._open[id(job)]
            self._store.reservations.release(job.id)
            self._pending.mark_recorded(job)
            self._recorded += 1
            if record.result is None:
                self._summary.failed += 1
            else:
                self._summary.measured += 1
                self._summary.verdicts[record.result["verdict"] or UNJUDGED] += 1
                self._pending.correction.learn(job, record.result["seconds"] * shared_by)
            self._observer.recorded(record)

    def save_refused(self) -> None:
        if self._pending.unsaved:
            records, self._pending.unsaved = self._pending.unsaved, []
            self._store.save(records, self.options.exact)
            for record in records:
                self._observer.refused(record)

    def poll(self, activity: str | None = None) -> None:
        """Check the budget, save checkpoints that are due, and report progress.

        Call this often, whatever the sweep is doing.
        """
        self._activity = activity or self._activity
        self.deadline.check()
        if self._current:
            self._current.checkpoints.save_if_due()
        if (now := time.monotonic()) >= self._next_status:
            self._next_status = now + _STATUS_INTERVAL
            self._observer.status(self._status(now))

    def _status(self, now: float) -> Status:
        total, left = None, self.deadline.left
        if remaining := self._queue.remaining():
            cases, seconds = remaining
            total = self._recorded + len(self._open) + len(self._elsewhere) + cases
            total += len(self._hung)
            seconds = (seconds + sum(map(self.expected, self._open.values()))) / self.workers
            if self._current:
                job, checkpoints, since, _ = self._current
                spent = checkpoints.earlier_seconds + now - since
                # A case that has overrun its estimate may go on for any time.
                is_late = spent > self.expected(job) / self.workers + _GRACE_SECONDS
                seconds = inf if is_late else seconds - spent
            left = min(left, max(seconds, 0))
        known = left if left < inf else None
        step_left = self._current.step.left if self._current else None
        return Status(self._recorded, total, now - self._started, known, self._activity, step_left)
