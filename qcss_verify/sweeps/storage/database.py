"""The SQLite file under a store: recognising it, creating it, and transactions on it.

It keeps SQLite's rollback journal. A write-ahead log would need memory shared by all readers,
which a cluster's network file system does not give, and would spread results over two files.
"""

import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from math import inf
from pathlib import Path, PurePath
from typing import Any

from ...errors import InputError
from ..waiting import Deadline, SweepFailure, Wait
from .locks import require_locks

APPLICATION_ID = int.from_bytes(b"QCSS")
SCHEMA_VERSION = 1
_TABLES = (
    """CREATE TABLE records (
        id TEXT PRIMARY KEY, row TEXT NOT NULL, params TEXT NOT NULL, exact INTEGER NOT NULL,
        result TEXT, failure TEXT, polynomial TEXT, version TEXT NOT NULL, machine TEXT NOT NULL,
        finished TEXT NOT NULL, checksum INTEGER NOT NULL,
        CHECK ((result IS NULL) != (failure IS NULL)))""",
    """CREATE TABLE checkpoints (
        id TEXT NOT NULL, stage TEXT NOT NULL, task INTEGER NOT NULL, checksum INTEGER NOT NULL,
        outcome BLOB NOT NULL, PRIMARY KEY (id, stage, task))""",
)
# The first sweep that needs this table adds it. Releases that do not know it read past it.
CONTEXT_TABLE = """CREATE TABLE IF NOT EXISTS context (
    row TEXT NOT NULL, subject TEXT NOT NULL, value TEXT NOT NULL, checksum INTEGER NOT NULL,
    PRIMARY KEY (row, subject))"""
LOCK_PATIENCE = 300.0  # seconds for which a reader waits. A sweep waits as long as its budget


class Locked(Exception):
    """A transaction could not begin within `write_patience`."""


class Database:
    """An open store file. Its methods raise sqlite3.Error; `explain` puts that into words."""

    def __init__(self, path: Path, create: bool, deadline: Deadline | None) -> None:
        _refuse_foreign(path, may_be_missing=create)
        self.write_patience = inf
        self._path = path
        self._deadline = deadline
        # locking is tested only once SQLite first reports that the file is busy
        self._has_locks = False
        # Readers too ask for write access: after a crash they have a journal to roll back.
        self._connection = _connect(path, "mode=rwc" if create else "mode=rw")

    def close(self) -> None:
        self._connection.close()

    def query(self, sql: str, values: Sequence[object] = (), patience: float = inf) -> list[Any]:
        # SQLite's own waiting is deaf to Ctrl-C, so it waits briefly and is asked again.
        wait = Wait(f"{self._path}, which another program has locked")
        while True:
            try:
                return self._connection.execute(sql, values).fetchall()
            except sqlite3.OperationalError as error:
                if _code(error) != sqlite3.SQLITE_BUSY:
                    raise
                if wait.seconds >= patience:
                    raise Locked from None
                if self._deadline is None and wait.seconds >= LOCK_PATIENCE:
                    raise
            if not self._has_locks:
                require_locks(self._path)
                self._has_locks = True
            wait.go_on()
            if self._deadline is not None:
                self._deadline.check()
            time.sleep(0.01)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        try:
            self.query("BEGIN EXCLUSIVE", patience=self.write_patience)
            yield
            self.query("COMMIT")
        finally:
            self._connection.rollback()

    def is_blank(self) -> bool:
        return not self.query("SELECT 1 FROM sqlite_master LIMIT 1")

    def create_tables(self) -> None:
        """Take the file from empty to a whole store in one transaction."""
        with self.transaction():
            if self.is_blank():  # unless another sweep came first
                self.query(f"PRAGMA application_id = {APPLICATION_ID}")
                self.query(f"PRAGMA user_version = {SCHEMA_VERSION}")
                for table in _TABLES:
                    self.query(table)
        # This lets dropped checkpoints give their space back; a store is whole without it. Set
        # beforehand, it would write a file that is not yet marked as a store.
        with suppress(Locked, sqlite3.OperationalError):
            self.query("PRAGMA auto_vacuum = FULL", patience=0)
            self.query("VACUUM", patience=0)

    def check(self) -> None:
        if self.query("PRAGMA application_id") != [(APPLICATION_ID,)]:
            raise _foreign(self._path)
        [(version,)] = self.query("PRAGMA user_version")
        if version > SCHEMA_VERSION:
            raise InputError(
                f"{self._path} has schema version {version}, and this qcss-verify reads up to "
                f"version {SCHEMA_VERSION}: upgrade qcss-verify, or name another file"
            )
        [(finding,)] = self.query("PRAGMA integrity_check(1)")
        if finding != "ok":
            raise damaged(self._path, finding.splitlines()[-1])
        self.query("SELECT id, stage, task, checksum, outcome FROM checkpoints LIMIT 0")


def damaged(path: Path, finding: object) -> InputError:
    return InputError(
        f"{path} is damaged ({str(finding)[:70]}) and was left as it is: "
        "restore a copy, or name another file"
    )


def explain(path: Path, error: Exception) -> InputError | SweepFailure:
    """Make the error that says why a store could not be opened."""
    if _code(error) == sqlite3.SQLITE_IOERR:
        require_locks(path)
    if _code(error) in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL):  # the machine's fault
        return SweepFailure(f"cannot open {path}: {cause(error)}")
    if _code(error) in (None, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR):
        return damaged(path, error)
    return InputError(f"cannot open {path}: {cause(error)}")


def cause(error: Exception) -> str:
    hints: dict[int | None, str] = {
        sqlite3.SQLITE_IOERR: " (is the disk full, or a quota used up?)",
        sqlite3.SQLITE_BUSY: " (another program has held it for minutes)",
        sqlite3.SQLITE_CANTOPEN: " (check the permissions of the file and its folder)",
    }
    return f"{error}{hints.get(_code(error), '')}"


def _code(error: Exception) -> int | None:
    code = getattr(error, "sqlite_errorcode", None)
    return None if code is None else code & 0xFF


def uri_of(path: PurePath) -> str:
    """Return a path's URI for SQLite.

    That takes no host, so a Windows share keeps its server in the path.
    """
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _connect(path: Path, access: str) -> sqlite3.Connection:
    uri = f"{uri_of(path.absolute())}?{access}"
    return sqlite3.connect(uri, uri=True, timeout=0.25, isolation_level=None)


def _foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a qcss-verify store, and was left as it is")


def _refuse_foreign(path: Path, may_be_missing: bool) -> None:
    if not os.path.exists(path):
        if not may_be_missing:
            raise InputError(f"{path} does not exist")
        if not os.path.isdir(path.parent):
            raise InputError(f"cannot create {path}: there is no folder {path.parent}")
        return
    if not path.is_file():
        raise InputError(f"{path} is not a file")
    if not path.stat().st_size:
        return
    # Opened as immutable, another program's database is neither locked nor recovered.
    try:
        with closing(_connect(path, "mode=ro&immutable=1")) as connection:
            [(application,)] = connection.execute("PRAGMA application_id")
    except sqlite3.DatabaseError as error:
        if _code(error) == sqlite3.SQLITE_NOTADB:
            raise _foreign(path) from None
        return  # perhaps in the middle of a commit: the checks under a lock decide
    if application != APPLICATION_ID and path.stat().st_size:
        raise _foreign(path)
