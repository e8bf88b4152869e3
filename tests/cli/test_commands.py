import json
import math
import os
import re
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import click
import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.cli.main import cli
from qcss_verify.correlation.plan.options import Options
from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.resolve import first_cases
from qcss_verify.reporting.plots import files
from qcss_verify.reporting.terminal.console import interval
from qcss_verify.verification.verifying import verify, verify_case

EXAMPLE = Path(__file__).parents[1] / "data/paper_example_row17.json"
ROW_16 = ("16", "p=2", "n=4", "r=15", "K=3")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


def run(*arguments, code=0):
    outcome = CliRunner().invoke(cli, list(map(str, arguments)))
    assert outcome.exit_code == code, outcome.output
    return outcome


def shown(*arguments, code=0):
    """Standard output, without its line breaks and margins."""
    return " ".join(run(*arguments, code=code).stdout.split())


def parsed(*arguments, code=0):
    return json.loads(run(*arguments, "--json", code=code).stdout)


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


@pytest.mark.parametrize(("verdict", "code"), [("violated", 1), ("undecided", 3)])
@pytest.mark.parametrize("arguments", [("table", "--sequences"), ("verify", *ROW_16)])
def test_a_bad_verdict_sets_the_exit_code(monkeypatch, arguments, verdict, code):
    result = replace(verify(16, p=2, n=4, K=3), verdict=verdict)
    for module in ("api.tables", "cli.verify"):
        monkeypatch.setattr(f"qcss_verify.{module}.verify_case", lambda *_, **__: result)
    assert verdict in shown(*arguments, code=code).lower()


def test_verify_shows_what_its_json_holds():
    result, text = parsed("verify", *ROW_16), shown("verify", *ROW_16, "--verbose")
    assert [result[key] for key in ("row", "M", "K", "N", "alphabet")] == [16, 15, 3, 5, 30]
    assert (result["theta_max"], result["verdict"]) == (pytest.approx(4), "attained")
    for part in (
        "Set 15 members, each of 3 sequences of length 5; alphabet 30",
        "Verdict attained",
        interval(result["lower"], result["upper"]),
        "i = {i}, j = {j}, τ = {tau}".format(**result["witness"]),
        "Proof {proof}".format(**result),
        "{reduction}; {evaluated:,} correlations evaluated, {covered:,} covered".format(**result),
        "ratio {ratio:.4f}".format(**result),
    ):
        assert part in text


def test_verify_shows_printed_beside_built():
    text = shown("verify", "1", "n=5", "--verbose")
    assert "Set 32 members, each of 15 sequences of length 31; alphabet 124" in text
    assert "Printed M = 31, K = 15, N = 32, alphabet 62" in text
    assert "Erratum Table 1 row 1" in text and "Verdict below" in text


def test_verify_says_where_a_printed_equality_fails():
    (note,) = parsed("verify", "7", "q=2")["notes"]
    assert "an equality" in note
    text = shown("verify", "7", "q=2", "--verbose")
    assert f"Verdict below: ϑ_max is proven to be less than the claim Note {note}" in text


def test_every_flag_reaches_the_engine(monkeypatch):
    seen = []
    monkeypatch.setattr(
        "qcss_verify.cli.verify.verify_case",
        lambda *a, **k: seen.append(a[1]) or verify_case(*a, **k),
    )
    flags = "--method direct --threads 1 --memory 64M --no-symmetry --exact --kind odd --zone 3"
    text = shown("verify", *ROW_16, *flags.split(), "--distribution", "--verbose")
    assert seen == [Options("direct", False, 1, 64 * 2**20, "odd", 3, True, True)]
    assert "odd, |τ| < 3" in text and "Verdict" not in text and "Note" in text


