"""The `list` and `find` commands."""

import json
import re
import shlex
import subprocess
import sys

import pytest
from click.testing import CliRunner

import qcss_verify as qv
from qcss_verify.cli.main import cli
from qcss_verify.families.catalogue import FAMILIES

SYSTEM = "--users 1000 --flock 2..8 --max-length 400 --max-alphabet 4"


def run(line, code=0):
    result = CliRunner().invoke(cli, shlex.split(line))
    assert result.exit_code == code, result.output
    return result


def flowed(result):
    return " ".join(result.stdout.split())


def test_list_summarises_every_row():
    lines = run("list").stdout.splitlines()
    for row, family in FAMILIES.items():
        assert any(
            re.match(rf"{row}\*? +{family.name if family.in_paper else family.kinds[0]}", line)
            for line in lines
        )


@pytest.mark.parametrize("row", FAMILIES)
def test_list_describes_a_row(row):
    text, family = flowed(run(f"list {row}")), FAMILIES[row]
    assert family.definition in text and family.claim.text in text and family.size.rule in text
    assert all(each.erratum.printed in text for each in family.misprints)
    assert ("reconstruction" in text) == (family.in_paper and row not in (17, 18))
    assert family.reconstruction == (family.in_paper and row not in (16, 17, 18, "S11"))


def test_bad_input_exits_with_2():
    assert "1..18" in run("list 19", code=2).stderr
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
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\nsympy\n"


def test_verifying_and_sweeping_load_no_sympy(tmp_path):
    script = """
import sys, qcss_verify as qv
qv.verify(15, p=7, K="(p-1)/2"), qv.sweep(15, p="5..7", K="(p-1)/2"), qv.sweep(15, until=1.3)
assert "sympy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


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
    assert f"{found[0]['theta_max']:.2f} {found[0]['verdict']}" in flowed(run(line))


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
    assert "the shifts with |τ| < 3" in flowed(run(line))
    found = json.loads(run("find --kind aperiodic --rows 17 --flock 5 --verify --json").stdout)
    assert [(each["kind"], each["verdict"]) for each in found] == [("aperiodic", "attained")]


@pytest.mark.parametrize("extension", ["npz", "mat", "json", "csv", "tex"])
def test_a_switch_and_a_list_among_the_parameters_are_exported(tmp_path, extension):
    path = tmp_path / f"pair.{extension}"
    run(f"export golay m=2 reverse=true signs=1,-1 -o '{path}'")
    assert qv.load(path) == qv.build("golay", m=2, reverse=True, signs=[1, -1])
