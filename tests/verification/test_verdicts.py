"""Verdicts, and the figures that a separate implementation computed."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracle
import pytest
from agreement import options_of

import qcss_verify as qv
from qcss_verify.algebra.surds import Surd
from qcss_verify.claim import Claim
from qcss_verify.correlation import joining
from qcss_verify.correlation.joining import certify
from qcss_verify.correlation.plan.options import Options
from qcss_verify.verification import verdicts
from qcss_verify.verification.verifying import check_set

EXPECTED = Path(__file__).parents[1] / "data" / "expected.jsonl"
TINY = Fraction(1, 10**40)


def judged(qcss, value, **options):
    return check_set(qcss, options_of(**options), claim=Claim(Surd(value).squared(), str(value)))


@pytest.mark.parametrize("symmetry", [True, False])
def test_expected_maxima(symmetry, request):
    if not symmetry:  # without maps, the default proof would take most of the time
        request.getfixturevalue("no_default_proof")
    for line in EXPECTED.read_text().splitlines():
        expected = json.loads(line)
        result = qv.verify(expected.pop("row"), symmetry=symmetry, **expected.pop("params"))
        assert {key: getattr(result, key) for key in expected} == pytest.approx(expected, abs=1e-9)
        assert result.verdict in ("attained", "below"), line


@pytest.mark.parametrize("method", ["direct", "spectral"])
@pytest.mark.parametrize(
    ("claim", "verdict"),
    [(4, "attained"), (5, "below"), (3, "violated"), (4 + TINY, "below"), (4 - TINY, "violated")],
)
def test_verdicts_are_exact(method, claim, verdict):
    assert judged(qv.build(16, q=16, K=3), claim, method=method).verdict == verdict


@pytest.fixture
def no_default_proof(monkeypatch):
    monkeypatch.setattr(joining, "certify", joining.enclose)


def test_too_many_near_ties_leave_a_close_claim_undecided(monkeypatch, no_default_proof):
    monkeypatch.setattr(verdicts, "TIE_SECONDS", 0)
    qcss = qv.build(16, q=16, K=3)
    result = judged(qcss, 4 + TINY)
    assert (result.verdict, result.proof) == ("undecided", "enclosure")
    assert "--exact" in result.notes[0]
    monkeypatch.setattr(joining, "certify", certify)
    assert judged(qcss, 4 + TINY, exact=True).verdict == "below"


def test_intervals_decide_a_close_claim_where_the_alphabet_is_large(no_default_proof):
    built = qv.build(5, q=67)
    qcss = qv.QCSS(built.exponents * 1000, built.alphabet * 1000)
    plain = qv.measure(qcss)
    result = judged(qcss, Fraction((plain.lower + plain.upper) / 2))
    assert (result.verdict, result.proof) == ("below", "enclosure")
    assert result.lower <= plain.theta_max <= result.upper < result.lower * (1 + 2**-49)


def test_a_corrupted_set_is_violated_with_the_right_witness():
    exponents = qv.build(16, q=16, K=3).exponents.copy()
    exponents[7, 1, 2] = (exponents[7, 1, 2] + 15) % 30
    result = judged(qv.QCSS(exponents, 30), 4)
    table, witness = oracle.magnitudes(exponents, 30), result.witness
    assert result.verdict == "violated"
    assert 7 in (witness.i, witness.j)
    assert table[witness.tau][witness.i, witness.j] == pytest.approx(np.nanmax([*table.values()]))


def test_a_misprint_is_shown_beside_what_was_built():
    result = qv.verify(1, n=5)
    assert (result.verdict, round(result.theta_max, 3)) == ("below", 18.111)
    assert result.notes == [
        "The paper prints M = 31, N = 32, alphabet = 62; "
        "the built set has M = 32, N = 31, alphabet = 124."
    ]
    assert len(result.errata) == 2


def test_a_printed_size_that_is_scaled_for_phases_says_so():
    note = qv.verify(11, n=8, K=15, phases=15).notes[0]
    assert note == "The paper prints M = 255 (its M times 15 phases); the built set has M = 240."


def test_a_huge_number_is_quoted_by_its_digits():
    with pytest.raises(ValueError, match="about 300 digits"):
        qv.verify(2, p=10**299 + 669)


def test_below_an_equality_violates_it():
    result = check_set(
        qv.build(17, N=5), Options(), claim=Claim(Surd(6).squared(), "6", equality=True)
    )
    assert result.verdict == "violated"
    assert "proven to be less" in result.notes[0]


def test_a_kind_that_is_not_claimed_gets_no_verdict():
    result = qv.verify(18, N=9, kind="aperiodic")
    assert result.theta_max == pytest.approx(10.069400, abs=1e-6)
    assert (result.claimed, result.verdict) == (None, None)


@pytest.mark.parametrize("N", [2, 5, 7])
def test_perfect_complementarity(N):
    k, t = np.ogrid[:N, :N]
    exponents = (k * t % N)[None]
    result = check_set(qv.QCSS(exponents, N), Options())
    assert (result.perfect, result.theta_max, result.upper, result.ratio) == (True, 0, 0, None)
    exponents[0, 0, 0] = 1
    assert check_set(qv.QCSS(exponents, N), Options()).perfect is False


def test_equivalent_members_are_named():
    exponents = np.random.default_rng(1).integers(0, 5, (9, 2, 20))
    exponents[4], exponents[6] = exponents[1], np.roll(exponents[2], 3, axis=1)
    exponents[8] = (exponents[7] + 1) % 5
    assert check_set(qv.QCSS(exponents, 5), Options()).notes == [
        "Members 1 and 4 are duplicates: the periodic correlation reaches K·N.",
        "Members 2 and 6 are shift-equivalent, at shift 3: the periodic correlation reaches K·N.",
        "Members 7 and 8 are duplicates, up to a constant phase: the periodic correlation "
        "reaches K·N.",
    ]


def test_a_set_without_nontrivial_correlations_gets_no_verdict():
    result = judged(qv.QCSS([[1]], 5), 0)
    assert (result.witness, result.verdict, result.perfect) == (None, None, None)


def test_a_zero_witness_among_undecided_ties_is_not_called_perfect(monkeypatch, no_default_proof):
    monkeypatch.setattr(verdicts, "TIE_SECONDS", 0)
    k, t = np.ogrid[:7, :7]
    result = check_set(qv.QCSS((k * t % 7)[None], 7), Options())
    assert (result.theta_max, result.perfect) == (0, None)


def test_a_users_claim_that_one_of_thousands_of_ties_exceeds_is_violated():
    A, exponents = 2**26, np.zeros((100, 106, 1), int)
    exponents[range(100), range(100)] = A // 2
    exponents[99, 99] += 1  # its correlations are |103 − 1/ξ|, and all others are 102
    assert qv.measure(qv.QCSS(exponents, A)).proof == "enclosure"
    assert judged(qv.QCSS(exponents, A), 102).verdict == "violated"
