"""The peak power of a tone."""

import numpy as np
import pytest

import qcss_verify as qv


@pytest.mark.parametrize("between", [0.13, 0.25, 0.4])
@pytest.mark.parametrize("N", [2, 5, 64, 301])
def test_a_peak_between_the_points_of_any_grid(N, between):
    tone = np.exp(2j * np.pi * (1 + between) * np.arange(N) / N)
    found = qv.describe(qv.QCSS.from_values(tone, as_they_are=True), kind="periodic")
    assert found.papr == pytest.approx(N, 1e-3)
