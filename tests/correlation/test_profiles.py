"""One pair's correlations, piece by piece, against the definition and within the memory."""

import tracemalloc

import numpy as np
import pytest
from click.testing import CliRunner
from strategies import random_set

import qcss_verify as qv
from qcss_verify.cli import pair
from qcss_verify.cli.main import cli
from qcss_verify.correlation import profiles
from qcss_verify.correlation.plan.options import Options
from qcss_verify.scope import Scope


@pytest.mark.parametrize("kind", ["periodic", "aperiodic", "odd"])
@pytest.mark.parametrize(("zone", "alphabet"), [(None, 4), (1, 7), (6, 7), (12, 2)])
def test_pieces_add_up_to_the_definition(kind, zone, alphabet, monkeypatch):
    monkeypatch.setattr(profiles, "_LEAST_PIECE", 4)
    qcss, t = qv.QCSS(random_set((2, 3, 23), alphabet), alphabet), np.arange(23)
    options = Options(memory=1, scope=Scope(kind, zone, 2))
    wrap, Z = {"periodic": 1, "odd": -1, "aperiodic": 0}[kind], zone or 23
    found = {
        (f, tau): value
        for f, taus, R in profiles.ambiguity(qcss, 0, 1, options)
        for tau, value in zip(taus.tolist(), R, strict=True)
    }
    shifts = [s for s in range(23) if min(s, 23 - s) < Z] if wrap else range(1 - Z, Z)
    assert list(found) == [(f, tau) for f in (-1, 0, 1) for tau in shifts]
    for (f, tau), value in found.items():
        y = np.roll(qcss[1], -tau, axis=1) * np.where((t + tau >= 0) & (t + tau < 23), 1, wrap)
        assert value == pytest.approx(np.vdot(y, qcss[0] * np.exp(2j * np.pi * f * t / 23)))


@pytest.mark.parametrize(
    "words", ["long.npy --pair 0,1 --csv", "short.npy --doppler 40 --pair 0,1 --csv"]
)
def test_a_list_of_many_shifts_stays_within_the_memory(words, in_empty_folder, monkeypatch):
    np.save("long.npy", random_set((2, 80_000), 2).astype(np.int8))
    np.save("short.npy", random_set((2, 1023), 2))
    lines = []
    monkeypatch.setattr(pair, "echo", lambda text: lines.append(text.count("\n") + 1))
    CliRunner().invoke(cli, ["check", "short.npy", "--pair", "0,1", "--csv"])  # loads the code
    tracemalloc.start()
    try:
        assert CliRunner().invoke(cli, f"check {words} --memory 8M".split()).exit_code == 0
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert sum(lines) > 80_000 and peak < 8 * 2**20
