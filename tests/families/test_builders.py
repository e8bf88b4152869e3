"""The builders against the formulas as written, and Construction 1 as a theorem."""

import numpy as np
import pytest
from families_support import correlations, maxima, small_cases
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify import QCSS
from qcss_verify.algebra.fields import field
from qcss_verify.bounds import welch_bound
from qcss_verify.errors import InputError
from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.resolve import build
from qcss_verify.families.sequences import interleave
from qcss_verify.qcss import members_of


@pytest.mark.parametrize("row", FAMILIES)
def test_members_can_be_asked_for_in_any_order(row):
    for case in small_cases(row)[-3:]:
        whole = case.build().exponents
        indices = np.random.default_rng(0).integers(len(whole), size=2 * len(whole))
        assert np.array_equal(members_of(case.build()).take(indices), whole[indices])
        assert np.array_equal(
            members_of(case.build()).first_rows().take(indices), whole[indices, :1]
        )


def last_member(row, **params):
    built = build(row, **params)
    return built.block(built.shape[0] - 1, built.shape[0])[0]


def test_large_sets_follow_their_formulas():
    p = 1048573
    t, F = np.arange(p), field(p, 1)
    samples = [*range(0, p, 9973), p - 1]
    alltop = last_member("S2", p=p)[0]
    assert [alltop[t] for t in samples] == [(t**3 + (p - 1) * t) % p for t in samples]
    assert np.array_equal(last_member("S1", p=p)[0], (p - 2) * F.logs.astype(int) % (p - 1))
    assert np.array_equal(last_member("S4", N=p)[0], -(t * (t + 1) // 2) % p)
    powers = F.powers.astype(int)
    assert np.array_equal(last_member("S5", q=p)[0], (powers - powers**2) % p)

    p = 1021
    t, powers = np.arange(p * p), field(p, 1).powers
    assert np.array_equal(last_member("S3", p=p)[0], -(t // p) * (t % p) % p)
    t = t[: p * (p - 1)]
    assert np.array_equal(last_member("S10", p=p)[0], t * (powers[t % (p - 1)] - 1) % p)


@pytest.mark.parametrize("p", [127, 181, 257, 8191])
def test_row_16_with_a_wide_alphabet(p):
    r, t = p - 1, np.arange(p - 1)
    sequence = (r * field(p, 1).powers.astype(int) + p * (r - 1) * t) % (p * r)
    assert np.array_equal(last_member(16, q=p, K=2), sequence.reshape(-1, 2).T)


@pytest.mark.parametrize("p", [11, 13, 181, 191, 1031])
def test_row_5_with_a_wide_alphabet(p):
    r, t, powers = p - 1, np.arange(p - 1), field(p, 1).powers.astype(int)
    D = np.array([d for d in t if pow(int(powers[d]) + 1, r // 2, p) == p - 1])
    wanted = (r * powers + p * (r - 1) * t + p * D[:, None] * t) % (p * r)
    assert np.array_equal(last_member(5, q=p), wanted)


def test_row_9_uses_the_subset():
    F, subset = field(3, 2), [1, 5, 8]
    for a, member in enumerate(build(9, q=9, subset=[8, 1, 5]).exponents):
        for row, element in zip(member, F.add(np.array(subset), a), strict=True):
            assert np.array_equal(row, np.roll(F.traces, -F.logs[element]) * (element != 0))


def test_rows_17_and_18_use_rho_and_the_deleted_row():
    rho = [2, 0, 4, 1, 3]
    wanted = [
        [[(a * image + b) * t % 5 for t in range(5)] for image in rho]
        for b in range(5)
        for a in range(1, 5)
    ]
    assert build(17, N=5, rho=rho).exponents.tolist() == wanted
    assert np.array_equal(build(18, N=5, rho=rho, delete=3).exponents, np.delete(wanted, 3, 1))


@pytest.mark.parametrize("row", range(10, 17))
def test_rows_10_to_16_interleave_table_2(row):
    for case in small_cases(row)[-5:]:
        params = case.params
        K, phases = params.pop("K"), params.pop("phases", 1)
        folded = interleave(build(f"S{row - 5}", **params), K, phases)
        assert np.array_equal(folded.exponents, case.build().exponents)


@given(st.integers(1, 4), st.integers(1, 5), st.integers(1, 6), st.integers(1, 300), st.data())
def test_matrices_correlate_as_the_sequences_do(M, K, N, alphabet, data):
    phases, seed = data.draw(st.integers(1, K)), data.draw(st.integers(0, 99))
    sequences = QCSS(np.random.default_rng(seed).integers(alphabet, size=(M, K * N)), alphabet)
    folded = interleave(sequences, K, phases)
    assert (folded.shape, folded.alphabet) == ((phases * M, K, N), alphabet)
    plain, matrices = correlations(sequences), correlations(folded)
    for e, f in np.ndindex(phases, phases):
        shifts = (K * np.arange(N) + f - e) % (K * N)
        assert np.allclose(matrices[e * M : (e + 1) * M, f * M : (f + 1) * M], plain[:, :, shifts])
    assert max(maxima(folded)) <= max(maxima(sequences)) + 1e-9


@pytest.mark.parametrize(
    ("row", "params", "K", "phases", "M", "theta", "ratio"),
    [
        ("S6", {"n": 8}, 15, 1, 16, 17, 4.2505),
        ("S6", {"n": 8}, 15, 15, 240, 17, 1.0994),
        ("S10", {"p": 11}, 10, 1, 11, 11, 3.4641),
        ("S10", {"p": 11}, 10, 10, 110, 11, 1.0995),
        ("S3", {"p": 7}, 7, 7, 42, 7, 1.0936),
        ("S4", {"N": 49}, 7, 7, 42, 7, 1.0936),
    ],
)
def test_the_documented_table_of_phases(row, params, K, phases, M, theta, ratio):
    folded = interleave(build(row, **params), K, phases)
    assert folded.shape[0] == M
    assert max(maxima(folded)) == pytest.approx(theta)
    assert theta / welch_bound(folded.shape) == pytest.approx(ratio, abs=5e-5)


@pytest.mark.parametrize(
    ("sequences", "K", "phases", "message"),
    [
        ([[0, 1]], 2, 1, "needs a set"),
        (QCSS([[[0, 1], [1, 0]]], 2), 2, 1, "each member has 2 rows"),
        (QCSS([[0] * 6], 2), 4, 1, "divide the period 6, but K = 4. Nearby divisors: 2, 3, 6"),
        (QCSS([[0] * 6], 2), 0, 1, "K must be at least 1"),
        (QCSS([[0] * 6], 2), 2.0, 1, "K must be a whole number"),
        (QCSS([[0] * 6], 2), 2, 3, "phases must be in 1..K"),
        (QCSS([[0] * 6], 2), 2, 0, "phases must be at least 1"),
    ],
)
def test_interleave_refuses_bad_input(sequences, K, phases, message):
    with pytest.raises(InputError, match=message):
        interleave(sequences, K, phases)
