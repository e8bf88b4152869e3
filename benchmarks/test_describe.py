"""`describe`, beside its three measurements alone."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from workloads import in_turns, random_set

import qcss_verify as qv

KINDS = ("periodic", "aperiodic", "odd")
SETS = {
    "Random (1000, 3, 341)": lambda: qv.QCSS(random_set((1000, 3, 341), 4), 4),
    "Random (100, 1, 10230)": lambda: qv.QCSS(random_set((100, 1, 10230), 2), 2),
    "Random (2, 1, 100003)": lambda: qv.QCSS(random_set((2, 1, 100003), 2), 2),
    "Random (4, 64, 4096)": lambda: qv.QCSS(random_set((4, 64, 4096), 2), 2),
    "A Golay pair of length 2²⁰": partial(qv.build, "golay", m=20),
    "Row 2, p=197": partial(qv.build, 2, p=197),
    "Row 9, q=256": partial(qv.build, 9, q=256),
    "Row 16, q=1024 K=3": partial(qv.build, 16, q=1024, K=3),
    "Row 17, N=23": partial(qv.build, 17, N=23),
}


@pytest.mark.parametrize("name", SETS)
def test_describe(timed, table_row, name):
    qcss = SETS[name]()
    sides = {"describe": partial(qv.describe, qcss)}
    sides["three"] = lambda: [qv.measure(qcss, kind=kind).theta_max for kind in KINDS]
    timed(name, "describe", sides["describe"], rounds=1, warm=False)
    seconds, results = in_turns(sides, rounds=5)
    assert [getattr(results["describe"], kind).theta_max for kind in KINDS] == results["three"]
    cells = {"Three measurements, s": seconds["three"]}
    cells["`describe` over those"] = seconds["describe"] / seconds["three"]
    table_row("Describe", {"Set": name} | cells)


@pytest.mark.parametrize(
    "shape",
    [(2, 1, 2**22), (1, 2, 2**23), (4, 64, 65536), (1000, 1, 10230), (256, 256, 1024)],
    ids=str,
)
def test_describe_as_a_command(table_row, tmp_path, shape):
    qv.save(qv.QCSS(random_set(shape, 2), 2), file := tmp_path / "set.npz")

    def run(*words):
        command = [Path(sys.executable).with_name("qcss-verify"), *words, file]
        return subprocess.run(command, check=True, capture_output=True)

    sides = {"describe": partial(run, "describe")}
    sides["three"] = lambda: [run("check", "--kind", kind) for kind in KINDS]
    seconds, _ = in_turns(sides, rounds=2)
    cells = {"Three measurements, s": seconds["three"]}
    cells["`describe` over those"] = seconds["describe"] / seconds["three"]
    table_row("Describe", {"Set": f"Random {shape}, as commands"} | cells)
