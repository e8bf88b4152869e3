"""Cosets are used only where their premise holds in every entry, also up to index 2."""

import numpy as np
import pytest
from agreement import assert_same_with_and_without
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import ZONES, random_set

import qcss_verify as qv
from qcss_verify.correlation.joining import enclose
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.reductions.cosets import Cosets, CosetSearch, Generator


def test_no_entry_escapes_the_coset_proof():
    built = qv.build(16, q=256, r=5, K=3)
    assert qv.measure(built).reduction == "coset"
    for position in range(255):
        exponents = built.exponents.copy()
        member = exponents[position % 5].reshape(-1)
        member[position] = (member[position] + 1) % built.alphabet
        assert qv.measure(qv.QCSS(exponents, built.alphabet)).reduction == "none"


def test_a_group_that_shifts_leave_is_not_used():
    a, b, c = random_set((3, 2, 40), 2)
    exponents = np.array([a, a + b, a + c, a + b + c]) % 2
    assert assert_same_with_and_without(exponents, 2)[0].reduction == "none"


@settings(max_examples=150)
@given(st.data())
def test_random_cosets_of_random_groups_with_leftovers(data):
    """The group is all arrays of a short period, so that some shifts move it and some do not."""
    A, period = data.draw(st.sampled_from([(2, 1), (2, 2), (2, 3), (2, 4), (3, 2), (4, 2), (5, 2)]))
    K, N = data.draw(st.integers(1, 2)), period * data.draw(st.integers(1, 9))
    cosets, leftovers = data.draw(st.integers(1, 3)), data.draw(st.integers(0, 2))
    rng = np.random.default_rng(data.draw(st.integers(0, 2**32)))
    group = np.zeros((A**period, K, N), int)
    group[:, 0] = np.tile(list(np.ndindex((A,) * period)), N // period)
    if K == 1:  # constants count as one element
        group = group[: A ** (period - 1)]
    members = (rng.integers(0, A, (cosets, 1, K, N)) + group).reshape(-1, K, N)
    members = np.concatenate([members % A, rng.integers(0, A, (leftovers, K, N))])
    options = {"distribution": True, "exact": True, "zone": data.draw(ZONES)}
    reduced, plain = assert_same_with_and_without(rng.permutation(members), A, **options)
    assert [each.count for each in reduced.distribution] == [
        each.count for each in plain.distribution
    ]


def test_a_cross_maximum_that_only_an_autocorrelation_stands_for():
    # The last three are shifts of each other, but the first represents the coset.
    exponents = np.tile([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]], 2)[:, None]
    reduced, _ = assert_same_with_and_without(exponents, 2)
    assert (reduced.reduction, reduced.theta_cross) == ("coset", 6)


def test_a_group_that_shifts_leave_in_one_unsampled_entry_is_not_used():
    a, b = np.random.default_rng(0).integers(0, 2, (2, 1, 4000))
    g = np.arange(4000) % 2
    g[1234] ^= 1
    assert qv.measure(qv.QCSS(np.array([a, a + g, b, b + g]) % 2, 2)).reduction == "none"


def test_a_generator_that_fails_to_close_in_one_unsampled_entry_is_not_used():
    rng = np.random.default_rng(0)
    (a, b), g = rng.integers(0, 4, (2, 4000, 2)), 2 * rng.integers(0, 2, (4000, 1))
    g[1234] = 1
    assert qv.measure(qv.QCSS(np.array([a, a + g, b, b + g]) % 4, 4)).reduction == "none"


@pytest.mark.parametrize("member", range(6))
def test_no_coset_escapes_the_proof(member):
    g = np.arange(4000) % 2
    exponents = (random_set((3, 1, 1, 4000), 2) + np.array([[0 * g], [g]])).reshape(6, 1, -1) % 2
    whole = qv.measure(qv.QCSS(exponents, 2))
    exponents[member, 0, 1234] ^= 1
    assert qv.measure(qv.QCSS(exponents, 2)).evaluated > whole.evaluated


@pytest.mark.parametrize(
    "guess",
    [
        Cosets(np.array([[0, 1], [0, 1]]), (Generator(1, 2, 0),), (1,)),  # a member twice
        Cosets(np.array([[0, 1], [-2, -1]]), (Generator(1, 2, 0),), (1,)),
        Cosets(np.array([[0, 2]]), (Generator(1, 2, 4),), (2,)),  # twice g is outside the group
        Cosets(np.array([[0, 5]]), (Generator(1, 2, 0),), (1,)),  # and so is its shift
    ],
)
def test_a_malformed_guess_is_not_used_even_if_its_relations_hold(monkeypatch, guess):
    monkeypatch.setattr(CosetSearch, "kept_by_shifts", lambda self: guess)
    monkeypatch.setattr("qcss_verify.correlation.reductions.cosets._hold", all_hold)
    assert qv.measure(qv.QCSS(random_set((6, 1, 8), 4), 4)).reduction == "none"


