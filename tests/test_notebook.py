"""The lists that a notebook shows as short tables."""

import copy
import pickle
import re
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest
from report_support import record, saying, store_of

import qcss_verify as qv
from qcss_verify.notebook import TableList


def lines_of(shown):
    """The cells of each line, which hold no element."""
    lines = re.findall("<tr>(.*?)</tr>", shown._repr_html_(), re.DOTALL)
    return [[*map(unescape, re.findall("<t[hd][^>]*>([^<]*)</t[hd]>", line))] for line in lines]


LISTS = {
    "table": (lambda _: qv.table(17), {"params": "N=43", "theta_max": "43", "verdict": "attained"}),
    "find": (lambda _: qv.find(rows=17, flock=5), {"row": "17", "params": "N=5", "M": "20"}),
    "limit": (lambda _: qv.limit(), {"row": "1", "limit_text": "1", "condition": "–"}),
    "results": (
        lambda folder: qv.results(store_of(folder, [record(17, {"N": 5})])),
        {"params": "N=5", "ratio": "1.148912529", "verdict": "attained"},
    ),
    "sweep": (
        lambda folder: qv.sweep(17, N=[3, 5], db=folder / "results.db").results(),
        {"row": "17", "verdict": "attained"},
    ),
}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_of_results_shows_as_a_table_and_is_still_a_list(tmp_path, name):
    make, first = LISTS[name]
    found = make(tmp_path)
    headings, *lines = lines_of(found)
    assert len(lines) == len(found)
    assert first.items() <= dict(zip(headings, lines[0], strict=True)).items()

    assert isinstance(found, list) and found == [*found] and repr(found) == repr([*found])
    pickled = pickle.dumps(found)
    for plain in (pickle.loads(pickled), copy.copy(found), found[:], found + found[:0]):
        assert type(plain) is list and plain == found
    assert b"notebook" not in pickled


def test_the_table_follows_changes_to_the_list():
    found = TableList([{"M": 1}], ["M"])
    found.append({"M": 2})
    assert lines_of(found) == [["M"], ["1"], ["2"]]
    found.clear()
    assert found._repr_html_() is None  # so a notebook shows []


def test_a_kind_zone_or_proof_gets_a_column_where_it_is_not_the_usual_one(tmp_path):
    found = qv.results(store_of(tmp_path, [record(17, {"N": 5})]))
    unusual = {"kind": "odd", "zone": 2, "doppler": 3, "proof": "enclosure"}
    assert not unusual.keys() & lines_of(found)[0]
    found.append(found[0] | unusual)
    assert unusual.keys() <= set(lines_of(found)[0])


def test_a_long_list_is_cut_but_keeps_its_violations():
    records = [{"M": M, "verdict": "violated" if M in (3, 70) else "below"} for M in range(1500)]
    _, *lines, more = lines_of(TableList(records, ["M", "verdict"]))
    assert [int(M) for M, _ in lines] == [*range(20), 70]
    assert more == ["…", "and 1,479 more"]
    assert len(lines_of(TableList(records[:20], ["M"]))) == 1 + 20
    assert len(lines_of(TableList([records[3]] * 1500, ["M"]))) == 1 + 40 + 1


def test_a_users_text_stays_text(tmp_path):
    text = "</td><script>&lt;"
    stored = qv.results(store_of(tmp_path, saying(text)))
    stored[0] |= {"row": text, "params": {text: text}}
    assert lines_of(stored)[1][:2] == [text, f"{text}={text}"]
    assert "<script" not in stored._repr_html_()


def test_a_sweeps_summary_shows_its_counts_and_a_dry_run_its_cases(tmp_path):
    summary = qv.sweep(17, N=[3, 4, 5], db=tmp_path / "results.db")
    counts = {"verdicts": "2 attained", "measured": "2", "skipped": "1", "complete": "True"}
    assert counts.items() <= dict(lines_of(summary)).items()
    assert dict(lines_of(replace(summary, db=Path("<b>.db"))))["store"] == "<b>.db"

    headings, case, *_ = lines_of(qv.sweep(17, N=[5, 7], db=summary.db, dry_run=True))
    assert headings == ["row", "params", "M", "K", "N", "seconds"]
    assert case[:-1] == ["17", "N=7", "42", "7", "7"]
