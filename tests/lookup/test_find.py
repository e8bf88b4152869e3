"""`find` against an enumeration of every admissible case."""

from functools import cache
from math import inf

import pytest
from families_support import outcomes_over, small_cases
from galois import is_prime_power
from hypothesis import given, settings
from hypothesis import strategies as st

from qcss_verify.errors import InputError
from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.parameters.sizes import SIZE
from qcss_verify.families.resolve import Case, resolve
from qcss_verify.lookup import best_fits
from qcss_verify.lookup.best_fits import nearest_cases
from qcss_verify.lookup.find import find
from qcss_verify.lookup.requirements import Requirements

WIDEST, LONGEST = 9, 24


@cache
def every_case():
    """(row and size, M, K, N, alphabet, score, phases) for all cases with K ≤ 9 and N ≤ 24."""
    sizes, found = range(WIDEST * LONGEST + 2), []
    for row in range(1, 19):
        names = FAMILIES[row].parameters
        for size in sizes if "N" in names else filter(is_prime_power, sizes):
            values = {"N" if "N" in names else "q": [size]}
            values |= {name: range(1, WIDEST + 1) for name in ("K", "phases") if name in names}
            if "r" in names:
                values["r"] = [r for r in range(1, size) if (size - 1) % r == 0]
            for case in outcomes_over(row, values):
                if isinstance(case, Case) and case.shape[1] <= WIDEST and case.shape[2] <= LONGEST:
                    M, K, N = case.shape
                    score, phases = case.claim.value / (K * N), case.params.get("phases", 1)
                    found.append(((row, size), M, K, N, case.alphabet, score, phases))
    return found


def brute_force(users, flock, max_length, max_alphabet):
    """The best (score, phases, alphabet, K) of each row and size."""
    best = {}
    for key, M, K, N, alphabet, score, phases in every_case():
        if users <= M and K in flock and max_length >= N and alphabet <= (max_alphabet or inf):
            best[key] = min(best.get(key, (inf,)), (score, phases, alphabet, K))
    return best


@settings(max_examples=150)
@given(
    st.integers(1, 30) | st.integers(1, 1500),
    st.lists(st.integers(2, WIDEST), min_size=1),
    st.integers(1, LONGEST),
    st.none() | st.integers(1, 6) | st.integers(1, 500),
    st.sampled_from([1, 3, 10, 1000]),
)
def test_find_agrees_with_brute_force(users, flock, max_length, max_alphabet, limit):
    requirements = {
        "users": users,
        "flock": flock,
        "max_length": max_length,
        "max_alphabet": max_alphabet,
    }
    found, best = find(**requirements, limit=limit), brute_force(**requirements)
    ranks = [(each.score, each.params.get("phases", 1), each.alphabet, each.K) for each in found]
    assert ranks == sorted(best.values())[:limit]
    for each, rank in zip(found, ranks, strict=True):
        case = resolve(each.row, each.params)
        assert best[each.row, case.values[SIZE]] == rank
        assert (case.shape, case.claim.value) == ((each.M, each.K, each.N), each.claimed)
        assert users <= each.M


def test_a_wide_flock_gives_the_best_of_its_sizes():
    requirements = {"users": 5000, "max_length": 12, "max_alphabet": 30, "limit": 1}
    singly = [found for K in range(2, 400) for found in find(flock=K, **requirements)]
    assert find(flock="2..399", **requirements)[0].score == min(found.score for found in singly)


def test_the_spellings_of_a_flock():
    spellings = ["2..4", "4,2..3", range(5), range(4, 1, -1), [3, 2, 4], {2, 3, 4}]
    first, *others = (find(flock=flock, max_length=30) for flock in spellings)
    assert first and all(found == first for found in others)


@pytest.mark.parametrize(
    "requirements",
    [
        {"users": 0},
        {"users": 2.5},
        {"users": 2**30},
        {"flock": 0},
        {"flock": 1, "rows": "1..18"},
        {"alphabet": 0},
        {"length": 0},
        {"length": 7, "max_length": 9},
        {"zone": 0},
        {"flock": "8..2"},
        {"flock": "2-8"},
        {"flock": (2, 8)},
        {"flock": [2.0]},
        {"max_length": 0},
        {"max_alphabet": -1},
        {"limit": 0},
    ],
)
def test_bad_needs_are_refused(requirements):
    with pytest.raises(InputError):
        find(**requirements)


def test_each_need_gives_way_by_the_least_that_helps():
    requirements = {"users": 60, "flock": [2, 3], "max_length": 5, "max_alphabet": 4}
    assert not brute_force(**requirements)
    from_arguments = Requirements.from_arguments(**requirements)
    nearest = {tuple(from_arguments.unmet_by(case)): case for case in nearest_cases(from_arguments)}

    def first(name, values):
        return next(value for value in values if brute_force(**requirements | {name: value}))

    assert nearest["users",].shape[0] == first("users", range(60, 0, -1))
    assert [nearest["flock",].shape[1]] == first("flock", ([K] for K in range(4, WIDEST)))
    assert nearest["max_length",].shape[2] == first("max_length", range(5, LONGEST))
    assert ("max_alphabet",) not in nearest and not brute_force(
        **requirements | {"max_alphabet": None}
    )


