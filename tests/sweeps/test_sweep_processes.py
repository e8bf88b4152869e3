"""Real processes that are killed, signalled, run out of disk, or share a store."""

import os
import signal
from contextlib import ExitStack

import pytest
from sweep_support import (
    PATIENCE,
    SMALL,
    TILED,
    answers,
    count,
    plain_answers,
    sweep_command,
    sweep_process,
)

from qcss_verify.correlation.passes.maxima import Maxima
from qcss_verify.families.resolve import resolve
from qcss_verify.sweeps.storage.store import read_records

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

INTERVAL = "from qcss_verify.sweeps.storage import checkpoints; checkpoints.INTERVAL = {}"
STALL_AT_TILE_10 = """
import time
from qcss_verify.correlation.passes.maxima import Maxima
real = Maxima.run
def run(stage, index, workspace):
    if index == 10:
        print("stalled", flush=True)
        for _ in range(900):
            time.sleep(0.1)
    return real(stage, index, workspace)
Maxima.run = run
"""


@pytest.fixture
def db(tmp_path):
    return tmp_path / "results.db"


@pytest.fixture(scope="module")
def uninterrupted():
    return {"small": plain_answers(*SMALL), "tiled": plain_answers(*TILED)}


def announced(output):
    lines = (line for line in output.splitlines() if " ratio " in line)
    return {line.split(maxsplit=1)[1].partition("measured")[0].strip() for line in lines}


def stored(db):
    return {resolve(each.row, each.params).label for each in read_records(db)}


@pytest.mark.parametrize(
    ("name", "interval", "code"),
    [("SIGKILL", 0, -9), ("SIGTERM", 1e9, 143), ("SIGHUP", 1e9, 129), ("SIGINT", 1e9, 130)],
)
def test_a_signal_within_a_case_loses_no_tile(db, uninterrupted, monkeypatch, name, interval, code):
    with sweep_process(db, *TILED, setup=INTERVAL.format(interval) + STALL_AT_TILE_10) as child:
        assert child.stdout.readline() == "stalled\n"
        child.send_signal(getattr(signal, name))
        output, errors = child.communicate()
    assert (child.returncode, "Traceback" in errors) == (code, False)
    assert ("The same command resumes" in output) == (name != "SIGKILL")
    assert (read_records(db), count(db, "checkpoints")) == ([], 10)

    redone, real = [], Maxima.run
    monkeypatch.setattr(Maxima, "run", lambda s, i, w: redone.append(i) or real(s, i, w))
    assert sweep_command(db, *TILED).exit_code == 0
    assert redone == list(range(10, len(redone) + 10)) != []
    assert answers(db) == uninterrupted["tiled"]


def test_repeated_kills_lose_no_announced_result(db, uninterrupted):
    # With a write for every task, a kill often lands within a transaction.
    for lines in (1, 4, 7):
        with sweep_process(db, *SMALL, setup=INTERVAL.format(0)) as child:
            output = "".join(child.stdout.readline() for _ in range(lines))
            child.kill()
            output += child.stdout.read()
        assert announced(output) <= stored(db) != set()
    assert sweep_command(db, *SMALL).exit_code == 0
    assert answers(db) == uninterrupted["small"]


@pytest.mark.parametrize(("words", "kind"), [(SMALL, "small"), (TILED, "tiled")])
def test_a_full_disk_stops_the_sweep_and_loses_nothing(db, uninterrupted, words, kind):
    limit = "\nimport resource; resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))"
    setup = (INTERVAL.format(0) if kind == "tiled" else "") + limit
    with sweep_process(db, *words, setup=setup) as child:
        output, errors = child.communicate()
    assert (child.returncode, "Traceback" in errors) == (3, False)
    assert "disk full" in errors
    assert announced(output) == stored(db)
    assert count(db, "checkpoints" if kind == "tiled" else "records") > 0
    assert sweep_command(db, *words).exit_code == 0
    assert answers(db) == uninterrupted[kind]


def test_the_case_of_a_killed_sweep_is_taken_over_from_its_tiles(db, uninterrupted):
    quick = "from qcss_verify.sweeps import waiting; waiting.QUIET_SECONDS = 0"
    with sweep_process(db, *TILED, setup=INTERVAL.format(0) + STALL_AT_TILE_10) as first:
        assert first.stdout.readline() == "stalled\n"
        with sweep_process(db, *TILED, setup=quick + STALL_AT_TILE_10.replace("10", "9")) as second:
            assert "Waiting for another sweep on this store" in second.stderr.readline()
            first.kill()
            output, _ = second.communicate(timeout=PATIENCE)
    assert (second.returncode, "stalled" in output) == (0, False)
    assert answers(db) == uninterrupted["tiled"]
    assert list(db.parent.iterdir()) == [db]


@pytest.mark.parametrize("room", [100, 5000, 13_000])
def test_a_disk_that_fills_as_the_store_is_created_spoils_nothing(db, room):
    setup = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    with sweep_process(db, 10, "q=9", "K=2", setup=setup) as child:
        _, errors = child.communicate()
    assert (child.returncode, "disk full" in errors, db.read_bytes()) == (3, True, b"")
    assert "1 measured" in sweep_command(db, 10, "q=9", "K=2").stdout


def test_two_sweeps_and_a_reader_share_a_new_file(db, uninterrupted):
    # Neither has a scheduler, so neither may use the network or load Dask.
    setup = f"""
import os, sys
import qcss_verify.correlation.certification
def watch(event, details):
    if event in ("socket.bind", "socket.connect") or event == "import" and "dask" in details[0]:
        os._exit(99)
sys.addaudithook(watch)
{INTERVAL.format(0)}
print("ready", flush=True)
while not os.path.exists({str(db)!r}):
    pass
"""
    with ExitStack() as stack:
        children = [stack.enter_context(sweep_process(db, *SMALL, setup=setup)) for _ in range(2)]
        assert [child.stdout.readline() for child in children] == ["ready\n"] * 2
        db.touch()
        while any(child.poll() is None for child in children):
            partial = answers(db)
            assert partial == {key: uninterrupted["small"][key] for key in partial}
        assert [child.returncode for child in children] == [0, 0]
        first, second = (announced(child.stdout.read()) for child in children)
    assert (first & second, first | second) == (set(), stored(db))
    assert list(db.parent.iterdir()) == [db]
    assert answers(db) == uninterrupted["small"]
    assert (count(db, "records"), count(db, "checkpoints")) == (len(uninterrupted["small"]), 0)
