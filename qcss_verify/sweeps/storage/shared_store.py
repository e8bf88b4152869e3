"""A store as a sweep uses it: beside other sweeps, and beside readers that keep it locked.

SQLite cannot commit while any reader is in the middle of a query, which in a notebook may be all
night. Meanwhile a sweep writes to a second store, the overflow, and moves its contents over later.
"""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from itertools import chain
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..waiting import POLL_SECONDS, Deadline, SweepFailure, Wait
from .database import Locked
from .locks import Reservations, require_locks
from .store import Context, Record, Store, beside, open_overflow, overflow_of

WRITE_PATIENCE = 2.0  # seconds for which a write waits before it goes to the overflow
RETRY_INTERVAL = 5.0  # seconds between attempts to return to the store

_log = logging.getLogger(__name__)


class SharedStore:
    """A store with its overflow.

    Its methods are those of Store. A dry run opens it with `create` off.
    """

    def __init__(self, path: Path, deadline: Deadline, create: bool = True) -> None:
        self.reservations = Reservations(beside(path, "locks"))
        self._path = path
        self._create = create
        self._overflow: Store | None = None
        self._next_try: float | None = None  # set while writes go to the overflow
        if create:
            require_locks(path)
        with ExitStack() as on_failure:
            self._main = on_failure.enter_context(closing(Store(path, create, deadline)))
            if create:
                on_failure.callback(self.reservations.leave, lambda: None)
                self._join(deadline)
                self._write_to_main(lambda store: None)
            on_failure.pop_all()

    def _join(self, deadline: Deadline) -> None:
        wait = Wait(f"another sweep on {self._path} to end")
        while not self.reservations.join():
            wait.go_on()
            deadline.check()
            time.sleep(POLL_SECONDS)

    def close(self) -> None:
        with closing(self._main):
            try:
                if self._create:
                    with suppress(SweepFailure, InputError):
                        self._write_to_main(lambda store: None)
            finally:
                self.reservations.leave(self._remove_overflow)
                if self._overflow is not None:
                    self._overflow.close()

    def _remove_overflow(self) -> None:
        with suppress(OSError, InputError):
            overflow = self._existing_overflow()
            if overflow is not None and overflow.is_empty():
                overflow.close()
                overflow.path.unlink()
            elif overflow is not None:
                _log.warning(
                    "Keep %s beside the store: `report` reads both, and the next sweep joins them.",
                    overflow.path,
                )

    def result(self, case: str) -> dict[str, Any] | None:
        return next(filter(None, (store.result(case) for store in self._stores())), None)

    def failure(self, case: str) -> str:
        return "".join(store.failure(case) for store in self._stores())

    def results_of(self, row: int | str) -> Iterator[tuple[str, dict[str, Any]]]:
        return chain.from_iterable(store.results_of(row) for store in self._stores())

    def context(self) -> Context:
        contexts = [store.context() for store in self._stores()]
        return contexts[-1] | contexts[0]

    def has_outcomes(self, case: str) -> bool:
        return any(store.has_outcomes(case) for store in self._stores())

    def outcomes(self, case: str, stage: str) -> Iterator[tuple[int, bytes]]:
        """Yield a stage's checkpointed tasks. One that both stores hold comes twice."""
        return chain.from_iterable(store.outcomes(case, stage) for store in self._stores())

    def save(self, records: Sequence[Record], exact: bool) -> None:
        self._write(lambda store: store.save(records, exact))

    def save_context(self, context: Context) -> None:
        if context:
            self._write(lambda store: store.save_context(context))

    def save_outcomes(self, case: str, outcomes: Sequence[tuple[str, int, bytes]]) -> None:
        self._write(lambda store: store.save_outcomes(case, outcomes))

    def _stores(self) -> list[Store]:
        """List the overflow first, so that a reader misses nothing that is being moved to the
        store.
        """
        overflow = self._existing_overflow()
        return [self._main] if overflow is None else [overflow, self._main]

    def _existing_overflow(self) -> Store | None:
        # Another sweep may make one at any time.
        if self._overflow is None:
            self._overflow = open_overflow(self._path, self._create)
        return self._overflow

    def _write(self, write: Callable[[Store], None]) -> None:
        try:
            is_due = self._next_try is None or time.monotonic() >= self._next_try
            if is_due and self._write_to_main(write):
                return
        except (KeyboardInterrupt, SystemExit):  # perhaps while waiting for a reader
            self._write_to_overflow(write)
            raise
        self._write_to_overflow(write)

    def _write_to_main(self, write: Callable[[Store], None]) -> bool:
        """Empty the overflow into the store, and write there.

        Return False if the store is locked.
        """
        self._main.limit_waits_to_write(WRITE_PATIENCE if self._next_try is None else 0)
        try:
            overflow = self._existing_overflow()
            if overflow is not None and not overflow.is_empty():
                overflow.move_into(self._main)
            write(self._main)
        except Locked:
            if self._next_try is None:
                _log.warning(
                    "Another program keeps %s locked, as an unfinished query does. "
                    "Until it lets go, results are kept in %s.",
                    self._path,
                    overflow_of(self._path),
                )
            self._next_try = time.monotonic() + RETRY_INTERVAL
            return False
        self._next_try = None
        return True

    def _write_to_overflow(self, write: Callable[[Store], None]) -> None:
        if self._overflow is None:
            try:
                self._overflow = Store(overflow_of(self._path))
            except InputError as error:
                raise SweepFailure(str(error)) from None
        write(self._overflow)
