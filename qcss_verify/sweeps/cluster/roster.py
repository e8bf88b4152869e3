"""Which workers a scheduler has, and which of them can work. It never blocks the sweep."""

import logging
import time
from concurrent.futures import CancelledError, Future
from typing import Any, NamedTuple

from distributed import Client

from ..stop_reasons import Breakdown
from ..waiting import Wait, in_background
from .worker import memory_within

CENSUS_INTERVAL = 1.0
SILENCE = 10.0  # seconds without a heartbeat, after which a worker counts as frozen

_log = logging.getLogger(__name__)


class _Census(NamedTuple):
    workers: dict[str, dict[str, Any]]  # what the scheduler says of each address
    tasks: dict[str, list[str]]  # the keys that each has been given


def lost() -> Breakdown:
    return Breakdown("the Dask scheduler was lost, or the sweep's tasks were cancelled there")


class Roster:
    """Workers come, go, pause and freeze. The attributes are as of the latest census."""

    def __init__(self, client: Client, memory: int) -> None:
        self.able: list[str] = []
        self.has_stalled = False  # whether a worker is paused or frozen
        self.stranded: set[str] = set()  # the keys of such workers' tasks
        self.memory = memory  # the most that every able worker has room for
        self._client = client
        self._wanted_memory = memory
        self._census: Future[_Census] | None = None
        self._next_census = 0.0
        self._heartbeats: dict[str, tuple[float, float]] = {}  # by the scheduler's clock and ours
        self._waits: dict[str, Wait] = {}

    def refresh(self) -> None:
        """To be called often. It names whatever holds the sweep up."""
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

    def _count(self) -> _Census:
        workers = self._client.scheduler_info(n_workers=-1).get("workers", {})
        return _Census(workers, self._client.processing())

    def _read(self, census: _Census) -> None:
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
