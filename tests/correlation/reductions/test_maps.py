"""Maps of a set onto itself are used only where they hold on every entry."""

from types import SimpleNamespace

import numpy as np
import pytest
from agreement import assert_same_with_and_without, options_of
from hypothesis import given
from hypothesis import strategies as st
from strategies import ZONES, random_set

import qcss_verify as qv
from qcss_verify.correlation.joining import enclose
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.reductions import maps
from qcss_verify.correlation.reductions.maps import AffineMap, decimations
from qcss_verify.kernels.relations import multiply
from qcss_verify.scope import Scope


def closed_under(members, A, u, v):
    """With their images under x → u·x(v·t) within the rows."""
    N, orbit = members.shape[2], [members]
    while not np.array_equal(image := u * orbit[-1][:, :, np.arange(N) * v % N] % A, members):
        orbit.append(image)
    return np.concatenate(orbit)


def finder_of(exponents, A, **options):
    return enclose(qv.QCSS(exponents, A), options_of(**options)).leader.reductions.finder


@given(st.sampled_from([2, 7, 65537, 2**26 - 5, 2**26]), st.integers(0, 2**32))
def test_exponents_are_multiplied_exactly(A, seed):
    x = np.append(random_set(50, A, seed), [0, A - 1]).astype(np.int32)[None]
    for u in (A - 1, seed % A):
        out = np.empty_like(x)
        multiply(x, np.zeros(1, np.int64), u, A, out)
        assert out.tolist() == (x.astype(int) * u % A).tolist()


@pytest.mark.parametrize(("row", "q", "maps"), [(3, 81, 8), (3, 49, 4), (3, 61, 2), (4, 16, 16)])
@pytest.mark.parametrize("shuffled", [False, True])
def test_rows_3_and_4_save_about_twice_the_degree(row, q, maps, shuffled):
    qcss = qv.build(row, q=q)
    if shuffled:
        qcss = qv.QCSS(np.random.default_rng(0).permutation(qcss.exponents), qcss.alphabet)
    M, pairing = len(qcss), enclose(qcss, Options()).leader.plan.pairing
    assert pairing.pairs < 1.4 * M * M / 2 / maps


@given(
    st.sampled_from([(5, -1, 1), (5, 1, 3), (2, 1, 5), (3, -1, 2), (8, 1, 12)]),
    st.integers(1, 3),
    st.integers(0, 2**32),
    ZONES,
    st.booleans(),
)
def test_random_orbits_keep_the_maxima_and_the_distribution(case, K, seed, zone, separable):
    (A, u, v), N = case, 13
    exponents = closed_under(random_set((3, K, N), A, seed), A, u, v)
    if separable:
        carriers = np.outer(random_set(3, N, seed), np.arange(N))
        exponents, A = (exponents[:, :1] * N + carriers * A) % (A * N), A * N
    exponents = np.random.default_rng(seed).permutation(exponents)
    reduced, plain = assert_same_with_and_without(exponents, A, zone=zone, distribution=True)
    assert [each.count for each in reduced.distribution] == [
        each.count for each in plain.distribution
    ]
    if v in (1, N - 1) and K > 1 and not separable:
        assert "maps" in reduced.symmetries


def test_a_zone_or_a_weight_that_a_map_does_not_keep_rules_it_out():
    exponents = closed_under(random_set((3, 1, 31), 31), 31, 1, 2)
    assert "maps" in qv.check(qv.QCSS(exponents, 31)).symmetries
    assert "maps" not in qv.check(qv.QCSS(exponents, 31), zone=15).symmetries
    for D, is_kept in (([1, 2, 4, 8, 16], True), ([0, 1, 3], False)):
        modulated = qv.QCSS((exponents + np.outer(D, np.arange(31))) % 31, 31)
        assert ("maps" in qv.check(modulated).symmetries) == is_kept


def test_under_a_zone_a_proof_gets_no_map_that_moves_the_shifts():
    alltop = qv.build(2, p=11).exponents  # u·v³ = 1
    for scope, is_found in ((Scope(), True), (Scope(zone=3), False), (Scope("odd"), False)):
        proof = enclose(qv.QCSS(alltop, 11), Options(scope=scope)).leader._conjugate_proof
        assert proof._has_map(2) == is_found


@pytest.mark.parametrize("member", range(6))
def test_one_changed_entry_spoils_a_map(member):
    exponents = closed_under(random_set((3, 1, 4001), 5), 5, -1, 1)
    assert finder_of(exponents, 5).has_map(4, Scope())
    exponents[member, 0, 1234] = (exponents[member, 0, 1234] + 1) % 5
    assert not finder_of(exponents, 5).has_map(4, Scope())


@pytest.mark.parametrize(
    ("N", "rows", "is_map"),
    [
        (35, lambda t: [t, t + 1], True),
        (36, lambda t: [t, t], False),  # the step from the last column to the first is another
        (35, lambda t: [t, 2 * t], False),
        (35, lambda t: [t * t, t * t], False),
    ],
)
def test_a_common_term_must_rise_evenly_and_alike_in_every_row(N, rows, is_map):
    halves = random_set((3, 2, N), 5)
    finder = finder_of(np.concatenate([halves, np.array(rows(np.arange(N))) - halves]) % 5, 5)
    finder._by_slopes = SimpleNamespace(find=lambda _: np.array([3]))  # as if the samples misled
    assert (finder.partners(AffineMap(-1, 1, 0, True)) is not None) == is_map


def test_only_units_decimate():
    assert decimations(12).tolist() == [[1, 0], [5, 0], [7, 0], [11, 0]]


def test_permutations_that_do_not_commute_give_whole_orbits():
    swaps = [np.array([0, 1, 2, 4, 3]), np.array([0, 1, 3, 2, 4]), np.array([2, 1, 0, 3, 4])]
    pairing = maps._pairing(swaps)
    assert (pairing.order.tolist(), pairing.rows.tolist()) == ([0, 2, 3, 4, 1], [0, 4])


def test_duplicates_are_no_orbit():
    a, b = random_set((2, 1, 50), 5)
    exponents = np.array([a, -a, b, -b, b]) % 5
    reduced, plain = assert_same_with_and_without(exponents, 5, distribution=True)
    assert ("maps" in reduced.symmetries, reduced.distribution) == (False, plain.distribution)


def test_a_map_of_the_spanning_members_must_also_keep_the_cosets():
    # G is spanned by the ramp 2t mod 8. The images 3·a of its cosets are cosets too.
    t, a = np.arange(40), random_set((1, 1, 40), 8)
    coset = a + np.arange(4)[:, None, None] * 2 * t
    whole = np.concatenate([coset, 3 * coset]) % 8
    assert finder_of(whole, 8).has_map(3, Scope(zone=1))
    finder = finder_of(whole[:-1], 8)
    assert not finder.has_map(3, Scope(zone=1))
    # The first member of a coset, or the anchor plus a generator, goes to another kind of place.
    finder = finder_of(np.concatenate([whole, random_set((1, 1, 40), 8, 1)]), 8)
    partners, (_, second), leftover = finder.spanning, finder._cosets.table, 8
    assert finder._keeps_cosets(partners)
    for place, stray in ((1, leftover), (2, second[1])):
        spoilt = partners.copy()
        spoilt[place] = stray
        assert not finder._keeps_cosets(spoilt)
    assert not finder.has_map(3, Scope(zone=1))  # the leftover has no partner
