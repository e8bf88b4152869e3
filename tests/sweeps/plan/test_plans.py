"""Ranges, rows, budgets and plan files, and the cases that they stand for."""

from datetime import timedelta
from itertools import islice, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qcss_verify as qv
from qcss_verify.errors import InputError
from qcss_verify.families.resolve import Case, resolve
from qcss_verify.sweeps import jobs, sweep
from qcss_verify.sweeps.plan import enumeration
from qcss_verify.sweeps.plan.durations import seconds_of
from qcss_verify.sweeps.plan.enumeration import Cut, Skipped, TooLarge, findings
from qcss_verify.sweeps.plan.plans import read_plan, selections_of, split_words
from qcss_verify.sweeps.plan.ranges import values_of

EXAMPLE = Path(__file__).parents[3] / "examples" / "plan.toml"
HUGE = 10**10


def found(row, **values):
    [selection] = selections_of(row, values)
    return findings(selection)


def labels(row, **values):
    return [each.label for each in found(row, **values) if isinstance(each, Case)]


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 6)), min_size=1, max_size=6))
def test_ranges_are_inclusive_and_hold_each_value_once(spans):
    values = values_of("p", ",".join(f"{a}..{a + more}" if more else str(a) for a, more in spans))
    expected = sorted({value for a, more in spans for value in range(a, a + more + 1)})
    assert list(values) == expected == [value for value in range(50) if value in values]
    assert values.count == len(expected)


