"""Every power of every kernel lies within its bound, and the bounds are those of the docs."""

from math import sqrt

import numpy as np
import pytest
from kernels_support import WholeSet, as_values, true_magnitudes
from strategies import random_set

from qcss_verify.algebra.integers import least_primitive_root
from qcss_verify.correlation.methods.direct import Direct
from qcss_verify.correlation.methods.error_bounds import energy_factor
from qcss_verify.correlation.methods.fft_plans import _gauss_sums
from qcss_verify.correlation.methods.four_step import FourStep, four_step_lengths
from qcss_verify.correlation.methods.radices import padded_length
from qcss_verify.correlation.methods.spectral import Spectral
from qcss_verify.kernels.host import lanes_of

PATTERNS = ["random", "constant", "tone"]
KINDS = ["periodic", "aperiodic", "odd"]


def patterned(pattern, shape, A):
    if pattern == "random":
        return random_set(shape, A)
    row = np.full(shape[2], 1) if pattern == "constant" else np.arange(shape[2]) * 35
    return np.broadcast_to(row % A, shape)


def worst_error(correlator, exponents, kind="periodic"):
    """Over about 100 shifts, with the first and the last."""
    is_double = getattr(correlator, "real", np.float64) is np.float64
    if is_double and np.finfo(np.longdouble).eps == np.finfo(np.float64).eps:
        pytest.skip("needs a long double that is wider than a double")
    whole = WholeSet(correlator, exponents, kind)
    slots = np.unique(np.linspace(0, len(whole.shifts) - 1, 101).astype(int))
    truth = true_magnitudes(
        as_values(exponents, correlator.alphabet), whole.shifts.tau[slots], kind
    )
    found = whole.magnitudes()[..., slots]
    assert np.array_equal(np.isnan(found), np.isnan(truth))
    return np.nanmax(np.abs(found - truth))


def spectral(K, N, A, L, real):
    return Spectral(K, N, A, False, lanes_of(real), L, real)


@pytest.mark.parametrize("real", [np.float32, np.float64])
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(
    ("K", "N", "padded"),
    [
        (3, 93, False),
        (1, 127, False),
        (9, 50, True),
        (1, 17**2 * 9, False),
        (1, 151 * 17, False),  # one convolution inside another, both with twiddles
        (2, 47 * 2 * 5 * 11, False),  # a butterfly in loops, and one of coprime factors
    ],
)
def test_spectral(real, pattern, K, N, padded):
    correlator = spectral(K, N, 7 * N, padded_length(N) if padded else N, real)
    worst = worst_error(correlator, patterned(pattern, (2, K, N), 7 * N))
    assert worst <= correlator.error < 1e4 * K * N * np.finfo(real).eps


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("K", "N"), [(1, 70), (2, 93), (5, 64)])
def test_binary_members_that_share_transforms(monkeypatch, pattern, kind, K, N):
    monkeypatch.setattr(Spectral, "rounds_exactly", False)  # rounding would hide the error
    correlator = spectral(K, N, 2, N if kind == "periodic" else padded_length(N), np.float32)
    assert worst_error(correlator, patterned(pattern, (5, K, N), 2), kind) <= correlator.error


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("K", "N", "A"),
    [(1, 1024, 1000), (3, 1031, 2), (2, 960, 2), (2, 515, 200003), (1, 4480, 6), (1, 31 * 45, 7)],
)
def test_four_steps(pattern, kind, K, N, A):
    correlator = FourStep(K, N, A, False, 1, four_step_lengths(N, kind == "periodic")[0])
    worst = worst_error(correlator, patterned(pattern, (2, K, N), A), kind)
    assert worst <= correlator.float_error < 1e-12 * K * N


@pytest.mark.parametrize("pattern", PATTERNS)
def test_direct(pattern):
    correlator = Direct(3, 200, 1400, False, 1)
    assert worst_error(correlator, patterned(pattern, (2, 3, 200), 1400)) <= correlator.error


@pytest.mark.parametrize("r", [17, 31, 151, 601])
def test_raders_factors_are_as_good_as_a_root(r):
    n, powers = r - 1, np.array([pow(least_primitive_root(r), m, r) for m in range(r - 1)])
    f, j = np.ogrid[:n, :n]
    truth = as_values((f * j * r - powers * n) % (n * r), n * r).mean(axis=1)
    # The reference itself is off by a few of its own roundoffs in each of n terms.
    allowed = 2.0**-53 * sqrt(r) / n + 16 * np.finfo(np.longdouble).eps
    assert abs(_gauss_sums(powers) - truth).max() <= allowed


def test_the_bounds_are_the_sums_that_the_docs_derive():
    """Real errors stay far under a worst case, so only this notices a term that has gone."""
    u = 2.0**-53
    mu, t = 5, 2 * sqrt(2) + 5

    def odd(r):
        return np.array([sqrt(r), sqrt(2)]) * (r // 2 + 3 + mu)

    def expected(energy, K, S_F, S_I):
        return pytest.approx(energy * u * (2 * S_F + sqrt(2) * (2 * K + 1) + S_I + 8), 1e-9, 0)

    convolved = (2 * (1 + odd(3) + odd(5)) + t + 1) * [1, sqrt(31)]
    eps, eta = convolved + odd(11)
    assert spectral(3, 341, 5, 341, np.float64).error == expected(1023, 3, mu + eps, eta)
    assert spectral(3, 100, 5, 341, np.float64).error == expected(600, 3, mu + eps, eta + t)
    paired = expected(1023, 3, mu + eps + 1, 2 * (eta + 1))
    assert spectral(3, 341, 2, 341, np.float64).float_error == paired
    eps, eta = odd(47) + 2 + 6 + t
    assert spectral(1, 1504, 5, 1504, np.float64).error == expected(1504, 1, mu + eps, eta)
    S = 4 * 6 + 4 * t
    assert FourStep(3, 4096, 5, False, 1, 4096).error == expected(3 * 4096, 3, mu + S, S)
    assert FourStep(3, 2048, 5, False, 1, 4096).error == expected(3 * 4096, 3, mu + S, S + 2 * t)
    slack = 2 * (sqrt(2) * (8 + 1) + 2 * sqrt(2) + 1 + 8) + 2 * 26
    assert energy_factor(11, 2.0**-24) / 11 - 1 == pytest.approx(slack * 2.0**-24, 1e-4)
