import numpy as np
import oracle
import pytest

import qcss_verify as qv
from qcss_verify.designing.constraints import repaired
from qcss_verify.designing.goal import Goal, are_balanced
from qcss_verify.scope import Scope


def is_balanced(member, A):
    return all(np.ptp(np.bincount(row, minlength=A)) <= 1 for row in member)


@pytest.mark.parametrize(("N", "A"), [(4, 2), (5, 2), (6, 3), (7, 3), (6, 4), (3, 5)])
def test_balance_is_that_of_the_counts(N, A):
    members = np.random.default_rng(0).integers(A, size=(400, 2, N))
    expected = [is_balanced(member, A) for member in members]
    assert any(expected) and are_balanced(members, A).tolist() == expected


@pytest.mark.parametrize("balanced", [False, True])
@pytest.mark.parametrize(("K", "A", "X"), [(4, 2, 2), (8, 2, 2), (4, 4, 2.5), (5, 64, 1.9)])
def test_a_repaired_set_meets_the_constraints(K, A, X, balanced):
    rng, goal = np.random.default_rng(0), Goal(6, K, 21, A, Scope(), None, balanced, X)
    exponents = repaired(np.exp(2j * np.pi * rng.random(goal.shape)), goal, rng)
    assert oracle.envelope_peak(qv.QCSS(exponents, A).values, 1) <= X + 1e-8
    assert not balanced or all(is_balanced(member, A) for member in exponents)
    again = repaired(qv.QCSS(exponents, A).values, goal, rng)
    assert balanced or np.array_equal(again, exponents)


def test_a_peak_between_the_points_of_the_grid_is_seen():
    column = np.exp(2j * np.pi * np.array([0, 1, 2]) / 96)  # Its peak of 3 is half a step away.
    rng, goal = np.random.default_rng(0), Goal(1, 3, 2, 96, Scope(), max_pmepr=2.999)
    exponents = repaired(np.tile(column[:, None], 2)[None], goal, rng)
    assert oracle.envelope_peak(qv.QCSS(exponents, 96).values, 1) <= 2.999
