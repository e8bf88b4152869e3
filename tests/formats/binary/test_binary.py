import gzip
import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from formats_support import entries, mentions, read_content, refusal
from hypothesis import given
from hypothesis import strategies as st

from qcss_verify.errors import InputError, TooLargeError

BITS = np.array([[0, 1, 1], [1, 1, 0]])
UNSHIFTED = BITS[:, None].tolist()
CUBE = np.arange(24).reshape(2, 3, 4)


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def npy(array):
    return written(lambda file: np.save(file, array))


def npz(**arrays):
    return written(lambda file: np.savez(file, **arrays))


def mat(**variables):
    return written(lambda file: scipy.io.savemat(file, variables))


def compressed_mat(**variables):
    return written(lambda file: scipy.io.savemat(file, variables, do_compression=True))


def hdf5_mat(fill):
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as root:
        fill(root)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + file.getvalue()[128:]


def mat73(**variables):
    """The layout that MATLAB's save -v7.3 writes."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for field, inner in value.items():
                put(item, field, inner)
        elif (value := np.atleast_2d(value)).dtype == object:
            store = group.file.require_group("#refs#")
            cells = [put(store, f"{name}{i}", cell).ref for i, cell in enumerate(value.flat)]
            data = np.array(cells, h5py.ref_dtype).reshape(value.shape).T
            item, kind = group.create_dataset(name, data=data), "cell"
        else:
            data = value.T.astype(float) if np.isrealobj(value) else value.T.copy()
            if np.iscomplexobj(data):
                data = data.view([("real", float), ("imag", float)])
            item, kind = group.create_dataset(name, data=data), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    return hdf5_mat(lambda root: [put(root, *variable) for variable in variables.items()])


def cell_array(*cells):
    array = np.empty(len(cells), object)
    for index, cell in enumerate(cells):
        array[index] = cell
    return array


containers = pytest.mark.parametrize("pack", [npz, mat, compressed_mat, mat73])
matlab = pytest.mark.parametrize("pack", [mat, mat73])


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i4", np.uint64, np.float16, float])
def test_npy_of_any_real_type(dtype):
    assert entries(npy(np.asfortranarray(BITS.astype(dtype)))) == UNSHIFTED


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


def test_raw_int8():
    content = (1 - 2 * BITS).astype(np.int8).tobytes()
    assert entries(content, "set.bin", length=3) == UNSHIFTED
    assert entries(BITS.astype(np.int8).tobytes(), "set.dat", length=3) == UNSHIFTED
    assert entries(BITS.T.astype(np.int8).tobytes(), length=3, transpose=True) == UNSHIFTED
    assert entries(b"01", "set.bin", length=2, alphabet=64) == [[[48, 49]]]
    assert "--length" in refusal(content, "set.bin")
    assert "2 are left" in refusal(content, "set.bin", length=4)
    assert mentions(read_content(BITS.astype("<i4").tobytes(), length=3).warnings, "wider")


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


def test_a_type_code_that_would_crash_scipy_is_refused():
    damaged = bytearray(mat(a=BITS))
    damaged[-BITS.nbytes - 8] = 200
    assert "unknown type" in refusal(bytes(damaged))


def test_a_raw_length_that_may_be_the_set_size_is_flagged():
    data = bytes([1, 255, 1] * 7)
    assert mentions(read_content(data, "set.bin", length=3).warnings, "check --length")
    assert read_content(data, "set.bin", length=7).warnings == ()


@containers
def test_variable_may_name_several(pack):
    content = pack(a=BITS[0], b=BITS[1], c=BITS, d=1 - BITS)
    assert entries(content, variable="a,b") == UNSHIFTED
    assert entries(content, variable="d, c", select="1") == [BITS.tolist()]
    assert "differ in shape" in refusal(content, variable="a,c")
    assert "twice" in refusal(content, variable="a,a")


def test_raw_numbers_of_other_types():
    values, expected = 1j ** np.array([[0, 1, 3], [2, 2, 1]]), [[[0, 1, 3]], [[2, 2, 1]]]
    assert entries(values.astype("<c8").tobytes(), "a.cf32", length=3) == expected
    assert entries(values.astype("<c16").tobytes(), length=3, raw="complex128") == expected
    samples = np.rint(2047 * values.view(float)).astype("<i2").tobytes()
    assert entries(samples, length=3, raw="int16", iq=True) == expected
    assert "--raw contradicts" in refusal(npy(BITS), length=1, raw="int8")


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


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(workbook.save)


def test_a_sheet_is_read_as_its_csv_file():
    rows = [["Gold codes; short"], [], [None, "a", 0, 1, 1], [None, "b", 1, 1.0, "0"]]
    assert entries(xlsx(notes=[["Read me"]], codes=rows)) == UNSHIFTED
    two = xlsx(codes=rows, strings=[["011"], ["110"]])
    assert "codes, strings: choose one" in refusal(two)
    assert entries(two, variable="strings") == UNSHIFTED


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 1, 1], [1, None, 0]], "line 2, entry 2 is empty"),
        ([[0, 1], ["=A1", "=B1"]], "row 2 has a formula"),
        ([[1011011101101110]], "Excel rounds"),
    ],
)
def test_faults_in_a_sheet(rows, message):
    assert message in refusal(xlsx(codes=rows))
