"""`qcss-verify report`."""

import csv
import io
import json
import os
import subprocess
from dataclasses import replace

import pytest
from click.testing import CliRunner
from processes import python
from report_support import NEWER_KEYS, failed, flowing, record, report, store_of

from qcss_verify.cli.main import cli

FORMATS = ("text", "json", "csv", "markdown", "latex", "html")
FINE = record(1, {"n": 4})
VIOLATED = record(16, {"q": 16, "K": 5}, theta=4.000000001, verdict="violated")
UNDECIDED = record(16, {"q": 25, "K": 4}, verdict="undecided", lower=4.75, upper=5.25)
FAILED = failed(8, {"n": 60}, "too large for the limit")


@pytest.mark.parametrize(
    ("records", "code"),
    [([], 0), ([FINE], 0), ([UNDECIDED], 3), ([FINE, FAILED], 3), ([FAILED, VIOLATED], 1)],
)
@pytest.mark.parametrize("form", ["text", "json"])
def test_exit_codes(tmp_path, records, code, form):
    run = report(store_of(tmp_path, records), "--format", form)
    assert run.exit_code == code
    assert bool(run.stderr) == (code != 0 and form != "text")


@pytest.mark.parametrize("form", ["text", "markdown", "latex", "html"])
def test_problems_come_first_and_errata_are_shown(tmp_path, form):
    run = report(store_of(tmp_path, [FINE, FAILED, UNDECIDED, VIOLATED]), "--format", form)
    wanted = ["4.000000001", "members 0 and 1, shift 2", "4.75, 5.25", "too large for", "Erratum"]
    places = [flowing(run.stdout).index(text) for text in wanted]
    assert places == sorted(places)
    assert "numerical evidence, not proof" in flowing(run.stdout)


def test_the_summary_fits_80_columns_and_drops_no_violation(tmp_path):
    records = [record(9, {"q": 64, "K": K}, verdict="violated") for K in range(2, 32)]
    records += [failed(8, {"n": n}, "x" * 900) for n in range(60, 90)]
    records += [record(17, {"N": N}) for N in (3, 9, 121, 143)]
    records += [record(18, {"N": 101, "rho": list(range(101))[::-1]})]
    text = report(store_of(tmp_path, records)).stdout
    assert max(map(len, text.splitlines())) <= 80
    assert text.count("violates") == 30
    assert "And 20 more;" in text
    assert "And 20 more series" in text
    assert "does not tend to 1 along μ = 3" in text


def test_notes_that_differ_in_numbers_are_given_once(tmp_path):
    records = [record(8, {"n": n}, notes=[f"M is {2**n - 1}.", "Alike."]) for n in (3, 4, 5)]
    notes = [
        line for line in report(store_of(tmp_path, records)).stdout.split("\n") if "Note" in line
    ]
    assert notes == ["  - Note (3 cases, such as n=3): M is 7.", "  - Note (3 cases): Alike."]


def test_json_is_the_results_with_their_provenance(tmp_path):
    run = report(store_of(tmp_path, [VIOLATED, FAILED, FINE]), "--format", "json")
    origin = {
        "polynomial": "x^4 + x + 1",
        "version": "1.2.3",
        "machine": "bench-7",
        "finished": "2026-01-02T03:04:05+00:00",
    }
    assert json.loads(run.stdout) == [r.result | {"provenance": origin} for r in (FINE, VIOLATED)]
    assert "JSON omits the failed" in run.stderr


def test_csv_has_every_case_digit_and_list_entry(tmp_path):
    rho = list(range(21))[::-1]
    store = store_of(tmp_path, [record(18, {"N": 21, "rho": rho}), VIOLATED, FAILED, FINE])
    fine, lost, violated, listed = csv.DictReader(io.StringIO(report(store, "--format=csv").stdout))
    assert float(fine["ratio"]) == FINE.result["ratio"]
    assert fine["errata"].startswith("Table 1 row 1: printed")
    assert (lost["verdict"], lost["failure"], lost["M"]) == ("failed", FAILED.failure, "")
    assert (violated["theta_max"], violated["witness_tau"]) == ("4.000000001", "2")
    assert f"rho={','.join(map(str, rho))}" in listed["params"].split()


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("records", [[], [record("S3", {"p": 5}, ratio=None, theta_opt=None)]])
def test_stores_without_ratios(tmp_path, form, records):
    run = report(store_of(tmp_path, records), "--format", form)
    assert (run.exit_code, run.stderr) == (0, "")
    assert ("S3" in run.stdout) == bool(records)


