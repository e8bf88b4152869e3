"""A sweep outlives a bad builder, and what it stores belongs to one set."""

import decimal
import os
import threading
from pathlib import Path

import builders
import pytest
from commands import run
from sweep_support import BUILDERS

import qcss_verify as qv
from qcss_verify.families import process
from qcss_verify.sweeps import session, waiting
from qcss_verify.sweeps.storage.store import read_records

pytestmark = pytest.mark.usefixtures("in_empty_folder")
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def failures():
    return {each.params["p"]: each.failure for each in read_records("results.db") if each.failure}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        pytest.param("crashes", "crashed Python (Segmentation fault", marks=needs_posix),
        pytest.param("is_killed", "most likely for lack of memory", marks=needs_posix),
        ("hangs", "did not return within 500 ms"),
    ],
)
def test_a_bad_case_is_recorded_and_the_others_run(name, cause):
    output = run("sweep --builder-timeout 0.5s", f"{BUILDERS}:{name}", "p=5..17", code=3).stdout
    assert "4 measured, 1 failed" in output and f"{name} at p=11" in output
    assert list(failures()) == [11] and cause in failures()[11]


def test_the_budget_holds_while_a_builder_hangs(caplog, monkeypatch):
    monkeypatch.setattr("qcss_verify.sweeps.builders._LEAST_TIMEOUT", 0.2)
    assert qv.sweep(f"{BUILDERS}:hangs", p=11, budget=1).failed == 1
    summary = qv.sweep(f"{BUILDERS}:hangs", p=11, budget=1.5, builder_timeout="1h")
    assert not summary.complete and "hangs at p=11 had not returned" in caplog.text


def test_a_function_is_copied_to_a_process_of_its_own(caplog):
    summary = qv.sweep([builders.exits, builders.cached], p="7..13")
    assert (summary.measured, list(failures()), caplog.text) == (5, [11], "")


@pytest.mark.parametrize("use", ["lock.locked()", "globals()['zero']"])
def test_a_function_that_cannot_be_copied_whole_runs_here(use, caplog):
    cells = {"__name__": "__main__", "lock": threading.Lock(), "zero": 0}
    cells |= {"family": builders.family, "alltop": builders.alltop}
    exec(f"@family\ndef mine(p): return alltop(p) + {use}", cells)
    assert qv.sweep(cells["mine"], p=7).verdicts == {"attained": 1}
    assert ("runs in this process" in caplog.text) == ("lock" in use)


def test_a_function_is_judged_with_the_settings_that_its_libraries_have_here(caplog):
    with decimal.localcontext(prec=50):
        assert qv.sweep(builders.needs_50_digits, p=7).verdicts == {"attained": 1}
    assert caplog.text == ""


def test_a_copy_does_not_depend_on_other_families(caplog):
    lock = threading.Lock()
    builders.family(lambda p: lock)
    assert (qv.sweep(builders.cached, p=7).measured, caplog.text) == (1, "")


def test_a_case_that_has_hung_is_tried_last(monkeypatch):
    words = {"rows": f"{BUILDERS}:hangs", "builder_timeout": 0.3}
    assert qv.sweep(**words, p=11).failed == 1
    order, measure = [], session.Session.measure
    monkeypatch.setattr(
        session.Session, "measure", lambda *a: order.append(a[1].case.params["p"]) or measure(*a)
    )
    qv.sweep(**words, p="11..17")
    assert order == [13, 17, 11]


def test_a_file_that_hangs_or_runs_itself_as_it_is_loaded(monkeypatch):
    monkeypatch.setattr("qcss_verify.sweeps.plan.plans._LEAST_LOADING_SECONDS", 0)
    Path("mine.py").write_text("import time; time.sleep(600)")
    with pytest.raises(qv.InputError, match="did not end within the budget"):
        qv.sweep("mine.py:f", p=7, budget=0.3)
    Path("mine.py").write_text("import qcss_verify as qv; qv.verify('mine.py:f', p=7)")
    with pytest.raises(qv.InputError, match="runs itself"):
        qv.verify("mine.py:f", p=7)


@pytest.mark.parametrize(
    ("top", "power"),
    [
        ("import decimal\nD = {}\ndecimal.getcontext().prec = D", "decimal.getcontext().prec"),
        ("import os\nD: int = {}\nX = os.environ.update(E=str(D))", "int(os.getenv('E'))"),
        ("import functools\n@functools.lru_cache({})\ndef f(): 0", "f.cache_info().maxsize"),
    ],
)
def test_an_edit_to_a_setting_or_a_decorator_runs_the_cases_again(top, power):
    found = []
    for value, remark in ((3, ""), (1, ""), (3, "# a remark\nUNUSED = 1")):
        Path("mine.py").write_text(with_power(power, f"{top.format(value)}\n{remark}"))
        found.append((qv.sweep("mine.py", p=7).stored, *(r["verdict"] for r in qv.results())))
    assert found == [(0, "attained"), (0, "violated"), (1, "attained")]


def test_a_new_file_in_a_folder_leaves_no_stale_verdict():
    Path("mine.py").write_text(with_power("len(glob.glob('*.txt'))", "import glob"))
    for names, verdict in (("a", "violated"), ("bc", "attained")):
        for name in names:
            Path(f"{name}.txt").touch()
        assert qv.sweep("mine.py", p="5..13").verdicts == {verdict: 4}


