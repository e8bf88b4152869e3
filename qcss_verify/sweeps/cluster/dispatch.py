"""A sweep on Dask workers: short cases go whole, and a long one is spread tile by tile."""

import logging
import pickle
import threading
import time
from collections.abc import Iterable
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from distributed import Client, Future, KilledWorker

from ...correlation.plan.stages import Stage
from ..job_queue import Job
from ..provenance import edition
from ..run_case import failed, reason
from ..session import Session
from ..stop_reasons import Breakdown, Halt
from ..storage.checkpoints import NumberedOutcomes
from ..storage.records import Record
from .worker import Tiles, WholeCases, perform

if TYPE_CHECKING:
    from ...correlation.plan.workspace import Workspace

WHOLE_SECONDS = 10.0  # the longest expected time of a case that is sent whole
PATIENCE = 40.0  # after so long a whole case is given back, since it has no checkpoints
RUN_SECONDS = 1.0  # the time that one run of tiles should take
_PARCEL_CASES, _PARCEL_SECONDS = 25, 0.25
_POLL = 0.2
_CENSUS_INTERVAL = 2.0
_DEPTH = 3  # tasks under way for each worker

_log = logging.getLogger(__name__)
_PENDING = object()


class Cluster:
    def __init__(self, client: Client, session: Session) -> None:
        self._client, self._session = client, session
        self._whole: dict[Future, list[Job]] = {}
        self._long: list[Job] = []
        self._news = threading.Event()  # set when a task ends
        self._next_census = 0.0

    def run(self) -> None:
        try:
            self._capacity()  # counts the workers
            self._hand_out()
            while self._session.has_more:
                self._hand_out()
        finally:
            self._cancel(self._whole)

    def _hand_out(self) -> None:
        """Run the cases that are known now."""
        parcel: list[Job] = []
        while job := self._session.take():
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
            cases = [(job.case.row, job.case.params, job.options) for job in parcel]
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
        record = self._session.measure(job, partial(self._tiles, job))
        record = replace(record, machine=f"{record.machine} with Dask workers")
        self._session.record([(job, record)], shared_by=self._session.workers)

    def _tiles(self, job: Job, stage: Stage, _: "Workspace", tasks: list[int]) -> NumberedOutcomes:
        case, options = job.case, job.options
        polynomial = case.field_polynomial()
        running: set[Future] = set()
        sent, length = 0, 1
        try:
            while sent < len(tasks) or running:
                while sent < len(tasks) and len(running) < self._capacity():
                    # Runs shrink towards the end, so that all workers finish together.
                    size = max(1, min(length, (len(tasks) - sent) // self._capacity()))
                    run = tasks[sent : sent + size]
                    work = Tiles(case.row, case.params, polynomial, options, stage, run)
                    running.add(self._submit(work))
                    sent += size
                for future in self._wait(running):
                    if (answer := self._answer(future)) is not _PENDING:
                        running.remove(future)
                        outcomes, seconds = answer
                        fitting = RUN_SECONDS * len(outcomes) / max(seconds, 1e-6)
                        length = max(1, int(min(fitting, 8 * len(outcomes))))
                        yield from outcomes
        finally:
            self._cancel(running)

    def _wait(self, tiles: Iterable[Future]) -> list[Future]:
        """The runs of tiles that are done after a short wait. It settles whole cases too."""
        self._news.wait(_POLL)
        self._news.clear()
        finished: list[tuple[Job, Record]] = []
        try:
            for future in [future for future in self._whole if future.done()]:
                self._collect(future, finished)
        finally:
            if finished:
                self._session.record(finished)
        self._session.pulse()
        self._capacity()  # notices a lost scheduler
        return [future for future in tiles if future.done()]

    def _collect(self, future: Future, finished: list[tuple[Job, Record]]) -> None:
        parcel = self._whole[future]
        try:
            records = self._answer(future)
        except Halt:
            raise
        except Exception as error:
            records = [
                failed(job.case.row, job.case.params, job.options.kind, reason(error))
                for job in parcel
            ]
        if records is _PENDING:
            return
        del self._whole[future]
        for job, record in zip(parcel, records, strict=True):
            if record is None:
                self._long.append(job)
            else:
                finished.append((job, record))

    def _answer(self, future: Future) -> Any:
        """Its value or its exception, or _PENDING if the value was lost with its worker."""
        try:
            return future.result(timeout=10 * _POLL)
        except CancelledError:
            raise self._lost() from None
        except KilledWorker:
            raise RuntimeError("several workers died on its task, perhaps out of memory") from None
        except OSError:
            if future.status == "error":
                raise
            return _PENDING

    def _submit(self, work: WholeCases | Tiles) -> Future:
        # Pickled here, so that a worker can check its edition before it reads the job.
        job = pickle.dumps(work)
        if self._client.status != "running":
            raise self._lost()
        future = self._client.submit(perform, edition(), job, pure=False)
        future.add_done_callback(lambda _: self._news.set())
        return future

    def _capacity(self) -> int:
        """How many tasks to keep under way. Workers may come and go."""
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() >= self._next_census:
            try:
                workers = len(self._client.nthreads())
            except (OSError, CancelledError):
                raise self._lost() from None
            if not workers:
                _log.info("Waiting for Dask workers.")
            self._session.workers = max(1, workers)
            self._next_census = time.monotonic() + _CENSUS_INTERVAL
        return _DEPTH * self._session.workers

    def _cancel(self, futures: Iterable[Future]) -> None:
        for future in futures:
            future.release()

    def _lost(self) -> Breakdown:
        return Breakdown("the Dask scheduler was lost, or the sweep's tasks were cancelled there")
