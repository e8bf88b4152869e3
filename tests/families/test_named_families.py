"""The families beyond the paper, against reference values, their formulas and published sets."""

import json
from itertools import product

import numpy as np
import pytest
import scipy.linalg
from families_support import DATA, MORE_EXPECTED, maxima

import qcss_verify as qv
from qcss_verify.algebra.fields import field
from qcss_verify.families.resolve import resolve


@pytest.mark.parametrize("row", dict.fromkeys(each["row"] for each in MORE_EXPECTED))
def test_reference_values(row):
    for expected in (each for each in MORE_EXPECTED if each["row"] == row):
        case = resolve(row, expected["params"])
        assert json.dumps(case.params) == json.dumps(expected["params"])
        result = qv.verify(row, kind=expected["kind"], **expected["params"])
        for key in ("M", "K", "N", "alphabet", "zone", "theta_auto", "theta_cross", "claimed"):
            assert getattr(result, key) == pytest.approx(expected[key], abs=1e-8), (case, key)
        assert result.verdict == ("below" if row == "weil" else "attained")
        assert (result.best_bound or 0) <= result.upper
        assert (result.printed is None) == (row != 17) and result.origin == case.family.origin


def trace_of_product(F, x, y):
    return int(F.traces[(F.logs[x] + F.logs[y]) % (F.q - 1)]) if x and y else 0


def test_affine_entry_for_entry():
    F, C = field(3, 2), qv.build("affine", q=9).exponents
    for a, b, k, t in product(range(9), range(9), range(9), range(8)):
        x = F.powers[t]
        wanted = trace_of_product(F, k, F.add(x, a)) + trace_of_product(F, b, x)
        assert C[9 * a + b, k, t] == wanted % 3


def test_florentine_entry_for_entry():
    C = qv.build("florentine", N=14).exponents
    for a, b, k, t in product((1, 2), range(14), range(14), range(14)):
        assert C[(a - 1) * 14 + b, k, t] == (k * (a * (t + 1) % 15 - 1) + b * t) % 14


@pytest.mark.parametrize(("p", "n", "N"), [(2, 2, 5), (5, 1, 4)])
def test_singer_window_entry_for_entry(p, n, N):
    F, square, C = field(p, n), field(p, 2 * n), qv.build("singer-window", p=p, n=n, N=N).exponents
    for member, k, t in np.ndindex(C.shape):
        a, b = divmod(member, F.q)
        log = (F.q + 1) * F.logs[k] + a * (N - 1) + t
        wanted = (square.traces[log % (square.q - 1)] if k else 0) + trace_of_product(F, b, t % F.q)
        assert C[member, k, t] == wanted % p


