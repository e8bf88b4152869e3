"""The lower bounds against their definitions, the sets that attain them, and measured maxima."""

from fractions import Fraction
from itertools import product
from math import sqrt

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import KINDS, random_set

import qcss_verify as qv
from qcss_verify import verify
from qcss_verify.bounds import (
    _flat_window,
    _sine_window,
    best_bound,
    most_members,
    most_vectors,
    welch_bound,
)
from qcss_verify.scope import Scope

SHAPES = st.tuples(st.integers(1, 400), st.integers(1, 4), st.integers(1, 12))
ZONES = st.none() | st.integers(1, 13)


def theta_max(exponents, alphabet, kind="periodic", zone=None):
    return max(oracle.auto_and_cross(oracle.magnitudes(exponents, alphabet, kind, zone)))


def window_sums(weights, N):
    w, s = np.asarray(weights) / np.sum(weights), np.arange(len(weights))
    distances = np.abs(s[:, None] - s)
    return w @ w, w @ np.minimum(distances, 2 * N - 1 - distances) @ w


def sines(L):
    return np.sin(np.pi * np.arange(1, L + 1) / (L + 1))


def squares_as_published(M, K, N, kind, zone, binary):
    """Welch's ϑ², and every other bound's, with no closed form and no search."""
    Z = zone if len(oracle.shifts_of(N, kind, zone)) < len(oracle.shifts_of(N, kind)) else None
    V, D, E = M * (Z or N), K * N, K * N
    if kind == "aperiodic":
        V, D = (M * Z, K * (N + Z - 1)) if Z else (M * (2 * N - 1), K * (2 * N - 1))
    welch, others = Fraction(E * E * (V - D), D * (V - 1)) if V > D else 0, [0]
    if V > D >= 2:
        if V > D * D:
            others.append(Fraction(E * E * (2 * V - D * D - D), (D + 1) * (V - D)))
        if binary and D * (D + 1) / 2 < V:
            others.append(Fraction(E * E * (3 * V - D * D - 2 * D), (D + 2) * (V - D)))
        if kind != "aperiodic" and V > D * D - D + 1:
            others.append(Fraction((2 * D - 1) * V - D**3, V - D))
        if kind != "aperiodic" and binary and D * (D - 1) / 2 + 1 < V:
            others.append(Fraction((3 * D - 2) * V - D**3, V - D))
    if kind == "aperiodic" and M > 1:
        for L, window in product(range(1, (Z or 2 * N - 1) + 1), (np.ones, sines)):
            S, T = window_sums(window(L), N)
            others.append(K * (M * (N - T) - K * N * N * S) / (M - S) - 1e-11)
    return welch, max(others)


@settings(max_examples=500)
@given(SHAPES, KINDS, ZONES, st.sampled_from([2, 3, 4]))
def test_the_bounds_are_the_published_formulas(shape, kind, zone, alphabet):
    welch, other = squares_as_published(*shape, kind, zone, alphabet == 2)
    assert welch_bound(shape, Scope(kind, zone)) == (pytest.approx(sqrt(welch)) if welch else None)
    best, square = best_bound(shape, Scope(kind, zone), alphabet), max(welch, other)
    wanted = sqrt(square)
    if square and alphabet == 2 and kind != "aperiodic":
        wanted = next(x for x in range(shape[1] * shape[2] % 2, 99, 2) if x * x >= square)
    if best and best.name.startswith("Levenshtein's third"):  # which has its own tests
        assert best.value >= wanted
        return
    assert (best and best.value) == (pytest.approx(wanted) if square else None)
    if best and best.name == "Welch":
        assert best.value == welch_bound(shape, Scope(kind, zone))


