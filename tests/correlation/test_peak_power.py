"""The peak power, wherever the peak lies."""

import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.correlation.peak_power import COLUMNS, peak_power


@pytest.mark.parametrize("between", [0.13, 0.25, 0.4])
@pytest.mark.parametrize("N", [2, 5, 64, 301])
def test_a_peak_between_the_points_of_any_grid(N, between):
    tone = np.exp(2j * np.pi * (1 + between) * np.arange(N) / N)
    found = qv.describe(qv.QCSS.from_values(tone, as_they_are=True), kind="periodic")
    assert found.papr == pytest.approx(N, 1e-3)


@pytest.mark.parametrize("place", [0, 70_000, 2**17 - 1])
def test_the_worst_column_is_found_in_any_part_of_a_long_member(place):
    exponents = np.zeros((1, 3, 2**17), int)
    exponents[0, 2] = 1  # the column (1, 1, −1) has the peak power 5/3
    assert peak_power(qv.QCSS(exponents, 2), COLUMNS) == pytest.approx(5 / 3, 1e-3)
    exponents[0, 2, place] = 0
    assert peak_power(qv.QCSS(exponents, 2), COLUMNS) == 3