def test_the_distribution_adds_up():
    assert shown("verify", *ROW_16, "--distribution").endswith(f"in all {15 * 15 * 5 - 15:,}")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("verify 16 p=6 n=2 K=5", "prime"),
        ("verify 19", "19"),
        ("verify 8 n=60", "too large"),
        ("verify 17 N=9 --threads 0", "threads"),
        ("verify 17 N=9 --zone 0", "zone"),
        ("verify 17 N=9 --memory lots", "memory"),
        ("verify 17 N=9 --plot figure.jpg", ".png, .pdf or .svg"),
        ("verify 17 N=9 --plot missing/figure.png", "missing/figure.png"),
        ("check missing.npz", "missing.npz"),
        ("check EXAMPLE --claim 1-2", "negative"),
        ("check EXAMPLE --plot missing/figure.png", "missing/figure.png"),
        ("check EXAMPLE --phases 2", "--interleave"),
        ("check EXAMPLE --interleave 3 --json", "K = 1"),
        ("export 17 N=9 -o set.xyz", ".npz"),
        ("export 17 N=8 -o set.npz", "odd"),
    ],
)
def test_bad_input_is_refused_before_any_work(monkeypatch, arguments, cause):
    for name in ("verify.verify_case", "check.check_parsed"):
        monkeypatch.setattr(f"qcss_verify.cli.{name}", None)
    outcome = run(*(EXAMPLE if word == "EXAMPLE" else word for word in arguments.split()), code=2)
    assert outcome.stdout == "" and list(Path().iterdir()) == []
    assert outcome.stderr.startswith("Error: ") and cause in outcome.stderr


@pytest.mark.parametrize(
    ("claim", "verdict", "code"),
    [("sqrt(81)", "attained", 0), ("√82", "below", 0), ("9 - 10^-30", "violated", 1)],
)
def test_check_judges_a_claim(claim, verdict, code):
    text = shown("check", EXAMPLE, "--claim", claim, "--verbose", code=code)
    assert text.startswith(f"{verdict.title()}: ") and f"Verdict {verdict}" in text


def test_a_rounded_claim_is_pointed_out():
    Path("set.txt").write_text("0 0 1\n")  # |R(1)| = |1 − i + i| = 1
    Path("root.txt").write_text("0 0 1\n0 0 2\n")  # |R_01(0)| = |2 − i| = √5
    arguments = ("check", "root.txt", "--alphabet", 4, "--claim")
    assert "rounds to it" in shown(*arguments, "2.236", code=1)
    assert "rounds to it" in shown(*arguments, "2.24")
    assert "rounds to it" not in shown(*arguments, "2.23", code=1)
    assert "rounds to it" not in shown("check", "set.txt", "--alphabet", 4, "--claim", "1.0")


@pytest.mark.parametrize("extension", ["npz", "mat", "json", "csv", "tex"])
def test_check_reads_back_what_export_wrote(extension):
    assert "M = 15, K = 3, N = 5" in shown("export", *ROW_16, "-o", f"set.{extension}")
    checked, verified = parsed("check", f"set.{extension}"), parsed("verify", *ROW_16)
    assert set(checked) == {*verified, "input", "interleave", "members", "against", "pair"}
    for key in ("M", "K", "N", "alphabet", "theta_max", "witness", "ratio"):
        assert checked[key] == verified[key]
    assert checked["verdict"] is None


def test_export_passes_no_misprint_silently():
    assert "Table 1" in run("export", "1", "n=4", "-o", "set", "--format", "npz").stderr


def test_check_says_how_it_read_the_file():
    # Windows allows neither a colon nor an escape in a name.
    name = "[bold]:smile:\x1b.txt" if os.name == "posix" else "[bold].txt"
    Path(name).write_text("1c\n2b\n35\n")
    arguments = ("check", name, "--length", 6, "--padding", "start", "--select", "0,2")
    as_read, text = parsed(*arguments)["input"], shown(*arguments)
    assert [as_read[key] for key in ("file", "M", "K", "N", "alphabet")] == [name, 2, 1, 6, 2]
    assert name.replace("\x1b", "\\x1b") in text and "): M = 2, K = 1, N = 6, alphabet 2" in text
    assert as_read["assumptions"] and all(each in text for each in as_read["assumptions"])


def test_a_doubt_goes_to_standard_error():
    np.save("tall.npy", np.random.default_rng(1).choice([-1, 1], (127, 3)))
    outcome = run("check", "tall.npy", "--json")
    (warning,) = json.loads(outcome.stdout)["input"]["warnings"]
    assert "--transpose" in warning and warning in outcome.stderr
    assert parsed("check", "tall.npy", "--transpose")["N"] == 127


def test_check_says_whether_a_set_is_perfect():
    Path("golay.txt").write_text("+++-\n++-+\n")
    Path("other.txt").write_text("++++\n++-+\n")
    text = shown("check", "golay.txt", "--flock", 2, "--kind", "aperiodic", "--verbose")
    assert "is perfectly complementary" in text and "no ratio" in text
    assert "is not perfectly complementary" in shown("check", "other.txt", "--flock", 2)


