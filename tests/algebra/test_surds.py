"""Exact square roots against their floats."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.algebra.surds import Surd


@given(st.fractions(-99, 99), st.fractions(-99, 99), st.integers(0, 99), st.integers(-999, 999))
def test_surds_compare_as_their_floats_do(a, b, c, number):
    value = float(a) + float(b) * c**0.5
    assert float(Surd(a, b, c)) == pytest.approx(value, abs=1e-11)
    if abs(value - number) > 1e-11:
        assert Surd(a, b, c).compare(number) == np.sign(value - number)