def all_hold(relations, source):
    return np.ones(len(relations), bool)


def span(generators, A):
    coefficients = np.array(list(np.ndindex((A,) * len(generators))))
    return np.unique(np.tensordot(coefficients, generators, 1) % A, axis=0)


def periodic(patterns, N):
    """Members of two rows: the pattern repeated, and zeros."""
    rows = np.tile(patterns, N // len(patterns[0]))
    return np.stack([rows, 0 * rows], axis=1)


def symmetries(exponents, A, **options):
    return assert_same_with_and_without(exponents, A, **options)[0].symmetries


@pytest.mark.parametrize("n", [5, 6, 7])
def test_row_14_needs_about_as_many_rows_as_its_degree(n):
    certification = enclose(qv.build(14, n=n, K=2), Options())
    assert len(certification.leader.plan.pairing.rows) == n + 1
    assert symmetries(qv.build(14, n=n, K=2).exponents[::-1], 4) == ("index-2",)


@given(st.integers(0, 2**32), st.integers(1, 2), st.integers(0, 2), st.sampled_from([2, 10]), ZONES)
def test_random_halves_of_a_group_that_shifts_keep(seed, cosets, leftovers, A, zone):
    rng = np.random.default_rng(seed)
    whole = span(np.eye(6, dtype=int), 2)
    half = whole[whole @ whole[rng.integers(1, 63)] % 2 == 0]
    members = rng.integers(0, A, (cosets, 1, 2, 18)) + periodic(half, 18) * (A // 2)
    members = np.concatenate([*members % A, rng.integers(0, A, (leftovers, 2, 18))])
    assert_same_with_and_without(rng.permutation(members), A, zone=zone, exact=True)


def half_group():
    return periodic(span(np.eye(6, dtype=int)[1:], 2), 120)


def test_an_autocorrelation_above_the_cross_maximum_rules_index_2_out():
    for period, expected in ((120, ("index-2",)), (60, ())):
        offset = np.tile(random_set((2, period), 2), 120 // period)
        assert symmetries((half_group() + offset) % 2, 2) == expected


def test_a_maximum_between_two_leftovers_is_found():
    offset, leftover = random_set((2, 2, 120), 2)
    members = [*(half_group() + offset) % 2, leftover, np.roll(leftover, 1, axis=1)]
    reduced, _ = assert_same_with_and_without(members, 2)
    assert (reduced.symmetries, reduced.theta_cross) == (("index-2",), 240)


@pytest.mark.parametrize(
    ("A", "generators", "holds"),
    [
        (2, np.eye(7, dtype=int)[:6], True),
        (2, np.eye(7, dtype=int)[:5], False),  # the shift of e leaves G′
        (2, np.eye(8, dtype=int)[[0, 1, 2, 4, 5, 6]], False),  # two generators leave, apart
        (3, np.eye(5, dtype=int)[:4], False),  # index 3
    ],
)
def test_each_premise_is_checked(A, generators, holds):
    N = 6 * len(generators[0])
    members = (periodic(span(generators, A), N) + random_set((2, N), A)) % A
    assert ("index-2" in symmetries(members, A)) == holds


def test_a_shift_that_leaves_the_group_in_one_unsampled_entry_is_noticed():
    generators = periodic(np.eye(7, dtype=int)[:6], 7000)
    generators[2, 0, 1234] ^= 1
    assert "index-2" not in symmetries((span(generators, 2) + random_set((2, 7000), 2)) % 2, 2)


def test_a_distribution_does_without_index_2():
    reduced, plain = assert_same_with_and_without(
        qv.build(14, n=6, K=2).exponents, 4, distribution=True
    )
    assert (reduced.symmetries, reduced.distribution) == ((), plain.distribution)


def test_a_member_outside_the_group_does_not_stand_for_one_of_it():
    # The shift of e is a member's difference from every other, but that member is a leftover.
    units, offset = periodic(np.eye(7, dtype=int), 42), random_set((2, 42), 2)
    members = (np.concatenate([span(units[:5], 2), units[5:6]]) + offset) % 2
    assert "index-2" not in symmetries(members, 2)
