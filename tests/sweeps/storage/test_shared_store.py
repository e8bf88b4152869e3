"""A sweep beside other programs on its store: readers, writers and other sweeps."""

import errno
import os
import sqlite3
import struct
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest
from sweep_support import SMALL, TILED, answers, count, plain_answers, sweep_command

import qcss_verify as qv
from qcss_verify.cli.sweep import Display
from qcss_verify.correlation.passes.maxima import Maxima
from qcss_verify.sweeps import waiting
from qcss_verify.sweeps.storage import database, locks, shared_store
from qcss_verify.sweeps.storage.store import read_records

HALF_FETCHED = "SELECT * FROM sqlite_master"


@pytest.fixture
def db(tmp_path, monkeypatch):
    """A store with one result, on which every wait is short."""
    monkeypatch.setattr(shared_store, "WRITE_PATIENCE", 0)
    monkeypatch.setattr(waiting, "QUIET_SECONDS", 0)
    assert sweep_command(tmp_path / "results.db", 10, "q=9", "K=2").exit_code == 0
    return tmp_path / "results.db"


@pytest.fixture(scope="module")
def small():
    return plain_answers(*SMALL)


@contextmanager
def notebook(db, statement):
    with closing(sqlite3.connect(db, isolation_level=None)) as connection:
        cursor = connection.execute(statement)
        cursor.fetchone()
        yield cursor
        cursor.close()


@pytest.mark.parametrize("statement", [HALF_FETCHED, "BEGIN IMMEDIATE"])
def test_a_sweep_runs_to_its_end_beside_a_program_that_never_lets_go(db, small, statement):
    with notebook(db, statement):
        result = sweep_command(db, *SMALL)
        assert (result.exit_code, count(db, "records"), answers(db)) == (0, 1, small)
        assert "Another program keeps" in result.stderr
        assert "results.db-overflow beside the store" in result.stderr
        assert "Dry run: 0 to run" in sweep_command(db, *SMALL, "--dry-run").stdout
        assert "Complete: 0 measured" in sweep_command(db, *SMALL).stdout
    assert "Complete: 0 measured" in sweep_command(db, *SMALL).stdout
    assert (list(db.parent.iterdir()), answers(db)) == ([db], small)


def test_results_reach_the_store_once_the_reader_lets_go(db, small, monkeypatch):
    monkeypatch.setattr(shared_store, "RETRY_INTERVAL", 0)
    in_store = []
    with notebook(db, HALF_FETCHED) as cursor:

        def recorded(display, record):
            in_store.append(count(db, "records"))
            cursor.close()

        monkeypatch.setattr(Display, "recorded", recorded)
        assert sweep_command(db, *SMALL).exit_code == 0
    assert in_store[:2] == [1, 3]
    assert (list(db.parent.iterdir()), answers(db)) == ([db], small)


def test_a_reader_costs_no_tile(db, monkeypatch):
    done, real = [], Maxima.run

    def run(stage, index, workspace):
        done.append(index)
        if len(done) in (6, 12):
            raise waiting.OutOfTime
        return real(stage, index, workspace)

    monkeypatch.setattr(Maxima, "run", run)
    with notebook(db, HALF_FETCHED):
        for _ in range(2):
            assert "Out of time" in sweep_command(db, *TILED).stdout
    assert "1 measured" in sweep_command(db, *TILED).stdout
    assert done[:14] == [*range(6), *range(5, 11), 10, 11]
    assert (list(db.parent.iterdir()), count(db, "checkpoints")) == ([db], 0)


def test_ctrl_c_while_a_result_waits_for_a_reader_keeps_the_result(db, monkeypatch):
    def interrupt(wait):
        monkeypatch.undo()
        monkeypatch.setattr(shared_store, "WRITE_PATIENCE", 0)
        raise KeyboardInterrupt

    monkeypatch.setattr(shared_store, "WRITE_PATIENCE", 60)
    monkeypatch.setattr(waiting.Wait, "go_on", interrupt)
    with notebook(db, HALF_FETCHED):
        assert sweep_command(db, 10, "q=25", "K=2").exit_code == 130
        assert len(read_records(db)) == 2


def test_a_store_that_cannot_even_be_read_is_named_and_the_budget_holds(db):
    with notebook(db, "BEGIN EXCLUSIVE"):
        result = sweep_command(db, *SMALL, "--budget", "0.6s")
    assert f"Waiting for {db}, which another program has locked" in result.stderr
    assert "Out of time: 0 measured" in result.stdout


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_is_named_at_once(db, monkeypatch, number):
    def refuse(*_, **__):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(locks, "_set_lock", refuse)
    monkeypatch.setattr(database, "LOCK_PATIENCE", 5)
    result = sweep_command(db.with_name("new.db"), *SMALL)
    assert (result.exit_code, list(db.parent.iterdir())) == (2, [db])
    assert "file system has no working locks" in result.stderr
    # To SQLite, ENOLCK looks like a lock that another program holds.
    with notebook(db, "BEGIN EXCLUSIVE"), pytest.raises(ValueError, match="no working locks"):
        read_records(db)


@pytest.mark.skipif(not hasattr(getattr(locks, "fcntl", None), "F_OFD_SETLK"), reason="Linux only")
def test_two_sweeps_in_one_process_share_the_work_and_both_reach_their_target(db, monkeypatch):
    monkeypatch.setattr(shared_store, "WRITE_PATIENCE", 60)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(qv.sweep, [8, 15], until=1.05, db=db, threads=1) for _ in range(2)]
        summaries = [run.result(timeout=90) for run in runs]
    assert sum(each.measured for each in summaries) == count(db, "records") - 1
    assert [sorted(each.reached) for each in summaries] == [[8, 15], [8, 15]]


@pytest.mark.skipif(sys.platform == "win32", reason="needs fcntl")
def test_macos_is_not_sent_a_lock_request_in_the_layout_of_linux(tmp_path, monkeypatch):
    def darwin(file, command, request):
        if struct.unpack_from("qqihh", request)[3] == 0:
            raise OSError(errno.EINVAL, "Invalid argument")

    with monkeypatch.context() as patch:
        patch.setattr(locks, "sys", SimpleNamespace(platform="darwin"))
        patch.setattr(locks.fcntl, "F_OFD_SETLK", 90, raising=False)
        patch.setattr(locks.fcntl, "fcntl", darwin)
        assert sweep_command(tmp_path / "new.db", 17, "N=3").exit_code == 0


def test_a_folder_that_refuses_new_files_is_asked_once(tmp_path, monkeypatch):
    tried = []

    def refuse(path, *_):
        tried.append(path)
        raise PermissionError(errno.EACCES, "Access is denied") if len(tried) < 9 else SystemExit

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        patch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        locks.require_locks(tmp_path / "new.db")
    assert len(tried) == 1