@pytest.mark.parametrize(
    "given",
    [[7, 3, 5], (3, "5, 7"), {3, 5, 7}, range(3, 8, 2), range(7, 2, -2), np.arange(3, 8, 2)],
)
def test_values_in_python(given):
    assert list(values_of("p", given)) == [3, 5, 7]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "name the rows"),
        ("19 q=5", r"one of 1\.\.18"),
        ("8..3 q=8", r"write 3\.\.8"),
        ("10 p=7..3 n=1", r"write 3\.\.7"),
        ("10 p=3-7 n=1", "inclusive ranges"),
        ("10 p=3,,5 n=1", "inclusive ranges"),
        ("10 p=2.5 n=1", "inclusive ranges"),
        ("10 p=3, 5 n=1", "without spaces"),
        ("10 p= n=1", "name=values"),
        ("10 p=3 p=5 n=1", "p is given twice"),
        ("6 p=3..5", "needs n"),
        ("10 17 q=9", "needs N"),
        ("all K=2", "needs"),
        ("10 q=9 k=2", "no parameter 'k'; row 10 takes p, n, q, K, phases"),
        ("17 N=3 ρ=0..2", "takes no range"),
        ("17 N=3 ρ=1,2,0 rho=0,1,2", "given twice"),
        ("golay m=2 signs=1,x", "each entry of signs"),
        ("golay m=2 reverse=maybe", "reverse takes"),
        (f"10 p=3..{'9' * 5000} n=1", "too large"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_words(words, message):
    with pytest.raises(InputError, match=message):
        selections_of(*split_words(words.split()))


@pytest.mark.parametrize("given", [True, 2.0, None, -3, [], range(0), [[3]], 10**300])
def test_bad_values(given):
    with pytest.raises(InputError, match=r"\bp\b"):
        values_of("p", given)


def test_rows():
    def rows(given, **values):
        return [each.family.row for each in selections_of(given, values)]

    assert rows("all") == list(range(1, 19))
    assert rows(["1..3,s2", 3, "S10..S11"]) == [1, 2, 3, "S2", "S10", "S11"]
    assert rows("all, gold") == [*range(1, 19), "gold"]
    assert rows("all", N=9) == [17, 18]
    three, ten = selections_of([3, 10], {"K": 2, "q": 9})
    assert (list(three.values), list(ten.values)) == (["q"], ["q", "K"])


def test_a_list_is_one_value_and_a_list_of_lists_several():
    assert labels(17, N="3,5", **{"ρ": "1,2,0"}) == ["17 N=3 rho=1,2,0"]
    assert labels("weil", p=11, indices=2) == ["weil p=11 indices=2"]
    assert labels("golay", m=2, signs=[[1, -1], (-1, 1)], delays=np.array([2, 1])) == [
        f"golay m=2 delays=2,1 signs={signs}" for signs in ("1,-1", "-1,1")
    ]
    for reverse in ("false,true", [True, False], "0..1"):
        assert labels("golay", m=2, reverse=reverse) == ["golay m=2", "golay m=2 reverse=true"]


def test_budgets():
    budgets = ("90s", "10m", "8h", "1h30m", " 1.5 Hours ", "2d", 2.5, timedelta(minutes=1))
    assert list(map(seconds_of, budgets)) == [90, 600, 28800, 5400, 5400, 172800, 2.5, 60]
    for bad in ("8", "0s", "-1h", "h", "1ms", "1,5h", "", True, -1, float("nan"), 10**400):
        with pytest.raises(InputError, match="budget"):
            seconds_of(bad)


def test_combinations_match_trying_each_one():
    expected, skipped = [], 0
    for p, n, phases, K in product(range(2, 10), (1, 2), (1, 3), range(1, 9)):
        try:
            expected.append(resolve(10, {"p": p, "n": n, "K": K, "phases": phases}).label)
        except InputError:
            skipped += 1
    values = {"p": "2..9", "n": "1,2", "K": "1..8", "phases": "1,3"}
    assert labels(10, **values) == expected
    assert sum(each.count for each in found(10, **values) if isinstance(each, Skipped)) == skipped


def test_an_omitted_or_enormous_range_of_K_gives_every_admissible_one():
    every = [f"10 p=5 n=2 K={K}" for K in (2, 3, 4, 6, 8, 12)]
    assert labels(10, q=25) == every
    assert labels(10, q=25, K=f"4..{HUGE}") == every[2:]
    *_, rest = found(10, q=25, K=f"4..{HUGE}")
    assert rest.count == HUGE - 3 - 4


@pytest.mark.parametrize(
    ("row", "values", "cases"),
    [
        (8, {"n": f"1..{HUGE}"}, 18),  # n = 3..20
        (4, {"q": f"1020..{HUGE}"}, 2),  # 1021 and 1024
        (4, {"p": f"1025..{HUGE}", "n": f"1..{HUGE}"}, 0),
        (9, {"q": 2**24}, 0),
        (16, {"q": 16, "r": f"1..{HUGE}", "K": 3}, 2),  # r = 5 and 15
    ],
)
def test_a_range_that_has_stopped_giving_cases_is_cut_short(row, values, cases, monkeypatch):
    monkeypatch.setattr(enumeration, "INADMISSIBLE_RUN", 100)
    monkeypatch.setattr(enumeration, "TOO_LARGE_RUN", 20)
    everything = list(islice(found(row, **values), 50_000))
    assert sum(isinstance(each, Case) for each in everything) == cases
    assert isinstance(everything[-1], Cut)
    assert any(isinstance(each, TooLarge) for each in everything) == (row != 16)


def test_a_huge_range_starts_with_its_cheapest_cases(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "FIRST_LOOK", 1000)
    monkeypatch.setattr(sweep, "MAX_PLANNED", 30)
    huge, small = (
        qv.sweep(10, p=f"3..{last}", n="1..2", K=2, dry_run=True, db=tmp_path / "r.db")
        for last in (HUGE, 200)
    )
    assert huge.planned == small.planned
    assert len(huge.planned) == 30
    assert not huge.complete


def test_a_budget_is_shared_between_all_rows(tmp_path):
    planned = qv.sweep("all", budget="1m", dry_run=True, db=tmp_path / "r.db").planned
    seconds = [case["seconds"] for case in planned]
    assert seconds[-1] == max(seconds) < sum(seconds) / 8 <= 60 / 8
    assert all(sum(case["row"] == row for case in planned) >= 4 for row in range(1, 19))


def test_a_row_that_proves_slower_than_its_estimates_waits_its_turn():
    def job(row, seconds):
        return jobs.Job(resolve(row, {"q": 9}), seconds, 0)

    correction = jobs.TimeCorrection()
    streams = [jobs.JobStream(row, iter([job(row, 10 + row)]), climbs=True) for row in (3, 4, 5)]
    correction.learn(job(4, 1), 100)  # once only: it had to compile
    correction.learn(job(3, 1), 4)
    correction.learn(job(3, 2), 8)
    order = jobs.JobQueue(streams, correction, lambda: None)
    assert [each.case.row for each in iter(order.take, None)] == [4, 5, 3]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_as_windows_saves_it(tmp_path, encoding):
    text = "# Größen\n" + EXAMPLE.read_text().replace('"8h"', "“8h”")
    (tmp_path / "plan.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    plan = read_plan(tmp_path / "plan.toml")
    assert plan == read_plan(EXAMPLE)
    assert (plan.budget, [each.family.row for each in plan.selections]) == (
        28800,
        [10, 3, 5, 11, "S8"],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("budget = '1h'", r"no \[\[sweep\]\] table"),
        ("sweep = [1]", r"no \[\[sweep\]\] table"),
        ("rows = 10", "unknown key 'rows'"),
        ("budget = 8\n[[sweep]]\nrows = 10", "with its unit"),
        ("until = 1\n[[sweep]]\nrows = 10", "a ratio above 1"),
        ("[[sweep]]\nrows = 10\nuntil = 1.1", "must stand above"),
        ("exact = 'no'\n[[sweep]]\nrows = 10", "true or false"),
        ("[[sweep]]\nrows = 10\nq = 5..9", "line 3.*need quotes"),
        ("[[sweep]]\nrows = 10\n[[sweep]]\nq = 9", "number 2: rows is missing"),
        ("[[sweep]]\nrows = 10\nbudget = '1h'", "must stand above"),
        ("[[sweep]]\nrows = 10\nq = 9.5", "q must be a whole number"),
        ("[[sweep]]\nrows = {a = 1}", "the row must be"),
        ("a = " + "[" * 5000, "not valid TOML"),
        ("\0\1\2\3" * 9, "text file"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_bad_plans(tmp_path, text, message):
    (tmp_path / "plan.toml").write_text(text)
    with pytest.raises(InputError, match=rf"plan\.toml: .*{message}"):
        read_plan(tmp_path / "plan.toml")


def test_values_may_be_powers():
    assert list(values_of("N", "3^3,2^2..2^3")) == [4, 5, 6, 7, 8, 27]
    for text in ("10^18", "2^999999999999"):
        with pytest.raises(ValueError, match="more than 18 digits"):
            values_of("N", text)
