"""Climbing: which rungs a row takes, and where `until` stops it."""

from itertools import pairwise, takewhile
from math import prod

import pytest
from sweep_support import sweep_command

import qcss_verify as qv
from qcss_verify.families.catalogue import family_of
from qcss_verify.families.paths import climbing_path
from qcss_verify.sweeps import session
from qcss_verify.sweeps.plan.ladder import claimed_ratio, rungs, work


@pytest.fixture
def db(tmp_path):
    return tmp_path / "results.db"


def climbed(row, target, until=None):
    """The rungs up to the first that reaches the target."""
    cases = []
    for case in filter(None, rungs(climbing_path(family_of(row)), until)):
        cases.append(case)
        if claimed_ratio(case, "periodic") <= target:
            return cases
    pytest.fail("the path ended")


def up_to(row, entries):
    return list(
        takewhile(lambda case: prod(case.shape) <= entries, climbing_path(family_of(row)).cases())
    )


@pytest.mark.parametrize("row", range(1, 19))
def test_a_ladder_grows_geometrically_and_no_cheaper_larger_case_beats_a_rung(row):
    ladder = climbed(row, 1.15 if row in (3, 4) else 1.05)
    sizes = [prod(case.shape) for case in ladder]
    assert all(larger >= 2 * smaller for smaller, larger in pairwise(sizes))
    others = [(prod(case.shape), work(case)) for case in up_to(row, 4 * sizes[-1])]
    for size, rung in zip(sizes[1:], ladder[1:], strict=True):
        assert all(cost >= work(rung) for entries, cost in others if entries > size), rung


@pytest.mark.parametrize(
    ("row", "fields"), [(3, {3**7, 3**8, 3**9}), (4, {32, 64, 128}), (5, {3**6, 3**7, 3**8})]
)
def test_the_fields_that_go_furthest_for_their_cost_are_rungs(row, fields):
    assert fields <= {case.values["q"] for case in climbed(row, 1.01 if row == 5 else 1.03)}


@pytest.mark.parametrize("row", range(1, 19))
def test_the_last_rung_is_the_cheapest_case_that_reaches_the_target(row):
    until = 1.06 if row in (3, 4) else 1.02
    last = climbed(row, until, until)[-1]
    rivals = [
        case
        for case in up_to(row, 4 * prod(last.shape))
        if claimed_ratio(case, "periodic") <= until
    ]
    assert work(last) == min(map(work, rivals))


def ratios(summary, row):
    return [each["ratio"] for each in summary.results() if each["row"] == row]


def test_rows_stop_at_the_target_as_the_dry_run_says_and_stay_stopped(db):
    planned = qv.sweep([8, 10], until=1.1, db=db, dry_run=True)
    summary = qv.sweep([8, 10], until=1.1, db=db, threads=1)
    assert (planned.complete, summary.complete, sorted(summary.reached)) == (True, True, [8, 10])
    assert sorted(str((each["row"], each["params"])) for each in summary.results()) == sorted(
        str((each["row"], each["params"])) for each in planned.planned
    )
    assert all(ratios(summary, row)[-1] <= 1.1 for row in (8, 10))
    again = sweep_command(db, 8, 10, "--until", "1.1")
    assert f"Complete: 0 measured, {summary.measured} already stored" in again.stdout
    assert "Ratio 1.1 reached by 2 of 2 rows." in again.stdout
    assert qv.sweep([8, 10], until=1.1, db=db, dry_run=True).planned == []
    assert ratios(qv.sweep(10, until=1.08, db=db, threads=1), 10)[-1] <= 1.08


def test_any_stored_result_on_the_path_counts_but_none_off_it(db, tmp_path):
    (tmp_path / "plan.toml").write_text("until = 1.2\n[[sweep]]\nrows = 10")
    plan = {"plan": tmp_path / "plan.toml", "db": db, "dry_run": True}
    assert qv.sweep(10, q=243, K=11, db=db, threads=1).results()[0]["ratio"] < 1.2
    assert qv.sweep(**plan).planned
    qv.sweep(10, q=211, K=2, db=db, threads=1)
    assert qv.sweep(**plan).planned == []
    assert qv.sweep(**plan, exact=True).planned
    assert qv.sweep(**plan, until=1.05).planned


def test_a_row_whose_measured_ratio_falls_short_climbs_on(db, monkeypatch):
    goal, real = climbed(8, 1.1, 1.1)[-1], session.attempt

    def attempt(case, *others):
        record = real(case, *others)
        if case == goal:
            record.result["theta_max"] *= 2
        return record

    monkeypatch.setattr(session, "attempt", attempt)
    summary = qv.sweep(8, until=1.1, db=db, threads=1)
    assert (summary.results()[-2]["params"], summary.reached) == (goal.params, [8])


@pytest.mark.parametrize("until", [1, 0.5, "1,01", "nan", float("nan"), 10**400, True, [1.1]])
def test_bad_targets(until, db):
    with pytest.raises(ValueError, match="a ratio above 1"):
        qv.sweep(10, until=until, db=db)


def test_a_target_needs_a_climb_that_can_end(db):
    with pytest.raises(ValueError, match="do not climb"):
        qv.sweep(10, q=9, until=1.1, db=db)
    with pytest.raises(ValueError, match="may never reach"):
        qv.sweep(10, until=1.1, kind="odd", db=db)


def test_an_aperiodic_climb_is_measured_against_the_best_bound(db):
    last = qv.sweep(17, until=1.3, kind="aperiodic", db=db, threads=1).results()[-1]
    assert last["best_ratio"] <= 1.3 < 2**0.5 < last["ratio"]
    assert qv.sweep(17, until=1.3, kind="aperiodic", db=db, dry_run=True).planned == []
