"""Raw numbers."""

import numpy as np
from binary_files import BITS, UNSHIFTED, npy
from formats_support import entries, mentions, read_content, refusal


def test_raw_int8():
    content = (1 - 2 * BITS).astype(np.int8).tobytes()
    assert entries(content, "set.bin", length=3) == UNSHIFTED
    assert entries(BITS.astype(np.int8).tobytes(), "set.dat", length=3) == UNSHIFTED
    assert entries(BITS.T.astype(np.int8).tobytes(), length=3, transpose=True) == UNSHIFTED
    assert entries(b"01", "set.bin", length=2, alphabet=64) == [[[48, 49]]]
    assert "--length" in refusal(content, "set.bin")
    assert "2 are left" in refusal(content, "set.bin", length=4)
    assert mentions(read_content(BITS.astype("<i4").tobytes(), length=3).warnings, "wider")


def test_a_raw_length_that_may_be_the_set_size_is_flagged():
    data = bytes([1, 255, 1] * 7)
    assert mentions(read_content(data, "set.bin", length=3).warnings, "check --length")
    assert read_content(data, "set.bin", length=7).warnings == ()


def test_raw_numbers_of_other_types():
    values, expected = 1j ** np.array([[0, 1, 3], [2, 2, 1]]), [[[0, 1, 3]], [[2, 2, 1]]]
    assert entries(values.astype("<c8").tobytes(), "a.cf32", length=3) == expected
    assert entries(values.astype("<c16").tobytes(), length=3, raw="complex128") == expected
    samples = np.rint(2047 * values.view(float)).astype("<i2").tobytes()
    assert entries(samples, length=3, raw="int16", iq=True) == expected
    assert "--raw contradicts" in refusal(npy(BITS), length=1, raw="int8")
