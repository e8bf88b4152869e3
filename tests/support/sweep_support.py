"""Helpers of the sweep tests: the command in this process, and in processes of its own."""

import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from click.testing import CliRunner
from processes import python

from qcss_verify.cli.main import cli
from qcss_verify.sweeps.storage.store import read_records

PATIENCE = 90  # seconds; only a broken test waits so long, and a first run compiles
# Without reductions and with little memory, this small set takes dozens of tiles.
TILED = ["10", "q=243", "K=2", "--no-symmetry", "--memory", "600KiB"]
SMALL = ["10", "q=5..29", "K=2..4"]
BUILDERS = Path(__file__).with_name("builders.py")


def sweep_command(db, *words):
    return CliRunner().invoke(cli, ["sweep", *map(str, words), "--db", str(db), "--threads", "1"])


def answers(db):
    """All that a store says, apart from how long it took, when, and where."""
    records = read_records(db)
    return {
        (each.row, *each.params.items()): (
            each.result and {key: value for key, value in each.result.items() if key != "seconds"},
            each.failure,
            each.polynomial,
        )
        for each in records
    }


def count(db, table):
    """The number of records, or of the tasks among the checkpoints."""
    table += " WHERE stage NOT LIKE 'seconds %'" * (table == "checkpoints")
    with closing(sqlite3.connect(db, timeout=PATIENCE)) as connection:
        return connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


@contextmanager
def process(script, *arguments, **settings):
    command = [*python(script), *map(str, arguments)]
    with subprocess.Popen(command, text=True, **settings) as child:
        try:
            yield child
        finally:
            child.kill()


def sweep_process(db, *words, setup=""):
    """The command as installed, after the Python statements `setup`."""
    script = f"""
import signal
for name in ("SIGHUP", "SIGTERM"):  # as in a terminal, however pytest was started
    if hasattr(signal, name):
        signal.signal(getattr(signal, name), signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.default_int_handler)
{setup}
from qcss_verify.cli.main import run
run()
"""
    words = ["sweep", *words, "--db", db, "--threads", "1"]
    return process(script, *words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def wait_until(condition):
    give_up = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < give_up, "the awaited event never came"
        time.sleep(0.02)
    return value


@cache
def plain_answers(*words):
    """What a local, uninterrupted sweep stores."""
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "results.db")
        assert sweep_command(db, *words).exit_code == 0
        return answers(db)
