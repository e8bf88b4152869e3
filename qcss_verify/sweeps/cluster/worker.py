"""What runs on a Dask worker. It rebuilds sets from their parameters and never sees the store."""

import gc
import os
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...correlation.plan.options import Options
from ...correlation.plan.stages import Stage
from ...errors import InputError
from ...families.copying import pickled
from ...families.family import Family
from ...families.own import from_record, record_of
from ...families.process import BuilderProcess, Host
from ...families.resolve import Case, resolve
from ...qcss import members_of
from ..builders import BuilderWatch
from ..run_case import attempt, code_version, other_entries
from ..storage.store import Record
from ..waiting import Deadline, OutOfTime, SweepStop

if TYPE_CHECKING:
    from ...correlation.plan.workspace import Workspace

_PAUSE_SHARE = 0.8  # of its memory limit, at which Dask pauses a worker
_LIBRARY_BYTES = 384 * 2**20  # Python, Dask, Numba and the compiled kernels
_LEAST_MEMORY = 16 * 2**20

# A task uses all of its worker's threads and one allowance of memory, so tasks take turns.
_turn = threading.Lock()
_kept: dict[str, "Workspace"] = {}  # that of the last set, with its cached blocks


class Refused(SweepStop, InputError):
    """A worker is refused because its results might differ from this machine's."""


def refusal(worker: str, theirs: str, ours: str) -> Refused:
    return Refused(
        f"the worker at {worker} is refused: it has {theirs}, and this sweep has {ours}. "
        "Install the same versions on every machine"
    )


class CopiedFamily(NamedTuple):
    """A user's family on its way to a worker, which runs the code in a process of its own."""

    record: dict[str, Any]
    location: str
    code: bytes
    timeout: float
    sweep: bytes  # A later sweep gets a new process, since the user's files may have changed.


PortableRow = int | str | CopiedFamily


def portable(family: Family, timeout: float) -> PortableRow:
    """Return a family in a form that can be sent to a worker.

    That is a row, or a user's family as code, with the user's modules that it needs.
    """
    if not family.is_own:
        return family.row
    try:
        if family.builder is None and (host := family.host):
            code = host.process.ask(f"copying {family.title}", host.watch, "copy", host.name)
        else:
            code = pickled(family)
    except InputError as error:
        raise Refused(f"{error}. So it cannot be sent to Dask workers") from None
    return CopiedFamily(record_of(family), family.location, code, timeout, os.urandom(8))


@lru_cache(maxsize=8)
def _process_for(title: str, code: bytes, sweep: bytes) -> BuilderProcess:
    return BuilderProcess(f"{title}: loading", "load_copy", code)


def _case(row: PortableRow, params: dict[str, Any], budget: Deadline) -> Case:
    if not isinstance(row, CopiedFamily):
        return resolve(row, params)
    process = _process_for(row.location, row.code, row.sweep)
    host = Host(process, "", BuilderWatch(row.timeout, budget))
    return resolve(replace(from_record(row.record), location=row.location, host=host), params)


@dataclass(frozen=True)
class WholeCases:
    cases: list[tuple[PortableRow, dict[str, Any], Options]]  # rows, parameters and options
    patience: float
    budget: float  # the sweep's seconds that were left, after which a builder frees its worker

    def run(self) -> list[Record | None]:
        """Measure the cases.

        One that takes too long gives None, so that it is split and checkpointed instead.
        """
        _kept.clear()
        deadline, budget = Deadline(self.patience), Deadline(self.budget)
        return [
            self._record(_case(row, params, budget), options, deadline)
            for row, params, options in self.cases
        ]

    def _record(self, case: Case, options: Options, deadline: Deadline) -> Record | None:
        try:
            return attempt(case, capped(options), progress=lambda *_: deadline.check())
        except OutOfTime:
            return None


@dataclass(frozen=True)
class Tiles:
    row: PortableRow
    params: dict[str, Any]
    polynomial: str | None
    fingerprint: str | None  # of the entries that the driver has, if the builder is a user's
    options: Options
    stage: Stage
    tasks: list[int]

    def run(self) -> tuple[list[tuple[int, np.ndarray]], float]:
        """Run the tasks, and return their outcomes with the seconds that they took."""
        workspace = self._workspace(_case(self.row, self.params, Deadline(None)))
        start = time.monotonic()
        outcomes = [(task, self.stage.run(task, workspace).copy()) for task in self.tasks]
        return outcomes, time.monotonic() - start

    def _workspace(self, case: Case) -> "Workspace":
        from ...correlation.doppler import doppler_shifted
        from ...correlation.plan.workspace import Workspace

        options = capped(self.options)
        key = f"{case.label} {self.fingerprint} {self.polynomial} {options}"
        if key not in _kept:
            _kept.clear()
            # Another release of FLINT might list another polynomial, and so build another set.
            if (own := case.field_polynomial()) != self.polynomial:
                raise refusal(_address(), f"the field polynomial {own}", str(self.polynomial))
            qcss = doppler_shifted(case.build(read_all=True), options.scope)
            if members_of(qcss).fingerprint != self.fingerprint:
                raise other_entries(case, f"on the worker at {_address()} than on this machine")
            _kept[key] = Workspace(qcss, options.threads, options.memory)
        return _kept[key]


def portable_entry() -> Callable[[str, bytes], object]:
    """Return the function that a task calls.

    A nested function is sent as code, so a worker that lacks the package can say so. A reference to
    `perform` would kill that worker as it was unpickled.
    """
    module = __name__

    def qcss_verify(expected: str, job: bytes) -> object:
        from importlib import import_module

        from distributed import get_worker

        try:
            perform = import_module(module).perform
        except Exception as error:
            return f"{get_worker().address} {error}"
        return perform(expected, job)

    return qcss_verify


def refusal_for_missing_package(answer: str) -> Refused:
    """Make the refusal for the text that `portable_entry` returns in place of an outcome."""
    worker, _, error = answer.partition(" ")
    return refusal(worker, f"no qcss-verify that can sweep ({error})", code_version())


def perform(expected: str, job: bytes) -> object:
    """Run a pickled job.

    A worker may join at any time, so each job checks the version of its code.
    """
    if code_version() != expected:
        raise refusal(_address(), f"qcss-verify {code_version()}", expected)
    with _turn:
        try:
            return pickle.loads(job).run()
        finally:
            _free_if_full()


def memory_within(limit: int | None, wanted: int) -> int:
    """Return the working memory for a worker that has this memory limit."""
    if not limit:
        return wanted
    room = int(_PAUSE_SHARE * limit) - _LIBRARY_BYTES
    return min(wanted, max(room, _LEAST_MEMORY))


def _free_if_full() -> None:
    """Drop the kept workspace near the memory limit.

    A paused worker gets no further task, and so would keep it for ever.
    """
    from distributed import get_worker

    worker = get_worker()
    limit = worker.memory_manager.memory_limit
    if limit and _kept and worker.monitor.get_process_memory() >= _PAUSE_SHARE * limit:
        _kept.clear()
        gc.collect()


def _address() -> str:
    from distributed import get_worker

    return get_worker().address


def capped(options: Options) -> Options:
    """Return the options within the threads and the memory of this worker."""
    from distributed import get_worker

    worker = get_worker()
    granted = worker.state.nthreads
    return replace(
        options,
        threads=min(granted, options.threads or granted),
        memory=memory_within(worker.memory_manager.memory_limit, options.memory),
    )
