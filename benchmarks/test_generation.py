"""Building every entry of each row, at the size that `table` uses."""

import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.families.catalogue import FAMILIES


@pytest.mark.parametrize("row", range(1, 19))
def test_generation(timed, row):
    params = FAMILIES[row].example
    built = qv.build(row, **params)
    M = built.shape[0]
    assert np.array_equal(built.block(M - 1, M)[0], built.exponents[-1])
    timed(
        "generation",
        f"row {row}",
        lambda: qv.build(row, **params).exponents,
        remark=lambda exponents, seconds: f"{seconds / exponents.size * 1e9:.2f} ns an entry",
    )
