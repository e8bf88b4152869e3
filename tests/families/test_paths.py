"""The paths along which a family grows."""

from itertools import islice
from math import prod, sqrt

import pytest
from families_support import PAPER_ROWS, outcomes_over, small_cases

from qcss_verify.bounds import best_bound, welch_bound
from qcss_verify.families.catalogue import (
    FAMILIES,
)
from qcss_verify.families.limit import limit_along
from qcss_verify.families.parameters.sizes import SIZE
from qcss_verify.families.parameters.spelling import parse_assignments
from qcss_verify.families.paths import climbing_path, listed_paths, paths_of
from qcss_verify.families.resolve import Case, resolve
from qcss_verify.scope import Scope


def from_words(text):
    row, *words = text.split()
    return resolve(row, parse_assignments(words))


def claimed_ratio(case):
    return case.claim.value / welch_bound(case.shape, Scope())


@pytest.mark.parametrize("row", [17, *(row for row in FAMILIES if row not in PAPER_ROWS)])
def test_other_paths_approach_their_limits_against_their_own_bound(row):
    family = FAMILIES[row]
    assert len(list(islice(climbing_path(family).cases(), 5))) == 5
    paths = [path for kind in family.kinds for path in listed_paths(family, kind)]
    assert bool(paths) == (family.claim.text != "0")
    for path in paths:
        *_, case = islice(path.cases(), 400)
        assert path in paths_of(case, path.kind)
        bound = welch_bound(case.shape, Scope(zone=case.zone, doppler=case.doppler))
        if path.kind == "aperiodic":
            within_codes = 0 if family.of_complete_codes else None
            scope = case.scope_with(path.kind)
            bound = best_bound(case.shape, scope, within_codes=within_codes).value
        assert case.claim.value / bound == pytest.approx(limit_along(path).limit, rel=0.06), path


@pytest.mark.parametrize("row", PAPER_ROWS)
def test_paths_grow_and_approach_their_limits(row):
    assert limit_along(listed_paths(FAMILIES[row])[0]).limit == 1
    assert claimed_ratio(resolve(row, FAMILIES[row].example)) < 1.3
    others = (path for case in small_cases(row)[-2:] for path in paths_of(case))
    for path in {*listed_paths(FAMILIES[row]), *others}:
        cases = list(islice(path.cases(), 700 if path in listed_paths(FAMILIES[row]) else 40))
        sizes = [case.values[SIZE] for case in cases]
        assert sizes == sorted(set(sizes))
        assert all(resolve(row, case.params) == case for case in cases[-3:])
        assert path in paths_of(cases[-1])
        limit = limit_along(path).limit
        first, last = (abs(claimed_ratio(case) - limit) for case in (cases[0], cases[-1]))
        assert last <= first
        if path in listed_paths(FAMILIES[row]):
            assert last < 5 / sqrt(sizes[-1]), path  # row 3 is the slowest, with 4/√q


def test_a_path_holds_every_case_and_ends_at_the_limits():
    assert [case.params["n"] for case in listed_paths(FAMILIES[13])[0].cases()] == list(
        range(4, 21, 2)
    )
    path = listed_paths(FAMILIES[16])[0]
    listed = [
        each for each in outcomes_over(16, {"q": range(200), "K": [2]}) if isinstance(each, Case)
    ]
    assert list(islice(path.cases(), len(listed))) == listed
    # Primes above 8191 have too large an alphabet, but prime powers go on.
    assert any(prod(case.shape) > 10**8 for case in path.cases())


@pytest.mark.parametrize(
    ("words", "limits"),
    [
        ("17 N=27", {"μ = 3, as for N = 3^k": ("√2", 2)}),
        ("18 N=5", {"N prime": ("1", 1), "μ = 5, as for N = 5^k": ("√(4/3)", 4 / 3)}),
        ("6 q=27", {"p = 3, n → ∞": ("√(3/2)", 1.5), "n = 3, p → ∞": ("1", 1)}),
        ("16 q=25 r=4 K=3", {"r = 4, K = 3": ("2", 4)}),
        ("13 n=4 K=5 phases=2", {"K = 5, phases = 2": ("1", 1)}),
        ("9 q=11 K=3", {"K = ⌊q/2⌋ − 2": ("1", 1)}),
        ("17 N=3 rho=1,0,2", {}),
    ],
)
def test_the_series_through_a_case(words, limits):
    found = map(limit_along, paths_of(from_words(words)))
    assert {each.path: (each.limit_text, each.limit) for each in found} == {
        name: (text, pytest.approx(sqrt(square), rel=1e-15))
        for name, (text, square) in limits.items()
    }