@pytest.mark.parametrize(
    ("name", "form"),
    [("a.txt", "text"), ("a.JSON", "json"), ("a.md", "markdown"), ("a.tex", "latex")],
)
def test_the_extension_chooses_the_format(tmp_path, name, form):
    store = store_of(tmp_path, [FINE])
    assert report(store, "-o", tmp_path / name).output == ""
    assert (tmp_path / name).read_text("utf-8") == report(store, "--format", form).stdout


@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize(
    ("flag", "name"), [("-o", "results.db"), ("-o", "results.db-journal"), ("--plot", "link.svg")]
)
def test_the_store_is_never_overwritten(tmp_path, link, flag, name):
    store = store_of(tmp_path, [FINE])
    link(store, tmp_path / "link.svg")
    if not (tmp_path / "link.svg").exists():
        pytest.skip("this system makes no such links")
    before = store.read_bytes()
    run = report(store, flag, tmp_path / name)
    assert run.exit_code == 2
    assert "would overwrite the store" in run.stderr
    assert store.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.db -o kept.txt", "does not exist"),
        ("kept.txt", "not a qcss-verify store"),
        ("results.db --plot a.gif", ".png, .pdf or .svg"),
        ("results.db -o a.png", "use --plot"),
        ("results.db -o kept.txt --plot nowhere/a.png", "cannot write nowhere/a.png"),
    ],
)
def test_bad_arguments_change_no_file(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    store_of(tmp_path, [FINE])
    (tmp_path / "kept.txt").write_text("kept " * 40)
    run = report(*arguments.split())
    assert run.exit_code == 2
    assert message in run.stderr
    assert sorted(os.listdir()) == ["kept.txt", "results.db"]
    assert (tmp_path / "kept.txt").read_text() == "kept " * 40


@pytest.mark.parametrize("name", FINE.result)
def test_a_missing_or_ill_typed_field_is_named(tmp_path, name):
    without = {key: value for key, value in FINE.result.items() if key != name}
    wrong = ([1], 1 if name in ("perfect", "optimal") else True, float("nan"))
    missing = [] if name in NEWER_KEYS else [without]
    for result in missing + [without | {name: bad} for bad in wrong]:
        store = store_of(tmp_path, [replace(FINE, result=result)])
        run = report(store)
        assert run.exit_code == 2
        assert f"no field {name}" in run.stderr or f": {name} must be" in run.stderr
        store.unlink()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"result": [1]}, "result must be an object"),
        ({"params": [1]}, "params must be an object"),
        ({"result": FINE.result | {"M": 10**400}}, "M must be"),
        ({"result": FINE.result | {"verdict": "fine"}}, "verdict must be one of"),
        ({"result": FINE.result | {"errata": [{"where": "here"}]}}, "errata must be"),
        ({"result": FINE.result | {"other": float("inf")}}, "not finite"),
    ],
)
def test_other_broken_records(tmp_path, changes, message):
    run = report(store_of(tmp_path, [replace(FINE, **changes)]), "--format", "json")
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


def test_a_summary_loads_no_heavy_library(tmp_path):
    script = f"""
import sys
from qcss_verify.cli.main import cli
try:
    cli(["report", {str(store_of(tmp_path, [FINE]))!r}])
except SystemExit as ending:
    print(ending.code, {{"numba", "galois", "matplotlib", "scipy"}} & set(sys.modules))
"""
    run = subprocess.run(python(script), capture_output=True, check=True)
    assert run.stdout.splitlines()[-1] == b"0 set()"


def test_a_real_sweep_is_reported(tmp_path):
    store = str(tmp_path / "results.db")
    assert CliRunner().invoke(cli, ["sweep", "17", "N=3,9,15,27", "--db", store]).exit_code == 0
    results = json.loads(report(store, "--format", "json").stdout)
    assert [one["theta_max"] for one in results] == pytest.approx([3, 9, 15, 27])
    assert "√2 N^−2.00 N^−2.01" in flowing(report(store).stdout)


def test_the_store_has_the_same_default_as_in_a_sweep(tmp_path, monkeypatch):
    os.rename(store_of(tmp_path, [FINE]), tmp_path / "results.db")
    monkeypatch.chdir(tmp_path)
    assert "1 attained" in report().stdout


@pytest.mark.parametrize("form", ["csv", "markdown"])
def test_a_redirected_export_is_the_same_as_its_file_in_any_locale(tmp_path, form):
    store = store_of(tmp_path, [FINE])
    report(store, "--format", form, "-o", tmp_path / "written")
    script = "from qcss_verify.cli.main import run; run()"
    run = subprocess.run(
        [*python(script), "report", store, "--format", form],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert run.stdout == (tmp_path / "written").read_bytes()