def test_a_file_that_the_builder_has_made_once_is_watched(monkeypatch):
    monkeypatch.setattr("qcss_verify.sweeps.builders._FIRST_SAMPLES", 1)
    top = "from pathlib import Path\nE = Path('e.txt')\nE.exists() or E.write_text('3')"
    Path("mine.py").write_text(with_power("(int(E.read_text()) if p == 7 else 3)", top))
    assert qv.sweep("mine.py", p="5..13").verdicts == {"attained": 4}
    Path("e.txt").write_text("1")
    assert qv.sweep("mine.py", p="5..13").verdicts == {"attained": 3, "violated": 1}


@pytest.mark.parametrize("first_samples", [1, 16])
def test_a_change_that_only_large_cases_show_is_noticed(first_samples, monkeypatch):
    monkeypatch.setattr("qcss_verify.sweeps.builders._FIRST_SAMPLES", first_samples)
    for most, verdicts in ((99, {"attained": 4}), (12, {"attained": 3, "violated": 1})):
        top = f"import decimal; decimal.getcontext().prec = {most}"
        Path("mine.py").write_text(with_power("(3 if p < decimal.getcontext().prec else 1)", top))
        assert qv.sweep("mine.py", p="5..13").verdicts == verdicts


def test_a_mapped_file_of_the_working_folder_is_watched(tmp_path, monkeypatch):
    mine, db = tmp_path / "mine.py", tmp_path / "all.db"
    mine.write_text(with_power("int(np.memmap('power.bin')[0])"))
    for power, verdict in ((3, "attained"), (1, "violated")):
        (tmp_path / verdict).mkdir()
        monkeypatch.chdir(tmp_path / verdict)
        Path("power.bin").write_bytes(bytes([power]))
        assert qv.sweep(str(mine), p=7, db=db).verdicts == {verdict: 1}


def with_power(power, top=""):
    """The text of a file whose family attains its claim if this expression is 3."""
    return (
        f"import numpy as np, qcss_verify as qv\n{top}\n"
        '@qv.family(shape=("p", 1, "p"), alphabet="p", claim="sqrt(p)")\n'
        f"def mine(p): return np.arange(p) ** {power} + np.outer(range(p), range(p))\n"
    )


@pytest.mark.parametrize(
    ("file", "top", "power"),
    [
        ("trace.py", "import trace", "trace.POWER"),
        ("fractions.py", "from fractions import POWER", "POWER"),
        ("code.py", "", "__import__('co' + 'de').POWER"),
        ("power.txt", "import runpy", "runpy.run_path('power.txt')['POWER']"),
    ],
)
def test_an_edit_to_any_file_of_the_users_runs_the_cases_again(file, top, power):
    Path("mine.py").write_text(with_power(power, top))
    found = []
    for value in (3, 1, 3):
        Path(file).write_text(f"POWER = {value}")
        summary = qv.sweep("mine.py", p=7)
        found.append((summary.stored, *(each["verdict"] for each in qv.results())))
    assert found == [(0, "attained"), (0, "violated"), (1, "attained")]


def test_a_file_that_changes_during_a_sweep_is_refused_but_the_builders_output_is_not():
    Path("power.txt").write_text("3")
    Path("mine.py").write_text(
        "import numpy as np, qcss_verify as qv\nfrom pathlib import Path\n"
        '@qv.family(shape=("p", 1, "p"), alphabet="p", claim="sqrt(p)")\n'
        "def mine(p, members):\n"
        "    Path('work.txt').write_text(str(p))\n"
        "    t = np.arange(int(Path('work.txt').read_text()))\n"
        "    return t ** int(Path('power.txt').read_text()) + np.outer(members, t)\n"
    )
    assert qv.sweep("mine.py", p="5..7").measured == qv.sweep("mine.py", p="5..7").stored == 2
    streamed = qv.build("mine.py", p=7)
    Path("power.txt").write_text("10")
    with pytest.raises(qv.InputError, match=r"power\.txt, which has changed"):
        streamed.block(3, 4)


def test_checkpoints_are_tied_to_the_entries(monkeypatch):
    words = {"rows": f"{BUILDERS}:seeded_by_process", "M": 300, "memory": "1MiB"}

    def stop_midway(self, activity=None):
        if self._current and "50%" <= str(activity)[-3:] <= "99%" and "correl" in activity:
            raise waiting.OutOfTime

    with monkeypatch.context() as patch:
        patch.setattr(session.Session, "poll", stop_midway)
        assert not qv.sweep(**words).complete
    process._stop_all()  # The next process has another seed.
    assert qv.sweep(**words).failed == 1
    assert "different entries than before the sweep" in read_records("results.db")[0].failure
    assert qv.sweep(**words).measured == 1
    assert qv.results()[0]["witness"] == qv.verify(words["rows"], M=300).to_json()["witness"]


def test_its_cases_are_estimated_as_those_of_the_row_that_it_restates():
    rows = ["S2", f"{BUILDERS}:cached"]
    # Wide vectors and many threads speed up the unreduced case most. At this size, and on one
    # thread, the reductions gain over 100 times on every processor.
    case = {"p": 8009, "threads": 1, "dry_run": True}
    row, own = (qv.sweep(each, **case).planned[0]["seconds"] for each in rows)
    unreduced = qv.sweep("S2", symmetry=False, **case).planned[0]["seconds"]
    assert own == row < unreduced / 100
    random = (
        qv.sweep(f"{BUILDERS}:seeded_by_process", M=9000, dry_run=True, symmetry=each).planned
        for each in (True, False)
    )
    assert next(random) == next(random)
