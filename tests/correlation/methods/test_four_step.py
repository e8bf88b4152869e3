"""One long transform at a time, against the kernel with a pair in each lane."""

import pickle

import numpy as np
import pytest
from kernels_support import WholeSet
from strategies import random_set

from qcss_verify.correlation.methods.costs import choose
from qcss_verify.correlation.methods.four_step import FourStep, four_step_lengths
from qcss_verify.correlation.methods.radices import padded_length
from qcss_verify.correlation.methods.spectral import Spectral
from qcss_verify.correlation.plan.options import Options
from qcss_verify.kernels.host import lanes_of


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("kind", "zone"), [("periodic", None), ("aperiodic", None), ("odd", 9)])
@pytest.mark.parametrize(
    ("shape", "A"),
    [
        ((3, 3, 2**14), 2),
        ((7, 1, 2**12), 2),
        ((6, 1, 1021), 2),
        ((12, 1, 5003), 4),
        ((2, 2, 64 * 17 * 9), 77),
        ((3, 2, 3**7), 3),  # neither side is a whole number of strips
        ((4, 1, 31 * 33), 2),
    ],
)
def test_both_kernels_agree_on_any_number_of_threads(shape, A, kind, zone, weighted):
    (_, K, N), exponents = shape, random_set(shape, A)
    weights = np.random.default_rng(1).uniform(0, 1, N) if weighted else None
    long = FourStep(K, N, A, weighted, 1, four_step_lengths(N, kind == "periodic")[0])
    wide = Spectral(K, N, A, weighted, lanes_of(np.float64), padded_length(N), np.float64)
    one, every, other = (
        WholeSet(correlator, exponents, kind, zone, weights, threads)
        for correlator, threads in [(long, 1), (long, None), (wide, None)]
    )
    for result in (WholeSet.peaks, WholeSet.own_peaks, WholeSet.magnitudes):
        np.testing.assert_array_equal(result(one), result(every))
        np.testing.assert_allclose(result(one), result(other), rtol=1e-12, atol=1e-8)


@pytest.mark.parametrize("shape", [(1, 2, 2**20), (2, 1, 1000003), (1, 256, 2**14)])
def test_few_long_members_are_given_to_it(shape):
    assert isinstance(choose(shape, 2, Options(), shape[0], False).correlator, FourStep)


def test_the_last_correlation_is_reused_only_for_the_same_pair_of_the_same_blocks():
    method, exponents = FourStep(1, 1024, 30, False, 1, 1024), random_set((2, 1, 1024), 30)
    first, second = (WholeSet(method, member[None]) for member in exponents)
    expected = second.own_peaks()
    second.workspace = first.workspace
    assert first.own_peaks() != expected
    assert second.own_peaks() == second.own_peaks() == expected


@pytest.mark.parametrize("kind", ["periodic", "aperiodic"])
@pytest.mark.parametrize("tau", [0, 1, 2047, 4095])
@pytest.mark.parametrize("sign", [0, 1])
def test_real_columns_that_share_a_transform_keep_their_own_peaks(kind, tau, sign):
    exponents = random_set((7, 1, 4096), 2)
    exponents[[3, 6]] = np.roll(exponents[:2], tau, axis=2) ^ sign
    method = FourStep(1, 4096, 2, False, 1, four_step_lengths(4096, kind == "periodic")[0])
    whole = WholeSet(method, exponents, kind)
    by_shift = WholeSet(Spectral(1, 4096, 2, False, 1, 8192, np.float64), exponents, kind)
    np.testing.assert_array_equal(whole.peaks(), by_shift.peaks())


@pytest.mark.parametrize("strip", [2, 4, 8])
def test_a_worker_keeps_the_strip_of_the_machine_that_planned(strip):
    planned = FourStep(2, 1800, 30, False, 1, four_step_lengths(1800, True)[0], strip=strip)
    exponents = random_set((3, 2, 1800), 30)
    wide = Spectral(2, 1800, 30, False, lanes_of(np.float64), padded_length(1800), np.float64)
    np.testing.assert_allclose(
        WholeSet(pickle.loads(pickle.dumps(planned)), exponents).magnitudes(),
        WholeSet(wide, exponents).magnitudes(),
        atol=1e-8,
    )


@pytest.mark.parametrize("kind", ["periodic", "aperiodic", "odd"])
@pytest.mark.parametrize(
    "chosen", [slice(1), slice(5, 700), slice(1, None, 3), slice(-9, None), slice(-1, None)]
)
def test_any_part_of_the_shifts_is_read_alone(kind, chosen):
    method = FourStep(1, 1001, 30, False, 1, four_step_lengths(1001, kind == "periodic")[0])
    whole = WholeSet(method, random_set((3, 1, 1001), 30), kind)
    expected = whole.magnitudes()[..., chosen]
    whole.shifts = whole.shifts[chosen]
    np.testing.assert_allclose(whole.magnitudes(), expected, atol=2 * method.error)
    assert whole.peaks()[0, 2] == pytest.approx(expected[0, 2].max() ** 2)
