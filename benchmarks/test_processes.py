"""Whole processes: starting up, and peak memory."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

COMMAND = str(Path(sys.executable).with_name("qcss-verify"))
SMALL = [COMMAND, "verify", "16", "q=16", "K=3", "--json"]
IMPORTS = [sys.executable, "-c", "import click, flint, galois, numba, numpy, rich.console"]


def run(arguments, **environment):
    """The output, and the peak resident memory in MiB."""
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, env=os.environ | environment) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    assert child.returncode == 0
    return output, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def cold(arguments):
    with tempfile.TemporaryDirectory() as folder:
        return run(arguments, NUMBA_CACHE_DIR=folder)


def test_importing_the_dependencies(timed):
    timed("start", "imports alone", lambda: run(IMPORTS), rounds=3)


@pytest.mark.parametrize("start", [run, cold], ids=["warm", "cold"])
@pytest.mark.parametrize(
    "arguments", [SMALL, [COMMAND, "table", "--json"]], ids=["verify", "table"]
)
def test_start(timed, arguments, start):
    name = f"{arguments[1]}, {'cold' if start is cold else 'warm'}"
    run(arguments)
    output, _ = timed("start", name, lambda: start(arguments), rounds=2, warm=False)
    results = json.loads(output)
    for result in results if isinstance(results, list) else [results]:
        assert result["verdict"] in ("attained", "below")


@pytest.mark.parametrize(
    "case",
    [
        "8 n=9",
        "8 n=10",
        "8 n=11",
        "2 p=457 --no-symmetry --memory 256MiB",
        "2 p=983 --no-symmetry --memory 256MiB",
        "8 n=10 --no-symmetry",
    ],
)
def test_memory(timed, case):
    def remark(outcome, seconds):
        result = json.loads(outcome[0])
        entries = result["M"] * result["K"] * result["N"]
        return f"{entries / 1e6:.0f} million entries, peak {outcome[1]:.0f} MiB"

    arguments = [COMMAND, "verify", *case.split(), "--json"]
    output, _ = timed("memory", case, lambda: run(arguments), rounds=1, warm=False, remark=remark)
    assert json.loads(output)["verdict"] in ("attained", "below")
