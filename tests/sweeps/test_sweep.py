"""Sweeps from end to end, by the command and by `qv.sweep`."""

import re
import shutil
from contextlib import closing
from fractions import Fraction
from itertools import islice
from pathlib import Path
from types import SimpleNamespace

import pytest
from sweep_support import SMALL, TILED, answers, count, sweep_command

import qcss_verify as qv
from qcss_verify.algebra.surds import Surd
from qcss_verify.claim import Claim
from qcss_verify.cli.sweep import Display
from qcss_verify.correlation.passes.maxima import Maxima
from qcss_verify.correlation.plan.stages import run_here
from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.paths import climbing_path
from qcss_verify.families.resolve import Case
from qcss_verify.sweeps import session, waiting
from qcss_verify.sweeps.plan.ladder import rungs
from qcss_verify.sweeps.storage import checkpoints
from qcss_verify.sweeps.storage.store import Store, read_records
from qcss_verify.verification import verdicts


@pytest.fixture
def db(tmp_path):
    return tmp_path / "results.db"


@pytest.fixture
def tiles(monkeypatch):
    """The correlation tiles that were computed. One listed in `.trouble` raises instead."""

    class Log(list):
        def __init__(self):
            self.trouble = {}

    log, real = Log(), Maxima.run

    def run(stage, index, workspace):
        if index in log.trouble:
            raise log.trouble.pop(index)
        log.append(index)
        return real(stage, index, workspace)

    monkeypatch.setattr(Maxima, "run", run)
    return log


def test_a_sweep_stores_what_verify_gives(db):
    summary = qv.sweep([10, "S5"], p="3..7", n=[1, 2], K=2, phases=[1, 2], db=db, threads=1)
    assert (summary.measured, summary.skipped, summary.failed) == (10 + 6, 10 + 4, 0)
    assert summary.complete
    assert summary.verdicts.total() == len(summary.results()) == 16
    for record in read_records(db):
        alone = qv.verify(record.row, **record.params, threads=1).to_json()
        assert record.result == alone | {"seconds": record.result["seconds"]}
        assert record.version == qv.__version__
        assert record.finished.endswith("+00:00")
        assert "cores" in record.machine
    assert answers(db)["S5", ("p", 3), ("n", 2)][2] == "x^2 + 2x + 2"


def test_a_rerun_changes_nothing_however_it_is_spelt(db, tiles):
    first = sweep_command(db, 10, "p=3..5", "n=2", "K=2")
    assert "Complete: 2 measured, 1 skipped as inadmissible." in first.stdout
    before, computed = db.read_bytes(), len(tiles)
    again = sweep_command(db, 10, "K=2", "q=9,25", "phases=1", "--method", "direct")
    assert "0 measured, 2 already stored" in again.stdout
    assert (again.exit_code, db.read_bytes(), len(tiles)) == (0, before, computed)
    assert list(db.parent.iterdir()) == [db]


def test_exact_is_another_question(db):
    for exact in (False, True):
        summary = qv.sweep(10, q=25, K=2, db=db, exact=exact, threads=1)
        assert (summary.measured, count(db, "records")) == (1, 1 + exact)
    assert [each["proof"] for each in summary.results()] == ["exact"]


def test_each_kind_is_a_record_of_its_own(db, tmp_path):
    (tmp_path / "plan.toml").write_text("kind = 'aperiodic'\n[[sweep]]\nrows = 17\nN = 5")
    assert qv.sweep(17, N=5, db=db).measured == 1
    assert qv.sweep(17, N=5, db=db, kind="periodic").stored == 1
    assert qv.sweep(plan=tmp_path / "plan.toml", db=db).verdicts == {"attained": 1}
    odd = sweep_command(db, 17, "N=5", "--kind", "odd")
    assert "unjudged  17 N=5 odd" in odd.stdout
    assert "1 already stored" in sweep_command(db, 17, "N=5", "--kind", "aperiodic").stdout
    assert sweep_command(db, 8, "n=60", "--kind", "odd").exit_code == 3
    records = read_records(db)
    assert [each.kind for each in records] == ["periodic", "aperiodic", "odd", "odd"]
    for each in records[:3]:
        alone = qv.verify(17, N=5, kind=each.kind).to_json()
        assert each.result == alone | {"seconds": each.result["seconds"]}
    with pytest.raises(ValueError, match="kind must be one of"):
        qv.sweep(17, N=5, db=db, kind="even")