def test_check_names_duplicates():
    Path("twice.txt").write_text("+++-+--\n++++++-\n+++-+--\n")
    assert re.search(r"Note .*0 and 2", shown("check", "twice.txt"))


def test_interleaving_reports_both_maxima():
    sequences = np.random.default_rng(5).choice([-1, 1], (4, 30))
    sequences[3] = np.roll(sequences[0], 1)  # a shift that one phase of K = 3 never meets
    np.save("set.npy", sequences)
    R = np.abs([sequences @ np.roll(sequences, -tau, 1).T for tau in range(30)])
    np.fill_diagonal(R[0], 0)
    assert R[::3].max() < R.max()

    result = parsed("check", "set.npy", "--interleave", 3)
    assert (result["theta_max"], result["input"]["theta_max"]) == (R[::3].max(), R.max())
    assert (result["N"], result["input"]["N"]) == (10, 30)
    assert result["interleave"] == {"K": 3, "phases": 1}
    text = shown("check", "set.npy", "--interleave", 3, "--phases", 3, "--verbose")
    assert "Interleaved M = 12, K = 3, N = 10" in text
    assert f"Input θ_max {R.max()} (periodic)" in text and f"ϑ_max {R.max()} (periodic" in text


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_plot_formats(name, start):
    Path("$x^^{$.txt").write_text("+++-+--\n++++++-\n")  # no formula that Matplotlib could set
    run("check", "$x^^{$.txt", "--plot", name)
    assert Path(name).read_bytes().startswith(start)


def test_the_plot_holds_the_measured_values(monkeypatch):
    figures = []
    monkeypatch.setattr(files, "save_figure", lambda draw, _: figures.append(draw()))
    result = parsed("verify", *ROW_16, "--plot", "a.png")
    pairs, shifts = figures[0].axes[:2]
    assert pairs.images[0].get_array().shape == (15, 15)
    assert pairs.images[0].get_array().max() == pytest.approx(4)
    levels = {line.get_label().split()[0]: max(line.get_ydata()) for line in shifts.lines}
    wanted = {"|R(τ)|": 4, "ϑ_max": 4, "claim": 4, "Welch": result["theta_opt"]}
    assert levels == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("shape", "flags", "advice"),
    [
        ((1, 4, 4), "--zone 1 --claim 0", "--flock 1"),
        ((1, 1, 4), "--zone 1 --json", "wider --zone"),
        ((1, 4, 1), "--kind aperiodic", "--transpose"),
        ((1, 1, 4), "--interleave 4", "N = 1"),
    ],
)
def test_nothing_measured_gives_no_verdict(shape, flags, advice):
    np.savez("one.npz", exponents=np.zeros(shape, int), alphabet=2)
    outcome = run("check", "one.npz", *flags.split(), code=2)
    assert "no correlation to measure" in outcome.stderr and advice in outcome.stderr
    assert not re.search("verdict|perfect|attained|below|violated", outcome.stdout.lower())


@pytest.mark.parametrize(("claim", "code"), [("9", 3), ("8", 1)])
def test_a_failed_plot_loses_no_result(monkeypatch, claim, code):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: 1 / 0)
    Path("a.png").write_text("older")
    outcome = run("check", EXAMPLE, "--claim", claim, "--plot", "a.png", "--json", code=code)
    assert json.loads(outcome.stdout)["theta_max"] == pytest.approx(9)
    assert "the plot failed" in outcome.stderr
    assert [path.read_text() for path in Path().iterdir()] == ["older"]


@given(st.floats(0, 2**24), st.integers(0, 3))
def test_a_printed_interval_contains_the_computed_one(lower, steps):
    upper = lower + steps * math.ulp(lower)
    low, high = map(Decimal, interval(lower, upper).strip("[]").split(", "))
    assert low <= Decimal(lower) <= Decimal(upper) <= high
    assert high - low <= Decimal(upper) * Decimal("3e-14") + Decimal("1e-320")


def test_a_size_scaled_for_phases_is_not_passed_off_as_the_papers():
    assert "(the paper's M times 2 phases)" in shown("verify", *ROW_16, "phases=2", "-v")
    assert "times" not in shown("verify", *ROW_16, "phases=1", "-v")


def test_export_makes_no_file_named_after_standard_output():
    assert "standard output" in run("export", *ROW_16, "-o", "-", "--format", "csv", code=2).stderr
    assert not Path("-").exists()


