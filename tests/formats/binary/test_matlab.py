"""MATLAB's and Octave's files."""

import io
import struct
import zlib

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from binary_files import (
    BITS,
    UNSHIFTED,
    cell_array,
    compressed_mat,
    mat,
    mat73,
    written,
)
from formats_support import entries, mentions, read_content, refusal

CUBE = np.arange(24).reshape(2, 3, 4)
matlab = pytest.mark.parametrize("pack", [mat, mat73])


@matlab
def test_the_axes_of_a_matlab_cube_are_flagged(pack):
    reading = read_content(pack(A=CUBE), alphabet=24)
    assert reading.qcss.exponents.tolist() == CUBE.tolist()
    assert mentions(reading.warnings, "A(:,:,m)")
    pages = [CUBE[:, :, m].tolist() for m in range(4)]
    assert entries(pack(A=CUBE), alphabet=24, transpose=True) == pages


@matlab
def test_cells_structs_and_column_vectors(pack):
    assert entries(pack(C=cell_array(*CUBE)), alphabet=24) == CUBE.tolist()
    assert entries(pack(C=cell_array(*BITS[:, :, None]))) == UNSHIFTED
    assert entries(pack(s={"codes": BITS, "other": 1 - BITS}), variable="s.codes") == UNSHIFTED
    assert entries(pack(v=BITS[:1].T)) == UNSHIFTED[:1]
    assert "C{2} is 3 × 2" in refusal(pack(C=cell_array(BITS, BITS.T)))


@matlab
def test_shape_restores_the_dimension_that_matlab_drops(pack):
    assert read_content(pack(exponents=BITS, alphabet=2, shape=[2, 3, 1])).qcss.shape == (2, 3, 1)
    assert "declares the shape" in refusal(pack(exponents=BITS, alphabet=2, shape=[3, 2, 1]))


def test_matlab_v4():
    content = written(lambda file: scipy.io.savemat(file, {"a": 1.0 * BITS}, format="4"))
    assert entries(content, "set.mat") == UNSHIFTED


def test_text_beside_the_set_is_passed_over():
    assert entries(mat(note="words", names=cell_array("a", "b"), empty=[], a=BITS)) == UNSHIFTED


def test_a_type_code_that_would_crash_scipy_is_refused():
    damaged = bytearray(mat(a=BITS))
    damaged[-BITS.nbytes - 8] = 200
    assert "unknown type" in refusal(bytes(damaged))


def with_overstated_size(array, extra):
    """As Octave writes an array that holds a text of three or four characters."""
    return struct.pack("=II", 14, len(array) - 8 + extra) + array[8:]


def compressed_variable(stream):
    return struct.pack("=II", 15, len(stream)) + stream


@pytest.mark.parametrize("is_nested", [False, True])
def test_octaves_short_texts_are_passed_over(is_nested):
    labels = np.array(["ab", "cd"])
    text = mat(x=labels)[128:]
    if is_nested:
        cell = mat(x=cell_array(labels, labels))[128:]
        size = len(text) - 8 + 8  # a cell has no name, but as long a tag for it
        head, first, second = cell[: -2 * size], cell[-2 * size : -size], cell[-size:]
        text = head + with_overstated_size(first, 4) + with_overstated_size(second, 4)
    stream = zlib.compress(with_overstated_size(text, 8 if is_nested else 4))
    content = compressed_mat(a=BITS) + compressed_variable(stream)
    assert set(scipy.io.loadmat(io.BytesIO(content))) >= {"a", "x"}
    assert entries(content) == UNSHIFTED


@pytest.mark.parametrize("is_flushed", [False, True])
def test_a_zlib_stream_may_lack_its_end_mark(is_flushed):
    whole, packer = mat(a=BITS), zlib.compressobj()
    stream = packer.compress(whole[128:])
    stream += packer.flush(zlib.Z_SYNC_FLUSH) if is_flushed else packer.flush()[:-4]
    reading = read_content(whole[:128] + compressed_variable(stream))
    assert reading.qcss.exponents.tolist() == UNSHIFTED
    assert mentions(reading.warnings, "checksum")
    assert "damaged" in refusal(whole[:128] + compressed_variable(stream[:-12]))
