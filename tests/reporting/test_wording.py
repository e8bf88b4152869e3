"""The amount to within which a claim is attained."""

from fractions import Fraction
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.reporting.wording import slack


@given(st.floats(0, 1e9), st.floats(0, 1))
def test_the_slack_is_never_understated(lower, width):
    upper = lower + width
    amount = slack(SimpleNamespace(verdict="attained", proof="enclosure", lower=lower, upper=upper))
    exact = Fraction(upper) - Fraction(lower)
    assert exact <= Fraction(amount) <= exact * Fraction(11, 10)
