"""`table` and `results` in Python."""

import shutil
from pathlib import Path

import pytest
from commands import parsed

import qcss_verify as qv


def test_table_takes_rows_at_their_own_kind_and_zone():
    row_17, golay, zcz = qv.table("17,golay,zcz")
    assert row_17 == qv.verify(17, **row_17.params) == qv.table(17)[0]
    assert (golay.kind, golay.verdict, zcz.verdict) == ("aperiodic", "attained", "attained")
    for result in (golay, zcz):
        command = parsed("verify", result.row, *(f"{k}={v}" for k, v in result.params.items()))
        assert (command["kind"], command["zone"]) == (result.kind, result.zone)
        assert command["verdict"] == "attained"
    assert zcz.zone is not None
    with pytest.raises(qv.InputError, match="not both"):
        qv.table(17, sequences=True)


def test_results_of_an_older_store_have_every_key(tmp_path):
    older = shutil.copy(Path(__file__).parents[1] / "sweeps/storage/store-v1.db", tmp_path)
    keys = qv.verify(17, N=3).to_json().keys()
    assert {each.keys() == keys for each in qv.results(older)} == {True}


def test_results_reads_a_store_and_makes_none(tmp_path):
    qv.sweep(17, N=3, db=tmp_path / "a.db")
    (stored,) = qv.results(tmp_path / "a.db")
    assert stored == qv.verify(17, N=3).to_json() | {"seconds": stored["seconds"]}
    with pytest.raises(qv.InputError, match=r"b\.db"):
        qv.results(tmp_path / "b.db")
    assert not (tmp_path / "b.db").exists()
