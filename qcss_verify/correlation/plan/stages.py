"""Cuts long work into numbered tasks, outcome[n] = stage.run(n), which may run in any order.

That lets a measurement show progress, resume from checkpoints, and run on several machines.
"""

import hashlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from typing import TYPE_CHECKING, Protocol

import numpy as np

if TYPE_CHECKING:  # every command imports this module, and most need no Numba
    from .workspace import Workspace


class Stage(Protocol):
    """Independent tasks of about equal cost. A stage can be pickled, and does not hold the set.

    A measurement runs a few stages, one after another. Its plan is deterministic, so a repeated
    measurement asks for the same stages.
    """

    @property
    def label(self) -> str: ...

    @property
    def count(self) -> int: ...

    def run(self, index: int, workspace: "Workspace") -> np.ndarray:
        """Do one task, mostly within a second. Neighbouring tasks share cached blocks."""


@dataclass(frozen=True, eq=False)
class ChunkedStage:
    """A stage whose tasks take the numbers 0..total−1, `each` of them at a time."""

    total: int
    each: int

    @property
    def count(self) -> int:
        return -(-self.total // self.each)

    def numbers(self, index: int) -> np.ndarray:
        return np.arange(index * self.each, min((index + 1) * self.each, self.total))


# Yields (index, outcome) for every task of a stage, in any order; repeats are ignored. The
# measurement may close the iterator early, and the runner may raise to abandon the measurement.
Runner = Callable[[Stage, "Workspace"], Iterator[tuple[int, np.ndarray]]]
# Called with a stage's label, its tasks done and its tasks in all.
Progress = Callable[[str, int, int], None]


def prefixed(name: str, progress: Progress | None) -> Progress | None:
    """Return a Progress that puts this name, such as a row's, before each label."""
    return progress and (lambda label, done, total: progress(f"{name}: {label}", done, total))


def run_here(
    stage: Stage, workspace: "Workspace", tasks: list[int] | None = None
) -> Generator[tuple[int, np.ndarray], None, None]:
    """Run all tasks, or the listed ones, in turn in this process. This is the default Runner."""
    indices = range(stage.count) if tasks is None else tasks
    return ((index, stage.run(index, workspace)) for index in indices)


class StageRunner(Protocol):
    """Runs a stage, and yields the outcome of each task once."""

    def __call__(
        self, stage: Stage, in_order: bool = False
    ) -> Generator[np.ndarray, None, None]: ...


def stage_runner(
    workspace: "Workspace", runner: Runner | None, progress: Progress | None
) -> StageRunner:
    """Return a StageRunner that uses `runner`, reports progress, and misses no task.

    The workspace's `poll` repeats the latest report, so `progress` may raise to stop a long task.
    """

    def report(label: str, done: int, count: int) -> None:
        if progress:
            workspace.poll = partial(progress, label, done, count)
            workspace.poll()

    def run_stage(stage: Stage, in_order: bool = False) -> Generator[np.ndarray, None, None]:
        report(stage.label, 0, stage.count)
        results = (runner or run_here)(stage, workspace)
        first_missing, ahead = 0, {}
        try:
            for index, outcome in results:
                if index < first_missing or index in ahead:
                    continue
                ahead[index] = outcome if in_order else None
                report(stage.label, first_missing + len(ahead), stage.count)
                if not in_order:
                    yield outcome
                while first_missing in ahead:
                    if (held := ahead.pop(first_missing)) is not None:
                        yield held
                    first_missing += 1
        finally:
            if isinstance(results, Generator):
                results.close()
        if first_missing != stage.count or ahead:
            raise RuntimeError(f"{stage.label}: task {first_missing} of {stage.count} is missing")

    return run_stage


def fingerprint(stage: Stage) -> str:
    """Hash a stage. For one set and one version of the code, equal hashes mean the same tasks."""
    digest = hashlib.sha256()
    for part in _parts(stage):
        digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()


def _parts(value: object) -> Iterator[bytes]:
    if is_dataclass(value):
        yield type(value).__name__.encode()
        for field in fields(value):
            yield from _parts(getattr(value, field.name))
    elif isinstance(value, np.ndarray):
        yield from (f"{value.dtype}{value.shape}".encode(), value.tobytes())
    else:
        yield repr(value).encode()
