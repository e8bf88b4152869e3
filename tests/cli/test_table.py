"""`qcss-verify table`."""

import csv
import io
import json
import re

import pytest
from click.testing import CliRunner
from commands import parsed, run
from report_support import flowing, needs_pdflatex, pdflatex_log, result_of, store_of

from qcss_verify.cli.main import cli
from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.verification.verifying import verify_case

pytestmark = pytest.mark.usefixtures("in_empty_folder")

EVERY_ROW = [str(row) for row in FAMILIES]


def table(*arguments, code=0):
    run = CliRunner().invoke(cli, ["table", *arguments])
    assert run.exit_code == code, run.output
    return run.stderr if code else run.stdout


@pytest.fixture
def made_up(monkeypatch):
    """Nothing is measured: each row attains its claim, and row 17 only as an enclosure."""

    def verify_case(case, *_, **__):
        enclosure = {"proof": "enclosure", "upper": case.claim.value + 3.11e-9}
        return result_of(case.row, case.params, **(enclosure if case.row == 17 else {}))

    monkeypatch.setattr("qcss_verify.api.tables.verify_case", verify_case)


def test_rows_are_measured_in_the_order_given():
    results = json.loads(table("18", "s3,17", "--format", "json"))
    assert [(one["row"], one["theta_max"]) for one in results] == [(18, 43), ("S3", 61), (17, 43)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("99", "must be one of"), ("1 --sequences", "not both"), ("--json --format csv", "give one")],
)
def test_bad_arguments(arguments, message):
    assert message in table(*arguments.split(), code=2)


def test_the_terminal_names_the_paper_the_reconstructions_and_the_slack(made_up):
    text = flowing(table("--verbose"))
    assert "Luo, Ezerman and Ling" in text and "Reconstructions: rows 1–15." in text
    assert re.findall(r"\*(\d+) Attained to within (\S+)", text) == [("17", "3.2e-9.")]
    assert "*11 Best bound 127 (" in text
    assert "to within" not in table("18")


def test_markdown_has_each_value_beside_its_formula(made_up):
    text = table("1", "17", "--format", "markdown")
    assert (
        "| 1‡ | n = 8 | q = 256 | q/2 − 1 = 127 | q − 1 = 255 | 4(q − 1) = 1020 "
        "| ≤ (q + √q)/2 = 136.0000 | 136.0000 | 1.0646 | attained† |"
    ) in text
    assert "| attained to within 3.2e-9 |" in text
    assert "Luo, Ezerman and Ling" in text and text.count("Erratum") == 1


def test_a_letter_with_two_meanings_has_each_with_its_rows(made_up):
    text = table("17", "18", "florentine", "--format", "markdown")
    assert "factor of N (rows 17, 18); μ is the least prime factor of N + 1 (florentine)" in text


@pytest.mark.parametrize("flags", [(), ("--verbose",)])
def test_named_families_are_measured_for_their_own_kind_and_zone(flags):
    text = flowing(table("zcz", "florentine", *flags))
    assert ("No family here is from the tables of Luo, Ezerman and Ling" in text) == bool(flags)
    assert "Reconstruct" not in text
    assert re.search(r"\*zcz Periodic, \|τ\| < \d+\. M = \d+, and the zero zone allows", text)
    assert re.search(r"\*florentine .*Aperiodic\. Best bound", text)


def test_csv_has_the_formulas_of_every_family(made_up):
    lines = list(csv.DictReader(io.StringIO(table(*EVERY_ROW, "--format", "csv"))))
    for line, family in zip(lines, FAMILIES.values(), strict=True):
        assert "({M_formula}, {K_formula}, {N_formula})".format_map(line) == family.shape_text
        assert (line["A_formula"], line["origin"]) == (family.alphabet.text, family.origin)
    assert (lines[0]["M"], float(lines[0]["theta_max"])) == ("256", 136)


def test_table_1_is_one_labelled_float_in_math_mode(made_up):
    latex = table("--format", "latex")
    assert re.findall(r"\\label\{(.*?)\}", latex) == ["tab:qcss-table1"]
    assert latex.count(r"\begin{table*}") == 1
    assert r"$q$ & $q/2-1$ & $q-1$ & $4(q-1)$ & $\le (q+\sqrt{q})/2$" in latex
    assert "& 256 & 127 & 255 & 1020 & 136.0000 & 136.0000 & 1.0646 &" in latex
    assert r"to within ${3.2\cdot 10^{-9}}$" in latex


@needs_pdflatex
@pytest.mark.parametrize(
    "preamble",
    [r"\documentclass{article}", r"\documentclass[twocolumn]{article}\usepackage{graphicx}"],
)
def test_several_tables_go_into_one_paper(made_up, tmp_path, preamble):
    for name, arguments in (("one", []), ("two", ["--sequences"]), ("all", EVERY_ROW)):
        (tmp_path / f"{name}.tex").write_text(table(*arguments, "--format", "latex"), "ascii")
    (tmp_path / "paper.tex").write_text(
        preamble + r"\usepackage{booktabs}\begin{document}"
        r"Text.\input{one}\input{two}\input{all}\end{document}"
    )
    assert "Overfull" not in pdflatex_log(tmp_path, "paper.tex")
    assert len(set(re.findall(r"newlabel\{(.*?)\}", (tmp_path / "paper.aux").read_text()))) == 3


