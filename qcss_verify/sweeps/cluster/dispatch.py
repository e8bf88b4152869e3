"""Running a sweep on Dask workers. Short cases are sent whole, and long ones tile by tile."""

import logging
import pickle
import threading
import time
from collections.abc import Collection, Iterable
from concurrent import futures
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from distributed import Client, Future, KilledWorker

from ...correlation.plan.stages import Stage
from ...errors import InputError
from ...families.case import Case
from ..jobs import Job
from ..run_case import code_version, failed, other_entries, reason
from ..session import Session
from ..storage.checkpoints import NumberedOutcomes
from ..storage.store import Record
from ..waiting import SweepFailure, SweepStop, Wait, in_background
from .worker import (
    Tiles,
    WholeCases,
    memory_within,
    portable,
    portable_entry,
    refusal_for_missing_package,
)

if TYPE_CHECKING:
    from ...correlation.plan.workspace import Workspace

# --- Which workers a scheduler has, and which of them can work. It never blocks the sweep.

CENSUS_INTERVAL = 1.0
SILENCE = 10.0  # seconds without a heartbeat, after which a worker counts as frozen

_log = logging.getLogger(__name__)


class _WorkerStates(NamedTuple):
    workers: dict[str, dict[str, Any]]  # what the scheduler says of each address
    tasks: dict[str, list[str]]  # the keys that each has been given


def lost() -> SweepFailure:
    return SweepFailure("the Dask scheduler was lost, or the sweep's tasks were cancelled there")


