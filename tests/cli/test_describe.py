"""`describe`, and the other answers for a system designer."""

import csv
import json
import logging
import pickle
from pathlib import Path

import numpy as np
import oracle
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from near_misses import ALPHABET, hair
from strategies import random_set, sets

import qcss_verify as qv
from qcss_verify.cli.main import cli
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.profiles import profiles
from qcss_verify.correlation.sidelobe_energy import sidelobe_energies

KINDS = ("periodic", "aperiodic", "odd")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, code=0):
    outcome = CliRunner().invoke(cli, line.split())
    assert outcome.exit_code == code, outcome.output
    return outcome


def envelope_peak(values, axis):
    peaks = abs(np.fft.fft(values, 400 * values.shape[axis], axis=axis)).max(axis=axis) ** 2
    return (peaks / (abs(values) ** 2).sum(axis=axis)).max()


def assert_is_by_the_definitions(qcss, **options):
    found, N = qv.describe(qcss, **options), qcss.shape[2]
    for kind in KINDS:
        table = oracle.magnitudes(qcss.exponents, qcss.alphabet, kind)
        nonzero = [tau for tau, each in table.items() if np.nansum(each) > 1e-7]
        widths = [abs(tau) if kind == "aperiodic" else min(tau, N - tau) for tau in nonzero]
        figures, magnitudes = getattr(found, kind), np.array(list(table.values()))
        assert figures.theta_max == pytest.approx(np.nanmax(magnitudes), abs=1e-9)
        assert figures.zero_zone == min(widths, default=N)
        assert figures.sidelobe_energy == pytest.approx(np.nansum(magnitudes**2), abs=1e-7)
    assert found.pmepr == pytest.approx(envelope_peak(qcss.values, 1), 1e-3)
    assert found.papr == pytest.approx(envelope_peak(qcss.values, 2), 1e-3)
    return found


@settings(max_examples=40)
@given(sets(sizes=st.integers(1, 5), lengths=st.integers(2, 9)))
def test_any_set(case):
    alphabet = min(case[1], 30)
    assert_is_by_the_definitions(qv.QCSS(case[0] % alphabet, alphabet))


def test_sets_with_zero_zones():
    code = qv.build("ccc", A=2, m=3, d=1).exponents
    doubled = np.concatenate([np.concatenate([code, code ^ sign], axis=2) for sign in (0, 1)])
    chirps = [np.roll(np.arange(25) ** 2 % 25, 6 * n) for n in range(4)]
    assert assert_is_by_the_definitions(qv.QCSS(code, 2)).odd.zero_zone == 8
    assert assert_is_by_the_definitions(qv.QCSS(doubled, 2)).aperiodic.zero_zone == 8
    assert assert_is_by_the_definitions(qv.QCSS(chirps, 25)).periodic.zero_zone == 6


def test_a_correlation_too_small_for_floats_ends_the_zero_zone():
    tiny = hair()
    # At shift 0 the first column gives the hair, and the second gives 0.
    other = np.column_stack([tiny, np.arange(len(tiny)) % 2 * ALPHABET // 2])
    found = qv.describe(qv.QCSS([0 * other, other], ALPHABET), kind="periodic")
    assert (found.periodic.zero_zone, found.odd) == (0, None)


def test_a_set_larger_than_the_memory_is_summed_in_parts():
    assert_is_by_the_definitions(qv.QCSS(random_set((30, 20, 33), 7), 7), memory="600k")


def test_plain_values():
    values = np.random.default_rng(0).normal(size=(3, 2, 9))
    found = qv.describe(qv.QCSS.from_values(values))
    assert found.pmepr == pytest.approx(envelope_peak(values, 1), 1e-3)
    assert found.periodic.zero_zone == 0


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ([[1, 1, 1, -1], [1, 1, -1, 1]], "The two sequences form a Golay pair."),
        ([[[1, 1, 1, -1], [1, 1, -1, 1]]], "The two sequences form a Golay pair."),
        ([[1, 1, 1], [1, 1, -1], [1, -1, 1], [-1, 1, 1]], "The 4 sequences form a complementary"),
        ([[1, 1, 1, -1], [1, 1, 1, 1], [1, 1, -1, 1]], "among the sequences: 0 and 2."),
        (qv.build("ccc", A=2, m=2, d=1).values, "Each member is a Golay pair, and any two"),
    ],
)
def test_complementary_sequences_are_named(rows, note):
    assert any(note in each for each in qv.describe(qv.QCSS.from_values(rows)).notes)


def test_sequences_that_are_nearly_complementary_are_not():
    nearly = qv.QCSS.from_values([[1, 1, 1, -1], [1, 1, -1, 1 + 2.0**-48]], as_they_are=True)
    assert not any("Golay" in each for each in qv.describe(nearly).notes)


def test_a_row_and_its_file_are_described_alike():
    run("export 16 q=16 K=3 -o set.npz")
    of_row, of_file = (
        json.loads(run(f"describe {s} --json").stdout) for s in ("16 q=16 K=3", "set.npz")
    )
    assert all(of_row[key] == of_file[key] for key in (*KINDS, "pmepr", "papr", "M"))
    assert of_row == qv.describe(16, q=16, K=3).to_json()
    assert qv.describe("set.npz").to_json() == of_file


