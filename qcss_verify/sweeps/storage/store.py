"""Results and checkpoints in one SQLite file. Every write can be repeated without harm."""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import chain, combinations
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...scope import KINDS
from ..waiting import Deadline, SweepFailure
from .database import CONTEXT_TABLE, Database, cause, damaged, explain

# --- What a store holds about one case.


@dataclass(frozen=True)
class Record:
    """A finished case with its result, or a failed one with its reason."""

    row: int | str  # the family's key, which for a user's own ends in its digest
    params: dict[str, Any]
    result: dict[str, Any] | None  # Result.to_json()
    failure: str | None
    polynomial: str | None
    version: str
    machine: str
    finished: str  # ISO 8601, UTC
    kind: str = "periodic"
    # The hashes of the user's files that a builder has read. A store keeps them in its context.
    files: Mapping[str, str] = field(default_factory=dict, compare=False)
    fingerprint: str | None = field(default=None, compare=False)  # of its entries; not stored


def case_id(row: int | str, params: Mapping[str, Any], exact: bool, kind: str = "periodic") -> str:
    """Hash a case's row, parameters, `exact` and kind, but not its method, threads or memory.

    Stores hold this id, so it must never change.
    """
    # The first release knew only the periodic kind. The zone follows from the row and parameters.
    other_kind = [] if kind == "periodic" else [kind]
    question = json.dumps([str(row), params, exact, *other_kind], sort_keys=True)
    return hashlib.sha256(question.encode()).hexdigest()[:32]


# What a report needs beside the records, by row and subject:
#   (key, FORMULAS)    a user's family, as `own.record_of` gives it
#   (key, FILES)       the hash of each further file of the user's that its cases have read
#   (key, SAMPLES)     the size, parameters and fingerprint of the cases that are built again
#   (row, CURRENT)     the key of the version of that family that was swept last
#   (row, PATH + text) a path that was swept, with its equations as the value
Context = dict[tuple[str, str], Any]
FORMULAS, FILES, SAMPLES, CURRENT, PATH = "formulas", "files", "samples", "current", "path "


def is_current(row: int | str, context: Context) -> bool:
    """Tell whether this is the latest key of its row.

    An edited builder that was swept again has a newer one.
    """
    name = context.get((str(row), FORMULAS), {}).get("row")
    return name is None or context.get((name, CURRENT)) == row


_KIND_TEXTS = [",".join(some) for count in (1, 2, 3) for some in combinations(KINDS, count)]
_COLUMNS = "id, row, params, exact, result, failure, polynomial, version, machine, finished"
DISTRIBUTION_KEYS = ("distribution", "distribution_split")
_ADDS_COUNTS = " OR ".join(
    f"(json_extract(result, '$.{key}') IS NULL "
    f"AND json_extract(excluded.result, '$.{key}') IS NOT NULL)"
    for key in DISTRIBUTION_KEYS
)
# A result is replaced only by one that adds its distribution, and a failure only by a result or by
# another reason.
_SAVE = f"""
    INSERT INTO records ({_COLUMNS}, checksum) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
    ON CONFLICT (id) DO UPDATE SET
        result = excluded.result, failure = excluded.failure, polynomial = excluded.polynomial,
        version = excluded.version, machine = excluded.machine, finished = excluded.finished,
        params = excluded.params, checksum = excluded.checksum
    WHERE (result IS NULL AND failure IS NOT excluded.failure) OR {_ADDS_COUNTS}"""
_SAVE_OUTCOME = "INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?, ?)"


def read_records(path: str | os.PathLike[str]) -> list[Record]:
    """Read one record for each case and kind, oldest first. This is safe during a sweep.

    Where a case was run both with and without `exact`, the exact result stands for both.
    """
    best: dict[str, Record] = {}
    ranks: dict[str, tuple[bool, bool]] = {}
    with closing(Store(path, create=False)) as store:
        # The overflow is read first, since a sweep may be moving its records into the store.
        newest = []
        if overflow := open_overflow(store.path, create=False):
            with closing(overflow):
                newest = list(overflow.records())
        for record, exact in chain(store.records(), newest):
            case = case_id(record.row, record.params, False, record.kind)
            rank = bool(record.result), exact
            other = best.get(case, record)
            if case not in best or rank > ranks[case]:
                best[case], ranks[case] = record, rank
            else:
                other = record
            kept, more = best[case].result, other.result
            if isinstance(kept, dict) and isinstance(more, dict):  # A reader names any damage.
                kept |= {key: more[key] for key in DISTRIBUTION_KEYS if more.get(key)}
    return list(best.values())


