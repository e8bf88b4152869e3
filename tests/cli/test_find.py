"""`qcss-verify find`."""

import json
import re
import subprocess

import pytest
from commands import run, shown
from processes import python

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")

SYSTEM = "--users 1000 --flock 2..8 --max-length 400 --max-alphabet 4"


def test_find_refuses_a_range_that_runs_backwards():
    assert "2..8" in run("find --flock 8..2", code=2).stderr


def test_list_and_find_load_no_numba():
    script = f"""
import sys
from click.testing import CliRunner
import qcss_verify as qv
from qcss_verify.cli.main import cli
def loaded(*lines):
    assert all(CliRunner().invoke(cli, line.split()).exit_code == 0 for line in lines)
    print(*sorted({{"numba", "galois", "scipy", "matplotlib", "sympy"}} & set(sys.modules)))
loaded("list", "find {SYSTEM}", "find --max-alphabet 1")
loaded("list 16", "limit")
"""
    assert subprocess.check_output(python(script), text=True) == "\nsympy\n"


def test_find_prints_commands_that_export_its_sets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = json.loads(run(f"find {SYSTEM} --json").stdout)
    best = {"row": 14, "params": {"n": 10, "K": 6}, "M": 1024, "K": 6, "N": 341, "alphabet": 4}
    assert best.items() <= found[0].items()
    text = run(f"find {SYSTEM}").stdout
    assert all(each["command"] in text for each in found)
    written = run(found[-1]["command"].removeprefix("qcss-verify")).stdout
    assert "M = {M}, K = {K}, N = {N}".format(**found[-1]) in written


def test_find_verifies_what_it_lists():
    line = "find --users 20 --flock 2..4 --max-length 12 --limit 3 --verify"
    found = json.loads(run(f"{line} --json").stdout)
    assert len(found) == 3
    for each in found:
        assert each["verdict"] in ("attained", "below") and each["lower"] <= each["claimed"] + 1e-9
    assert f"{found[0]['theta_max']:.2f} {found[0]['verdict']}" in shown(line)


def test_find_says_what_to_relax():
    line = "find --users 100000 --flock 2..8 --max-length 400 --max-alphabet 4"
    relaxations = re.findall(r"Relax to (.*) for", run(line).stdout)
    assert [each.split()[0] for each in relaxations] == ["--users", "--flock", "--max-length"]
    assert all(json.loads(run(f"{line} {each} --json").stdout) for each in relaxations)
    as_json = run(f"{line} --json")
    assert json.loads(as_json.stdout) == [] and "Relax to" in as_json.stderr


def test_find_measures_each_set_in_its_own_kind_and_zone():
    line = "find --rows zcz,florentine --flock 1..4 --max-length 8 --verify"
    found = json.loads(run(f"{line} --json").stdout)
    scopes = {(each["row"], each["kind"], each["zone"], each["verdict"]) for each in found}
    assert scopes == {
        ("zcz", "periodic", 3, "attained"),
        ("florentine", "aperiodic", None, "attained"),
    }
    assert "the shifts with |τ| < 3" in shown(line)
    found = json.loads(run("find --kind aperiodic --rows 17 --flock 5 --verify --json").stdout)
    assert [(each["kind"], each["verdict"]) for each in found] == [("aperiodic", "attained")]


def test_find_names_a_better_family_and_remarks_on_poor_sets():
    wanted = "find --users 4 --flock 4 --max-length 64 --max-alphabet 2"
    text = run(wanted).stdout
    assert "The ratio is above 2 in #3, #4" in text
    command = text.splitlines()[-1].split()
    assert command[:3] == ["qcss-verify", "export", "ccc"]
    run(" ".join(command[1:]))
    assert qv.check("set.npz").perfect
    as_json = run(f"{wanted} --json")
    assert {each["row"] for each in json.loads(as_json.stdout)} == {9} and "ccc" in as_json.stderr
    assert "ccc" not in run(f"{wanted} --rows 9").stdout
    assert "--max-alphabet limits it" in " ".join(run("find --users 1000").stdout.split())


def test_find_offers_design_where_the_known_sets_are_poor():
    line = "find --users 40 --flock 4 --alphabet 4"
    assert "3.9, which is poor" in shown(f"{line} --length 50")
    assert "qcss-verify design --users 40" in shown(f"{line} --max-length 50")
    assert "design" not in shown("find --users 1000 --flock 2..8 --max-length 400 --alphabet 4")