@pytest.mark.parametrize("row", [row for row, each in FAMILIES.items() if not each.in_paper])
def test_a_named_family_climbs_and_is_measured_in_its_own_kind_and_zone(db, row):
    _, rung, *_ = filter(None, islice(rungs(climbing_path(FAMILIES[row])), 300))
    assert qv.sweep(row, **rung.params, db=db, threads=1).measured == 1
    [record] = read_records(db)
    assert (record.row, record.kind, record.result["zone"]) == (
        row,
        rung.kinds[0],
        rung.scope.zone,
    )
    assert record.result["verdict"] in ("attained", "below")
    assert "1 already stored" in sweep_command(db, *rung.label.split()).stdout


def test_lists_and_switches_are_stored_and_found_again(db, tmp_path):
    text = "[[sweep]]\nrows = 'golay'\nm = 2\nsigns = [[1, -1], [-1, -1]]\nreverse = true"
    (tmp_path / "plan.toml").write_text(text)
    assert qv.sweep(plan=tmp_path / "plan.toml", db=db).verdicts == {"attained": 2}
    again = sweep_command(db, "golay", "m=2", "signs=1,-1", "reverse=true")
    assert "0 measured, 1 already stored" in again.stdout


def test_the_example_plan_and_its_dry_run(db):
    plan = Path(__file__).parents[2] / "examples" / "plan.toml"
    planned = qv.sweep(plan=plan, db=db, dry_run=True).planned
    assert [case["seconds"] for case in planned] == sorted(case["seconds"] for case in planned)
    listing = sweep_command(db, "--plan", plan, "--dry-run")
    assert listing.stdout.count(" MiB\n") == len(planned) > 50
    assert not db.exists()
    assert sweep_command(db, "--plan", plan).exit_code == 0
    assert set(answers(db)) == {(case["row"], *case["params"].items()) for case in planned}
    assert "Dry run: 0 to run" in sweep_command(db, "--plan", plan, "--dry-run").stdout


def test_cheapest_first_and_overlaps_once(db, tmp_path):
    tables = [f"[[sweep]]\nrows = 10\nK = 2\nq = {q}\n" for q in ([729, 9], [243, 9], 27)]
    (tmp_path / "plan.toml").write_text("".join(tables))
    summary = qv.sweep(plan=tmp_path / "plan.toml", db=db, threads=1)
    assert sorted(each["M"] for each in summary.results()[:2]) == [9, 27]
    assert ([each["M"] for each in summary.results()[2:]], summary.stored) == ([243, 729], 0)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("10 p=4..5 n=1 K=3", "p=4 n=1: p must be an odd prime"),
        ("10 p=4..5 n=1 K=3", "p=5 n=1 K=3: K must divide the period 4"),
        ("all", "give a budget"),
        ("10 --until 1", "a ratio above 1"),
        ("all --budget 8", "with its unit"),
        ("10 --plan plan.toml", "not both"),
        ("--plan missing.toml", "cannot read the plan"),
        ("10 q=9 --scheduler missing.json", "existing scheduler file"),
    ],
)
def test_bad_input_makes_no_store(db, words, message, monkeypatch):
    monkeypatch.setattr("qcss_verify.sweeps.cluster.connection._FILE_SECONDS", 0)
    result = sweep_command(db, *words.split())
    assert (result.exit_code, db.exists()) == (2, False)
    assert message in result.stderr


def test_a_row_without_cases_is_named_and_the_others_run(db):
    result = sweep_command(db, "S5", 10, "q=9", "K=5")
    assert "row 10 has no admissible combination" in result.stderr
    assert (result.exit_code, len(answers(db))) == (0, 1)


def test_a_violation_is_shown_in_its_turn_and_on_every_rerun(db, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Case, "claim", Claim(Surd(Fraction(5)).squared(), "5"))
        result = sweep_command(db, 10, "q=9,25,243", "K=2")
    assert result.exit_code == 1
    assert [line.split()[0] for line in result.stdout.splitlines()[:3]].count("VIOLATED") == 2
    assert re.search(r"claimed 5 .* witness i=", result.stdout)
    again = sweep_command(db, 10, "q=9,25", "K=2")
    assert (again.exit_code, again.stdout.count("VIOLATED")) == (1, 1)
    assert sweep_command(db, 10, "q=9", "K=2").exit_code == 0


def test_an_undecided_result_is_finished_and_exits_with_3(db, monkeypatch):
    monkeypatch.setattr(verdicts, "verdict_on", lambda *_: "undecided")
    assert sweep_command(db, 10, "q=9", "K=2").exit_code == 3
    again = sweep_command(db, 10, "q=9", "K=2")
    assert (again.exit_code, "1 already stored" in again.stdout) == (3, True)


