"""Every command takes any source, with the same operations."""

import re
from pathlib import Path

import numpy as np
import oracle
import pytest
from commands import parsed, run, shown

import qcss_verify as qv
from qcss_verify.sweeps.storage.results import result_of

pytestmark = pytest.mark.usefixtures("in_empty_folder")
MINE = """import qcss_verify as qv
@qv.family(shape=("2^n+1", 1, "2^n-1"), alphabet=2, claim=9)
def mine(n): return qv.build("gold", n=n)
"""


@pytest.mark.parametrize("source", ["gold.npz", "gold n=5", "mine.py n=5"])
def test_each_command_measures_the_same_changed_set(source):
    Path("mine.py").write_text(MINE)
    run("export gold n=5 -o gold.npz")
    words = f"{source} --select 4,1..2 --cut 36 --interleave 3 --phases 2"
    extended = qv.build("gold", n=5).exponents[[4, 1, 2]][:, :, np.arange(36) % 31]
    expected = qv.interleave(qv.QCSS(extended, 2), 3, phases=2)
    theta = max(oracle.ambiguities(expected.values, ["periodic"]).values())
    run(f"export {words} -o out.mat")
    assert qv.load("out.mat") == expected
    for command in ("check", "verify"):
        found = parsed(f"{command} {words} --low-pmepr")
        assert (found["theta_max"], found["verdict"]) == (pytest.approx(theta), None)
    described, (compared,) = parsed(f"describe {words}"), parsed(f"compare {words}")
    assert [each["periodic"]["theta_max"] for each in (described, compared)] == [theta] * 2


@pytest.mark.parametrize("change", [{"select": "0..3"}, {"cut": 4}, {"low_pmepr": True}])
def test_a_changed_set_is_judged_only_on_a_claim_that_is_given(change):
    result = qv.verify(17, N=5, **change)
    assert (result.verdict, result.claim, result.note_codes[-1]) == (None, None, "changed")
    assert result.operations and qv.check(17, 0.5, N=5, **change).verdict == "violated"


def test_an_exported_set_that_was_changed_does_not_name_its_family():
    run("export 17 N=5 --cut 4 -o cut.npz")
    assert "row" not in np.load("cut.npz")


@pytest.mark.parametrize("command", ["check", "verify", "describe", "compare", "export -o a.npz"])
def test_a_script_without_a_family_is_read_and_never_run(command):
    Path("table.py").write_text("open('ran', 'w')\nc = [[1, 1, 1, -1], [1, -1, 1, 1]]\n")
    run(f"{command} table.py")
    assert "is not run" in run(f"{command} table.py p=3", code=2).stderr
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("verify 17 N=5 --cut 0", "cut"),
        ("describe 17 N=5 --select 20", "20"),
        ("describe 17 N=5 --transpose", "is a family"),
        ("export gold n=5 --phases 2 -o a.npz", "--interleave"),
        ("compare N=5 17", "N=5"),
        ("compare 17 N=5 missing.npz", "missing.npz"),
        ("check 17 N=5 --kind periodic,odd --pair 0,1", "one --kind"),
    ],
)
def test_bad_input_names_its_cause(line, cause):
    assert cause in run(line, code=2).stderr


def test_perfect_and_the_notes_name_their_kind():
    Path("pair.txt").write_text("+++-\n+++-\n")
    assert "under odd correlation" in shown("verify golay m=2 --kind odd")
    assert "the odd correlation reaches" in shown("check pair.txt --kind odd")


def test_every_code_is_in_the_reference_and_old_notes_get_theirs():
    root = Path(qv.__file__).parent
    source = "".join(each.read_text("utf-8") for each in root.rglob("*.py"))
    reference = (root.parent / "docs/reference.md").read_text("utf-8")
    codes = set(re.findall(r'Note\(\s*"([a-z-]+)"', source))
    assert len(codes) > 15 and [code for code in codes if f"`{code}`" not in reference] == []
    stored = qv.verify(1, n=4).to_json()
    assert stored.pop("note_codes")[0] == result_of(stored).note_codes[0] == "misprint"
