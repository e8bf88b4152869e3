"""The store: repeatable writes, and files that must be refused and left alone."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import pytest
from processes import python

from qcss_verify.errors import InputError
from qcss_verify.sweeps.storage import database
from qcss_verify.sweeps.storage.store import Record, Store, case_id, read_records
from qcss_verify.sweeps.waiting import SweepFailure

VERSION_1 = Path(__file__).with_name("store-v1.db")
RESULT = Record(10, {"p": 3, "n": 2, "K": 2}, {"verdict": "below"}, None, "x", "1", "m", "early")
FAILURE = replace(RESULT, result=None, failure="out of memory")
CASE = case_id(RESULT.row, RESULT.params, False)


@pytest.fixture
def db(tmp_path):
    return tmp_path / "results.db"


@pytest.fixture
def store(db):
    with closing(Store(db)) as opened:
        yield opened


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def contents(folder):
    return {each.name: each.read_bytes() for each in folder.iterdir()}


def test_records_come_back_as_saved(store, db):
    other = replace(FAILURE, row="S3", params={"p": 5})
    store.save([RESULT, other], exact=False)
    assert read_records(db) == [RESULT, other]
    assert list(read_records(db)[0].params) == ["p", "n", "K"]


def test_more_records_than_a_page(store, db):
    records = [replace(RESULT, params={"p": p}) for p in range(2001)]
    store.save(records, exact=False)
    assert read_records(db) == records


def test_a_result_replaces_a_failure_and_is_never_replaced(store, db):
    store.save([FAILURE], exact=False)
    assert store.result(CASE) is None
    store.save([RESULT], exact=False)
    before = db.read_bytes()
    store.save([FAILURE, replace(RESULT, result={"verdict": "violated"})], exact=False)
    assert read_records(db) == [RESULT]
    assert db.read_bytes() == before


def test_a_failure_is_rewritten_only_for_another_reason(store, db):
    store.save([FAILURE, replace(FAILURE, finished="late")], exact=False)
    assert read_records(db) == [FAILURE]
    store.save([other := replace(FAILURE, failure="other", finished="late")], exact=False)
    assert read_records(db) == [other]


def test_an_exact_result_stands_for_its_case_but_an_exact_failure_does_not(store, db):
    store.save([FAILURE], exact=True)
    store.save([RESULT], exact=False)
    assert read_records(db) == [RESULT]
    store.save([proven := replace(RESULT, result={"verdict": "attained"})], exact=True)
    assert read_records(db) == [proven]


def test_an_id_ignores_the_order_of_parameters():
    assert case_id(10, {"K": 2, "n": 2, "p": 3}, False) == CASE != case_id(10, RESULT.params, True)


def test_checkpoints_last_until_the_case_has_a_result(store, db):
    outcomes = [("stage", task, bytes([task]) * 9000) for task in range(70)]
    empty = db.stat().st_size
    store.save_outcomes(CASE, outcomes)
    store.save_outcomes(CASE, outcomes[:3])
    store.save([FAILURE], exact=False)
    assert list(store.outcomes(CASE, "stage")) == [each[1:] for each in outcomes]
    assert list(store.outcomes(CASE, "other stage")) == []
    store.save([RESULT], exact=False)
    store.save_outcomes(CASE, outcomes)  # from a slower sweep on the same file
    assert not store.has_outcomes(CASE)
    assert db.stat().st_size == empty


def test_a_damaged_checkpoint_is_not_replayed(store, db):
    store.save_outcomes(CASE, [("stage", task, b"outcome") for task in range(3)])
    sql(db, "UPDATE checkpoints SET outcome = x'00' WHERE task = 0")
    sql(db, "UPDATE checkpoints SET task = 7 WHERE task = 1")
    assert list(store.outcomes(CASE, "stage")) == [(2, b"outcome")]


def text_file(path):
    path.write_text("row,ratio\n" * 50)


def one_byte(path):
    path.write_bytes(b"\n")


def other_database(path):
    sql(path, "CREATE TABLE records (id)")


def other_database_with_a_log(path):
    live = path.with_name("live.db")
    with closing(sqlite3.connect(live, isolation_level=None)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("CREATE TABLE notes (text)")
        for suffix in ("", "-wal"):
            shutil.copy(f"{live}{suffix}", f"{path}{suffix}")


def newer(path):
    shutil.copy(VERSION_1, path)
    sql(path, "PRAGMA user_version = 2")


def truncated(path):
    path.write_bytes(VERSION_1.read_bytes()[:-5000])


def page_overwritten(path):
    data = VERSION_1.read_bytes()
    path.write_bytes(data[:-4096] + b"\xff" * 4096)


def verdict_changed(path):
    path.write_bytes(VERSION_1.read_bytes().replace(b'"attained"', b'"violated"'))


def not_utf8(path):
    path.write_bytes(VERSION_1.read_bytes().replace(b'"attained"', b'"att\xffined"'))


def table_dropped(path):
    shutil.copy(VERSION_1, path)
    sql(path, "DROP TABLE checkpoints")


@pytest.mark.parametrize("opening", [Store, read_records])
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (text_file, "not a qcss-verify store"),
        (one_byte, "not a qcss-verify store"),
        (other_database, "not a qcss-verify store"),
        (other_database_with_a_log, "not a qcss-verify store"),
        (newer, "schema version 2.*upgrade"),
        (truncated, "is damaged"),
        (page_overwritten, "is damaged"),
        (verdict_changed, "is damaged.*checksum"),
        (not_utf8, "is damaged"),
        (table_dropped, "is damaged"),
    ],
)
def test_a_bad_file_is_refused_and_left_untouched(db, make, message, opening):
    make(db)
    before = contents(db.parent)
    with pytest.raises(InputError, match=message) as caught:
        opening(db)
    assert len(str(caught.value)) < len(str(db)) + 250
    assert contents(db.parent) == before


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_records(tmp_path / "a.db")
    with pytest.raises(InputError, match="there is no folder"):
        Store(tmp_path / "missing" / "a.db")
    with pytest.raises(InputError, match="is not a file"):
        Store(tmp_path)
    assert contents(tmp_path) == {}


def test_an_empty_file_is_an_empty_store_whatever_its_name(tmp_path):
    db = tmp_path / ("a b?mode=ro#%41ϑ.db" if os.name == "posix" else "a b#%41ϑ.db")
    db.touch()
    assert read_records(db) == []
    assert db.read_bytes() == b""
    with closing(Store(db)) as store:
        store.save([RESULT], exact=False)
    assert read_records(db) == [RESULT]
    assert list(tmp_path.iterdir()) == [db]


def test_a_writer_killed_within_a_transaction_leaves_a_readable_store(store, db):
    store.save([RESULT], exact=False)
    script = """
