import pytest
from commands import parsed, run, shown

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def test_the_file_holds_the_chosen_members():
    run("export weil p=31 --cut 30 -o pool.csv")
    found = parsed("select pool.csv --users 4 -o a.npz")
    assert qv.load("a.npz") == qv.load("pool.csv")[found["chosen"]]
    assert (found["shifts"], found["proven"], found["input"]["M"]) == ([0] * 4, True, 15)
    assert found.keys() >= parsed("check a.npz").keys()
    assert "proven to be the best" in shown("select pool.csv --below 11 -o a.npz")
    assert "which would be lost" in run("select pool.csv --users 4 -o pool.csv", code=2).stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [("", "give either"), ("--users 2 --below 3", "give either"), ("--users 34", "only 33")],
)
def test_a_wish_that_makes_no_sense_is_refused(flags, message):
    assert message in run(f"select gold n=5 -o a.npz {flags}", code=2).stderr
