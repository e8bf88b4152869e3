"""Choosing the set among the arrays of a file."""

import numpy as np
import pytest
from binary_files import BITS, UNSHIFTED, compressed_mat, mat, mat73, npz
from formats_support import entries, mentions, read_content, refusal

containers = pytest.mark.parametrize("pack", [npz, mat, compressed_mat, mat73])


@containers
def test_the_only_array_is_the_set(pack):
    reading = read_content(pack(codes=BITS, N=3))
    assert reading.qcss.exponents.tolist() == UNSHIFTED
    assert mentions(reading.assumptions, "variable codes")


@containers
def test_several_arrays_need_variable(pack):
    content = pack(a=1 - BITS, b=BITS)
    assert "a, b: choose one with --variable" in refusal(content)
    assert entries(content, variable="b") == UNSHIFTED
    assert "has a, b" in refusal(content, variable="c")


@containers
def test_a_declared_alphabet_is_used_and_defended(pack):
    content = pack(exponents=BITS, alphabet=4)
    assert read_content(content).qcss.alphabet == 4
    assert "--alphabet 2 contradicts" in refusal(content, alphabet=2)


@containers
def test_complex_arrays(pack):
    assert entries(pack(z=1j ** np.array([[0, 1, 3], [2, 2, 1]]))) == [[[0, 1, 3]], [[2, 2, 1]]]


@containers
def test_nan_is_reported_by_index(pack):
    assert "index [1, 0]" in refusal(pack(a=np.array([[1, 1], [np.nan, 1]])))


@containers
def test_variable_may_name_several(pack):
    content = pack(a=BITS[0], b=BITS[1], c=BITS, d=1 - BITS)
    assert entries(content, variable="a,b") == UNSHIFTED
    assert entries(content, variable="d, c", select="1") == [BITS.tolist()]
    assert "differ in shape" in refusal(content, variable="a,c")
    assert "twice" in refusal(content, variable="a,a")
