"""What ends a whole sweep, as opposed to one case."""

import time
from math import inf


class Halt(Exception):
    """Passes through a measurement without being recorded as that case's failure."""


class OutOfTime(Halt):
    pass


class Breakdown(Halt, OSError):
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