class WorkerList:
    """The scheduler's workers as they were when last asked.

    They may come, go, pause and freeze, and asking never blocks the sweep.
    """

    def __init__(self, client: Client, memory: int) -> None:
        self.able: list[str] = []
        self.has_stalled = False  # whether a worker is paused or frozen
        self.stranded: set[str] = set()  # the keys of such workers' tasks
        self.memory = memory  # the most that every able worker has room for
        self._client = client
        self._wanted_memory = memory
        self._census: futures.Future[_WorkerStates] | None = None
        self._next_census = 0.0
        self._heartbeats: dict[str, tuple[float, float]] = {}  # by the scheduler's clock and ours
        self._waits: dict[str, Wait] = {}

    def refresh(self) -> None:
        """Ask the scheduler again if that is due, and report whatever holds the sweep up.

        Call this often.
        """
        if self._client.status != "running":
            raise lost()
        if self._census is None and time.monotonic() >= self._next_census:
            self._census = in_background(self._count)
            self._answer = Wait("the Dask scheduler, which does not answer")
        if self._census is None:
            return
        if not self._census.done():
            self._answer.go_on()
            return
        try:
            census = self._census.result()
        except (OSError, CancelledError):
            raise lost() from None
        self._census = None
        self._next_census = time.monotonic() + CENSUS_INTERVAL
        self._read(census)

    def _count(self) -> _WorkerStates:
        workers = self._client.scheduler_info(n_workers=-1).get("workers", {})
        return _WorkerStates(workers, self._client.processing())

    def _read(self, census: _WorkerStates) -> None:
        troubles = {
            address: trouble
            for address, worker in census.workers.items()
            if (trouble := self._trouble(address, worker))
        }
        self.able = [address for address in census.workers if address not in troubles]
        self.has_stalled = bool(troubles)
        self.stranded = {key for address in troubles for key in census.tasks.get(address, ())}
        awaited = [f"the worker at {address}, which {why}" for address, why in troubles.items()]
        if not census.workers:
            awaited.append("Dask workers to join")
        self._waits = {what: self._waits.get(what) or Wait(what) for what in awaited}
        for wait in self._waits.values():
            wait.go_on()
        if self.able:
            self._fit_memory([census.workers[address]["memory_limit"] for address in self.able])

    def _trouble(self, address: str, worker: dict[str, Any]) -> str | None:
        now = time.monotonic()
        heartbeat, heard = self._heartbeats.get(address, (None, now))
        if heartbeat != worker["last_seen"]:
            self._heartbeats[address] = worker["last_seen"], now
        elif now - heard >= SILENCE:
            return "does not answer"
        if worker["status"] == "paused":
            limit = (worker["memory_limit"] or 0) // 2**20
            return f"Dask has paused near its memory limit of {limit} MiB"
        return None

    def _fit_memory(self, limits: list[int | None]) -> None:
        memory = min(memory_within(limit, self._wanted_memory) for limit in limits)
        if memory < self.memory:
            _log.warning("A worker's memory limit lowers --memory to %d MiB.", memory // 2**20)
        self.memory = memory


# --- A sweep on Dask workers: short cases go whole, and a long one is spread tile by tile.

WHOLE_SECONDS = 10.0  # the longest expected time of a case that is sent whole
PATIENCE = 40.0  # after so long a whole case is given back, since it has no checkpoints
RUN_SECONDS = 1.0  # the time that one run of tiles should take
_BATCH_CASES, _BATCH_SECONDS = 25, 0.25
_POLL = 0.2
_FETCH_SECONDS = 2.0  # for a finished task's value to arrive
_DEPTH = 3  # tasks under way for each worker
_SILENCE_SECONDS = 15.0  # without any answer, after which the wait is named

_PENDING = object()


@dataclass(eq=False)
class _Task:
    """A task on the cluster.

    It keeps its pickled job, so that it can be given to another worker.
    """

    job: bytes
    future: Future


class Cluster:
    """Runs a session's cases on the workers of a scheduler."""

    def __init__(self, client: Client, session: Session, builder_timeout: float) -> None:
        self._client = client
        self._session = session
        self._portable = cache(partial(portable, timeout=builder_timeout))
        self._workers = WorkerList(client, session.options.memory)
        self._whole: dict[_Task, list[Job]] = {}
        self._long: list[Job] = []
        self._news = threading.Event()  # set when a task ends
        self._silence: Wait | None = None

    def run(self) -> None:
        try:
            self._hand_out()
            while self._session.has_more:
                self._hand_out()
        finally:
            self._cancel(self._whole)

    def _await_workers(self) -> None:
        """Wait for a worker, since their number and their memory decide how the work is cut."""
        self._capacity()
        while not self._workers.able:
            self._session.poll("waiting for Dask workers")
            self._wait([], seconds=_POLL / 10)

    def _hand_out(self) -> None:
        """Run the cases that are known now."""
        batch: list[Job] = []
        while job := self._session.take():
            self._await_workers()
            if self._session.expected(job) > WHOLE_SECONDS or self._session.is_begun(job):
                self._long.append(job)
            else:
                batch.append(job)
            if self._long or self._is_worth_sending(batch):
                self._send(batch)
                batch = []
                self._catch_up(most=self._capacity() - 1)
        self._send(batch)
        self._catch_up(most=0)

    def _is_worth_sending(self, batch: list[Job]) -> bool:
        """Tell whether a batch is large enough.

        A task costs Dask more than a small case costs a worker, so small cases are sent together.
        A user's builder may hang, and so its cases keep no others waiting.
        """
        return (
            batch[-1].case.family.is_own
            or len(self._whole) < self._session.workers
            or len(batch) >= _BATCH_CASES
            or sum(map(self._session.expected, batch)) >= _BATCH_SECONDS
        )

    def _send(self, batch: list[Job]) -> None:
        if batch:
            cases = [
                (self._portable(job.case.family), job.case.params, job.options) for job in batch
            ]
            work = WholeCases(cases, PATIENCE, self._session.deadline.left)
            self._whole[self._submit(work)] = batch

    def _catch_up(self, most: int) -> None:
        """Wait until the long cases are done, and at most so many batches are under way."""
        while self._long or len(self._whole) > most:
            if self._long:
                self._spread(self._long.pop(0))
            else:
                self._session.poll(f"{sum(map(len, self._whole.values()))} cases on the workers")
                self._wait([])

    def _spread(self, job: Job) -> None:
        """Measure one long case with its tiles spread over the workers."""
        self._await_workers()
        # The tiles are planned here, and must fit the smallest worker.
        fitted = replace(job, options=replace(job.options, memory=self._workers.memory))
        record = self._session.measure(fitted, partial(self._tiles, fitted))
        record = replace(record, machine=f"{record.machine} with Dask workers")
        self._session.record([(job, record)], shared_by=self._session.workers)

    def _tiles(
        self, job: Job, stage: Stage, workspace: "Workspace", tasks: list[int]
    ) -> NumberedOutcomes:
        case, options = job.case, job.options
        row, polynomial = self._portable(case.family), case.field_polynomial()
        entries = workspace.members.fingerprint
        running: set[_Task] = set()
        sent, length = 0, 1
        try:
            while sent < len(tasks) or running:
                while sent < len(tasks) and len(running) < self._capacity():
                    # Runs shrink towards the end, so that all workers finish together.
                    size = max(1, min(length, (len(tasks) - sent) // self._capacity()))
                    run = tasks[sent : sent + size]
                    work = Tiles(row, case.params, polynomial, entries, options, stage, run)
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
        """Wait briefly, record the whole cases that have finished, and return the finished runs of
        tiles.
        """
        # The list of workers itself reports that none is able to work.
        if self._news.wait(seconds) or not self._workers.able:
            self._silence = None
        else:
            what = f"the Dask workers, which have returned nothing for {_SILENCE_SECONDS:.0f} s"
            self._silence = self._silence or Wait(what, quiet=_SILENCE_SECONDS)
            self._silence.go_on()
        self._news.clear()
        finished: list[tuple[Job, Record]] = []
        try:
            for task in [task for task in self._whole if task.future.done()]:
                self._collect(task, finished)
        finally:
            if finished:
                self._session.record(finished)
        self._session.poll()
        self._capacity()  # notices a lost scheduler
        self._rescue([*self._whole, *tiles])
        return [task for task in tiles if task.future.done()]

    def _rescue(self, tasks: list[_Task]) -> None:
        """Send tasks again that Dask has left with a paused or frozen worker while
        others are idle.
        """
        for task in tasks:
            is_stranded = task.future.key in self._workers.stranded and not task.future.done()
            if is_stranded and self._workers.able:
                task.future.release()
                task.future = self._start(task.job)

    def _collect(self, task: _Task, finished: list[tuple[Job, Record]]) -> None:
        batch = self._whole[task]
        try:
            records = self._answer(task.future)
        except SweepStop:
            raise
        except Exception as error:
            if len(batch) > 1:  # One case may have killed the workers, and must not fail the rest.
                del self._whole[task]
                for job in batch:
                    self._send([job])
                return
            case, kind = batch[0].case, batch[0].options.scope.kind
            records = [failed(case.family.key, case.params, kind, reason(error))]
        if records is _PENDING:
            return
        del self._whole[task]
        for job, record in zip(batch, records, strict=True):
            if record is None:
                self._long.append(job)
            else:
                finished.append((job, self._held_against_ours(job.case, record)))

    def _held_against_ours(self, case: Case, record: Record) -> Record:
        """Keep a worker's result only if the user's builder gives the same entries here."""
        try:
            if record.fingerprint and record.fingerprint != case.fingerprint():
                raise other_entries(case, f"on the worker {record.machine} than on this machine")
        except (InputError, MemoryError) as error:
            return failed(record.row, record.params, record.kind, reason(error))
        return record

    def _answer(self, future: Future) -> Any:
        """Return a task's value or raise its exception.

        Return _PENDING if the value cannot be fetched just now.
        """
        try:
            answer = future.result(timeout=_FETCH_SECONDS)
        except CancelledError:
            raise lost() from None
        except KilledWorker:
            raise RuntimeError("several workers died on its task, perhaps out of memory") from None
        except OSError:
            if future.status == "error":
                raise
            self._session.poll()
            self._workers.refresh()
            return _PENDING
        if isinstance(answer, str):
            raise refusal_for_missing_package(answer)
        return answer

    def _submit(self, work: WholeCases | Tiles) -> _Task:
        # It is pickled here, so that a worker can check its code's version before it unpickles the
        # job.
        job = pickle.dumps(work)
        return _Task(job, self._start(job))

    def _start(self, job: bytes) -> Future:
        if self._client.status != "running":
            raise lost()
        preferred = self._workers.able if self._workers.has_stalled else []
        future = self._client.submit(
            portable_entry(),
            code_version(),
            job,
            pure=False,
            workers=preferred or None,
            allow_other_workers=bool(preferred),
        )
        future.add_done_callback(lambda _: self._news.set())
        return future

    def _capacity(self) -> int:
        """Return how many tasks to keep under way, for the workers that there are now."""
        self._workers.refresh()
        self._session.workers = max(1, len(self._workers.able))
        return _DEPTH * self._session.workers

    def _cancel(self, tasks: Iterable[_Task]) -> None:
        for task in tasks:
            task.future.release()