def read_context(path: str | os.PathLike[str]) -> Context:
    """Read a store's context.

    Do so after reading the records, since a sweep writes it before them.
    """
    with closing(Store(path, create=False)) as store:
        newest: Context = {}
        if overflow := open_overflow(store.path, create=False):
            with closing(overflow):
                newest = overflow.context()
        return store.context() | newest


def beside(store: Path, suffix: str) -> Path:
    """Return the path of a file that belongs to a store, by whichever link the store was
    reached.
    """
    return Path(f"{os.path.realpath(store)}-{suffix}")


def overflow_of(store: Path) -> Path:
    """Return the path at which sweeps write while another program keeps the store locked."""
    return beside(store, "overflow")


def open_overflow(store: Path, create: bool) -> "Store | None":
    """Open the store's overflow, if it has one. `create` gives an empty file its tables."""
    path = overflow_of(store)
    try:
        return Store(path, create) if os.path.exists(path) else None
    except InputError:
        if os.path.exists(path):
            raise
        return None  # a sweep has just emptied and removed it


class Store:
    """An open store. Opening raises InputError for a file that is foreign, damaged or too new."""

    def __init__(
        self, path: str | os.PathLike[str], create: bool = True, deadline: Deadline | None = None
    ) -> None:
        self.path = Path(path)
        try:
            self._database = Database(self.path, create, deadline)
            try:
                self._prepare(create)
            except BaseException:
                self.close()
                raise
        except (sqlite3.Error, UnicodeDecodeError) as error:
            raise explain(self.path, error) from None

    def _prepare(self, create: bool) -> None:
        if create and self._database.is_blank():
            self._database.create_tables()
        self._blank = self._database.is_blank()
        if not self._blank:
            self._database.check()
        for _ in self._checked_rows():
            pass

    def close(self) -> None:
        self._database.close()

    def limit_waits_to_write(self, seconds: float) -> None:
        """Make every later write raise Locked after waiting so long."""
        self._database.write_patience = seconds

    def is_empty(self) -> bool:
        sql = "SELECT 1 FROM records UNION ALL SELECT 1 FROM checkpoints LIMIT 1"
        with self._guarded():
            return not (self._database.query(sql) or self.context())

    def context(self) -> Context:
        with self._guarded():
            if not self._database.query("SELECT 1 FROM sqlite_master WHERE name = 'context'"):
                return {}
            rows = self._database.query("SELECT row, subject, value, checksum FROM context")
        if any(checksum != _checksum(values) for *values, checksum in rows):
            raise damaged(self.path, "its context does not match its checksum")
        return {(row, subject): json.loads(value) for row, subject, value, _ in rows}

    def save_context(self, context: Context) -> None:
        """Write the context, but only if it is new, so that a sweep with nothing to do changes no
        byte.
        """
        stored = self.context()
        if any(stored.get(key) != value for key, value in context.items()):
            with self._guarded(), self._database.transaction():
                self._save_context(context)

    def _save_context(self, context: Context) -> None:
        for key, value in context.items():
            self._database.query(CONTEXT_TABLE)
            values = [*key, json.dumps(value)]
            sql = "INSERT OR REPLACE INTO context VALUES (?, ?, ?, ?)"
            self._database.query(sql, [*values, _checksum(values)])

    def records(self) -> Iterator[tuple[Record, bool]]:
        """Yield every record, and whether it was asked for with `exact`."""
        with self._guarded():
            for values in self._checked_rows():
                yield _record_of(values)

    def _checked_rows(self) -> Iterator[list[Any]]:
        # A page at a time, so that a reader never keeps a sweep waiting for long.
        sql = f"SELECT rowid, checksum, {_COLUMNS} FROM records WHERE rowid > ? ORDER BY rowid"
        last = 0
        while not self._blank and (page := self._database.query(f"{sql} LIMIT 1000", [last])):
            for last, checksum, *values in page:
                if checksum != _checksum(values):
                    raise damaged(self.path, f"record {last} does not match its checksum")
                yield values

    def result(self, case: str) -> dict[str, Any] | None:
        """Return the result of the case with this id, if it has finished."""
        if self._blank:
            return None
        with self._guarded():
            rows = self._database.query("SELECT result FROM records WHERE id = ?", [case])
        return next((json.loads(result) for (result,) in rows if result), None)

    def failure(self, case: str) -> str:
        """Return why the case with this id has failed, or "" if it has not."""
        with self._guarded():
            sql = "SELECT failure FROM records WHERE id = ?"
            return "".join(why or "" for (why,) in self._database.query(sql, [case]))

    def results_of(self, row: int | str) -> Iterator[tuple[str, dict[str, Any]]]:
        """Yield the ids and results of a row's finished cases."""
        if self._blank:
            return
        sql = "SELECT id, result FROM records WHERE row = ? AND result IS NOT NULL"
        with self._guarded():
            rows = self._database.query(sql, [str(row)])
        for identity, result in rows:
            yield identity, json.loads(result)

    def save(self, records: Iterable[Record], exact: bool) -> None:
        """Save all of the records or none.

        A case's checkpoints are dropped once it has a result.
        """
        with self._guarded(), self._database.transaction():
            for record in records:
                case = case_id(record.row, record.params, exact, record.kind)
                result = None if record.result is None else json.dumps(record.result)
                self._save_row(
                    [
                        *(case, str(record.row), json.dumps(record.params), int(exact)),
                        *(result, record.failure, record.polynomial),
                        *(record.version, record.machine, record.finished),
                    ]
                )

    def _save_row(self, values: Sequence[Any]) -> None:
        self._database.query(_SAVE, [*values, _checksum(values)])
        case, *_ = values
        self._drop_needless_outcomes(case)

    def _drop_needless_outcomes(self, case: str) -> None:
        if self.result(case) is not None:
            self._database.query("DELETE FROM checkpoints WHERE id = ?", [case])

    def move_into(self, other: "Store") -> None:
        """Move everything to another store. It is committed there before it is deleted here."""
        sql = "SELECT rowid, * FROM checkpoints WHERE rowid > ? ORDER BY rowid LIMIT 32"
        with self._guarded(), self._database.transaction():
            with other._guarded(), other._database.transaction():
                other._save_context(self.context())
                for values in self._checked_rows():
                    other._save_row(values)
                last = 0
                while page := self._database.query(sql, [last]):
                    for last, case, *rest in page:  # noqa: B007
                        other._database.query(_SAVE_OUTCOME, [case, *rest])
                        other._drop_needless_outcomes(case)
            self._database.query("DELETE FROM records")
            self._database.query("DELETE FROM checkpoints")
            self._database.query("DROP TABLE IF EXISTS context")

    def save_outcomes(self, case: str, outcomes: Iterable[tuple[str, int, bytes]]) -> None:
        """Checkpoint (stage, task, outcome) triples, unless another sweep has finished the case."""
        with self._guarded(), self._database.transaction():
            if self.result(case) is None:
                for stage, task, outcome in outcomes:
                    checksum = zlib.crc32(outcome, _checksum([case, stage, task]))
                    self._database.query(_SAVE_OUTCOME, [case, stage, task, checksum, outcome])

    def has_outcomes(self, case: str) -> bool:
        with self._guarded():
            return bool(
                self._database.query("SELECT 1 FROM checkpoints WHERE id=? LIMIT 1", [case])
            )

    def outcomes(self, case: str, stage: str) -> Iterator[tuple[int, bytes]]:
        """Yield a stage's checkpointed tasks. A damaged one is left out, and so is done again."""
        sql = """SELECT task, checksum, CAST(outcome AS BLOB) FROM checkpoints
            WHERE id = ? AND stage = ? AND task > ? ORDER BY task LIMIT 32"""
        task = -1
        with self._guarded():
            while page := self._database.query(sql, [case, stage, task]):
                for task, checksum, outcome in page:
                    if checksum == zlib.crc32(outcome, _checksum([case, stage, task])):
                        yield task, outcome

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise SweepFailure(f"cannot use {self.path}: {cause(error)}") from None


def _record_of(values: Sequence[Any]) -> tuple[Record, bool]:
    identity, row, params, exact, result, failure, polynomial, version, machine, finished = values
    row, params, exact = int(row) if row.isdecimal() else row, json.loads(params), bool(exact)
    # The kind has no column, so that the first release's stores serve as they are.
    kind = next(
        (each for each in _KIND_TEXTS if case_id(row, params, exact, each) == identity), KINDS[0]
    )
    result = json.loads(result or "null")
    return Record(row, params, result, failure, polynomial, version, machine, finished, kind), exact


def _checksum(values: Sequence[object]) -> int:
    # SQLite checks a file's structure but not its contents, where one bad byte changes a verdict.
    return zlib.crc32(json.dumps(values, default=repr).encode())
