"""What the commands that measure share: flags, refusals, exit codes and plots."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from commands import EXAMPLE, ROW_16, parsed, run, shown

from qcss_verify import verify
from qcss_verify.correlation.plan.options import Options
from qcss_verify.reporting.plots import files
from qcss_verify.scope import Scope
from qcss_verify.verification.verifying import verify_case

pytestmark = pytest.mark.usefixtures("in_empty_folder")


@pytest.mark.parametrize(("verdict", "code"), [("violated", 1), ("undecided", 3)])
@pytest.mark.parametrize("arguments", [("table", "--sequences"), ("verify", *ROW_16)])
def test_a_bad_verdict_sets_the_exit_code(monkeypatch, arguments, verdict, code):
    result = replace(verify(16, p=2, n=4, K=3), verdict=verdict)
    for module in ("api.tables", "api.checking"):
        monkeypatch.setattr(f"qcss_verify.{module}.verify_case", lambda *_, **__: result)
    assert verdict in shown(*arguments, code=code).lower()


def test_every_flag_reaches_the_engine(monkeypatch):
    seen = []
    monkeypatch.setattr(
        "qcss_verify.api.checking.verify_case",
        lambda *a, **k: seen.append(a[1]) or verify_case(*a, **k),
    )
    flags = "--method direct --threads 1 --memory 64M --no-symmetry --exact --kind odd --zone 3"
    text = shown("verify", *ROW_16, *flags.split(), "--distribution", "--verbose")
    assert seen == [
        Options(
            "direct", False, 1, 64 * 2**20, exact=True, distribution=True, scope=Scope("odd", 3)
        )
    ]
    assert "odd, |τ| < 3" in text and "Verdict" not in text and "Note" in text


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
    for name in ("check.check_source",):
        monkeypatch.setattr(f"qcss_verify.cli.{name}", None)
    outcome = run(*(EXAMPLE if word == "EXAMPLE" else word for word in arguments.split()), code=2)
    assert outcome.stdout == "" and list(Path().iterdir()) == []
    assert outcome.stderr.startswith("Error: ") and cause in outcome.stderr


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


@pytest.mark.parametrize(("claim", "code"), [("9", 3), ("8", 1)])
def test_a_failed_plot_loses_no_result(monkeypatch, claim, code):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: 1 / 0)
    Path("a.png").write_text("older")
    outcome = run("check", EXAMPLE, "--claim", claim, "--plot", "a.png", "--json", code=code)
    assert json.loads(outcome.stdout)["theta_max"] == pytest.approx(9)
    assert "the plot failed" in outcome.stderr
    assert [path.read_text() for path in Path().iterdir()] == ["older"]


@pytest.mark.parametrize("arguments", [("verify", 1, "n=5"), ("check", EXAMPLE), ("table", 17)])
def test_verbose_changes_no_json(arguments):
    plain, verbose = (
        re.sub(r'"seconds": [^,\n]+', "", run(*arguments, "--json", *flags).stdout)
        for flags in ((), ("--verbose",))
    )
    assert plain == verbose and '"reduction"' in plain
