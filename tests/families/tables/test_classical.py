"""The classical sets against published ones."""

from itertools import product

import numpy as np
import pytest
import scipy.linalg
from families_support import maxima

import qcss_verify as qv
from qcss_verify.algebra.fields import field
from qcss_verify.families.resolve import resolve


def test_ccc_holds_the_dft_and_hadamard_matrices():
    k = np.arange(8)
    for b in range(8):
        dft = np.exp(2j * np.pi * qv.build("ccc", A=8).exponents[b] / 8)
        assert np.allclose(dft, scipy.linalg.dft(8).conj()[(k + b) % 8])
        signs = 1 - 2 * qv.build("ccc", A=2, m=3).exponents[b]
        assert np.array_equal(signs, scipy.linalg.hadamard(8)[k ^ b])


def as_number(bits):
    return int("".join(map(str, bits)), 2)


@pytest.mark.parametrize(
    ("delays", "signs", "Ga", "Gb"),
    [
        ([1, 4, 8, 2, 16], "-+-+-", 0x05C636F5, 0xFA3936F5),
        ([2, 1, 4, 8, 16, 32], "++--+-", 0xD727D7D8D7272827, 0x28D82827D7272827),
        (
            [1, 8, 2, 4, 16, 32, 64],
            "----+--",
            0x3FA630A9C05930A93FA630A93FA6CF56,
            0xC059CF563FA6CF563FA630A93FA6CF56,
        ),
    ],
)
def test_golay_gives_the_pairs_of_802_11ad(delays, signs, Ga, Gb):
    signs = [int(f"{sign}1") for sign in signs]
    pair = qv.build("golay", m=len(delays), delays=delays, signs=signs, reverse=True)
    assert list(map(as_number, pair.exponents[0])) == [Ga, Gb]


def test_weil_gives_the_start_of_the_first_l1c_pilot_code():
    assert as_number(qv.build("weil", p=10223, indices=5111).exponents[0, 0, :24]) == 0o05752067


def test_gold_holds_the_first_gps_code():
    g1, g2 = [1] * 10, [1] * 10
    while len(g1) < 1023:
        g1.append(g1[-3] ^ g1[-10])
        g2.append(g2[-2] ^ g2[-3] ^ g2[-6] ^ g2[-8] ^ g2[-9] ^ g2[-10])
    code = np.array(g1) ^ np.roll(g2, 5)
    assert as_number(code[:10]) == 0o1440
    read = bytes(np.tile(code[191 * np.arange(1023) % 1023], 2).tolist())
    members = qv.build("gold", n=10, e=4).exponents[:, 0].astype(np.uint8)
    assert sum(member.tobytes() in read for member in members) == 1


@pytest.mark.parametrize("n", [4, 6, 8])
def test_large_kasami_at_its_seams(n):
    F, Q, t = field(2, n), 2 ** (n // 2), np.arange(2**n - 1)
    C = qv.build("large-kasami", n=n).exponents[:, 0]

    def y_and_z(log_b, j):
        y = F.traces[(log_b + (2 * Q + 1) * t) % (F.q - 1)]
        return y ^ F.subfield_traces(n // 2)[(t + j - 1) % (Q - 1)]

    for b, j in product((1, 2, 5, F.q - 1), (1, Q - 1)):
        assert np.array_equal(C[b * Q + j], F.traces ^ y_and_z(F.logs[b], j))
    assert np.array_equal(C[-1], y_and_z(0, Q - 1) if n % 4 else y_and_z(2, (Q - 1) // 3))


def test_zadoff_chu_meets_its_claim_for_any_roots():
    random = np.random.default_rng(2)
    for N in range(3, 50):
        units = [u for u in range(1, N) if np.gcd(u, N) == 1]
        case = resolve("zadoff-chu", {"N": N, "roots": random.permutation(units)[:3]})
        built, u, t = case.build(), case.values["roots"][0], np.arange(N)
        assert maxima(built) == pytest.approx((0, case.claim.value), abs=1e-9)
        chips = np.exp(2j * np.pi * built.exponents[0, 0] / built.alphabet)
        assert np.allclose(chips, np.exp(-1j * np.pi * u * t * (t + N % 2) / N))


@pytest.mark.parametrize(("row", "params"), [("zcz", {"m": 3}), ("zccs", {"A": 3, "m": 2})])
def test_a_zero_zone_is_as_wide_as_it_can_be(row, params):
    case = resolve(row, params)
    assert max(maxima(case.build(), case.kinds[0], case.zone + 1)) > 0.5