def test_it_fits_one_screen_a_notebook_and_a_figure():
    lines = run("describe 17 N=7 --plot a.svg").stdout.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80 and Path("a.svg").exists()
    assert any("PMEPR" in line and "the most that is possible" in line for line in lines)
    found = pickle.loads(pickle.dumps(qv.describe(17, N=7, kind=["odd"])))
    assert "<th>odd</th>" in found._repr_html_() and len(found.plot().axes) == 1


def test_the_cost_of_the_other_kinds_is_announced(monkeypatch, caplog):
    monkeypatch.setattr("qcss_verify.api.describing._LONG_SECONDS", 0)
    with caplog.at_level(logging.INFO):
        qv.describe(17, N=3, kind="periodic")
        assert "--kind" not in caplog.text
        qv.describe(17, N=3)
    assert "for aperiodic; --kind limits" in caplog.text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("describe 17 N=3 --kind even", "kind must be one of"),
        ("describe 17 N=3 --flock 2", "--flock says how to read a file"),
        ("describe absent.npz", "cannot read absent.npz"),
        ("check two.txt --pair 0,2", "there is no member 2"),
        ("check two.txt --pair 0", "--pair needs two members"),
        ("check two.txt --csv", "--csv needs --pair"),
    ],
)
def test_bad_input(line, message):
    Path("two.txt").write_text("+++-\n++--\n")
    assert message in run(line, code=2).stderr


@pytest.mark.parametrize(
    ("case", "before", "after"),
    [("17 N=43", 43, 1.843), ("affine q=32", 32, 2), ("affine q=27", 27, 3), ("8 n=5", 15, 9)],
)
def test_row_phases_lower_the_peak_power_and_keep_every_correlation(case, before, after):
    assert f"PMEPR {before} before" in run(f"export {case} --low-pmepr -o low.npz").stdout
    run(f"export {case} -o plain.npz")
    low, plain = qv.load("low.npz"), qv.load("plain.npz")
    assert low.alphabet == plain.alphabet
    phases = (low.exponents - plain.exponents) % low.alphabet
    assert (phases == phases[0, :, :1]).all()
    assert envelope_peak(low[:: len(low) // 5].values, 1) <= after * 1.001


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
    assert "member 1 is their 7, shifted by 5 and turned by 180°, but for 2 entries" in text


def test_find_names_a_better_family_and_remarks_on_poor_sets():
    wanted = "find --users 4 --flock 4 --max-length 64 --max-alphabet 2"
    text = run(wanted).stdout
    assert "The ratio is above 2 in #3, #4" in text
    command = text.splitlines()[-1].split()
    assert command[:3] == ["qcss-verify", "export", "ccc"]
    run(" ".join(command[1:]))
    assert qv.check("set.npz").perfect
    as_json = run(f"{wanted} --json")
    assert {each["row"] for each in json.loads(as_json.stdout)} == {9} and "ccc" in as_json.stderr
    assert "ccc" not in run(f"{wanted} --rows 9").stdout
    assert "--max-alphabet limits it" in " ".join(run("find --users 1000").stdout.split())


@pytest.mark.parametrize("between", [0.13, 0.25, 0.4])
@pytest.mark.parametrize("N", [2, 5, 64, 301])
def test_a_peak_between_the_points_of_any_grid(N, between):
    tone = np.exp(2j * np.pi * (1 + between) * np.arange(N) / N)
    found = qv.describe(qv.QCSS.from_values(tone, as_they_are=True), kind="periodic")
    assert found.papr == pytest.approx(N, 1e-3)


@pytest.mark.parametrize("shape", [(16, 16, 9), (20, 40, 7), (130, 16, 5), (3, 2, 101), (1, 5, 53)])
@pytest.mark.parametrize("alphabet", [2, 5])
@pytest.mark.parametrize("kinds", [KINDS, ["periodic"]])
def test_the_sidelobe_energy_at_each_length_of_transform_and_precision(
    shape, alphabet, kinds, monkeypatch
):
    monkeypatch.setattr("qcss_verify.correlation.sidelobe_energy._LARGE_SET", 0)
    qcss = qv.QCSS(np.random.default_rng(0).integers(alphabet, size=shape), alphabet)
    found = sidelobe_energies(qcss, kinds, Options(memory=2**16))
    pairs = list(np.ndindex(len(qcss), len(qcss)))
    for kind in kinds:
        x, y = qcss.values[np.transpose(pairs)]
        expected = (abs(profiles(x, y, kind)) ** 2).sum() - len(qcss) * qcss[0].size ** 2
        is_single = min(shape[:2]) >= 16 and shape[0] < 8 * shape[1]
        assert found[kind] == pytest.approx(expected, rel=1e-5 if is_single else 1e-11)


def test_complementary_members_are_named_in_any_alphabet():
    assert "Each member is a complementary set, to within" in qv.describe(17, N=5).notes[0]


def test_a_family_with_a_zone_says_what_it_is_meant_for():
    assert any("|τ| < 2" in note for note in qv.describe("affine-zone", q=5, Z=2).notes)


def test_row_phases_that_gain_nothing_are_not_applied(tmp_path):
    arguments = ["export", "2", "p=7", "--low-pmepr", "-o", str(tmp_path / "set.npz")]
    assert "no known row phases" in CliRunner().invoke(cli, arguments).stdout
    assert qv.load(tmp_path / "set.npz") == qv.build(2, p=7)