def test_cases_that_are_too_large_are_recorded_and_the_sweep_goes_on(db):
    words = [10, "p=3", "n=2,7,60", "K=2"]
    result = sweep_command(db, *words, "--memory", "64KiB")
    failures = {each.params["n"]: each.failure for each in read_records(db)}
    assert (result.exit_code, failures[2]) == (3, None)
    assert "raise --memory" in failures[7]
    assert failures[60].startswith("too large")
    assert failures[60] in result.stdout
    assert "1 measured, 1 already stored, 1 failed" in sweep_command(db, *words).stdout
    before = db.read_bytes()
    assert "2 already stored, 1 failed" in sweep_command(db, *words, "--memory", "64KiB").stdout
    assert db.read_bytes() == before


def test_a_failed_case_is_retried_from_its_checkpoints(db, tmp_path, tiles):
    sweep_command(tmp_path / "straight.db", *TILED)
    every = tiles.copy()
    tiles.clear()
    tiles.trouble[10] = ZeroDivisionError("a fault")
    assert sweep_command(db, *TILED).exit_code == 3
    assert [each.failure for each in read_records(db)] == ["ZeroDivisionError: a fault"]
    assert sweep_command(db, *TILED).exit_code == 0
    assert tiles == every
    assert answers(db) == answers(tmp_path / "straight.db")
    assert count(db, "checkpoints") == 0


@pytest.mark.parametrize(("flags", "hours"), [([], 5), (["--memory", "1MiB"], 0)])
def test_a_resumed_case_has_the_time_of_the_tiles_it_reuses(db, tiles, monkeypatch, flags, hours):
    clock, real = SimpleNamespace(now=0.0), Maxima.run

    def run_for_an_hour(*arguments):
        outcome = real(*arguments)
        clock.now += 3600
        return outcome

    monkeypatch.setattr(Maxima, "run", run_for_an_hour)
    monkeypatch.setattr(checkpoints, "time", SimpleNamespace(monotonic=lambda: clock.now))
    for stop in (2, 5):
        tiles.trouble[stop] = waiting.OutOfTime()
        sweep_command(db, *TILED)
    sweep_command(db, *TILED, *flags)
    # The last run is timed by the real clock.
    assert read_records(db)[0].result["seconds"] // 3600 == hours


def test_the_time_left_in_a_step_ignores_replayed_tiles():
    clock = session._StepClock()
    for done in range(501):
        clock.tick(done / 1000, "correlating", done, 1000)
    assert clock.left is None
    for done in range(501, 521):  # one task in every two seconds
        clock.tick(2 * (done - 500), "correlating", done, 1000)
    clock.tick(41, "correlating", 520, 1000)
    assert clock.left == 2 * 480
    clock.tick(42, "correlating", 0, 1000)
    assert clock.left is None


def test_a_sweep_that_ends_within_a_case_says_how_long_that_needs(db, tiles, monkeypatch):
    tiles.trouble[2] = waiting.OutOfTime()
    assert re.search(r"Unfinished: 10 .*: correlating \d+%\.", sweep_command(db, *TILED).stdout)
    monkeypatch.setattr(session, "_SETTLING_SECONDS", 0)
    tiles.trouble[5] = waiting.OutOfTime()
    stopped, resumed = (sweep_command(db, *TILED).stdout for _ in range(2))
    assert re.search(r"Unfinished: 10 .*: correlating \d+%, about .* more for this step", stopped)
    assert "Unfinished" not in resumed


def test_a_case_resumes_after_every_single_task_of_every_stage(db, tmp_path, monkeypatch):
    def one_task(stage, workspace, tasks):
        for task in tasks:
            if next(allowance, None) is None:
                raise waiting.OutOfTime
            labels.add(stage.label)
            yield task, stage.run(task, workspace)

    case = {"rows": 5, "q": 13, "exact": True, "threads": 1}
    qv.sweep(**case, db=tmp_path / "straight.db")
    monkeypatch.setattr("qcss_verify.sweeps.sweep.run_here", one_task)
    labels = set()
    for _ in range(100):
        allowance = iter([True])
        if qv.sweep(**case, db=db).complete:
            break
        assert read_records(db) == []
    assert answers(db) == answers(tmp_path / "straight.db")
    assert len(labels) >= 4


@pytest.mark.parametrize("change", ["memory", "software"])
def test_checkpoints_of_other_tiles_or_other_software_are_not_used(db, tiles, monkeypatch, change):
    tiles.trouble[3] = waiting.OutOfTime()
    result = sweep_command(db, *TILED)
    assert (result.exit_code, count(db, "checkpoints"), count(db, "records")) == (0, 3, 0)
    tiles.clear()
    if change == "software":
        monkeypatch.setattr(checkpoints, "code_version", lambda: "9.9")
    sweep_command(db, *TILED, *(["--memory", "1MiB"] if change == "memory" else []))
    assert tiles[:3] == [0, 1, 2]
    assert count(db, "checkpoints") == 0


