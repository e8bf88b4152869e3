"""`find` against an enumeration of every admissible case."""

from functools import cache
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qcss_verify.errors import InputError
from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.resolve import Case, admissible, resolve
from qcss_verify.search.find import find
from qcss_verify.search.nearest_fits import nearest_cases
from qcss_verify.search.requirements import Requirements

WIDEST, LONGEST = 9, 24


@cache
def every_case():
    """(row and size, M, K, N, alphabet, score, phases) for all cases with K ≤ 9 and N ≤ 24."""
    sizes, found = range(WIDEST * LONGEST + 2), []
    for row in range(1, 19):
        names = FAMILIES[row].parameters
        for size in sizes:
            values = {"N" if "N" in names else "q": [size]}
            values |= {name: range(1, WIDEST + 1) for name in ("K", "phases") if name in names}
            if "r" in names:
                values["r"] = [r for r in range(1, size) if (size - 1) % r == 0]
            for case in admissible(row, values):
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
        assert best[each.row, case.values.size] == rank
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
        {"flock": 1},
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
    checked = Requirements.checked(**requirements)
    nearest = {tuple(checked.unmet_by(case)): case for case in nearest_cases(checked)}

    def first(name, values):
        return next(value for value in values if brute_force(**requirements | {name: value}))

    assert nearest["users",].shape[0] == first("users", range(60, 0, -1))
    assert [nearest["flock",].shape[1]] == first("flock", ([K] for K in range(4, WIDEST)))
    assert nearest["max_length",].shape[2] == first("max_length", range(5, LONGEST))
    assert ("max_alphabet",) not in nearest and not brute_force(
        **requirements | {"max_alphabet": None}
    )


def test_several_needs_give_way_where_no_single_one_helps():
    requirements = Requirements.checked(users=10, flock=3, max_length=1, max_alphabet=1)
    (case,) = nearest_cases(requirements)
    assert {"max_length", "max_alphabet"} <= set(requirements.unmet_by(case))
