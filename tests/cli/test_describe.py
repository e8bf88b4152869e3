"""`qcss-verify describe`."""

import json
import pickle
from pathlib import Path

import pytest
from commands import run

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")

KINDS = ("periodic", "aperiodic", "odd")


def test_a_row_and_its_file_are_described_alike():
    run("export 16 q=16 K=3 -o set.npz")
    of_row, of_file = (
        json.loads(run(f"describe {s} --json").stdout) for s in ("16 q=16 K=3", "set.npz")
    )
    assert all(of_row[key] == of_file[key] for key in (*KINDS, "pmepr", "papr", "M"))
    assert of_row == qv.describe(16, q=16, K=3).to_json()
    assert qv.describe("set.npz").to_json() == of_file


def test_it_fits_one_screen_a_notebook_and_a_figure():
    lines = run("describe 17 N=7 --plot a.svg").stdout.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80 and Path("a.svg").exists()
    assert any("PMEPR" in line and "the most that is possible" in line for line in lines)
    found = pickle.loads(pickle.dumps(qv.describe(17, N=7, kind=["odd"])))
    assert "<th>odd</th>" in found._repr_html_() and len(found.plot().axes) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("describe 17 N=3 --kind even", "kind must be one of"),
        ("describe 17 N=3 --flock 2", "--flock says how to read a file"),
        ("describe absent.npz", "cannot read absent.npz"),
        ("check two.txt --pair 0,2", "there is no member 2"),
        ("check two.txt --pair 0", "--pair needs two members"),
        ("check two.txt --csv", "--csv needs --pair"),
    ],
)
def test_bad_input(line, message):
    Path("two.txt").write_text("+++-\n++--\n")
    assert message in run(line, code=2).stderr