def test_no_argument_is_taken_for_a_pattern_of_file_names(monkeypatch):
    run("export", 17, "N=9", "-o", "set.csv")
    Path("2023").mkdir()
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["qcss-verify", "check", "set.csv", "--claim", "2*3"])
    with pytest.raises(SystemExit) as ending:
        cli.main()
    assert ending.value.code == 1


def test_an_argument_that_click_refuses_cannot_steer_the_terminal():
    message = run("check", "a.txt", "\x1b]0;t\x07", code=2).stderr
    assert "extra argument" in message and not {"\x1b", "\x07"} & set(message)


def test_a_claim_and_a_measurement_that_differ_never_print_alike():
    text = shown("verify", "S1", "p=251")
    assert "17.84297951" in text and "17.84297952" in text


def test_table_2_is_said_to_be_read_as_bounds():
    assert "read as upper bounds" in shown("verify", "S1", "p=7")


@pytest.mark.parametrize("p", [5, 7, 11, 13, 17, 19, 23])
def test_a_bound_is_never_above_a_set_that_meets_it(p):
    result = verify("S2", p=p)
    assert Fraction(result.best_bound) ** 2 <= p


def assert_is_brief(text):
    """It has ten lines of 80 columns at most, besides those that are never left out."""
    assert max(map(len, text.splitlines())) <= 80
    assert len(re.sub(r"(?m)^(Assumed|Note|Erratum) .*\n( .*\n)*", "", text).splitlines()) <= 10


@pytest.mark.parametrize("row", FAMILIES)
def test_verify_leads_with_the_verdict_and_keeps_to_ten_lines(row):
    case = next(iter(first_cases(FAMILIES[row])))
    text = run("verify", *case.label.split()).stdout
    assert re.match("(Attained|Below): the largest ", text) and case.label in text
    assert_is_brief(text)


@pytest.mark.parametrize(
    "flags", ["", "--claim 4", "--flock 2 --kind aperiodic --claim 0", "--interleave 2 --claim 9"]
)
def test_check_keeps_to_ten_lines(flags):
    Path("golay.txt").write_text("+++-\n++-+\n")
    assert_is_brief(run("check", "golay.txt", *flags.split()).stdout)


@pytest.mark.parametrize("flags", [(), ("--verbose",)])
def test_check_always_shows_its_assumptions_and_notes(flags):
    Path("twice.txt").write_text("+++-+--\n++++++-\n+++-+--\n")
    result, text = parsed("check", "twice.txt"), shown("check", "twice.txt", *flags)
    assumptions, notes = result["input"]["assumptions"], result["notes"]
    assert assumptions and all(f"Assumed {each}" in text for each in assumptions)
    assert notes and all(f"Note {each}" in text for each in notes)


@pytest.mark.parametrize("flags", [(), ("--verbose",)])
def test_verify_always_shows_the_errata_and_gives_their_reasons_on_request(flags):
    errata, text = parsed("verify", 1, "n=5")["errata"], shown("verify", 1, "n=5", *flags)
    assert len(errata) == 2
    for erratum in errata:
        assert "Erratum {where} prints {printed}; built: {built}.".format_map(erratum) in text
        assert (erratum["reason"] in text) == bool(flags)


@pytest.mark.parametrize("arguments", [("verify", 1, "n=5"), ("check", EXAMPLE), ("table", 17)])
def test_verbose_changes_no_json(arguments):
    plain, verbose = (
        re.sub(r'"seconds": [^,\n]+', "", run(*arguments, "--json", *flags).stdout)
        for flags in ((), ("--verbose",))
    )
    assert plain == verbose and '"reduction"' in plain


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_before_long_work_the_reading_is_announced(monkeypatch, flags):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("two.txt").write_text("+++-\n++--\n")  # M²·K·N = 16
    monkeypatch.setattr("qcss_verify.cli.check._LONG_WORK", 17)
    assert "two.txt" not in run("check", "two.txt", *flags).stderr

    monkeypatch.setattr("qcss_verify.cli.check._LONG_WORK", 16)
    monkeypatch.setattr("qcss_verify.cli.check.check_parsed", interrupt)
    outcome = run("check", "two.txt", *flags, code=130)
    file, assumed, *_ = outcome.stderr.splitlines()
    assert file.startswith("File: two.txt") and file.endswith("M = 2, K = 1, N = 4, alphabet 2")
    assert assumed.startswith("Assumed: values are ±1") and outcome.stdout == ""
