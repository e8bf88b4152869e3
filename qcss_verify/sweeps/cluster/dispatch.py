"""A sweep on Dask workers: short cases go whole, and a long one is spread tile by tile."""

import pickle
import threading
from collections.abc import Collection, Iterable
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from distributed import Client, Future, KilledWorker

from ...correlation.plan.stages import Stage
from ..job_queue import Job
from ..provenance import edition
from ..run_case import failed, reason
from ..session import Session
from ..stop_reasons import Halt
from ..storage.checkpoints import NumberedOutcomes
from ..storage.records import Record
from ..waiting import Wait
from .roster import Roster, lost
from .worker import Tiles, WholeCases, lacking, portable, portable_entry

if TYPE_CHECKING:
    from ...correlation.plan.workspace import Workspace

WHOLE_SECONDS = 10.0  # the longest expected time of a case that is sent whole
PATIENCE = 40.0  # after so long a whole case is given back, since it has no checkpoints
RUN_SECONDS = 1.0  # the time that one run of tiles should take
_PARCEL_CASES, _PARCEL_SECONDS = 25, 0.25
_POLL = 0.2
_FETCH_SECONDS = 2.0  # for a finished task's value to arrive
_DEPTH = 3  # tasks under way for each worker
_LULL_SECONDS = 15.0  # without any answer, after which the wait is named

_PENDING = object()


@dataclass(eq=False)
class _Task:
    """It keeps its pickled job, so that it can be given to another worker."""

    job: bytes
    future: Future