def test_several_needs_give_way_where_no_single_one_helps():
    requirements = Requirements.from_arguments(users=10, flock=3, max_length=1, max_alphabet=1)
    (case,) = nearest_cases(requirements)
    assert {"max_length", "max_alphabet"} <= set(requirements.unmet_by(case))


@cache
def every_named_case():
    """Those of row 17 and the families beyond the paper, with K ≤ 9 and N ≤ 24."""
    cases = []
    for row in (17, "S4", *(row for row, family in FAMILIES.items() if not family.in_paper)):
        small = small_cases(row, LONGEST * (WIDEST if row == "cubic" else 1) + 1, work=inf)
        cases += [case for case in small if case.shape[1] <= WIDEST and case.shape[2] <= LONGEST]
    return cases


@given(st.integers(1, 120), st.sets(st.integers(1, WIDEST), min_size=1), st.data())
def test_find_among_named_rows_agrees_with_brute_force(users, flock, data):
    longest, letters = data.draw(st.integers(1, LONGEST)), data.draw(st.integers(1, 30))
    kind = data.draw(st.sampled_from([None, "periodic", "aperiodic"]))
    flock, best = {*flock, 2}, {}
    for case in every_named_case():
        M, K, N = case.shape
        fits = users <= M and K in flock and longest >= N and case.alphabet <= letters
        if fits and kind in (None, *case.kinds):
            key = case.row, case.values[SIZE]
            best[key] = min(best.get(key, inf), case.claim.value / (K * N))
    rows = [case.row for case in every_named_case()]
    needs = {"users": users, "flock": flock, "max_length": longest, "max_alphabet": letters}
    found = find(**needs, kind=kind, rows=rows, limit=1000)
    cases = [resolve(each.row, each.params) for each in found]
    assert {(c.row, c.values[SIZE]): f.score for c, f in zip(cases, found, strict=True)} == best
    assert [(each.kind, each.zone) for each in found] == [
        (kind or case.kinds[0], case.zone) for case in cases
    ]


def test_the_rows_that_are_searched():
    def rows(**keywords):
        return {each.row for each in find(max_length=16, limit=1000, **keywords)}

    assert rows() == set(range(1, 19))
    for kind in ("periodic", "aperiodic"):
        claiming = {row for row, f in FAMILIES.items() if kind in f.kinds and not f.zone}
        sequences = {row for row in claiming if FAMILIES[row].is_sequence_set}
        assert rows(kind=kind) == {row for row in claiming if FAMILIES[row].is_quasi_complementary}
        assert {17, "ccc", "golay"} <= rows(kind=kind, zone=16) >= claiming - sequences
    assert {"gold", "S6"} <= rows(flock=1) and "zcz" in rows(flock=1, zone=2)
    assert rows(rows="gold,13") == {"gold", 13}
    assert rows(rows="gold,13", flock="2..64") == {13}
    with pytest.raises(InputError, match="must be periodic, which these rows claim"):
        rows(rows=18, kind="aperiodic")


def test_a_wide_search_does_not_visit_every_size(monkeypatch):
    visited, small_enough = [], best_fits._small_enough
    monkeypatch.setattr(
        best_fits, "_small_enough", lambda *a: visited.append(a) or small_enough(*a)
    )
    assert find(rows="S1", max_length=999_999_999)[0].N == 1_048_573
    assert (
        find(users=16_000_000, flock="2..999999999", max_length=999_999_999, max_alphabet=1) == []
    )
    assert len(visited) < 2000


def test_a_search_for_all_of_too_many_sets_is_refused():
    with pytest.raises(InputError, match="more than 10,000 sets fit"):
        find(max_length=10**12, limit=10**12)


@given(st.integers(1, 40), st.sets(st.integers(1, WIDEST), min_size=1), st.data())
def test_an_alphabet_a_length_and_a_zone_hide_nothing_that_fits(users, flock, data):
    length = data.draw(st.sampled_from([4, 5, 7, 8, 15, 16]))
    letters, zone = data.draw(st.sampled_from([2, 4, 12, 210])), data.draw(st.integers(1, 8))
    best = {}
    for case in every_named_case():
        (M, K, N), covers = case.shape, zone <= (case.zone or inf) or 2 * case.zone > length
        fits = users <= M and K in flock and length == N and letters % case.alphabet == 0
        if fits and covers and "periodic" in case.kinds:
            key = case.row, case.values[SIZE]
            best[key] = min(best.get(key, inf), case.claim.value / (K * N))
    found = find(users=users, flock=flock, length=length, alphabet=letters, zone=zone, limit=1000)
    scores = {(f.row, resolve(f.row, f.params).values[SIZE]): f.score for f in found}
    assert {key: scores.get(key) for key in best} == best
    assert all(length == each.N and letters % each.alphabet == 0 for each in found)


def test_a_narrower_zone_never_ranks_above_a_wider_one():
    zones = [each.zone or inf for each in find(rows="zcz,zccs,17", flock="1..4", max_length=16)]
    assert zones == sorted(zones, reverse=True) and len(set(zones)) > 2
