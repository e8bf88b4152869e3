import shlex
from pathlib import Path

import pytest
from commands import parsed, run, shown

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")
DESIGN = "design --users 9 --flock 2 --length 20 --alphabet 4 -o a.npz"


def test_the_json_is_that_of_check():
    found = parsed(DESIGN, "--budget", "0.2", "--kind", "periodic,odd", "--objective", 4)
    checked = parsed("check a.npz --kind periodic,odd")
    differing = {key for key in checked if found[key] != checked[key]}
    assert differing <= {"seconds", "input"} and found["objective_value"] > 0


def test_optimal_is_said_only_where_a_bound_is_met():
    assert "optimal" not in shown(
        DESIGN, "--steps", 50, "--certificate", "c.zip", "--plot", "p.svg"
    )
    assert Path("c.zip").exists() and Path("p.svg").exists()
    assert "optimal" in shown("design --users 33 --length 31 --alphabet 2 -o gold.mat")


def test_constraints_that_cannot_be_met_write_nothing():
    assert "no set with" in run(DESIGN, "--max-pmepr", 1.9, "--steps", 20, code=2).stderr
    assert not list(Path().iterdir())


def test_the_command_that_find_suggests_runs():
    lines = run("find --users 9 --flock 2 --length 20 --alphabet 4 --kind aperiodic").stdout
    [command] = [line for line in lines.splitlines() if " design " in line]
    run("", *shlex.split(command)[1:], "--steps", 20)
    assert qv.load("set.npz").shape == (9, 2, 20)
