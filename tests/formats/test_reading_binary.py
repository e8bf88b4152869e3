"""Binary files of any format: whole, damaged or too large."""

import gzip
import struct
import zipfile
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
    h5py,
    hdf5_mat,
    mat,
    mat73,
    npy,
    npz,
    written,
)
from formats_support import entries, read_content, refusal
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.errors import InputError, TooLargeError


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i4", np.uint64, np.float16, float])
def test_npy_of_any_real_type(dtype):
    assert entries(npy(np.asfortranarray(BITS.astype(dtype)))) == UNSHIFTED


def external_storage(root):
    root.create_dataset("a", (2, 2), "f8", external=[("elsewhere", 0, 32)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(cell_array([0], [0, 1])), "pickled"),
        (npz(a=cell_array([0], [0, 1])), "pickled"),
        (npy(np.array(["a"])), "not numbers"),
        (npy(np.zeros((0, 3))), "empty"),
        (npy(np.float64(1)), "single number"),
        (npy(BITS) + npy(BITS), "several arrays"),
        (mat(a=scipy.sparse.csc_array(1.0 * BITS)), "full(a)"),
        (written(lambda file: zipfile.ZipFile(file, "w").close()), "no NumPy array"),
        (gzip.compress(gzip.compress(b"0 1")), "unpack"),
        (hdf5_mat(lambda root: root.update(a=h5py.ExternalLink("elsewhere", "a"))), "link"),
        (hdf5_mat(external_storage), "other files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, message):
    assert message in refusal(content)


def huge_npy():
    header = {"descr": "|i1", "fortran_order": False, "shape": (2**20, 2**20)}
    return written(lambda file: np.lib.format.write_array_header_1_0(file, header))


def huge_npz(file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.npy", huge_npy())


def huge_mat():
    body = zlib.compress(struct.pack("=II", 14, 2**31) + bytes(1000))
    return mat()[:128] + struct.pack("=II", 15, len(body)) + body


def deep_mat():
    value = BITS
    for _ in range(20):
        value = cell_array(value)
    return mat(a=value)


@pytest.mark.parametrize(
    "make",
    [
        huge_npy,
        lambda: written(huge_npz),
        huge_mat,
        deep_mat,
        lambda: hdf5_mat(lambda root: root.create_dataset("a", (2**20, 2**20), "f8", chunks=True)),
    ],
)
def test_sizes_are_refused_from_the_header(make):
    with pytest.raises(TooLargeError):
        read_content(make())


WHOLE = [npy(BITS), npz(a=BITS), mat(a=BITS), compressed_mat(a=BITS), mat73(a=BITS)]


@given(st.sampled_from(WHOLE), st.floats(0.05, 0.99))
def test_a_file_cut_short_is_refused(content, share):
    with pytest.raises(InputError):
        read_content(content[: int(share * len(content))], "set.mat")


@given(st.sampled_from([npz(a=BITS), compressed_mat(a=BITS)]), st.data())
def test_a_changed_byte_in_a_checksummed_file_never_changes_the_set(content, data):
    damaged = bytearray(content)
    damaged[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    try:
        outcome = entries(bytes(damaged), "set.mat")
    except InputError:
        outcome = "refused"
    assert outcome in (UNSHIFTED, "refused")
