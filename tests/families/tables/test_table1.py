"""The builders of the paper's rows against the formulas as written."""

import numpy as np
import pytest
from families_support import small_cases

from qcss_verify.algebra.fields import field
from qcss_verify.families.resolve import build
from qcss_verify.families.sequences import interleave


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
