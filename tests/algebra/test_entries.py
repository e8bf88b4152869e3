"""Checking a large array of exponents."""

import numpy as np
import pytest
from strategies import random_set

import qcss_verify as qv


@pytest.mark.parametrize("threads_start", [True, False])
def test_a_large_array_is_checked_and_copied_in_parts(monkeypatch, threads_start):
    def refuse(*_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("qcss_verify.algebra.entries._ENTRIES_WORTH_A_THREAD", 10)
    monkeypatch.setattr("qcss_verify.algebra.entries.cores", lambda: 3)
    monkeypatch.setattr("qcss_verify.algebra.entries._RUN_ENTRIES", 16)
    if not threads_start:
        monkeypatch.setattr("threading.Thread.start", refuse)
    exponents = random_set((5, 7, 11), 3).transpose(2, 0, 1)
    assert np.array_equal(qv.QCSS(exponents, 3).exponents, exponents)
    exponents[10, 4, 5] = exponents[6, 2, 1] = 3
    with pytest.raises(ValueError, match="member 6, row 2, position 1 is 3"):
        qv.QCSS(exponents, 3)
