"""`describe` in Python, against the definitions."""

import logging

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from near_misses import ALPHABET, hair
from oracle import envelope_peak
from strategies import random_set, sets

import qcss_verify as qv

KINDS = ("periodic", "aperiodic", "odd")


def assert_is_by_the_definitions(qcss, **options):
    found, N = qv.describe(qcss, **options), qcss.shape[2]
    for kind in KINDS:
        table = oracle.magnitudes(qcss.exponents, qcss.alphabet, kind)
        nonzero = [tau for tau, each in table.items() if np.nansum(each) > 1e-7]
        widths = [abs(tau) if kind == "aperiodic" else min(tau, N - tau) for tau in nonzero]
        figures, magnitudes = getattr(found, kind), np.array(list(table.values()))
        assert figures.theta_max == pytest.approx(np.nanmax(magnitudes), abs=1e-9)
        assert figures.zero_zone == min(widths, default=N)
        assert figures.sidelobe_energy == pytest.approx(np.nansum(magnitudes**2), abs=1e-7)
    assert found.pmepr == pytest.approx(envelope_peak(qcss.values, 1), 1e-3)
    assert found.papr == pytest.approx(envelope_peak(qcss.values, 2), 1e-3)
    return found


@settings(max_examples=40)
@given(sets(sizes=st.integers(1, 5), lengths=st.integers(2, 9)))
def test_any_set(case):
    alphabet = min(case[1], 30)
    assert_is_by_the_definitions(qv.QCSS(case[0] % alphabet, alphabet))


def test_sets_with_zero_zones():
    code = qv.build("ccc", A=2, m=3, d=1).exponents
    doubled = np.concatenate([np.concatenate([code, code ^ sign], axis=2) for sign in (0, 1)])
    chirps = [np.roll(np.arange(25) ** 2 % 25, 6 * n) for n in range(4)]
    assert assert_is_by_the_definitions(qv.QCSS(code, 2)).odd.zero_zone == 8
    assert assert_is_by_the_definitions(qv.QCSS(doubled, 2)).aperiodic.zero_zone == 8
    assert assert_is_by_the_definitions(qv.QCSS(chirps, 25)).periodic.zero_zone == 6


@pytest.mark.parametrize(
    ("exponents", "zones"),
    [
        ([[0, 0, 1]], (1, 2, 1)),  # its aperiodic R(1) is 0, but the wrapped part is not
        ([[0, 0, 0, 1]], (4, 1, 1)),
        ([[0, 0, 0, 1], [0, 0, 1, 0]], (1, 1, 1)),
    ],
)
def test_the_zero_zones_of_a_few_members(exponents, zones):
    found = qv.describe(qv.QCSS(exponents, 2))
    assert tuple(getattr(found, kind).zero_zone for kind in KINDS) == zones


def test_a_correlation_too_small_for_floats_ends_the_zero_zone():
    tiny = hair()
    # At shift 0 the first column gives the hair, and the second gives 0.
    other = np.column_stack([tiny, np.arange(len(tiny)) % 2 * ALPHABET // 2])
    found = qv.describe(qv.QCSS([0 * other, other], ALPHABET), kind="periodic")
    assert (found.periodic.zero_zone, found.odd) == (0, None)


def test_a_set_larger_than_the_memory_is_summed_in_parts():
    assert_is_by_the_definitions(qv.QCSS(random_set((30, 20, 33), 7), 7), memory="600k")


def test_plain_values():
    values = np.random.default_rng(0).normal(size=(3, 2, 9))
    found = qv.describe(qv.QCSS.from_values(values))
    assert found.pmepr == pytest.approx(envelope_peak(values, 1), 1e-3)
    assert found.periodic.zero_zone == 0


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (
            [[1, 1, 1, -1], [1, 1, -1, 1]],
            "The two sequences form a Golay pair under aperiodic correlation.",
        ),
        (
            [[[1, 1, 1, -1], [1, 1, -1, 1]]],
            "The two sequences form a Golay pair under aperiodic correlation.",
        ),
        ([[1, 1, 1], [1, 1, -1], [1, -1, 1], [-1, 1, 1]], "The 4 sequences form a complementary"),
        (
            [[1, 1, 1, -1], [1, 1, 1, 1], [1, 1, -1, 1]],
            "among the sequences under aperiodic correlation: 0 and 2.",
        ),
        (qv.build("ccc", A=2, m=2, d=1).values, "Golay pair under aperiodic correlation, and any"),
    ],
)
def test_complementary_sequences_are_named(rows, note):
    assert any(note in each for each in qv.describe(qv.QCSS.from_values(rows)).notes)


def test_sequences_that_are_nearly_complementary_are_not():
    nearly = qv.QCSS.from_values([[1, 1, 1, -1], [1, 1, -1, 1 + 2.0**-48]], as_they_are=True)
    assert not any("Golay" in each for each in qv.describe(nearly).notes)


def test_a_zero_that_would_take_long_to_prove_is_left_undecided_unless_exact(monkeypatch):
    monkeypatch.setattr("qcss_verify.verification.verdicts.TIE_SECONDS", 0)
    monkeypatch.setattr("qcss_verify.correlation.joining.PROOF_SECONDS", 0)
    golay = qv.QCSS.from_values(qv.build("golay", m=8).values / 3, as_they_are=True)
    found = qv.describe(golay, kind="aperiodic")
    assert found.aperiodic.zero_zone is None
    assert ["--exact decides" in each for each in found.notes] == [True, True]
    found = qv.describe(golay, kind="aperiodic", exact=True)
    assert (found.aperiodic.zero_zone, found.notes) == (
        256,
        ["The two sequences form a Golay pair under aperiodic correlation."],
    )
    # As two members they are not perfect, so the pair has a proof of its own.
    apart = qv.QCSS.from_values(golay[0], as_they_are=True)
    assert "--exact decides" in qv.describe(apart).notes[-1]
    assert "form a Golay pair" in qv.describe(apart, exact=True).notes[-1]
    # An undecided pair does not hide one that is proven.
    both = qv.QCSS.from_values([*golay[0], *qv.build("golay", m=8)[0]], as_they_are=True)
    *_, proven, undecided = qv.describe(both).notes
    assert proven.endswith("correlation: 2 and 3.") and "--exact decides" in undecided


def test_a_wide_zero_zone_is_shown_with_every_digit():
    assert ["zero zone", "1048576"] in qv.describe("golay", m=20, kind="periodic")._table()


def test_the_cost_of_the_other_kinds_is_announced(monkeypatch, caplog):
    monkeypatch.setattr("qcss_verify.api.describing._LONG_SECONDS", 0)
    with caplog.at_level(logging.INFO):
        qv.describe(17, N=3, kind="periodic")
        assert "--kind" not in caplog.text
        qv.describe(17, N=3)
    assert "for aperiodic and 0:00:00 for odd; --kind limits" in caplog.text


def test_complementary_members_are_named_in_any_alphabet():
    note = qv.describe(17, N=5).notes[0]
    assert "Each member is a complementary set under aperiodic correlation, to within" in note


def test_a_family_with_a_zone_says_what_it_is_meant_for():
    assert any("|τ| < 2" in note for note in qv.describe("affine-zone", q=5, Z=2).notes)
