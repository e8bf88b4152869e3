"""The one grammar: what it reads, what it prints, and that both have the value of Python's."""

import pickle
from fractions import Fraction
from math import floor, gcd

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from qcss_verify.errors import InputError
from qcss_verify.formulas.formula import Formula, NoValueError
from qcss_verify.reporting.mathematics import pieces

SCOPE = dict.fromkeys(("p", "n", "K", "e", "depth"))
AT = {"p": 7, "n": 4, "K": 3, "e": 1, "depth": 2}


@pytest.mark.parametrize(
    ("typed", "printed", "value"),
    [
        ("(p-1)/2", "(p − 1)/2", 3),
        ("p//2", "⌊p/2⌋", 3),
        ("2*p**2 - 1", "2p² − 1", 97),
        ("p**(n/2)", "p^(n/2)", 49),
        ("(p+1)**(1/3)", "(p + 1)^(1/3)", 2),
        ("(-1)**(p**n)", "(−1)^(p^n)", -1),
        ("2 * depth", "2·depth", 4),
        ("p/(2*K)", "p/(2K)", Fraction(7, 6)),
        ("p/2*K", "p/2·K", Fraction(21, 2)),
        ("abs(2K - p)", "|2K − p|", 1),
        ("2 - n % K", "2 − (n mod K)", 1),
        ("floor(sqrt(p) + sqrt(K))", "⌊√p + √K⌋", 4),
        ("ceil(-sqrt(p))", "⌈−√p⌉", -2),
        ("max(K, sqrt(p)) + lpf(p+2)", "max(K, √p) + lpf(p + 2)", 6),
        ("1 < K <= p", "1 < K and K ≤ p", True),
        ("K | p-1 and not p == 2", "K | p − 1 and not p = 2", True),
        ("(p == 2 or K > sqrt(p)) and n != 4", "(p = 2 or K > √p) and n ≠ 4", False),
    ],
)
def test_pythons_spelling_and_a_papers_agree(typed, printed, value):
    for text in (typed, printed):
        formula = pickle.loads(pickle.dumps(Formula(text, SCOPE)))
        assert (formula.text, formula.value(AT)) == (printed, value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("q - 1", "one of p, n, K, e, depth, not 'q'"),
        ("pK", "not 'pK'"),
        ("p/2K", "two ways"),
        ("2e+1", "two ways"),
        ("2^2n", "expected an operator"),
        ("√2p", "expected an operator"),
        ("p > 2 & n > 1", "with `and`"),
        ("p > 2, n > 1", "with `and`"),
        ("p and n > 1", "expected a comparison, not 'p'"),
        ("(p > 2) + 1", "expected a number, not 'p > 2'"),
        ("p == 5 | p == 7", "with `or`"),
        ("gcd(p)", "expected ','"),
        ("__import__('os')", "expected a number"),
        ("p.real", "expected an operator"),
    ],
)
def test_a_slip_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Formula(text, SCOPE)


def test_a_value_that_is_not_whole_or_not_defined():
    for text, cause in (("p/2", "7/2"), ("sqrt(p)", "irrational"), ("p/(K-3)", "by zero")):
        with pytest.raises(NoValueError, match=cause):
            Formula(text, SCOPE).whole(AT)
    assert not Formula("(p/2) % 2 == 1", SCOPE).holds(AT)


OPERATIONS = {
    "({})+({})": lambda x, y: x + y,
    "({})-({})": lambda x, y: x - y,
    "({})*({})": lambda x, y: x * y,
    "({})({})": lambda x, y: x * y,
    "({})/({})": lambda x, y: x / y,
    "({})//({})": lambda x, y: Fraction(x // y),
    "floor({})%floor({})": lambda x, y: Fraction(floor(x) % floor(y)),
    "gcd(floor({}),floor({}))": lambda x, y: Fraction(gcd(floor(x), floor(y))),
    "-({})**2*abs({})": lambda x, y: -(x**2) * abs(y),
    "sqrt(({})**2)*min({},K)": lambda x, y: abs(x) * min(y, 3),
}


def text_and_value(tree):
    if not isinstance(tree, tuple):
        return str(tree), Fraction(AT.get(tree, tree))
    (left, x), (right, y) = map(text_and_value, tree[1:])
    return tree[0].format(left, right), OPERATIONS[tree[0]](x, y)


@settings(max_examples=300)
@given(
    st.recursive(
        st.sampled_from([2, 12, "p", "K", "depth"]),
        lambda tree: st.tuples(st.sampled_from(list(OPERATIONS)), tree, tree),
        max_leaves=5,
    )
)
def test_a_formula_and_its_printed_form_have_pythons_value(tree):
    try:
        text, value = text_and_value(tree)
    except ZeroDivisionError:
        assume(False)
    formula = Formula(text, SCOPE)
    assert formula.value(AT) == Formula(formula.text, SCOPE).value(AT) == value


@pytest.mark.parametrize(
    "text", ["2^depth − 1", "depth·p/K", "K | p − 1", "(p − 1) mod K = 0", "p + depth", "lpf(p)²"]
)
def test_a_users_letters_are_typeset(text):
    [piece] = pieces(Formula(text, SCOPE).text)
    assert piece.latex


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("isprime(p)", [False, True, False, True]),
        ("issquare(p) or isprime(p/2)", [True, False, True, False]),
        ("legendre(p, 7) + 2", [3, 1, 3, 2]),
        ("3/(p-1) if p > 3 and p < 7 else 2 if p = 1 else 9", [2, 9, 1, 9]),
        ("2*(p if p % 2 == 1 else 0) + 1", [3, 7, 1, 15]),
        ("max((1 if p > 3 else 5), legendre)", [5, 5, 2, 2]),
    ],
)
def test_number_theory_and_choices(text, values):
    scope = {"p": None, "legendre": None}
    for formula in (Formula(text, scope), Formula(Formula(text, scope).text, scope)):
        assert [formula.value({"p": p, "legendre": 2}) for p in (1, 3, 4, 7)] == values