def test_a_case_with_a_missing_tile_is_not_complete(db, monkeypatch):
    def all_but_one(stage, workspace, tasks):
        return run_here(stage, workspace, tasks[:-1])

    monkeypatch.setattr("qcss_verify.sweeps.sweep.run_here", all_but_one)
    assert sweep_command(db, *TILED).exit_code == 3
    assert "is missing" in read_records(db)[0].failure


def test_a_short_case_writes_no_checkpoint(db, monkeypatch):
    monkeypatch.setattr(checkpoints, "INTERVAL", float("inf"))
    monkeypatch.delattr(Store, "save_outcomes")
    assert sweep_command(db, *TILED).exit_code == 0


def test_a_budget_stops_a_climb_and_the_next_run_goes_on(db, tiles, monkeypatch):
    # The clock is the number of tiles.
    monkeypatch.setattr(waiting, "time", type("Clock", (), {"monotonic": lambda: len(tiles)}))
    ladder = qv.sweep(["S5", 10], budget="1s", db=db, dry_run=True).planned
    result = sweep_command(db, "S5", 10, "--budget", "6s")
    assert (result.exit_code, len(tiles)) == (0, 6)
    assert "Out of time" in result.stdout
    first = answers(db)
    sweep_command(db, "S5", 10, "--budget", "6s")
    assert first.keys() < answers(db).keys() < {(c["row"], *c["params"].items()) for c in ladder}
    assert {key[0] for key in answers(db)} == {"S5", 10}


def test_progress_is_plain_lines_without_a_terminal(db, monkeypatch):
    monkeypatch.setattr("qcss_verify.cli.sweep._LINE_INTERVAL", 0)
    monkeypatch.setattr(session, "_STATUS_INTERVAL", 0)
    result = sweep_command(db, *TILED)
    assert "0 of 1 cases, 1.0 s left; 10 p=3 n=5 K=2: correlating 100%" in result.stderr
    assert "\x1b" not in result.output
    assert "\r" not in result.output


def test_a_resumed_sweep_says_that_it_counts_only_new_cases(db, monkeypatch):
    sweep_command(db, 8, "--until", 1.05)
    monkeypatch.setattr("qcss_verify.cli.sweep._LINE_INTERVAL", 0)
    monkeypatch.setattr(session, "_STATUS_INTERVAL", 0)
    result = sweep_command(db, 8, "--until", 1.01)
    assert ": 0 new cases, " in result.stderr
    assert ": 1 new case, " in result.stderr


def test_a_case_that_another_sweep_has_just_finished_is_not_repeated(db, tmp_path, monkeypatch):
    sweep_command(tmp_path / "other.db", *SMALL)

    def recorded(display, record):
        with closing(Store(db)) as store:
            store.save(read_records(tmp_path / "other.db"), exact=False)

    monkeypatch.setattr(Display, "recorded", recorded)
    assert "Complete: 1 measured" in sweep_command(db, *SMALL).stdout


def test_a_version_1_store_is_read_and_resumed(db):
    shutil.copy(Path(__file__).parent / "storage" / "store-v1.db", db)
    kept = {(each.row, *each.params.values()): each for each in read_records(db)}
    example = kept[16, 2, 4, 15, 3]
    assert (example.result["theta_max"], example.result["verdict"]) == (4, "attained")
    assert (example.polynomial, example.version) == ("x^4 + x + 1", "0.1.0")
    assert kept["S8", 3].result["M"] == 9
    assert kept[8, 60].failure.startswith("too large")
    assert qv.sweep(16, q=16, K=3, db=db).stored == 1
    assert qv.sweep(10, q=25, K=2, exact=True, db=db).stored == 1
    # This case has checkpoints from other code, which are dropped.
    assert count(db, "checkpoints") == 3
    words = [10, "q=343", "K=2", "--no-symmetry", "--memory", "2MiB"]
    assert "1 measured" in sweep_command(db, *words).stdout
    assert count(db, "checkpoints") == 0
    assert read_records(db)[:-1] == list(kept.values())


def test_a_case_that_overruns_its_estimate_leaves_the_time_unknown(db, monkeypatch):
    seen = []
    monkeypatch.setattr(session, "_STATUS_INTERVAL", 0)
    monkeypatch.setattr(Display, "status", lambda _, status: seen.append(status))
    for grace, name in ((1e9, "early.db"), (-1e9, "late.db")):
        monkeypatch.setattr(session, "_GRACE_SECONDS", grace)
        sweep_command(db.with_name(name), *TILED)
        is_known = {each.left is not None for each in seen if "correlating" in each.activity}
        assert is_known == {name == "early.db"}
        seen.clear()
