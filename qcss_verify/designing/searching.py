"""The whole search for one goal: the given sets first, then the rounds, and the best kept safe."""

import os
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from functools import partial
from math import inf
from typing import Any

import numpy as np

from ..bounds import best_bound
from ..correlation.estimate import estimate
from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..errors import InputError, TooLargeError
from ..formats.atomic import require_writable
from ..formats.reading import read
from ..formats.writing import require_exportable, save
from ..qcss import QCSS, on_demand
from ..sweeps.cluster.connection import connected
from ..sweeps.plan.durations import duration_text
from ..sweeps.waiting import Deadline
from ..verification.result import Note
from .annealing import Layout, compile_for, require_memory
from .candidates import fitted, from_catalogue
from .constraints import repaired
from .goal import Goal
from .rounds import LEAST_STEPS, rounds, run_here, run_on_workers

_LONGEST_MEASUREMENT = 60.0  # seconds, unless the budget is longer


class Search:
    """Keeps the best set so far. Every set is measured before it is compared."""

    def __init__(self, goal: Goal, options: Options, path: str | None, progress: Progress) -> None:
        self._goal, self._options, self._path, self._progress = goal, options, path, progress
        self.best: QCSS | None = None
        self.figure, self.found_by, self.steps = inf, "", 0
        self.notes: list[Note] = []
        self._saved: tuple[int, int] | None = None  # what the file was when we last saw it

    def require_feasible(self, seconds: float) -> None:
        """Refuse at once what would fail after the work."""
        goal = self._goal
        require_memory(goal, self._options.memory)
        needed = estimate(goal.shape, goal.alphabet, self._options).seconds
        if needed > max(_LONGEST_MEASUREMENT, seconds):
            raise TooLargeError(
                f"too large: one measurement of this shape takes about {duration_text(needed)}, "
                "and a design needs several. Choose a smaller shape, or a much longer --budget"
            )
        if self._path is not None:
            require_writable(self._path)
            require_exportable(on_demand(goal.shape, goal.alphabet, np.zeros), self._path, None)

    def offer(self, qcss: QCSS, found_by: str) -> bool:
        """Keep and save a set if it is the best so far. Tell whether it meets the constraints."""
        if not self._goal.admits(qcss):
            return False
        figure = self._goal.figure(qcss, self._options, self._progress)
        self._look_at_file()
        if figure < self.figure:
            self.best, self.figure, self.found_by = qcss, figure, found_by
            if self._path is not None:
                save(qcss, self._path)
                self._saved = _signature(self._path)
        return True

    def _look_at_file(self) -> None:
        """Let the set in the output file compete. Another process may write there too."""
        if self._path is None or (signature := _signature(self._path)) in (None, self._saved):
            return
        try:
            held = read(self._path).qcss
            if held.shape != self._goal.shape:
                raise InputError(f"its set has the shape {held.shape}")
            if not self._goal.admits(held := fitted(held, self._goal, may_turn_rows=False)):
                raise InputError(f"its set does not have {self._goal.constraints}")
        except InputError as error:
            raise InputError(
                f"{self._path} is not replaced, since it cannot be compared with this design: "
                f"{error}. Remove it, or give another name"
            ) from None
        self._saved = signature
        if (figure := self._goal.figure(held, self._options, self._progress)) <= self.figure:
            self.best, self.figure, self.found_by = held, figure, self._path
        elif self.best is not None:
            save(self.best, self._path)
            self._saved = _signature(self._path)

    def _meets_bound(self) -> bool:
        """Tell whether more search is of no use. The verifier decides if the set is optimal."""
        goal = self._goal
        bound = None if goal.objective else best_bound(goal.shape, goal.scope, goal.alphabet)
        return self.figure <= (bound.value * (1 + 1e-12) if bound else 0)

    def run(
        self,
        starts: Sequence[tuple[QCSS, str]],
        seed: int,
        steps: float,
        seconds: float,
        scheduler: object,
    ) -> None:
        """Search until the steps or the seconds are spent. Either may be infinite."""
        self._look_at_file()
        before = self.figure
        with nullcontext() if scheduler is None else connected(scheduler, Deadline(60)) as client:
            warm = self._offer_given(starts)
            if self.best is None:
                self._offer_random(np.random.default_rng(seed))
            # Where not even one set could be made to meet the constraints, no run would do so.
            if self.best is not None and not self._meets_bound():
                self._search(warm, seed, steps, seconds, client)
        self._look_at_file()
        if self.figure < before < inf:
            text = f"{self._path} was replaced. For this goal, its old set had {before:.6g}."
            self.notes.append(Note("replaced", text))

    def _search(
        self, warm: np.ndarray | None, seed: int, steps: float, seconds: float, client: Any
    ) -> None:
        goal = self._goal
        compile_for(goal)
        run = run_here if client is None else partial(run_on_workers, client)
        deadline = Deadline(seconds)

        def poll() -> None:
            share = max(self.steps / steps, 1 - deadline.left / seconds if seconds < inf else 0)
            self._progress(f"searching, best {self.figure:.6g}", int(1000 * min(share, 1)), 1000)

        if seconds < (needed := LEAST_STEPS * Layout.of(goal).step_seconds):
            text = f"The budget is too short to search: that needs {duration_text(needed)}."
            self.notes.append(Note("short-budget", text))
            return
        for work in rounds(goal, seed, warm, steps, deadline):
            found = run(work, self._options, poll)
            self.steps += found.steps
            if found.exponents is not None:
                self.offer(QCSS(found.exponents, goal.alphabet), "search")
            if self._meets_bound():
                return

    def _offer_given(self, starts: Sequence[tuple[QCSS, str]]) -> np.ndarray | None:
        """Offer the user's and the catalogue's sets, and return the one to start a run from.

        That is never the output file's, so that a seeded run repeats.
        """
        given = Search(self._goal, self._options, None, self._progress)
        for qcss, name in starts:
            if not given.offer(qcss, name):
                text = f"The start {name} does not have {self._goal.constraints}."
                self.notes.append(Note("start-not-allowed", text))
        for qcss, name in from_catalogue(self._goal):
            if given._meets_bound():
                break
            given.offer(qcss, name)
        if given.best:
            self.offer(given.best, given.found_by)
        warm = given.best or (starts[0][0] if starts else None)
        return warm.exponents if warm else None

    def _offer_random(self, rng: np.random.Generator) -> None:
        soft = np.exp(2j * np.pi * rng.random(self._goal.shape, np.float32))
        if (exponents := repaired(soft, self._goal, rng)) is not None:
            self.offer(QCSS(exponents, self._goal.alphabet), "a random draw")


def _signature(path: str) -> tuple[int, int] | None:
    """Return numbers that change when a file is replaced, or None if it is missing or empty."""
    with suppress(FileNotFoundError):
        status = os.stat(path)
        return (status.st_ino, status.st_mtime_ns) if status.st_size else None
    return None
