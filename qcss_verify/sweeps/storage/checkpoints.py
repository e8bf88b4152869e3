"""A runner that does no task twice: it replays stored outcomes, and stores new ones."""

import hashlib
import io
import time
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

import numpy as np

from ...correlation.plan.stages import Stage, fingerprint
from ...families.resolve import Case
from ..run_case import code_version, other_entries
from .shared_store import SharedStore

if TYPE_CHECKING:
    from ...correlation.plan.workspace import Workspace

NumberedOutcomes = Generator[tuple[int, np.ndarray], None, None]
# Like a Runner, but for the listed tasks only.
Compute = Callable[[Stage, "Workspace", list[int]], NumberedOutcomes]

INTERVAL = 10.0  # seconds between writes; a shorter case writes no checkpoint
_ENTRIES = "entries"  # Under this stage's name lies the fingerprint of a user's set.
_SECONDS = "seconds "  # With this before its name, a stage keeps the time that its tasks took.


class Checkpoints:
    """The Runner of one case. The measurement itself checks that its tiles cover every pair."""

    def __init__(self, store: SharedStore, case: Case, identity: str, compute: Compute) -> None:
        self._store = store
        self._case = case
        self._compute = compute
        self._id = identity
        self._resuming = store.has_outcomes(self._id)
        self._unsaved: list[tuple[str, int, np.ndarray]] = []
        self._saved_at = time.monotonic()
        self._entries: str | None = None
        self._earlier: dict[str, float] = {}  # the seconds of each stage in earlier runs
        self._seconds: dict[str, float] = {}  # the same in all runs

    @property
    def earlier_seconds(self) -> float:
        """The time that earlier runs spent on the tasks that this run has replayed."""
        return sum(self._earlier.values())

    def __call__(self, stage: Stage, workspace: "Workspace") -> Iterator[tuple[int, np.ndarray]]:
        # A stage's fingerprint does not identify the set, which other software might build
        # differently.
        self._require_same_entries(workspace.members.fingerprint)
        of_set = self._entries or self._case.field_polynomial()
        origin = f"{code_version()} {of_set} {fingerprint(stage)}"
        name = hashlib.sha256(origin.encode()).hexdigest()[:32]
        replayed = set()
        if self._resuming:
            # The store and its overflow may both have a running total, and the larger is newer.
            totals = (float(data) for _, data in self._store.outcomes(self._id, _SECONDS + name))
            self._earlier.setdefault(name, max(totals, default=0.0))
            for task, data in self._store.outcomes(self._id, name):
                if task not in replayed:
                    replayed.add(task)
                    yield task, _decode(data)
        missing = [task for task in range(stage.count) if task not in replayed]
        started = time.monotonic() - self._earlier.get(name, 0.0)
        with closing(self._compute(stage, workspace, missing)) as outcomes:
            for task, outcome in outcomes:
                self._unsaved.append((name, task, outcome.copy()))
                self._seconds[name] = time.monotonic() - started
                self.save_if_due()
                yield task, outcome

    def _require_same_entries(self, entries: str | None) -> None:
        """Refuse a user's set that is not the one of its checkpoints, which are then given up."""
        if entries is None or entries == self._entries:
            return
        self._entries = entries
        if any(data != entries.encode() for _, data in self._store.outcomes(self._id, _ENTRIES)):
            self._store.save_outcomes(self._id, [(_ENTRIES, 0, entries.encode())])
            raise other_entries(self._case, "than before the sweep was stopped")

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= INTERVAL:
            self.save()

    def save(self) -> None:
        if self._unsaved:
            encoded = [(name, task, _encode(outcome)) for name, task, outcome in self._unsaved]
            encoded += [(_ENTRIES, 0, self._entries.encode())] if self._entries else []
            for name in {name for name, _, _ in self._unsaved}:
                encoded.append((_SECONDS + name, 0, repr(self._seconds[name]).encode()))
            self._store.save_outcomes(self._id, encoded)
            self._unsaved = []
        self._saved_at = time.monotonic()


def _encode(outcome: np.ndarray) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, outcome, allow_pickle=False)
    return zlib.compress(buffer.getvalue(), level=1)


def _decode(data: bytes) -> np.ndarray:
    return np.load(io.BytesIO(zlib.decompress(data)), allow_pickle=False)