def test_the_short_footnotes_keep_the_reconstructions_the_slack_and_the_errata(made_up):
    short, long = (table(*flags).partition("\n\n")[2] for flags in ((), ("--verbose",)))
    assert len(short.splitlines()) <= 7 and max(map(len, short.splitlines())) <= 80
    assert "Luo, Ezerman and Ling list: rows 1–15." in short
    assert "*17 Attained to within 3.2e-9." in flowing(short)
    for result in json.loads(table("1", "4", "11", "--json")):
        [erratum] = result["errata"]
        assert "{where} prints {printed}; built: {built}.".format_map(erratum) in flowing(short)
        assert erratum["reason"] in flowing(long) and erratum["reason"] not in flowing(short)
    assert "Attained: ϑ_max is proven to equal the claim" in flowing(long)


@pytest.mark.parametrize(
    ("name", "flags", "form"),
    [
        ("a.txt", "", "text"),
        ("a", "--verbose", "text"),
        ("a.JSON", "", "json"),
        ("a.txt", "--json", "json"),
        ("a.csv", "", "csv"),
        ("a.md", "", "markdown"),
        ("a.tex", "", "latex"),
        ("a.csv", "--format latex", "latex"),
    ],
)
def test_a_file_holds_what_would_have_been_printed(made_up, tmp_path, name, flags, form):
    (tmp_path / name).write_text("older")
    said = table("1", "17", *flags.split(), "-o", str(tmp_path / name))
    assert said == f"Wrote {tmp_path / name}. 2 cases: 2 attained (1 to within 3.2e-9).\n"
    printed = table("1", "17", *flags.split(), "--format", form)
    assert (tmp_path / name).read_text("utf-8") == printed


def test_a_dash_is_standard_output(made_up, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert table("17", "-o", "-") == table("17") and list(tmp_path.iterdir()) == []


def test_a_file_has_no_colours_and_a_violation_still_sets_the_exit_code(tmp_path, monkeypatch):
    violated = result_of(17, {"N": 43}, verdict="violated")
    monkeypatch.setattr("qcss_verify.api.tables.verify_case", lambda *_, **__: violated)
    monkeypatch.setenv("FORCE_COLOR", "1")
    run = CliRunner().invoke(cli, ["table", "17", "-o", str(tmp_path / "a.txt")])
    assert run.exit_code == 1 and "1 violated" in run.stdout
    text = (tmp_path / "a.txt").read_text("utf-8")
    assert "violated" in text and "\x1b" not in text


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.html", "text, json, csv, markdown or latex"),
        ("a.PNG", "text, json, csv, markdown or latex"),
        ("nowhere/a.csv", "cannot write nowhere/a.csv"),
        (".", "directory"),
        ("results.db", "store"),
    ],
)
def test_a_bad_destination_is_refused_before_any_work(tmp_path, monkeypatch, name, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("qcss_verify.api.tables.verify_case", None)
    store = store_of(tmp_path, [])
    before = store.read_bytes()
    assert message in table("17", "-o", name, code=2)
    assert (list(tmp_path.iterdir()), store.read_bytes()) == ([store], before)


@pytest.mark.parametrize(
    ("flags", "rows", "misprinted"),
    [
        ((), list(range(1, 19)), {1, 4, 11}),
        (("--sequences",), [f"S{number}" for number in range(1, 12)], {"S4", "S6"}),
    ],
)
def test_table(monkeypatch, flags, rows, misprinted):
    measured = {}

    def once(case, *others, **keywords):
        if case.row not in measured:
            measured[case.row] = verify_case(case, *others, **keywords)
        return measured[case.row]

    monkeypatch.setattr("qcss_verify.api.tables.verify_case", once)
    results = parsed("table", *flags)
    assert [result["row"] for result in results] == rows
    assert {result["verdict"] for result in results} <= {"attained", "below"}
    assert misprinted <= {result["row"] for result in results if result["errata"]}

    text = run("table", *flags).stdout
    assert max(map(len, text.splitlines())) <= 80
    for result, line in zip(results, text.splitlines()[1:], strict=False):
        cells = line.split()
        assert cells[0].rstrip("*") == str(result["row"])
        # S1's claim and measurement first differ in the eighth decimal.
        decimals = 8 if result["row"] == "S1" else 2
        assert cells[-7:] == [
            "{M}×{K}×{N}".format(**result),
            str(result["alphabet"]),
            *(f"{result[key]:.{decimals}f}" for key in ("claimed", "theta_max")),
            f"{result['theta_opt']:.2f}",
            f"{result['ratio']:.3f}",
            result["verdict"],
        ]
        for erratum in result["errata"]:
            assert cells[0].endswith("*")
            assert erratum["printed"] in " ".join(text.split())
