from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from qcss_verify.algebra.surds import Surd
from qcss_verify.claim import parse_claim
from qcss_verify.errors import InputError


@pytest.mark.parametrize(
    ("text", "square"),
    [
        ("sqrt(61)", Surd(61)),
        ("√61", Surd(61)),
        (" Sqrt ( 61 ) ", Surd(61)),
        (r"\sqrt{61}", Surd(61)),
        ("61^0.5", Surd(61)),
        ("(31+sqrt(31))/2", Surd(248, Fraction(31, 2), 31)),
        ("2^(5/2)+1", Surd(33, 8, 2)),
        ("2**{5/2} + 1", Surd(33, 8, 2)),
        ("7.81", Surd(Fraction(781, 100) ** 2)),
        ("781e-2", Surd(Fraction(781, 100) ** 2)),
        ("sqrt(5+2*sqrt(3))", Surd(5, 2, 3)),
        ("sqrt(5−2√3)", Surd(5, -2, 3)),
        ("√5·(5+3)", Surd(320)),
        ("√61/2", Surd(Fraction(61, 4))),
        ("√16+9", Surd(169)),
        ("√2+√3", Surd(5, 2, 6)),
        ("√8-2√2", Surd(0)),
        ("1/(√2-1)", Surd(3, 2, 2)),
        ("sqrt(3-2√2)+1", Surd(2)),
        ("sqrt(2+√2)+sqrt(2-√2)", Surd(4, 2, 2)),
        ("2^(1/4)", Surd(0, 1, 2)),
        ("2^3^2", Surd(512**2)),
        ("5+-2^2", Surd(1)),
        ("2^-1", Surd(Fraction(1, 4))),
        ("12/2/3", Surd(4)),
        ("9-2-3", Surd(16)),
        ("0", Surd(0)),
    ],
)
def test_a_claim_is_read_exactly(text, square):
    claim = parse_claim(text)
    assert (claim.square, claim.text, claim.equality) == (square, text.strip(), False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "expected a number, not the end"),
        ("sqrt(61", r"expected '\)'"),
        ("61)", "expected an operator"),
        ("7 81", "expected an operator"),
        ("7,81", "with a point"),
        ("sqrt(q)+1", "not 'q'"),
        ("sin(3)", "not 'sin'"),
        ("3 < 4", "not a comparison"),
        ("nan", "not 'nan'"),
        (r"\sqrt[3]{8}", r"not '\['"),
        ("-3", "negative"),
        ("1-√2", "negative"),
        ("665857/470832*-1+√2", "negative"),  # by 1.6e-12
        ("sqrt(1-√2)", "root of a negative"),
        ("1/(√8-2√2)", "divides by zero"),
        ("0^-1", "divides by zero"),
        ("1+√2+√3", r"not of the form a \+ b·√c"),
        ("1+2^(1/4)", r"not of the form a \+ b·√c"),
        ("2^(1/3)", "exponent"),
        ("2^√2", "exponent"),
        ("1/2√3", "two ways"),
        ("9^9^9^9", "exponent"),
        ("(9^300)^300", "beyond"),
        ("1e999999999999", "exponent"),
        ("1e200", "beyond"),
        ("(" * 50 + "1" + ")" * 50, "nested"),
        ("√" * 150 + "1", "nested"),
        ("1^" * 90 + "1", "nested"),
        ("√2*√3*√5*√7*√11", "independent square roots"),
        ("1" * 5000, "longer"),
    ],
)
def test_a_bad_claim_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_claim(text)


fractions = st.fractions(-50, 50, max_denominator=12)


@given(fractions, fractions, st.integers(0, 10**6))
def test_every_surd_is_a_claim_and_the_square_of_one(a, b, c):
    surd, text = Surd(a, b, c), f"({a}) + ({b})*sqrt({c})"
    if surd.compare(0) < 0:
        with pytest.raises(InputError, match="negative"):
            parse_claim(text)
        return
    for found, wanted in (
        (parse_claim(text).square, surd.squared()),
        (parse_claim(f"√({text})").square, surd),
    ):
        assert found.a == wanted.a
        assert found.b * abs(found.b) * found.c == wanted.b * abs(wanted.b) * wanted.c


def _decimal(tree):
    if isinstance(tree, int):
        return Decimal(tree)
    if len(tree) == 1:
        return _decimal(tree[0]).sqrt()
    x, y = _decimal(tree[0]), _decimal(tree[2])
    return x + y if tree[1] == "+" else x * y if tree[1] == "*" else x / y


def _text(tree):
    if isinstance(tree, int):
        return str(tree)
    if len(tree) == 1:
        return f"√{_text(tree[0])}"
    return f"({_text(tree[0])}{tree[1]}{_text(tree[2])})"


trees = st.recursive(
    st.sampled_from([1, 2, 3, 6, 8]),
    lambda tree: st.tuples(tree) | st.tuples(tree, st.sampled_from("+*/"), tree),
    max_leaves=5,
)


@settings(max_examples=200)
@given(trees)
def test_an_accepted_claim_agrees_with_decimal_arithmetic(tree):
    try:
        square = parse_claim(_text(tree)).square
    except InputError as error:
        assert "not of the form" in str(error) or "independent" in str(error)
        assume(False)
    with localcontext(prec=80):
        a, b = (Decimal(x.numerator) / x.denominator for x in (square.a, square.b))
        assert abs(a + b * Decimal(square.c).sqrt() - _decimal(tree) ** 2) < Decimal("1e-60")


@given(trees)
def test_the_root_of_a_square_is_found_in_any_tower(tree):
    text = _text(tree)
    assume(text.count("√") <= 4 and len(text) < 80)
    assert parse_claim(f"7 + sqrt({text}^2) - {text}").square == Surd(49)


@settings(max_examples=200)
@given(st.text("0123456789.e+-*/^()√ ", max_size=12) | st.text(max_size=8))
def test_any_text_gives_a_finite_claim_or_an_input_error(text):
    try:
        claim = parse_claim(text)
    except InputError as error:
        assert str(error).startswith("cannot use the claim")
    else:
        assert 0 <= claim.value < 2.0**501