@pytest.mark.parametrize("N", [1, 2, 5, 40, 700])
def test_the_windows_closed_forms_err_on_the_safe_side(N):
    for L in {*range(1, 2 * N, N // 20 + 1), min(N + 1, 2 * N - 1), 2 * N - 1}:
        assert _flat_window(L, N) == pytest.approx(window_sums(np.ones(L), N))
        for ours, defined in zip(_sine_window(L, N), window_sums(sines(L), N), strict=True):
            assert defined <= ours <= defined + 1e-6


@settings(max_examples=300)
@given(
    st.integers(1, 20),
    st.integers(1, 2),
    st.integers(1, 4),
    st.integers(2, 4),
    KINDS,
    ZONES,
    st.data(),
)
def test_no_bound_exceeds_a_measured_maximum(M, K, N, alphabet, kind, zone, data):
    """Each member is the best of several tries, since a plain random set is far above any bound."""
    random = np.random.default_rng(data.draw(st.integers(0, 999)))
    pool = random.integers(alphabet, size=(60, K, N))
    peaks = np.nan_to_num(oracle.pair_maxima(oracle.magnitudes(pool, alphabet, kind, zone)))
    cost, theta = peaks.diagonal().copy(), 0
    for count in range(1, M + 1):
        chosen = cost.argmin()
        theta, cost = max(theta, cost[chosen]), np.maximum(cost, peaks[chosen])
        cost[chosen] = np.inf
        best = best_bound((count, K, N), Scope(kind, zone), alphabet)
        assert (welch_bound((count, K, N), Scope(kind, zone)) or 0) <= (best.value if best else 0)
        assert best is None or best.value <= theta + 1e-9
        assert theta > 1e-9 or count <= most_members((count, K, N), Scope(kind, zone))


def test_the_aperiodic_welch_bound_under_a_zone_is_that_of_the_shifted_members():
    """The mean of |R|² over the shifted members, which Welch's bound is, from real vectors."""
    M, K, N, Z = 7, 2, 5, 3
    padded = np.pad(np.ones((M, K, N)), [(0, 0), (0, 0), (0, N)])
    vectors = np.concatenate([np.roll(padded, s, axis=2).reshape(M, -1) for s in range(Z)])
    V, D = len(vectors), np.count_nonzero(vectors.any(axis=0))
    least_total = np.sum(vectors**2) ** 2 / D
    mean = (least_total - V * (K * N) ** 2) / (V * (V - 1))
    assert welch_bound((M, K, N), Scope("aperiodic", Z)) == pytest.approx(sqrt(mean))
    assert sqrt(mean) == pytest.approx(sqrt(2.5))


def test_sets_that_attain_the_second_bound():
    a, b, k = np.ogrid[:5, :5, :5]
    quadratics = ((a * k * k + b * k) % 5).reshape(25, 5, 1)
    assert best_bound((25, 5, 1), Scope(), 5).value == pytest.approx(theta_max(quadratics, 5))
    words = np.array([(0, *w) for w in product((0, 1), repeat=7) if sum(w) % 2 == 0])[:, :, None]
    assert theta_max(words, 2) == pytest.approx(4)
    assert best_bound((64, 8, 1), Scope(), 2) == (pytest.approx(4), "Levenshtein's second")


def test_the_reference_figures():
    shape = (506, 23, 23)
    assert welch_bound(shape, Scope("aperiodic")) == pytest.approx(16.065466)
    assert best_bound(shape, Scope("aperiodic")) == (
        pytest.approx(20.106434),
        "Levenshtein, sine weights",
    )
    union = best_bound(shape, Scope("aperiodic"), within_codes=0)
    assert union == (pytest.approx(20.577279), "union of complete codes")
    blurred = best_bound(shape, Scope("aperiodic"), within_codes=2).value
    assert blurred**2 == pytest.approx(union.value**2 - 4 * 23 / (506 - 23))
    assert best_bound((513, 1, 511), Scope(), 2)[1].endswith("rounded up for a binary set")


@given(st.integers(3, 10**4), st.integers(1, 100), st.integers(2, 10**6))
def test_the_bound_of_liu_guan_and_mow_is_implied(F, K, N):
    square = K * N * (1 - 2 * sqrt(1 / (3 * F)))
    assert best_bound((F * K, K, N), Scope("aperiodic")).value ** 2 >= square


@given(st.integers(1, 4), st.integers(1, 30), st.integers(1, 30))
def test_the_most_members_of_a_zero_zone(K, N, Z):
    assert most_members((1, K, N), Scope("periodic", Z)) == (K * N // Z if 2 * Z <= N else K)
    any_values = K * (N + Z - 1) // Z if Z < N else K
    assert most_members((1, K, N), Scope("aperiodic", Z), roots_of_unity=False) == any_values
    assert most_members((1, K, N), Scope("aperiodic", Z)) == (K * N // Z if Z < N else K)


def test_a_zero_zone_may_hold_more_than_the_customary_figure():
    c, k, t = np.ogrid[:11, :4, :11]
    assert theta_max((4 * c + 11 * k) * t % 44, 44, "aperiodic", 4) < 1e-9
    assert 4 * (11 // 4) < 11 == most_members((11, 4, 11), Scope("aperiodic", 4))


@pytest.mark.parametrize(
    ("s", "D", "real", "size"),
    [(3, 4, False, 40), (4, 6, False, 126), (4, 8, True, 120), (9, 23, True, 2300)],
)
def test_the_third_bound_gives_the_tight_designs(s, D, real, size):
    assert most_vectors(Fraction(1, s), D, real) == size


def test_the_third_bound_checks_its_premises():
    # Here E[g] > 0, but g has a negative coefficient, and the quotient would be too low.
    assert most_vectors(Fraction(1, 5), 4, real=False) is None
    # Beyond the pole E[g] is negative, and so would the quotient be.
    assert most_vectors(Fraction(4, 30), 30, real=False) is None


def test_the_third_bound_on_the_cubic_family():
    assert best_bound((1922, 2, 15), Scope()) == (
        pytest.approx(8.634, abs=5e-4),
        "Levenshtein's third",
    )


@pytest.mark.parametrize("alphabet", [2, 3, 4])
@pytest.mark.parametrize("N", [3, 5, 7])
def test_the_third_bound_holds_for_every_sequence_up_to_shift_and_phase(N, alphabet):
    """Such sets are as large as any can be without a correlation of N."""
    every = np.array(list(product(range(alphabet), repeat=N)))
    shifted = np.stack([np.roll(every, tau, axis=1) for tau in range(N)])
    names = (shifted - shifted[:, :, :1]) % alphabet @ alphabet ** np.arange(N)
    is_first = (names[0] < names[1:]).all(axis=0) & (every[:, 0] == 0)
    members = every[is_first][:, None, :]
    theta = np.nanmax(oracle.pair_maxima(oracle.magnitudes(members, alphabet, "periodic", None)))
    best = best_bound(members.shape, Scope(), alphabet)
    assert best is None or best.value <= theta + 1e-9
    assert (N, alphabet) != (7, 4) or best.name == "Levenshtein's third"


@pytest.mark.parametrize("p", [5, 7, 11, 13, 17, 19, 23])
def test_a_bound_is_never_above_a_set_that_meets_it(p):
    result = verify("S2", p=p)
    assert Fraction(result.best_bound) ** 2 <= p


@given(st.tuples(*[st.integers(1, 9)] * 3), KINDS, st.none() | st.integers(1, 12))
def test_no_set_beats_the_welch_bound(shape, kind, zone):
    result = qv.measure(qv.QCSS(random_set(shape, 4), 4), kind=kind, zone=zone)
    assert result.upper * (1 + 2**-50) >= (welch_bound(shape, Scope(kind, zone)) or 0)


def test_the_welch_bounds_are_the_published_formulas():
    M, K, N, Z = 40, 3, 11, 5
    assert welch_bound((M, K, N), Scope()) == pytest.approx(
        K * N * ((M / K - 1) / (M * N - 1)) ** 0.5
    )
    aperiodic = K * N * ((M / K - 1) / (M * (2 * N - 1) - 1)) ** 0.5
    assert welch_bound((M, K, N), Scope("aperiodic")) == pytest.approx(aperiodic)
    in_zone = K * N * ((M * Z / (K * N) - 1) / (M * Z - 1)) ** 0.5
    assert welch_bound((M, K, N), Scope(zone=Z)) == pytest.approx(in_zone)
    assert welch_bound((3, 3, 11), Scope()) is None
