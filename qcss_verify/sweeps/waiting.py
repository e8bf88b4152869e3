"""How a sweep waits for something outside it, and what makes it stop."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from math import inf
from typing import TypeVar

# --- What ends a whole sweep, as opposed to one case.


class SweepStop(Exception):
    """Ends the whole sweep.

    It passes through a measurement without being recorded as that case's failure.
    """


class OutOfTime(SweepStop):
    """The budget is spent."""


class SweepFailure(SweepStop, OSError):
    """The store or the cluster cannot be used any more. The same sweep resumes later."""


class Deadline:
    """A moment `seconds` from now, or never."""

    def __init__(self, seconds: float | None) -> None:
        self._moment = time.monotonic() + (inf if seconds is None else seconds)

    @property
    def left(self) -> float:
        return max(0.0, self._moment - time.monotonic())

    def check(self) -> None:
        if not self.left:
            raise OutOfTime


# --- Waiting for something outside the sweep: never in silence, and never past the budget.

QUIET_SECONDS = 3.0  # a wait that lasts longer is named
POLL_SECONDS = 0.1

T = TypeVar("T")
_log = logging.getLogger(__name__)


class Wait:
    """One spell of waiting, which begins now.

    If it lasts, it is reported once on standard error.
    """

    def __init__(self, what: str, quiet: float | None = None) -> None:
        self._quiet = QUIET_SECONDS if quiet is None else quiet
        self._what = what
        self._began = time.monotonic()
        self._named = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def go_on(self) -> None:
        """Report the wait if it has become long. Call this for as long as the wait lasts."""
        if not self._named and self.seconds >= self._quiet:
            self._named = True
            _log.warning("Waiting for %s.", self._what)


def in_background(call: Callable[[], T]) -> "Future[T]":
    """Start a call that may block for ever.

    Unlike an executor's, its thread cannot delay the exit.
    """
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def awaited(future: "Future[T]", what: str, poll: Callable[[], None]) -> T:
    """Wait for the future's result.

    Meanwhile `poll` is called often, and may raise to end the wait.
    """
    spell = Wait(what)
    while not wait([future], timeout=POLL_SECONDS).done:
        spell.go_on()
        poll()
    return future.result()
