"""How numbers look on a terminal."""

import math
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.reporting.terminal.console import Terminal, interval


@given(st.floats(0, 2**24), st.integers(0, 3))
def test_a_printed_interval_contains_the_computed_one(lower, steps):
    upper = lower + steps * math.ulp(lower)
    low, high = map(Decimal, interval(lower, upper).strip("[]").split(", "))
    assert low <= Decimal(lower) <= Decimal(upper) <= high
    assert high - low <= Decimal(upper) * Decimal("3e-14") + Decimal("1e-320")


def test_a_table_that_is_wider_than_the_screen_loses_no_digit(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    cells = ["序" * 10, *(str(digit) * 30 for digit in (1, 2, 3))]
    Terminal().table([*"abcde"], [[*cells, "p=4567 K=89"]], wrapping=["e"])
    assert {*cells, "p=4567", "K=89"} <= set(capsys.readouterr().out.split())
