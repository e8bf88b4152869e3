"""Arithmetic on residues against Python's integers."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.algebra.residues import narrowed, outer_mod, ramps, sum_mod

# Each side of every change of integer type, for sums and for products.
MODULI = st.sampled_from([2, 3, 15, 16, 17, 127, 128, 129, 255, 256, 257]) | st.sampled_from(
    [32767, 32768, 32769, 65535, 65536, 65537, 2**26 - 1, 2**26]
)


def residues(data, modulus, size):
    entries = st.integers(0, modulus - 1) | st.just(modulus - 1)
    return data.draw(st.lists(entries, min_size=size, max_size=size))


@given(MODULI, st.sampled_from([1, 512, 513, 768, 1025]), st.data())
def test_residue_arithmetic_never_overflows(modulus, length, data):
    x, y = (np.array([modulus - 1, *residues(data, modulus, 3)]) for _ in range(2))
    total = sum_mod(narrowed(x, modulus), narrowed(y, modulus), modulus)
    assert np.array_equal(total, (x + y) % modulus)
    assert np.array_equal(outer_mod(x, y, modulus), np.outer(x, y) % modulus)
    assert np.array_equal(ramps(x, length, modulus), np.outer(x, range(length)) % modulus)
