import numpy as np
import pytest
from commands import parsed, run, shown

import qcss_verify as qv
from qcss_verify.formulas.formula import Formula

pytestmark = pytest.mark.usefixtures("in_empty_folder")
SHAPE = {"shape": ("p", "(p-1)/2", "p"), "alphabet": "p"}


def squares(p):
    m, k, t = np.ogrid[:p, 1 : (p + 1) // 2, :p]
    return t**3 + (m + k**2) * t


def test_the_squares_get_two_formulas_whatever_was_claimed():
    qv.sweep(qv.family(**SHAPE, claim="p/7", where="p >= 5")(squares), p="5..47", distribution=True)
    one, three = qv.guess()
    assert (one.claim, three.claim) == ("(p + √p)/2", "√(p·(p + 1))/2")
    for found, p in ((one, 61), (three, 59)):
        pasted = qv.family(**SHAPE, claim=f"= {found.claim}", where=found.where)(squares)
        result = qv.verify(pasted, p=p, distribution=True)
        assert found.tested >= 2 and result.verdict == "attained"
        for formulas, counted in zip(found.distribution, result.distribution, strict=True):
            assert Formula(formulas["count"], {"p": None}).whole({"p": p}) == counted.count
            value = Formula(f"floor(10^6*({formulas['value']}) + 1/2)", {"p": None})
            assert value.whole({"p": p}) == round(counted.low * 1e6)
        with pytest.raises(qv.InputError, match="mod 4"):
            qv.verify(pasted, p=p + 2 if p == 59 else 67)


def test_a_formula_that_fails_on_the_held_out_cases_is_not_given():
    @qv.family(shape=(1, 1, "N"), alphabet=2, kind="aperiodic")
    def changing(N):
        return np.arange(N)[None] // 9 % 2  # Its maximum is N − 1 until N = 9.

    qv.sweep(changing, N="4..9", db="early.db")
    assert [each.claim for each in qv.guess("early.db")] == ["N − 1"]
    qv.sweep(changing, N=[4, 6, 8, 16, 40], db="late.db")
    assert [(each.claim, each.tested) for each in qv.guess("late.db")] == [(None, 0)]


def test_cases_that_repeat_the_fitted_ones_are_no_test():
    qv.sweep(18, N=[5, 7], delete="0..4")
    assert {each.claim for each in qv.guess()} == {None}


@pytest.mark.parametrize("A", [2, 5])
def test_random_sets_have_no_formula(A):
    @qv.family(shape=(4, 2, "N"), alphabet=A)
    def noise(N):
        return np.random.default_rng(N).integers(A, size=(4, 2, N))

    qv.sweep(noise, N="5..30")
    assert [each.claim for each in qv.guess()] == [None]


def test_the_command_calls_it_a_conjecture():
    run("sweep 8 n=3..7")
    assert "Conjecture ϑ_max = q/2" in shown("guess")
    [found] = parsed("guess results.db --rows 8")
    assert found.keys() >= {"row", "claim", "where", "fitted", "tested", "distribution"}
    assert (found["fitted"] + found["tested"], found["distribution"]) == (5, None)


def test_a_small_counterexample_is_not_dropped_to_save_one_class():
    @qv.family(shape=(2, 1, "L"), alphabet="L", where="L % 2 == 1")
    def chirps(L):
        return np.outer([1, 8], np.arange(L) ** 2)

    qv.sweep(chirps, L="3..61")
    found = {each.claim: each.where for each in qv.guess()}
    assert found.keys() == {"√L", "√(7L)"} and found["√L"].endswith("L mod 7 ≠ 0")


def test_cases_are_held_out_by_each_parameter_in_turn():
    @qv.family(shape=("p", 1, "p"), alphabet="p", where="p >= 5")
    def alltop(p, n):
        m, t = np.ogrid[:p, :p]
        return t**3 + m * t

    qv.sweep(alltop, p="5..31", n="2..4")
    assert [each.claim for each in qv.guess()] == ["√p"]
