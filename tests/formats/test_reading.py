"""Opening a file, and the samples in inputs/, whose maxima come from a plain FFT."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from formats_support import CASES, INPUTS, entries, mentions, parsed_flags, read_content, refusal
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import python

from qcss_verify import QCSS, check, save
from qcss_verify.errors import InputError, TooLargeError
from qcss_verify.formats.core import file_limits
from qcss_verify.formats.reading import load, read
from qcss_verify.formats.text.words import BITS_PER_DIGIT

ROWS = "0 0 1\n0 1 0\n1 0 0\n1 1 1\n"


@pytest.mark.parametrize(
    ("row", "shape", "alphabet"), [(16, (15, 3, 5), 30), (17, (18, 9, 9), 9), (18, (18, 8, 9), 9)]
)
def test_the_published_examples_need_no_assumption(row, shape, alphabet):
    reading = read(Path(__file__).parents[1] / "data" / f"paper_example_row{row}.json")
    assert (reading.qcss.shape, reading.qcss.alphabet) == (shape, alphabet)
    assert (reading.format, reading.assumptions, reading.warnings) == ("JSON", (), ())


@pytest.mark.parametrize("select", ["3,0..1", " 3 , 0 .. 1", [3, 0, 1], iter((3, 0, 1))])
def test_select_keeps_the_order_given(select):
    assert entries(ROWS, select=select) == [[[1, 1, 1]], [[0, 0, 1]], [[0, 1, 0]]]


def test_transpose_comes_before_flock_and_select():
    options = {"transpose": True, "flock": 2, "select": "1"}
    assert entries("0 0 1 1\n0 1 0 1\n", **options) == [[[1, 0], [1, 1]]]


def test_transpose_turns_each_member():
    assert entries("[[[0, 1, 1]], [[1, 0, 1]]]", transpose=True) == [
        [[0], [1], [1]],
        [[1], [0], [1]],
    ]


def test_select_does_not_make_a_set_look_binary():
    assert "--alphabet" in refusal("0 1 1\n3 0 2\n", select="0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"select": s}, "--select") for s in ("", "1-2", "2..1", "4", "0,0..1", [], [-1], 3)),
        ({"select": "0..999999999999"}, "only members 0..3"),
        ({"flock": 3}, "--flock 3 does not divide"),
        ({"flock": 0}, "--flock"),
        ({"alphabet": 2.0}, "--alphabet"),
        ({"alphabet": 2**40}, "--alphabet"),
        ({"length": 12}, "--length 12 contradicts"),
        ({"padding": "end"}, "--padding applies only"),
        ({"padding": "left"}, "--padding must be"),
        ({"variable": "a"}, "--variable applies only"),
    ],
)
def test_no_option_is_ignored(options, message):
    assert message in refusal(ROWS, **options)


def test_a_tall_matrix_is_flagged_until_a_flag_settles_it():
    tall = "0 1\n1 1\n" * 5
    assert mentions(read_content(tall).warnings, "--transpose")
    assert read_content(tall, transpose=True).warnings == ()
    assert read_content(tall, flock=1).warnings == ()


def test_load_issues_the_warnings(tmp_path):
    (tmp_path / "tall.txt").write_text("0 1\n1 1\n" * 5)
    with pytest.warns(UserWarning, match="transposed") as caught:
        assert load(tmp_path / "tall.txt").shape == (10, 1, 2)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent", "No such file|not found|cannot find"), (".", "directory"), ("a\0b", "null")],
)
def test_paths_that_hold_no_file(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


def test_an_empty_file_is_named():
    assert refusal("", "blank.csv").endswith("blank.csv: the file is empty")


@pytest.mark.parametrize("limit", [file_limits.MAX_TEXT_BYTES, file_limits.MAX_BINARY_BYTES])
def test_a_file_beyond_the_limit_is_refused_unread(tmp_path, limit):
    with (tmp_path / "large.csv").open("wb") as file:
        file.write(b"0,1\n" * 2048)
        file.truncate(limit + 1)
    with pytest.raises(TooLargeError, match=str(limit)):
        read(tmp_path / "large.csv")


def test_too_many_lines_are_refused():
    assert "number of lines" in refusal("1\n" * (file_limits.MAX_TEXT_ROWS + 1))


def test_scipy_and_h5py_are_imported_only_when_needed():
    script = (
        "import sys, qcss_verify.formats.reading, qcss_verify.formats.writing\n"
        "print('scipy.io' in sys.modules, 'h5py' in sys.modules)"
    )
    assert subprocess.check_output(python(script)).split() == [b"False"] * 2


PIECES = [
    *"0011+-[](){},;&\"'.eiA#%= \t\n\n",
    *(
        "-1",
        "0b",
        "0110",
        "int c[] = ",
        "0x",
        "a = ",
        '{"a":',
        "\\\\",
        "\\begin{pmatrix}",
        "\\end{pmatrix}",
        "Column 1\n",
    ),
    "# qcss-verify exponents: alphabet=2 shape=1x1x2\n",
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "alphabet": st.sampled_from([2, 4, 12]),
        "length": st.integers(1, 8),
        "flock": st.integers(1, 2),
        "transpose": st.booleans(),
        "notation": st.sampled_from(["exponents", "hex", "decimal", "base64", "runs"]),
    },
)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=20).map("".join) | st.binary(), OPTIONS)
def test_any_content_gives_a_set_or_an_input_error(content, options):
    try:
        reading = read_content(content, **options)
    except InputError as error:
        assert "set.txt: " in str(error)
    else:
        M, K, N = reading.qcss.shape
        # --length counts the bits of a packed word, which --transpose makes a column.
        if options.get("transpose") and reading.format in BITS_PER_DIGIT:
            N = M * K
        found = {"alphabet": reading.qcss.alphabet, "flock": K, "length": N}
        assert all(options.get(name, value) == value for name, value in found.items())


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files_keep_their_inner_extension(compress):
    assert entries(compress(b"01"), "set.bin.gz", length=2, alphabet=64) == [[[48, 49]]]
    assert "damaged or cut short" in refusal(compress(ROWS.encode())[:-3])


@pytest.mark.parametrize("limit", ["MAX_TEXT_BYTES", "MAX_BINARY_BYTES"])
def test_the_limits_hold_after_unpacking(monkeypatch, limit):
    content = b"0,1\n" if limit == "MAX_TEXT_BYTES" else b"\0\1\1\0"
    monkeypatch.setattr(f"qcss_verify.formats.reading.{limit}", 1024)
    assert "the limit is 2^10" in refusal(gzip.compress(content * 300))


def test_a_dash_is_standard_input(monkeypatch):
    content = gzip.compress(b"a = [0 1 1];\nb = [1 1 0];")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert load("-", variable="b,a").exponents.tolist() == [[[1, 1, 0]], [[0, 1, 1]]]
    with pytest.raises(InputError, match="standard input: the file is empty"):
        load("-")


def test_json_takes_no_more_memory_than_a_pointer_an_entry_beyond_csv(tmp_path):
    qcss = QCSS(np.random.default_rng(0).integers(0, 300, (100, 10, 100)), 300)
    peaks = {}
    for name in ("set.csv", "set.json"):
        save(qcss, tmp_path / name)
        tracemalloc.start()
        read(tmp_path / name)
        _, peaks[name] = tracemalloc.get_traced_memory()
        tracemalloc.stop()
    assert peaks["set.json"] < peaks["set.csv"] + 8 * qcss.exponents.size


WARNED = {"zc_float32_phase.npy": "single precision", "turns.dat": "determine no alphabet"}
REFUSED = {
    "negated.m": "b on line 2 is an expression",
    "exp_wrapped.m": "X on line 1 is an expression",
    "time_row.txt": "blank lines separate the members",
    "lisp_lists.scm": "line 1: 'define' stands among lists",
}


def maxima(values, kind, zone):
    M, _, N = values.shape
    size = N if kind == "periodic" else 2 * N
    spectra = np.fft.fft(values, size)
    magnitudes = abs(np.fft.ifft(np.einsum("ikf,jkf->ijf", spectra, spectra.conj())))
    shifts = np.minimum(np.arange(size), size - np.arange(size))
    magnitudes = magnitudes[..., shifts < (zone or size)]
    same = np.eye(M, dtype=bool)
    return magnitudes[same][:, 1:].max(initial=0), magnitudes[~same].max(initial=0)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_gives_its_shape_and_maxima(case):
    kind, zone, flags = parsed_flags(case)
    if case["file"] in REFUSED:
        assert case["may_refuse"]
        with pytest.raises(InputError, match=REFUSED[case["file"]]):
            read(INPUTS / case["file"], **flags)
        return
    reading = read(INPUTS / case["file"], **flags)
    if flag := case.get("or_names"):
        assert [flag in warning for warning in reading.warnings] == [True]
        if flag.startswith("--"):
            flags[flag[2:]] = case["N"] if flag == "--length" else True
        else:
            flags["variable"] = flag
        reading = read(INPUTS / case["file"], **flags)
    assert reading.qcss.shape == (case["M"], case["K"], case["N"])
    expected = pytest.approx((case["theta_auto"], case["theta_cross"]), abs=1e-6)
    assert maxima(reading.qcss.values, kind, zone) == expected
    assert (reading.qcss.alphabet is None) == (flags["notation"] in ("values", "turns"))
    warning = WARNED.get(case["file"])
    assert [warning in note for note in reading.warnings if warning] == [True] * bool(warning)
    assert warning or reading.warnings == ()


BASE = [[1, 1, -1], [1, 1, 1], [1, -1], [1, -1]]  # base sequences


def cell_array():
    cells = np.empty((1, 4), object)
    cells[0] = [np.array([row], float) for row in BASE]
    scipy.io.savemat(file := io.BytesIO(), {"c": cells})
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "name", "variable"),
    [
        ("++-\n+++\n+-\n+-\n", "set.txt", None),
        ("++- +++ +- +-\n", "set.txt", None),
        ("0,0,1\n0,0,0\n0,1\n0,1\n", "set.csv", None),
        (str(BASE), "set.json", None),
        ("A = [1 1 -1]; B = [1 1 1]; C = [1 -1]; D = [1 -1];", "set.m", "A,B,C,D"),
        (cell_array(), "set.mat", None),
    ],
    ids=range(6),
)
def test_rows_that_differ_by_one_are_padded_for_aperiodic_correlation(
    content, name, variable, tmp_path
):
    path, flags = tmp_path / name, {"flock": 4, "variable": variable}
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.warns(UserWarning, match="padded with a zero"):
        result = check(path, 0, kind="aperiodic", **flags)
    assert (result.K, result.N, result.verdict, result.proof) == (4, 3, "attained", "exact")
    assert mentions(result.notes, "padded")
    with pytest.raises(InputError, match="differ in shape" if variable else "--select"):
        check(path, **flags)


def test_rows_of_one_length_need_no_padding_and_a_string_is_named_in_its_line():
    chosen = read_content("++-\n+++\n+-\n--\n", may_pad=True, select="2,3")
    assert chosen.qcss == QCSS([[0, 1], [1, 1]], 2) and not chosen.warnings
    assert "string 3 of line 1 has 2 characters, but string 1" in refusal("++- +++ +-\n")


def test_a_file_that_needs_h5py_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert "pip install h5py" in refusal(b"MATLAB 7.3 MAT-file".ljust(600), "set.mat")
