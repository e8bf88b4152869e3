"""`qcss-verify check`."""

import csv
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest
from commands import EXAMPLE, ROW_16, assert_is_brief, parsed, run, shown
from strategies import random_set

import qcss_verify as qv

pytestmark = pytest.mark.usefixtures("in_empty_folder")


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


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_before_long_work_the_reading_is_announced(monkeypatch, flags):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("two.txt").write_text("+++-\n++--\n")  # M²·K·N = 16
    monkeypatch.setattr("qcss_verify.cli.check._LONG_WORK", 17)
    assert "two.txt" not in run("check", "two.txt", *flags).stderr

    monkeypatch.setattr("qcss_verify.cli.check._LONG_WORK", 16)
    monkeypatch.setattr("qcss_verify.cli.check.check_source", interrupt)
    outcome = run("check", "two.txt", *flags, code=130)
    file, assumed, *_ = outcome.stderr.splitlines()
    assert file.startswith("File: two.txt") and file.endswith("M = 2, K = 1, N = 4, alphabet 2")
    assert assumed.startswith("Assumed: values are ±1") and outcome.stdout == ""


def test_a_pair_is_listed_with_signs_or_phases():
    Path("two.txt").write_text("+++-\n++--\n")
    lines = run("check two.txt --pair 0,1 --kind aperiodic").stdout.splitlines()
    assert [line.split() for line in lines[-7:]] == [
        [str(tau), str(R)] for tau, R in zip(range(-3, 4), [-1, 0, 3, 2, -1, -2, -1], strict=True)
    ]
    run("export 16 q=16 K=3 -o set.npz")
    assert "phase (deg)" in run("check set.npz --pair 3,1").stdout
    listed = list(csv.DictReader(run("check set.npz --pair 3,1 --csv").stdout.splitlines()))
    R = [
        float(each["magnitude"]) * np.exp(1j * np.radians(float(each["phase"]))) for each in listed
    ]
    np.testing.assert_allclose(R, qv.correlate(qv.load("set.npz"), 3, 1), atol=1e-9)
    assert (
        len(json.loads(run("check set.npz --pair 3,1 --doppler 2 --json").stdout)["pair"]["values"])
        == 15
    )


@pytest.mark.parametrize("alphabet", [2, 6])
def test_a_member_without_a_match_gets_its_nearest_and_the_first_difference(alphabet):
    theirs = random_set((9, 2, 40), alphabet)
    ours = theirs[:3].copy()
    ours[1] = np.roll(theirs[7], -5, axis=1) + alphabet // 2
    ours[1, 1, [17, 30]] += 1
    qv.save(qv.QCSS(ours % alphabet, alphabet), "ours.npz")
    qv.save(qv.QCSS(theirs, alphabet), "theirs.npz")
    [near] = json.loads(run("check ours.npz --against theirs.npz --json").stdout)["against"][
        "nearest"
    ]
    expected = {"member": 1, "other": 7, "shift": 5, "phase": 180, "differing": 2}
    assert expected.items() <= near.items() and near["first_difference"] == [1, 17]
    text = " ".join(run("check ours.npz --against theirs.npz").stdout.split())
    assert "member 1 is their 7, shifted by 5 and turned by 180°, except for 2 entries" in text


def test_a_shift_that_wraps_into_the_zone_is_shown_as_negative():
    u = np.array([1, 1, 1, -1, 1, -1, -1])
    np.save("set.npy", [u, np.roll(u, -1)])
    assert "shift 6 (that is, −1)" in shown("check set.npy --zone 2")
    assert "that is" not in shown("check set.npy")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("2 4\n0 1 2 0\n2 1 0 0\n", "is a header"),
        ("user,a,b\n1,0,2\n1,2,0\n7,1,1\n7,0,1\n", "--columns"),
    ],
)
def test_an_error_says_how_to_skip_numbers_that_are_no_entries(text, advice):
    Path("set.txt").write_text(text)
    assert advice in run("check set.txt --alphabet 3", code=2).stderr
