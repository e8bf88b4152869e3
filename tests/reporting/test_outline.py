"""What a reader who is handed a report must be able to learn from it."""

import csv
import io
import json
import re
import shutil
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest
from report_support import NEWER_KEYS, failed, flowing, record, report, store_of, summary_of

from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.reporting import sentences

FOR_PEOPLE = ("text", "markdown", "latex", "html")
ENCLOSED = record(17, {"N": 9}, proof="enclosure", upper=9 + 3.11e-9)
REPEAT = "The paper prints M = 15; the built set has M = 16."


def read(store, form, *flags):
    run = report(store, "--format", form, *flags)
    assert run.exit_code == 0, run.output
    if form != "html":
        return flowing(run.stdout)
    return flowing(unescape(re.sub(r"<[^>]*>", "", run.stdout)))


def csv_lines(store):
    return list(csv.DictReader(io.StringIO(report(store, "--format", "csv").stdout)))


@pytest.mark.parametrize(
    ("form", "claim", "within", "mark"),
    [
        ("text", "ϑ_max ≤ (q + √q)/2, where q = 2^n", "3.2e-9", "Row 1‡"),
        ("markdown", "ϑ_max ≤ (q + √q)/2, where q = 2^n", "3.2e-9", "Row 1‡"),
        ("latex", r"$\le (q+\sqrt{q})/2$", r"${3.2\cdot 10^{-9}}$", r"1$^\ddagger$ &"),
        ("html", "ϑmax≤(q+q)/2, where q=2n", "3.2·10−9", "Row 1‡"),
    ],
)
def test_a_report_explains_itself(tmp_path, form, claim, within, mark):
    records = [record(1, {"n": 4}, notes=[REPEAT, "Another note."]), ENCLOSED]
    text = read(store_of(tmp_path, records), form)
    assert text.index("Luo, Ezerman and Ling") < text.index("Erratum")
    assert "New Interleaving Constructions" in text
    assert "): row 1. The paper gives no formula" in text
    assert mark in text and mark.replace("1", "17") not in text
    assert all(word in text for word in ("Attained: ", "Proof:", "Welch's lower bound"))
    assert claim in text
    assert f"(1 to within {within})" in text
    assert (f"attained to within {within}" in text) == (form != "text")
    assert text.count("Erratum") == (2 if form in ("markdown", "html") else 1)  # and in its row
    assert "Another note." in text and "The paper prints" not in text


def test_only_the_cases_that_the_paper_spells_out_go_unmarked():
    spelt_out, rebuilt = (record(16, {"q": 16, "r": r, "K": 3}) for r in (15, 5))
    assert "Reconstructions" not in sentences.source(summary_of([spelt_out]).entries)
    assert ": some cases of row 16." in sentences.source(summary_of([spelt_out, rebuilt]).entries)


def test_the_page_opens_with_one_figure_and_sets_its_formulas(tmp_path):
    store = store_of(tmp_path, [record(1, {"n": n}) for n in (4, 6, 8, 10, 12)])
    page = report(store, "--format", "html").stdout
    assert page.index('alt="All rows') < page.index("<details")
    assert "<msqrt>" in page and "<msub><mi>Z</mi>" in page
    assert "^" not in unescape(page)


def test_latex_floats_have_labels_that_name_a_selection(tmp_path):
    store = store_of(tmp_path, [record(8, {"n": 4}), record(17, {"N": 9})])
    for flags, suffix in (((), ""), (("--rows", "17"), "-17")):
        labels = re.findall(r"\\label\{(.*?)\}", read(store, "latex", *flags))
        assert labels == [f"tab:qcss-{name}{suffix}" for name in ("rows", "series", "cases")]


def test_rows_cuts_the_tables_and_the_figure(tmp_path):
    records = [
        record(8, {"n": 4}, verdict="violated"),
        record(17, {"N": 9}),
        record("S2", {"p": 5}),
    ]
    store, figure = store_of(tmp_path, records), tmp_path / "a.svg"
    run = report(store, "--rows", "16..17,s2", "--format", "json", "--plot", figure)
    assert run.exit_code == 0
    assert [one["row"] for one in json.loads(run.stdout)] == [17, "S2"]
    assert re.findall(r"<!-- Row (\w+)", figure.read_text("utf-8")) == ["17", "S2"]
    assert "no case of these rows: 16" in run.stderr
    assert "leaves out violated claims, in these rows: 8" in run.stderr
    assert "Only these rows of the store are shown: 17." in read(store, "text", "--rows", "17")


@pytest.mark.parametrize(("rows", "message"), [("3", "Its rows: 17"), ("99", "must be one of")])
def test_rows_that_select_nothing_are_refused(tmp_path, rows, message):
    run = report(store_of(tmp_path, [ENCLOSED]), "--rows", rows)
    assert run.exit_code == 2 and message in run.stderr


