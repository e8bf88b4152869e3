"""One result as `verify` and `check` print it. The results are made up."""

from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_support import flowing, result_of

from qcss_verify.families.resolve import resolve
from qcss_verify.reporting.terminal.console import shape
from qcss_verify.reporting.terminal.result import show_case, show_result
from qcss_verify.reporting.wording import slack

UNJUDGED = dict.fromkeys(("row", "params", "claim", "claimed", "verdict"))
UNBOUNDED = dict.fromkeys(("theta_opt", "ratio", "best_bound", "best_bound_name", "best_ratio"))


@pytest.fixture
def shown(capsys):
    def show(row=17, params=None, **changes):
        show_result(result_of(row, params or {"N": 9}, **changes))
        return flowing(capsys.readouterr().out)

    return show


def test_only_an_attained_enclosure_says_to_within(shown):
    enclosure = {"proof": "enclosure", "upper": 9 + 3.11e-9}
    assert "Verdict attained to within 3.2e-9: " in shown(**enclosure)
    assert "to within" not in shown(**enclosure, verdict="below")
    assert "to within" not in shown(upper=9 + 2e-15)


@given(st.floats(0, 1e9), st.floats(0, 1))
def test_the_slack_is_never_understated(lower, width):
    upper = lower + width
    amount = slack({"verdict": "attained", "proof": "enclosure", "lower": lower, "upper": upper})
    exact = Fraction(upper) - Fraction(lower)
    assert exact <= Fraction(amount) <= exact * Fraction(11, 10)


def test_the_best_bound_is_shown_where_it_differs(shown):
    assert "Best bound" not in shown()
    stronger = {"best_bound": 7.5, "best_bound_name": "Levenshtein", "best_ratio": 1.2}
    assert "(Welch); ratio 1.4098 Best bound 7.500000 (Levenshtein); ratio 1.2000" in shown(
        **stronger
    )


def test_a_zero_zone_shows_the_most_members_that_it_allows(shown):
    assert "Set size" not in shown()
    text = shown(**UNBOUNDED, perfect=True, zone=3, theta_max=0.0)
    assert "Set size M = 18; with this K and N, the zero zone allows at most 27" in text


def test_symmetries_follow_the_reduction_in_words(shown):
    assert "Symmetries" not in shown()
    text = shown(symmetries=("product", "maps", "index-2", "conjugates"))
    assert "covered Symmetries the set is a product" in text
    assert all(words in text for words in ("onto itself", "index 2", "conjugates"))


def test_plain_values_have_no_alphabet_and_may_have_no_bound(capsys):
    assert shape(2, 1, 8, None) == "M = 2, K = 1, N = 8, plain values"
    result = result_of(17, {"N": 9}, **UNBOUNDED, alphabet=None)
    show_result(replace(result, **UNJUDGED))
    text = flowing(capsys.readouterr().out)
    assert "no ratio: Welch's bound needs members of equal energy" in text
    assert "None" not in text


def test_a_set_of_which_nothing_was_measured_is_not_called_perfect(shown):
    assert "Perfect" not in shown(**UNBOUNDED, perfect=True, covered=0)


def test_an_erratum_is_said_once(shown):
    text = shown(1, {"n": 4}, notes=["The paper prints M = 15; the built set has M = 16."])
    assert "Erratum" in text and "Note" not in text


@pytest.mark.parametrize(("row", "params"), [(8, {"n": 4}), (18, {"N": 9})])
def test_a_case_names_the_paper_and_says_if_it_is_a_reconstruction(capsys, row, params):
    show_case(resolve(row, params), result_of(row, params))
    text = flowing(capsys.readouterr().out)
    assert "Source Luo, Ezerman and Ling" in text
    assert ("reconstruction" in text) == (row == 8)