def digit_formula(A, m, d, a, b, k, t):
    b, k, t = ([x // A**i % A for i in range(m)] for x in (b, k, t))
    total = a * sum(k[i] * t[i] for i in range(d)) + sum(b[i] * t[i] for i in range(d - 1))
    return total + b[d - 1] * t[m - 1] + sum(t[i] * t[i + 1] for i in range(d - 1, m - 1))


def test_the_digit_codes_entry_for_entry():
    union = qv.build("digit-ccc", p=3, m=3, d=2).exponents
    for i, k, t in np.ndindex(union.shape):
        assert union[i, k, t] == digit_formula(3, 3, 2, i // 9 + 1, i % 9, k, t) % 3
    assert np.array_equal(qv.build("ccc", A=3, m=3, d=2).exponents, union[:9])
    zoned = qv.build("zccs", A=3, m=2, d=1, v=2).exponents
    for i, k, t in np.ndindex(zoned.shape):
        tail = i // 3 % 3 * (t // 9 % 3) + i // 9 * (t // 27)
        assert zoned[i, k, t] == (digit_formula(3, 2, 1, 1, i % 3, k, t % 9) + tail) % 3
    sequences = qv.build("zcz", m=3, d=2).exponents
    for b, h, k, t in np.ndindex(4, 2, 4, 8):
        wanted = digit_formula(2, 3, 2, 1, b, k, t) + h * k
        assert sequences[b, 0, (4 * h + k) * 8 + t] == wanted % 2


@pytest.mark.parametrize("A", [15, 16, 17, 129, 255])
def test_a_digit_code_with_a_wide_alphabet(A):
    member = qv.build("ccc", A=A, m=2, d=1).block(A - 1, A)[0]
    assert np.array_equal(member[-1], digit_formula(A, 2, 1, 1, A - 1, A - 1, np.arange(A * A)) % A)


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


@pytest.mark.parametrize(
    ("row", "keywords", "kind", "zone", "verdict"),
    [
        ("florentine", {"N": 10}, "aperiodic", None, "attained"),
        ("florentine", {"N": 10, "zone": 10}, "aperiodic", 10, "attained"),
        ("florentine", {"N": 10, "zone": 9}, "aperiodic", 9, None),
        ("florentine", {"N": 10, "kind": "periodic"}, "periodic", None, None),
        ("zcz", {"m": 2}, "periodic", 5, "attained"),
        ("zcz", {"m": 2, "zone": 6}, "periodic", 6, None),
        ("zcz", {"m": 2, "zone": 32}, "periodic", 32, None),
        ("zcz", {"m": 2, "kind": "odd"}, "odd", 5, None),
        (17, {"N": 5}, "periodic", None, "attained"),
        (18, {"N": 5, "kind": "aperiodic"}, "aperiodic", None, None),
        (16, {"q": 16, "K": 3, "zone": 3}, "periodic", 3, "attained"),
        (16, {"q": 16, "K": 3, "zone": 2}, "periodic", 2, None),
    ],
)
def test_only_the_claims_own_kind_and_zone_get_a_verdict(row, keywords, kind, zone, verdict):
    result = qv.verify(row, **keywords)
    assert (result.kind, result.zone, result.verdict) == (kind, zone, verdict)
    assert any("no verdict" in note for note in result.notes) == (verdict is None)
    assert (result.printed is None) == isinstance(row, str)


@pytest.mark.parametrize(
    ("row", "N", "note"),
    [
        (18, 3, "The paper's claim is about periodic correlation at every shift"),
        (17, 3, "The claim is about periodic and aperiodic correlation at every shift"),
        ("florentine", 2, "The claim is about aperiodic correlation at every shift"),
    ],
)
def test_the_paper_is_credited_only_with_its_own_claims(row, N, note):
    assert qv.verify(row, N=N, kind="odd").notes[-1] == f"{note}: no verdict."


@pytest.mark.parametrize(("row", "params"), [("zcz", {"m": 3}), ("zccs", {"A": 3, "m": 2})])
def test_a_zero_zone_is_as_wide_as_it_can_be(row, params):
    case = resolve(row, params)
    assert max(maxima(case.build(), case.kinds[0], case.zone + 1)) > 0.5


def test_only_the_papers_own_formulas_are_no_reconstructions():
    assert not resolve(16, {"q": 16, "K": 3}).reconstruction
    assert resolve(16, {"q": 16, "r": 5, "K": 3}).reconstruction
    assert resolve(1, {"n": 3}).reconstruction and not resolve("gold", {"n": 3}).reconstruction


NEWER = [*map(json.loads, (DATA / "new_expected.jsonl").read_text().splitlines())]


@pytest.mark.parametrize("row", dict.fromkeys(each["family"] for each in NEWER))
def test_reference_values_of_the_families_under_the_public_decorator(row):
    for expected in (each for each in NEWER if each["family"] == row):
        result = qv.verify(row, kind=expected["kind"], **expected["params"])
        assert (result.params, result.zone) == (expected["params"], expected["zone"])
        assert expected["shape"] == [result.M, result.K, result.N]
        assert (result.alphabet, result.digest) == (expected["alphabet"], None)
        wanted = pytest.approx((expected["theta_max"], expected["claim"]), abs=1e-8)
        assert (result.theta_max, result.claimed) == wanted
        assert result.verdict in ("attained", "below") and result.best_bound <= result.upper


def test_polynomials_of_degree_one_are_the_affine_maps():
    assert qv.build("polynomial", q=9, d=1) == qv.build("affine", q=9)