class Cluster:
    """Runs a session's cases on the workers of a scheduler."""

    def __init__(self, client: Client, session: Session) -> None:
        self._client = client
        self._session = session
        self._roster = Roster(client, session.options.memory)
        self._whole: dict[_Task, list[Job]] = {}
        self._long: list[Job] = []
        self._news = threading.Event()  # set when a task ends
        self._lull: Wait | None = None

    def run(self) -> None:
        try:
            self._hand_out()
            while self._session.has_more:
                self._hand_out()
        finally:
            self._cancel(self._whole)

    def _await_workers(self) -> None:
        """Their number and their memory decide how the work is cut."""
        self._capacity()
        while not self._roster.able:
            self._session.pulse("waiting for Dask workers")
            self._wait([], seconds=_POLL / 10)

    def _hand_out(self) -> None:
        """Run the cases that are known now."""
        parcel: list[Job] = []
        while job := self._session.take():
            self._await_workers()
            if self._session.expected(job) > WHOLE_SECONDS or self._session.is_begun(job):
                self._long.append(job)
            else:
                parcel.append(job)
            if self._long or self._is_worth_sending(parcel):
                self._send(parcel)
                parcel = []
                self._catch_up(most=self._capacity() - 1)
        self._send(parcel)
        self._catch_up(most=0)

    def _is_worth_sending(self, parcel: list[Job]) -> bool:
        """A task costs Dask more than a small case costs a worker, so those travel together."""
        return (
            len(self._whole) < self._session.workers
            or len(parcel) >= _PARCEL_CASES
            or sum(map(self._session.expected, parcel)) >= _PARCEL_SECONDS
        )

    def _send(self, parcel: list[Job]) -> None:
        if parcel:
            cases = [(portable(job.case.family), job.case.params, job.options) for job in parcel]
            self._whole[self._submit(WholeCases(cases, PATIENCE))] = parcel

    def _catch_up(self, most: int) -> None:
        """Until the long cases are done, and at most so many parcels are under way."""
        while self._long or len(self._whole) > most:
            if self._long:
                self._spread(self._long.pop(0))
            else:
                self._session.pulse(f"{sum(map(len, self._whole.values()))} cases on the workers")
                self._wait([])

    def _spread(self, job: Job) -> None:
        self._await_workers()
        # The tiles are planned here, and must fit the smallest worker.
        fitted = replace(job, options=replace(job.options, memory=self._roster.memory))
        record = self._session.measure(fitted, partial(self._tiles, fitted))
        record = replace(record, machine=f"{record.machine} with Dask workers")
        self._session.record([(job, record)], shared_by=self._session.workers)

    def _tiles(self, job: Job, stage: Stage, _: "Workspace", tasks: list[int]) -> NumberedOutcomes:
        case, options = job.case, job.options
        row, polynomial = portable(case.family), case.field_polynomial()
        running: set[_Task] = set()
        sent, length = 0, 1
        try:
            while sent < len(tasks) or running:
                while sent < len(tasks) and len(running) < self._capacity():
                    # Runs shrink towards the end, so that all workers finish together.
                    size = max(1, min(length, (len(tasks) - sent) // self._capacity()))
                    run = tasks[sent : sent + size]
                    work = Tiles(row, case.params, polynomial, options, stage, run)
                    running.add(self._submit(work))
                    sent += size
                for task in self._wait(running):
                    if (answer := self._answer(task.future)) is not _PENDING:
                        running.remove(task)
                        outcomes, seconds = answer
                        fitting = RUN_SECONDS * len(outcomes) / max(seconds, 1e-6)
                        length = max(1, int(min(fitting, 8 * len(outcomes))))
                        yield from outcomes
        finally:
            self._cancel(running)

    def _wait(self, tiles: Collection[_Task], seconds: float = _POLL) -> list[_Task]:
        """The runs of tiles that are done after a short wait. It records whole cases too."""
        if self._news.wait(seconds) or not self._roster.able:  # the roster names the latter
            self._lull = None
        else:
            what = f"the Dask workers, which have returned nothing for {_LULL_SECONDS:.0f} s"
            self._lull = self._lull or Wait(what, quiet=_LULL_SECONDS)
            self._lull.go_on()
        self._news.clear()
        finished: list[tuple[Job, Record]] = []
        try:
            for task in [task for task in self._whole if task.future.done()]:
                self._collect(task, finished)
        finally:
            if finished:
                self._session.record(finished)
        self._session.pulse()
        self._capacity()  # notices a lost scheduler
        self._rescue([*self._whole, *tiles])
        return [task for task in tiles if task.future.done()]

    def _rescue(self, tasks: list[_Task]) -> None:
        """Dask leaves tasks with a worker that is paused or frozen, even while others are idle."""
        for task in tasks:
            is_stranded = task.future.key in self._roster.stranded and not task.future.done()
            if is_stranded and self._roster.able:
                task.future.release()
                task.future = self._start(task.job)

    def _collect(self, task: _Task, finished: list[tuple[Job, Record]]) -> None:
        parcel = self._whole[task]
        try:
            records = self._answer(task.future)
        except Halt:
            raise
        except Exception as error:
            records = [
                failed(job.case.family.key, job.case.params, job.options.kind, reason(error))
                for job in parcel
            ]
        if records is _PENDING:
            return
        del self._whole[task]
        for job, record in zip(parcel, records, strict=True):
            if record is None:
                self._long.append(job)
            else:
                finished.append((job, record))

    def _answer(self, future: Future) -> Any:
        """Its value or its exception, or _PENDING if the value cannot be fetched just now."""
        try:
            answer = future.result(timeout=_FETCH_SECONDS)
        except CancelledError:
            raise lost() from None
        except KilledWorker:
            raise RuntimeError("several workers died on its task, perhaps out of memory") from None
        except OSError:
            if future.status == "error":
                raise
            self._session.pulse()
            self._roster.refresh()
            return _PENDING
        if isinstance(answer, str):
            raise lacking(answer)
        return answer

    def _submit(self, work: WholeCases | Tiles) -> _Task:
        # Pickled here, so that a worker can check its edition before it reads the job.
        job = pickle.dumps(work)
        return _Task(job, self._start(job))

    def _start(self, job: bytes) -> Future:
        if self._client.status != "running":
            raise lost()
        preferred = self._roster.able if self._roster.has_stalled else []
        future = self._client.submit(
            portable_entry(),
            edition(),
            job,
            pure=False,
            workers=preferred or None,
            allow_other_workers=bool(preferred),
        )
        future.add_done_callback(lambda _: self._news.set())
        return future

    def _capacity(self) -> int:
        """How many tasks to keep under way. Workers may come and go."""
        self._roster.refresh()
        self._session.workers = max(1, len(self._roster.able))
        return _DEPTH * self._session.workers

    def _cancel(self, tasks: Iterable[_Task]) -> None:
        for task in tasks:
            task.future.release()
