"""The ambiguity function, against its definition."""

import json

import numpy as np
import oracle
import pytest
from certificate_support import Certificate, assert_confirmed
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import KINDS, ZONES, random_set, sets

import qcss_verify as qv
from qcss_verify.cli.main import cli


def ambiguities(values, D, kind="periodic", zone=None):
    """For each (τ, f), the M × M matrix of |AF_ij(τ, f)|, with NaN for the trivial ones."""
    N, table = values.shape[2], {}
    t, wrapped = np.arange(N), {"periodic": 1, "odd": -1, "aperiodic": 0}[kind]
    for tau in oracle.shifts_of(N, kind, zone):
        y = np.roll(values, -tau, axis=2).conj() * np.where(
            (t + tau >= 0) & (t + tau < N), 1, wrapped
        )
        for f in range(1 - D, D):
            table[tau, f] = abs(
                np.einsum("ikt,jkt,t->ij", values, y, np.exp(2j * np.pi * f * t / N))
            )
    np.fill_diagonal(table[0, 0], np.nan)
    return table


@settings(max_examples=80)
@given(sets(sizes=st.integers(1, 5), lengths=st.integers(2, 8)), KINDS, ZONES, st.integers(2, 8))
def test_maximum_witness_bound_and_certificate(tmp_path_factory, case, kind, zone, D):
    alphabet, D = min(case[1], 60), min(D, case[0].shape[2])
    qcss = qv.QCSS(case[0] % alphabet, alphabet)
    table = ambiguities(qcss.values, D, kind, zone)
    result = qv.check(qcss, kind=kind, zone=zone, doppler=D, exact=True)
    i, j, tau, f = result.witness
    assert result.theta_max == pytest.approx(np.nanmax(list(table.values())), abs=1e-9)
    assert table[tau, f][i, j] == pytest.approx(result.theta_max, abs=1e-9)
    assert result.proof == "exact" and (result.best_bound or 0) <= result.theta_max
    pairs = qv.pair_maxima(qcss, kind=kind, zone=zone, doppler=D)
    np.testing.assert_allclose(pairs, oracle.pair_maxima(table), atol=1e-8)
    assert_confirmed(result, tmp_path_factory.mktemp("doppler"))


def test_the_bound_counts_a_members_own_doppler_shifts_as_orthogonal():
    result = qv.check(qv.QCSS(random_set((6, 2, 10), 4), 4), kind="aperiodic", zone=3, doppler=4)
    V, d = 6 * 3 * 4, 2 * (10 + 3 - 1)
    assert result.theta_opt**2 == pytest.approx(400 * (V / d - 1) / (V - 4))
    assert result.covered == 36 * 5 * 7 - 6


def test_plain_values_are_measured_with_a_note_on_their_rounding():
    values = np.random.default_rng(0).normal(size=(2, 1, 7))
    result = qv.check(qv.QCSS.from_values(values), doppler=3)
    assert result.theta_max == pytest.approx(np.nanmax(list(ambiguities(values, 3).values())))
    assert any("rounded when they are given a Doppler shift" in note for note in result.notes)
    assert result.proof == "enclosure" and result.lower < result.theta_max < result.upper


@pytest.mark.parametrize("N", [3, 5, 7, 12])
@pytest.mark.parametrize("height", [1, 2, 3])
def test_the_rounding_of_shifted_values_never_decides_a_verdict(N, height):
    impulse = qv.QCSS.from_values(height * np.eye(N)[1])  # its |AF(0, f)| is exactly height²
    claims = [height**2 - 1e-9, height**2, f"= {height**2}", height**2 + 1e-9]
    verdicts = [qv.check(impulse, claim, doppler=3).verdict for claim in claims]
    assert verdicts == ["violated", "undecided", "undecided", "below"]


def test_values_of_length_four_are_shifted_exactly():
    result = qv.check(qv.QCSS.from_values([0, 2, 0, 0]), claim=4, doppler=3)
    assert (result.verdict, result.proof) == ("attained", "exact")


def test_one_doppler_shift_is_the_plain_correlation():
    plain, one = (qv.verify(17, N=5, doppler=D) for D in (None, 1))
    assert (one.verdict, one.theta_auto, one.witness.f) == ("attained", plain.theta_auto, 0)
    assert qv.verify(17, N=5, doppler=2).verdict is None


@pytest.mark.parametrize("kind", ["periodic", "aperiodic"])
@pytest.mark.parametrize("q", [3, 4, 7, 9])
@pytest.mark.parametrize("D", [None, 1, 2])
def test_doppler_affine_attains_its_claim(q, kind, D):
    result = qv.verify("doppler-affine", q=q, kind=kind, doppler=D)
    assert (result.theta_max, result.verdict, result.proof) == (q, "attained", "exact")
    assert result.doppler == (D or q - 1)


def test_doppler_affine_is_swept_reported_and_optimal(tmp_path):
    assert qv.sweep("doppler-affine", q="3..9", db=tmp_path / "a.db").measured == 6
    assert [each["doppler"] for each in qv.results(tmp_path / "a.db")] == [2, 3, 4, 6, 7, 8]
    for format in ("text", "html", "csv", "latex"):
        run = CliRunner().invoke(cli, ["report", str(tmp_path / "a.db"), "--format", format])
        assert run.exit_code == 0
    assert qv.limit("doppler-affine").limit == 1


def test_a_certificate_cannot_be_stretched_to_more_doppler_shifts(tmp_path):
    chirp = qv.QCSS([np.arange(11) ** 2 % 11], 11)  # whose ridge lies at f = ±2τ
    made = Certificate(qv.check(chirp, 0, zone=2, doppler=2), tmp_path)
    assert made.opinion()[0] == 0
    made.said["doppler"] = 3
    assert "exceeds the witness" in made.opinion()[1]


def test_the_command_gives_f_and_a_picture(tmp_path):
    words = ["verify", "17", "N=7", "--doppler", "3", "--json", "--plot", str(tmp_path / "a.png")]
    printed = json.loads(CliRunner().invoke(cli, words).stdout)
    assert set(printed["witness"]) == {"i", "j", "tau", "f"} and (tmp_path / "a.png").exists()
    result = qv.verify(17, N=7, doppler=3)
    [image] = result.plot().axes[1].images
    assert image.get_array().shape == (5, 7)
    assert image.get_array().max() == pytest.approx(result.theta_max)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"doppler": 6}, "at most N = 5"),
        ({"doppler": 0}, "at least 1"),
        ({"doppler": 2, "distribution": True}, "without Doppler"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(qv.InputError, match=message):
        qv.verify(17, N=5, **options)
