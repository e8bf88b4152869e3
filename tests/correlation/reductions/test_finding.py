"""A reduction never changes a result."""

import numpy as np
import pytest
from agreement import assert_same_with_and_without
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import SMALL_ROWS, ZONES

import qcss_verify as qv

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


@pytest.mark.parametrize("kind", ["aperiodic", "odd"])
def test_other_kinds_are_never_reduced(kind):
    assert qv.measure(qv.build(8, n=4), kind=kind).reduction == "none"


@pytest.mark.parametrize("row", [3, 8, 13, 17])
def test_a_streamed_set_gives_the_same_result(row):
    params = {3: {"q": 81}, 8: {"n": 6}, 13: {"n": 8, "K": 3}, 17: {"N": 19}}[row]
    tight, roomy = (qv.measure(qv.build(row, **params), memory=m) for m in ("800k", "1G"))
    assert tight.reduction == roomy.reduction == REDUCTION[row]
    assert (tight.theta_auto, tight.theta_cross) == (roomy.theta_auto, roomy.theta_cross)
