"""Butterflies that are skipped for want of energy never hold a power that is sought."""

import numpy as np
import pytest
from kernels_support import WholeSet, assert_keeps_the_top
from strategies import random_set

from qcss_verify.correlation.methods.correlator import Window
from qcss_verify.correlation.methods.radices import padded_length
from qcss_verify.correlation.methods.spectral import Spectral
from qcss_verify.kernels.host import lanes_of


def whole_set(exponents, alphabet, real, kind="periodic", zone=None, weights=None, threads=1):
    _, K, N = exponents.shape
    L = N if kind == "periodic" else padded_length(N)
    method = Spectral(K, N, alphabet, weights is not None, lanes_of(real), L, real)
    return WholeSet(method, exponents, kind, zone, weights, threads)


@pytest.mark.parametrize("real", [np.float32, np.float64])
@pytest.mark.parametrize("alphabet", [2, 3, 1000])
@pytest.mark.parametrize(
    ("N", "kind", "zone", "is_weighted"),
    [
        (33, "periodic", None, False),
        (64, "periodic", None, False),
        (12, "periodic", None, True),
        (32, "odd", 5, False),
        (32, "aperiodic", None, False),
    ],
)
def test_the_top_pairs_keep_their_powers(real, alphabet, N, kind, zone, is_weighted):
    weights = np.random.default_rng(1).uniform(0, 9, N) if is_weighted else None
    exponents = random_set((150, 2, N), alphabet)
    whole = whole_set(exponents, alphabet, real, kind, zone, weights, threads=None)
    for margin in (0, 3, 1e9):
        assert_keeps_the_top(whole.peaks(margin), whole.peaks(), margin)
        assert_keeps_the_top(whole.own_peaks(margin), whole.own_peaks(), margin)


@pytest.mark.parametrize(("lanes", "M"), [(4, 400), (8, 400), (16, 800)])
@pytest.mark.parametrize(("alphabet", "N"), [(2, 33), (4, 64)])
def test_the_peaks_of_most_pairs_of_a_random_set_are_skipped(alphabet, N, lanes, M):
    # A vector of pairs is skipped only as a whole, so the share depends on its width. Each width
    # is tried on every processor, and the widest gets as many vectors of members as the middle one.
    method = Spectral(2, N, alphabet, False, lanes, N, np.float32)
    whole = WholeSet(method, random_set((M, 2, N), alphabet), "periodic", None, None, 1)
    assert np.mean((whole.peaks(0) < whole.peaks())[whole.peaks() > 0]) > 0.5


def shifts_of_a_perfect_member(N, alphabet, count):
    """Each pair has one correlation of K·N, and so the energy of its butterfly leaves no room."""
    t = np.arange(N)
    if alphabet == 2:  # a Golay pair
        a, b = np.zeros((2, 1), int)
        while len(a) < N:
            a, b = np.append(a, b), np.append(a, 1 - b)
        member = np.array([a, b])
    else:
        member = (t * (t + N % 2) * alphabet // (2 * N) % alphabet)[None]
    return np.array([np.roll(member, shift, axis=1) for shift in range(count)])


@pytest.mark.parametrize("real", [np.float32, np.float64])
@pytest.mark.parametrize(("N", "alphabet"), [(33, 33), (64, 128), (8, 2), (64, 2), (3, 3), (4, 8)])
@pytest.mark.parametrize("weight", [None, 0.01, 7.0])
def test_ties_whose_butterflies_have_no_energy_to_spare(real, N, alphabet, weight):
    weights = weight and np.full(N, weight)
    whole = whole_set(shifts_of_a_perfect_member(N, alphabet, 40), alphabet, real, weights=weights)
    assert_keeps_the_top(whole.peaks(0), whole.peaks(), 0)


def test_a_lesser_peak_within_the_margin_is_kept_though_it_has_no_energy_to_spare():
    exponents = shifts_of_a_perfect_member(33, 33, 40)
    weights = np.where(np.arange(33) == 1, 1, 0.81)
    whole = whole_set(exponents, 33, np.float64, weights=weights)
    assert np.array_equal(whole.peaks(3.4), whole.peaks())
    exponents[20:, :, 0] += 5
    whole = whole_set(exponents % 33, 33, np.float64)
    assert np.array_equal(whole.peaks(1), whole.peaks())


def test_a_pair_outside_the_window_does_not_raise_the_bar():
    exponents = random_set((64, 2, 64), 1000)
    exponents[:32] = exponents[0]
    whole = whole_set(exponents, 1000, np.float64)
    whole.window = Window(0, np.full(64, 33), np.clip(np.arange(64), 34, 64))
    assert_keeps_the_top(whole.peaks(0), whole.peaks(), 0)