import os, sqlite3, sys
connection = sqlite3.connect(sys.argv[1])
connection.execute("PRAGMA cache_size = 1")  # so that the changes reach the file
connection.execute("DELETE FROM records")
connection.execute("INSERT INTO checkpoints VALUES ('a', 'b', 0, 0, randomblob(500000))")
os.kill(os.getpid(), 9)
"""
    # Windows ends the process with the number as its exit code.
    assert subprocess.run([*python(script), db]).returncode in (-9, 9)
    assert Path(f"{db}-journal").exists()
    assert read_records(db) == [RESULT]


def test_a_store_is_whole_or_empty_after_every_statement_of_its_creation(db, monkeypatch):
    real, seen = database.Database.query, set()

    def query(opened, *arguments, **settings):
        rows = real(opened, *arguments, **settings)
        seen.add(db.read_bytes())
        return rows

    with monkeypatch.context() as patch:
        patch.setattr(database.Database, "query", query)
        Store(db).close()
    assert len(seen) > 1
    for state in seen:
        db.write_bytes(state)
        with closing(Store(db)) as store:
            store.save([RESULT], exact=False)
        assert read_records(db) == [RESULT]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\a b.db", "file:////server/share/a%20b.db"),
        (r"C:\a.db", "file:///C:/a.db"),
    ],
)
def test_a_windows_path_becomes_a_uri_without_a_host(path, uri):
    assert database.uri_of(PureWindowsPath(path)) == uri


def test_a_lock_that_is_never_released_ends_in_a_clear_error(store, db, monkeypatch):
    monkeypatch.setattr(database, "LOCK_PATIENCE", 0)
    with closing(sqlite3.connect(db, isolation_level=None)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(SweepFailure, match=r"locked.*another program"):
            store.save([RESULT], exact=False)
    store.save([RESULT], exact=False)
    assert read_records(db) == [RESULT]
