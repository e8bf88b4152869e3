"""The search's own figures against the definition, for every sort of goal."""

import numpy as np
import oracle
import pytest

import qcss_verify as qv
from qcss_verify.designing import annealing
from qcss_verify.designing.annealing import Annealer
from qcss_verify.designing.goal import Goal, power_sum
from qcss_verify.scope import Scope

GOALS = [
    Goal(9, 2, 20, 4, Scope()),
    Goal(9, 1, 20, 2, Scope("periodic,odd")),
    Goal(11, 3, 20, 6, Scope("aperiodic", 5)),
    Goal(9, 2, 20, 2, Scope("odd", 4, 2)),
    Goal(17, 1, 20, 5, Scope("periodic", 3, 3)),
    Goal(10, 2, 20, 1000, Scope("periodic,aperiodic")),
]


def magnitudes(exponents, goal):
    values, scope = qv.QCSS(exponents, goal.alphabet).values, goal.scope
    return oracle.ambiguities(values, scope.kinds, scope.zone, scope.doppler)


def annealed(goal, steps=300, threads=1, start=None):
    return Annealer(goal, threads, [1], start).run(steps, np.inf, lambda: False)


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: goal.scope.text)
def test_a_run_knows_its_maximum_and_beats_random_sets(goal):
    found = annealed(goal)
    assert found.steps == 300
    assert found.figure**0.5 == pytest.approx(max(magnitudes(found.exponents, goal).values()), 1e-4)
    drawn = np.random.default_rng(0).integers(goal.alphabet, size=(10, *goal.shape))
    assert found.figure**0.5 < 0.8 * min(max(magnitudes(each, goal).values()) for each in drawn)


@pytest.mark.parametrize("goal", GOALS, ids=lambda goal: goal.scope.text)
def test_the_objective_is_the_sum_over_pairs_and_shifts(goal):
    goal = Goal(*goal.shape, goal.alphabet, goal.scope, objective=5)
    found = annealed(goal, 60)
    sizes = magnitudes(found.exponents, goal)
    total = sum((size / goal.N) ** 5 for (_, i, j, *_), size in sizes.items() if i <= j)
    assert power_sum(qv.QCSS(found.exponents, goal.alphabet), goal.scope, 5) == pytest.approx(total)
    assert found.figure * (goal.K / goal.N) ** 2.5 == pytest.approx(2 * total, 2e-3)


def test_threads_change_nothing():
    goal = Goal(40, 1, 20, 4, Scope())
    assert np.array_equal(annealed(goal, 50).exponents, annealed(goal, 50, threads=2).exponents)


def test_a_run_from_a_good_set_stays_near_it():
    start = annealed(GOALS[0], 2000)
    assert annealed(GOALS[0], 4, start=start.exponents).figure < annealed(GOALS[0], 4).figure


def test_memory_is_as_estimated_and_grows_as_the_entries_do():
    small, large = (Goal(M, 2, 20, 4, Scope("odd")) for M in (64, 6400))
    held = sum(each.nbytes for each in Annealer(small, 1, [0], None)._swarm)
    assert held <= annealing.Layout.of(small).bytes <= 2 * held
    assert annealing.Layout.of(large).bytes < 100 * annealing.Layout.of(small).bytes
