"""`check --members` and `check --against`."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from qcss_verify.cli.main import cli


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.txt").write_text("0 0 1 3 0\n0 1 2 2 2\n0 0 0 0 2\n")
    # Member 1 of these is member 1 of mine, shifted and turned.
    theirs = np.array([[0, 0, 1, 3, 0], [3, 1, 2, 3, 3], [0, 1, 0, 1, 0], [0, 0, 0, 0, 0]])
    np.savetxt("theirs.txt", theirs, "%d")
    np.savetxt("columns.txt", theirs.T, "%d")
    np.save("theirs.npy", 1j**theirs)
    Path("short.txt").write_text("+-+\n")


def run(line, code=0):
    outcome = CliRunner().invoke(cli, ["check", *shlex.split(line)])
    assert outcome.exit_code == code, outcome.output
    return outcome


def shown(line):
    return " ".join(run(line).stdout.split())


def test_barker_13_has_its_published_figures():
    Path("barker.txt").write_text("+++++--++-+-+\n")
    line = "barker.txt --members --kind aperiodic"
    assert json.loads(run(f"{line} --json").stdout)["members"] == [
        {
            "member": 0,
            "peak_sidelobe": 1,
            "peak_sidelobe_db": pytest.approx(-22.28, abs=0.005),
            "sidelobe_energy": 12,
            "merit_factor": 169 / 12,
        }
    ]
    assert shown(line).endswith("merit factor 0 1 -22.28 12 14.0833")


def test_a_complementary_flock_has_no_sidelobes():
    Path("golay.txt").write_text("+++-\n++-+\n")
    line = "golay.txt --flock 2 --members --kind aperiodic"
    assert shown(line).endswith("merit factor 0 0 -inf 0 inf")
    assert json.loads(run(f"{line} --json").stdout)["members"][0]["merit_factor"] is None


@pytest.mark.parametrize(
    "other",
    [
        "theirs.txt",
        "theirs.npy",
        "theirs.txt --select 0..2",
        "columns.txt --against-flags '--alphabet 4 --transpose'",
    ],
)
def test_against_lists_matches_and_what_has_none(other):
    line = f"mine.txt --alphabet 4 --against {other}"
    against = json.loads(run(f"{line} --json").stdout)["against"]
    assert (against["M"], against["unmatched"], against["unmatched_other"]) == (4, [2], [2, 3])
    plain = {"reversed": False, "conjugated": False}
    assert against["matches"] == [
        {"member": 0, "other": 0, "shift": 0, "phase": 0} | plain,
        {"member": 1, "other": 1, "shift": 1, "phase": 270} | plain,
    ]
    text = shown(line)
    assert "2 of 3 members match" in text and "Only here 2 Only there 2..3" in text
    assert text.endswith("phase (deg) 1 1 no no 1 270")


def test_a_flag_that_suits_only_the_first_file_is_left_out_for_the_other():
    line = "columns.txt --alphabet 4 --transpose --against theirs.npy"
    assert "4 are identical and in the same place" in shown(line)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("theirs.npy --against short.txt", "K = 1, N = 3"),
        ("theirs.npy --against theirs.txt", "--against-flags"),
        ("theirs.npy --against missing.txt", "missing.txt"),
        ("theirs.npy --against theirs.txt --against-flags=--exact", "--exact"),
        ("theirs.npy --against theirs.txt --against-flags '\"'", "quot"),
        ("theirs.npy --against-flags=--transpose", "only together with --against"),
        ("- --against -", "standard input"),
    ],
)
def test_a_bad_second_file_is_refused_before_any_work(monkeypatch, line, cause):
    monkeypatch.setattr("qcss_verify.cli.check.check_source", None)
    assert cause in run(line, code=2).stderr
