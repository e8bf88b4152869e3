"""What runs on a Dask worker. It rebuilds sets from their parameters and never sees the store."""

import pickle
import threading
import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...correlation.plan.options import Options
from ...correlation.plan.stages import Stage
from ...errors import InputError
from ...families.resolve import Case, resolve
from ..provenance import edition
from ..run_case import attempt
from ..stop_reasons import Deadline, Halt, OutOfTime
from ..storage.records import Record

if TYPE_CHECKING:
    from ...correlation.plan.workspace import Workspace

# A task uses all of its worker's threads and one allowance of memory, so tasks take turns.
_turn = threading.Lock()
_kept: dict[str, "Workspace"] = {}  # that of the last set, with its cached blocks


class Refused(Halt, InputError):
    """A worker whose results could not stand for the driver's."""


def refusal(worker: str, theirs: str, ours: str) -> Refused:
    return Refused(
        f"the worker at {worker} is refused: it has {theirs}, and this sweep has {ours}. "
        "Install the same versions on every machine"
    )


@dataclass(frozen=True)
class WholeCases:
    cases: list[tuple[int | str, dict[str, Any], Options]]  # rows, parameters and options
    patience: float

    def run(self) -> list[Record | None]:
        """None for a case that takes so long that it should be split, and so checkpointed."""
        _kept.clear()
        deadline = Deadline(self.patience)
        return [
            self._record(resolve(row, params), options, deadline)
            for row, params, options in self.cases
        ]

    def _record(self, case: Case, options: Options, deadline: Deadline) -> Record | None:
        try:
            return attempt(case, _capped(options), progress=lambda *_: deadline.check())
        except OutOfTime:
            return None


@dataclass(frozen=True)
class Tiles:
    row: int | str
    params: dict[str, Any]
    polynomial: str | None
    options: Options
    stage: Stage
    tasks: list[int]

    def run(self) -> tuple[list[tuple[int, np.ndarray]], float]:
        """The outcomes, and the seconds that they took."""
        workspace = self._workspace(resolve(self.row, self.params))
        start = time.monotonic()
        outcomes = [(task, self.stage.run(task, workspace).copy()) for task in self.tasks]
        return outcomes, time.monotonic() - start

    def _workspace(self, case: Case) -> "Workspace":
        from ...correlation.plan.workspace import Workspace

        options = _capped(self.options)
        key = f"{case.label} {self.polynomial} {options}"
        if key not in _kept:
            _kept.clear()
            # Releases of galois list different Conway polynomials, and so build different sets.
            if (own := case.field_polynomial()) != self.polynomial:
                raise refusal(_address(), f"the field polynomial {own}", str(self.polynomial))
            _kept[key] = Workspace(case.build(), options.threads, options.memory)
        return _kept[key]


def perform(expected: str, job: bytes) -> object:
    """Run a pickled job. A worker may join at any time, so each job checks its edition."""
    if edition() != expected:
        raise refusal(_address(), f"qcss-verify {edition()}", expected)
    with _turn:
        return pickle.loads(job).run()


def _address() -> str:
    from distributed import get_worker

    return get_worker().address


def _capped(options: Options) -> Options:
    from distributed import get_worker

    granted = get_worker().state.nthreads
    return replace(options, threads=min(granted, options.threads or granted))
