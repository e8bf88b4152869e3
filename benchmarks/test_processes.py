"""Whole processes: starting up, and peak memory."""

import json
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest
from release import COMMIT, released
from workloads import in_turns

COMMAND = str(Path(sys.executable).with_name("qcss-verify"))
SMALL = [COMMAND, "verify", "16", "q=16", "K=3", "--json"]
IMPORTS = [sys.executable, "-c", "import click, flint, galois, numba, numpy, rich.console"]


# A child's peak counts its parent's memory at the fork, so a small process must be that parent.
WITH_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
unit = 2**20 if sys.platform == "darwin" else 2**10
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // unit)
"""


def run(arguments, **environment):
    return subprocess.check_output(arguments, env=os.environ | environment, text=True)


def cold(arguments, **environment):
    with tempfile.TemporaryDirectory() as folder:
        return run(arguments, NUMBA_CACHE_DIR=folder, **environment)


def test_importing_the_dependencies(timed):
    timed("start", "imports alone", lambda: run(IMPORTS), rounds=3)


@pytest.mark.parametrize("start", [run, cold], ids=["warm", "cold"])
@pytest.mark.parametrize(
    "arguments", [SMALL, [COMMAND, "table", "--json"]], ids=["verify", "table"]
)
def test_start(timed, arguments, start):
    name = f"{arguments[1]}, {'cold' if start is cold else 'warm'}"
    run(arguments)
    output = timed("start", name, lambda: start(arguments), rounds=2, warm=False)
    results = json.loads(output)
    for result in results if isinstance(results, list) else [results]:
        assert result["verdict"] in ("attained", "below")


def test_first_table_beside_the_release(table_row):
    folder = str(Path(released().__file__).parents[1])
    start = "from {}.cli.start import start; start()".format
    sides = {
        name: partial(
            cold, [sys.executable, "-c", start(name), "table", "--json"], PYTHONPATH=folder
        )
        for name in (released().__name__, "qcss_verify")
    }
    seconds, outputs = in_turns(sides, rounds=3)
    theirs, ours = ([row["theta_max"] for row in json.loads(text)] for text in outputs.values())
    assert ours == theirs
    before, now = seconds.values()
    table_row("The first `table`", {f"{COMMIT}, s": before, "Now, s": now, "Share": now / before})


@pytest.mark.parametrize(
    "case",
    [
        "8 n=10",
        "1 n=14",
        "2 p=10009",
        "5 q=1777",
        "5 q=19683",
        "4 q=64",
        "14 n=14 K=2",
        "16 q=1024 K=3 --exact",
        "16 q=8191 K=2 --memory 256MiB",
        "9 q=727 --memory 256MiB",
        "8 n=10 --no-symmetry",
    ],
)
def test_memory(timed, case):
    def remark(output, seconds):
        text, peak = output.rsplit(maxsplit=1)
        result = json.loads(text)
        assert result["verdict"] in ("attained", "below")
        entries = result["M"] * result["K"] * result["N"]
        return f"{entries / 1e6:.0f} million entries, peak {peak} MiB, {result['proof']}"

    arguments = [sys.executable, "-c", WITH_PEAK, COMMAND, "verify", *case.split(), "--json"]
    timed("memory", case, lambda: run(arguments), rounds=1, warm=False, remark=remark)
