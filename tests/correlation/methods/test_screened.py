"""The float32 screen saves work, and changes no result."""

import numpy as np
import pytest
from kernels_support import WholeSet, assert_keeps_the_top
from strategies import random_set

import qcss_verify as qv
from qcss_verify.correlation.methods.correlator import Window
from qcss_verify.correlation.methods.screened import Screened
from qcss_verify.correlation.methods.spectral import Spectral
from qcss_verify.kernels.host import lanes_of


def screened(exponents, alphabet, weights=None, **options):
    _, K, N = exponents.shape
    correlator = Screened(K, N, alphabet, weights is not None, lanes_of(np.float64), N)
    return WholeSet(correlator, exponents, weights=weights, **options)


@pytest.fixture
def precisions(monkeypatch):
    """The precision and the size of each block that is packed."""
    seen, pack = [], Spectral.pack

    def stage_runner(method, members, places, workspace):
        seen.append((method.real, len(places)))
        return pack(method, members, places, workspace)

    monkeypatch.setattr(Spectral, "pack", stage_runner)
    return seen


@pytest.mark.parametrize("threads", [1, None])
@pytest.mark.parametrize("margin", [0, 0.7, 1e9])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("alphabet", [2, 3, 1000])
def test_the_top_pairs_hold_their_float64_powers(alphabet, weighted, margin, threads):
    weights = np.random.default_rng(1).uniform(0, 9, 35) if weighted else None
    whole = screened(random_set((101, 3, 35), alphabet), alphabet, weights, threads=threads)
    assert_keeps_the_top(whole.own_peaks(margin), whole.own_peaks(), margin)
    assert_keeps_the_top(whole.peaks(margin), whole.peaks(), margin)


def test_a_window_that_starts_below_the_first_row():
    whole = screened(random_set((101, 3, 35), 1000), 1000)
    whole.window = Window(37, np.arange(50, 80), np.full(30, 99))
    assert_keeps_the_top(whole.peaks(0), whole.peaks(), 0)


@pytest.mark.parametrize("weight", [1.0, 400.0])
def test_the_leader_passes_under_the_worst_errors_that_the_bound_allows(monkeypatch, weight):
    whole = screened(random_set((101, 3, 35), 1000), 1000, np.full(35, weight))
    every, peaks = whole.peaks(), Spectral.peaks
    first, second = np.sort(np.sqrt(every[every >= 0]))[:-3:-1]
    bound = 50 * (first - second)

    def perverse(method, *arguments):
        powers = peaks(method, *arguments)
        if method.real is np.float64:
            return powers
        moved = np.sqrt(abs(every)) + np.where(every == every.max(), -0.999, 0.999) * bound
        return np.where(every < 0, -1, moved**2)

    monkeypatch.setattr(Spectral, "peaks", perverse)
    monkeypatch.setattr("qcss_verify.correlation.methods.screened._MOST_PASSED", np.inf)
    vars(whole.correlator.single)["float_error"] = bound / weight**0.5
    found = whole.peaks(0)
    assert found.max() == every.max()


def test_few_members_of_a_random_set_are_packed_in_float64(precisions):
    whole = screened(random_set((200, 3, 35), 1000), 1000)
    whole.own_peaks(0), whole.peaks(0)
    assert [size for real, size in precisions if real is np.float32] == [200]
    assert sum(size for real, size in precisions if real is np.float64) < 20


def test_a_set_in_which_every_pair_ties_is_never_packed_in_float32(precisions):
    t = np.arange(101)
    chirps = np.arange(1, 101)[:, None, None] * t * t % 101
    whole = screened(chirps, 101)
    assert_keeps_the_top(whole.peaks(0), whole.peaks(), 0)
    assert {real for real, _ in precisions} == {np.float64}


def test_the_exact_pass_finds_the_same_witness_behind_a_screen():
    qcss = qv.QCSS(random_set((300, 2, 100), 30), 30)
    fast, plain = qv.measure(qcss, exact=True), qv.measure(qcss, method="direct")
    assert (fast.theta_auto, fast.theta_cross) == (plain.theta_auto, plain.theta_cross)
