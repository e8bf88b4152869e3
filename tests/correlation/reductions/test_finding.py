"""A reduction never changes a result."""

import numpy as np
import oracle
import pytest
from agreement import assert_same_with_and_without
from certificate_support import Certificate, assert_confirmed
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import SMALL_ROWS, ZONES

import qcss_verify as qv
from qcss_verify.api.sources import source_of
from qcss_verify.scope import Scope

REDUCTION = dict.fromkeys(range(1, 9), "separable+coset") | dict.fromkeys(range(9, 19), "coset")
REDUCTION |= {3: "separable", 4: "separable"}


@pytest.mark.parametrize("row", SMALL_ROWS)
def test_each_row_is_reduced_even_shuffled_and_with_new_phases(row):
    built, rng = qv.build(row, **SMALL_ROWS[row]), np.random.default_rng(row)
    phases = rng.integers(0, built.alphabet, (built.shape[0], 1, 1))
    exponents = rng.permutation((built.exponents + phases) % built.alphabet)
    reduced, plain = assert_same_with_and_without(exponents, built.alphabet, distribution=True)
    assert reduced.reduction == REDUCTION[row]
    assert reduced.evaluated < plain.evaluated
    assert ("maps" in reduced.symmetries) == (row in (3, 4))
    if plain.distribution[0].low == plain.distribution[0].high:
        assert [each.count for each in reduced.distribution] == [
            each.count for each in plain.distribution
        ]


@pytest.mark.parametrize("row", SMALL_ROWS)
@settings(max_examples=20)
@given(st.sampled_from(["change", "drop", "duplicate"]), st.integers(0, 2**32), ZONES)
def test_a_damaged_row_gives_the_same_maxima(row, damage, seed, zone):
    built, rng = qv.build(row, **SMALL_ROWS[row]), np.random.default_rng(seed)
    exponents, A = built.exponents.copy(), built.alphabet
    m, k, t = rng.integers(0, built.shape)
    if damage == "change":
        exponents[m, k, t] = (exponents[m, k, t] + rng.integers(1, A)) % A
    elif damage == "drop":
        exponents = np.delete(exponents, m, axis=0)
    else:
        exponents = np.insert(exponents, rng.integers(len(exponents)), exponents[m], axis=0)
    assert_same_with_and_without(exponents, A, zone=zone)


SCOPES = [
    ("aperiodic",),
    ("odd",),
    ("periodic,aperiodic", 2),
    ("odd", 3, 2),
    ("aperiodic", None, 2, 2),
]


@pytest.mark.parametrize("is_altered", [False, True])
@pytest.mark.parametrize("scope", [*SCOPES, ("periodic", 1, 2, 3)], ids=str)
@pytest.mark.parametrize(
    "source", ["1 n=4", "2 p=7", "8 n=3", "13 n=4 K=3", "14 n=3 K=2", "17 N=5"]
)
def test_every_kind_is_reduced_and_agrees_with_the_definition(source, scope, is_altered, tmp_path):
    built, rng, scope = source_of(source, {}).qcss, np.random.default_rng(0), Scope(*scope)
    exponents = rng.permutation(built.exponents)
    exponents[2, -1, 1] = (exponents[2, -1, 1] + is_altered) % built.alphabet
    qcss = qv.QCSS(exponents, built.alphabet)
    found = qv.check(qcss, **vars(scope), exact=True, distribution=not scope.doppler)
    sizes = oracle.ambiguities(qcss.values, scope.kinds, *list(vars(scope).values())[1:])
    assert found.theta_max == pytest.approx(max(sizes.values()), abs=1e-9)
    assert is_altered or found.reduction == REDUCTION[int(source.split()[0])]
    assert not (is_altered and "separable" in found.reduction)
    if not scope.doppler:
        auto, cross = (max(v for k, v in sizes.items() if (k[1] == k[2]) == x) for x in (1, 0))
        assert (found.theta_auto, found.theta_cross) == pytest.approx((auto, cross), abs=1e-9)
        for each in found.distribution:
            inside = [v for v in sizes.values() if each.low - 1e-9 <= v <= each.high + 1e-9]
            assert len(inside) == each.count
    assert_confirmed(found, tmp_path)


def test_row_17_is_exact_under_aperiodic_correlation(tmp_path):
    assert qv.verify(17, N=43, kind="aperiodic").proof == "exact"
    made = Certificate(qv.verify(17, N=13, kind="aperiodic"), tmp_path)
    assert made.said["cosets"] and made.opinion()[0] == 0
    # A cyclic shift is a map of the set too, but it does not keep the aperiodic correlations.
    made.said["ties"]["maps"][0]["s"] = 13
    assert "moves the ends" in made.opinion()[1]


@pytest.mark.parametrize("row", [3, 8, 13, 17])
def test_a_streamed_set_gives_the_same_result(row):
    params = {3: {"q": 81}, 8: {"n": 6}, 13: {"n": 8, "K": 3}, 17: {"N": 19}}[row]
    tight, roomy = (qv.measure(qv.build(row, **params), memory=m) for m in ("800k", "1G"))
    assert tight.reduction == roomy.reduction == REDUCTION[row]
    assert (tight.theta_auto, tight.theta_cross) == (roomy.theta_auto, roomy.theta_cross)
