"""Divides a budget into rounds of the search, and runs them here or on Dask workers."""

import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from dataclasses import dataclass, replace
from itertools import chain, count, repeat
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from ..correlation.plan.options import Options
from ..errors import InputError
from ..kernels.launching import available_threads
from ..sweeps.cluster.worker import capped, portable_entry, refusal_for_missing_package
from ..sweeps.run_case import code_version
from ..sweeps.waiting import POLL_SECONDS, Deadline, in_background
from .annealing import Found, Layout, Round, best_of, compile_for, require_memory
from .goal import Goal

if TYPE_CHECKING:
    from distributed import Client

LEAST_STEPS = 16  # A shorter run ends no better than a random set.
# Beyond so many steps a new run gains more than a longer one. The limit in time is the most work
# that a crash can lose.
_MOST_STEPS, _MOST_SECONDS = 2**16, 3600.0
# Short runs come first, so that there is a good set to save early. The last one here starts from
# the best given set. Then the rest of the budget follows, in runs that are as long as allowed.
_EARLY_SHARES = (1 / 1024, 1 / 32, 1 / 32)
_GRACE_SECONDS = 60.0  # after the budget, for a worker that had to compile first
_ANSWER_SECONDS = 30.0
_log = logging.getLogger(__name__)


def rounds(
    goal: Goal, seed: int, start: np.ndarray | None, steps: float, deadline: Deadline
) -> Iterator[Round]:
    """Yield rounds until the steps or the time are spent. Either may be infinite."""
    whole_steps, whole_seconds = steps, deadline.left
    step_seconds = Layout.of(goal).step_seconds
    for number, share in zip(count(), chain(_EARLY_SHARES, repeat(1))):
        is_warm = number == len(_EARLY_SHARES) - 1
        length = int(min(steps, whole_steps * share, _MOST_STEPS))
        seconds = min(deadline.left, whole_seconds * share)
        seconds = seconds if whole_seconds == inf else min(seconds, _MOST_SECONDS)
        # The estimate is for one thread, and the first long run is made in any case.
        is_short = min(length, seconds / step_seconds) < LEAST_STEPS
        if share == 1 and (not length or (is_short and number > len(_EARLY_SHARES))):
            return
        if share == 1 or not (is_short or (is_warm and start is None)):
            steps -= length
            yield Round(goal, [seed, number], length, seconds, start if is_warm else None)


def _run(work: Round, options: Options, is_stopped: Callable[[], bool]) -> Found:
    threads = min(options.threads or available_threads(), available_threads())
    teams, each = Layout.of(work.goal).teams(threads, options.memory)
    # Without a clock the result must not depend on the number of threads.
    return work.run(1 if work.seconds == inf else teams, each, is_stopped)


def run_here(work: Round, options: Options, poll: Callable[[], None]) -> Found:
    """Run a round in other threads, so that this one can show progress and hear Ctrl-C."""
    stopping = threading.Event()
    running = in_background(lambda: _run(work, options, stopping.is_set))
    try:
        while not wait([running], timeout=POLL_SECONDS).done:
            poll()
    finally:
        stopping.set()
    return running.result()


@dataclass(frozen=True)
class _OnWorker:
    work: Round
    options: Options

    def run(self) -> Found:
        from distributed import get_worker

        worker = get_worker()
        task, options = worker.state.tasks[worker.get_current_task()], capped(self.options)
        require_memory(self.work.goal, options.memory)
        compile_for(self.work.goal)
        # Dask cannot stop a task that runs, but it marks one that nobody waits for.
        return _run(self.work, options, lambda: task.state == "cancelled")


def run_on_workers(
    client: "Client", work: Round, options: Options, poll: Callable[[], None]
) -> Found:
    """Give each worker this round under a seed of its own.

    A round that no worker finishes is run here, so that a lost cluster does not end the night.
    """
    futures, ends = [], Deadline(work.seconds + _GRACE_SECONDS)
    try:
        for number, worker in enumerate(in_background(client.nthreads).result(_ANSWER_SECONDS)):
            job = pickle.dumps(_OnWorker(replace(work, seed=[*work.seed, number]), options))
            where = {"workers": [worker], "allow_other_workers": True}
            futures.append(
                client.submit(portable_entry(), code_version(), job, pure=False, **where)
            )
        while ends.left and not all(each.done() for each in futures):
            poll()
            time.sleep(POLL_SECONDS / 10)
        answers: list[Any] = [each.result(_ANSWER_SECONDS) for each in futures if each.done()]
        cause = "none is there" if not futures else "none has answered in time"
    except InputError:
        raise
    except Exception as error:  # Dask has many kinds of error for a cluster that is gone.
        answers, cause = [], str(error) or repr(error)
    finally:
        for each in futures:
            each.release()
    if refused := [each for each in answers if isinstance(each, str)]:
        raise refusal_for_missing_package(refused[0])
    if answers:
        return best_of(answers)
    _log.warning("No Dask worker has run this round, so it runs here: %s.", cause)
    return run_here(work, options, poll)