def test_a_case_measured_for_two_kinds_is_reported_twice(tmp_path):
    unclaimed = dict.fromkeys(("verdict", "claim", "claimed"))
    records = [record(17, {"N": 23}, kind=kind) for kind in ("aperiodic", "periodic")]
    store = store_of(tmp_path, [*records, record(17, {"N": 23}, kind="odd", **unclaimed)])
    assert [(line["kind"], line["verdict"]) for line in csv_lines(store)] == [
        ("periodic", "attained"),
        ("aperiodic", "attained"),
        ("odd", ""),
    ]
    text = read(store, "markdown")
    assert "3 cases: 2 attained, 1 unjudged." in text
    for figures in ("periodic | 1.0235 | – | –", "aperiodic | 1.4316 | 20.1064 | 1.1439"):
        assert f"| N = 23 | 23.0000 | 23.0000 | attained | {figures} | 506 | 23 | 23 | 23 |" in text
    assert "Levenshtein" in text


def test_an_aperiodic_witness_may_have_a_negative_shift(tmp_path):
    witness = {"i": 0, "j": 1, "tau": -4}
    violated = record("golay", {"m": 3}, theta=2.0, verdict="violated", witness=witness)
    assert "shift -4" in flowing(report(store_of(tmp_path, [violated])).stdout)


def test_a_zero_zone_has_its_most_members_beside_its_size(tmp_path):
    text = read(store_of(tmp_path, [record("zcz", {"m": 2, "d": 2})]), "markdown")
    assert "| M | Most M |" in text and "| 4 | 6 | 1 | 32 |" in text
    assert "M = 4, of at most 6." in text


def test_a_failure_names_its_kind(tmp_path):
    lost = replace(failed(17, {"N": 9}, "lost"), kind="aperiodic")
    assert "Row 17 N=9 (aperiodic): lost" in report(store_of(tmp_path, [lost])).stdout


def test_csv_carries_the_paper_the_origin_and_the_slack(tmp_path):
    rebuilt, enclosed = csv_lines(store_of(tmp_path, [record(8, {"n": 4}), ENCLOSED]))
    assert (rebuilt["reconstruction"], enclosed["reconstruction"]) == ("True", "False")
    assert (rebuilt["within"], float(enclosed["within"])) == ("", 3.2e-9)
    assert rebuilt["origin"] == FAMILIES[8].origin and "Ezerman" in rebuilt["paper"]


def test_results_without_the_newer_keys_get_the_values_of_a_new_run():
    new = record(11, {"n": 6, "K": 3})
    old = replace(new, result={key: new.result[key] for key in new.result.keys() - NEWER_KEYS})
    assert new.result["best_bound"] > new.result["theta_opt"]
    assert summary_of([old]).entries[0].result == summary_of([new]).entries[0].result


@pytest.mark.parametrize("form", [*FOR_PEOPLE, "csv"])
def test_a_store_of_the_first_release_is_reported_whole(tmp_path, form):
    store = shutil.copy(Path(__file__).parents[1] / "sweeps/storage/store-v1.db", tmp_path)
    results = json.loads(report(store, "--format", "json").stdout)
    assert results and all(one["origin"] and one["best_bound"] for one in results)
    text = flowing(report(store, "--format", form).stdout)
    assert "Luo, Ezerman and Ling" in text
    assert ("is printed as" in text) == (form == "csv")


def test_every_family_is_reported_with_its_origin(tmp_path):
    records = [record(row, family.example) for row, family in FAMILIES.items()]
    text = read(store_of(tmp_path, records), "text")
    for family in FAMILIES.values():
        assert f": {family.name} Claim: ϑ_max ≤ {family.claim.text}" in text
        assert flowing(family.origin) in text
        assert (f"Row {family.row}" in text) == family.in_paper


@pytest.mark.parametrize("form", ["markdown", "html"])
def test_a_page_opens_with_the_conclusion_the_limits_the_verdicts_and_the_errata(tmp_path, form):
    text = read(store_of(tmp_path, [record(1, {"n": n}) for n in (4, 6)]), form)
    wanted = ["Conclusion", "The claim held", "Limit", "Rate", "Attained: ", "Erratum", "Row 1‡:"]
    places = [text.index(each) for each in wanted]
    assert places == sorted(places)
    assert text.count("Attained: ") == 1 and "Violated: " not in text


def test_the_page_folds_each_row_that_has_no_problem(tmp_path):
    records = [record(8, {"n": 4}), record(17, {"N": 9}, verdict="violated")]
    page = report(store_of(tmp_path, records), "--format", "html").stdout
    folds = re.findall(r"<details( open)?>\s*<summary><b[^>]*>(Row \d+|About)", page)
    assert folds == [("", "Row 8"), (" open", "Row 17"), ("", "About")]
    assert "1 attained</summary>" in page and "1 violated</summary>" in page
    assert page.index("violates") < page.index("<details")


def test_the_measured_columns_come_first_on_a_page(tmp_path):
    text = read(store_of(tmp_path, [record(17, {"N": 9})]), "markdown")
    assert "| Row | Verdicts | Least ratio |" in text
    assert "| Parameters | ϑ_max | Claimed | Verdict |" in text


def test_a_latex_report_has_the_stores_name_in_its_title(tmp_path):
    store = store_of(tmp_path, [ENCLOSED]).rename(tmp_path / "5%_a.db")
    text = read(store, "latex")
    assert re.search(r"\\title\{QCSS sweep: 5\\%\S+a\.db\}.* \\begin\{document\}\\maketitle", text)
    assert text.index(r"\maketitle") < text.index(r"\fi %")  # so not inside another's paper
