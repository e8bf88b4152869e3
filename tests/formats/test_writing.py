import contextlib
import json
import os
import sqlite3
import tempfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from formats_support import assert_same, read_content, refusal, sets
from hypothesis import example, given, settings

from qcss_verify import QCSS
from qcss_verify.errors import InputError, TooLargeError
from qcss_verify.formats.atomic import atomic_path, require_writable
from qcss_verify.formats.reading import read
from qcss_verify.formats.writing import export, save
from qcss_verify.members import BuiltMembers, ProductMembers
from qcss_verify.qcss import on_demand, qcss_of

# Files as each format was first written. Every later release must open them: never rewrite them.
EXPORTED = Path(__file__).parent / "exported"
SMALL = QCSS([[[0, 1, 2], [3, 4, 5]], [[5, 0, 11], [1, 1, 0]]], 12)
every_format = pytest.mark.parametrize("extension", ["npz", "mat", "json", "csv", "tex"])


@pytest.mark.parametrize("extension", ["npz", "mat", "json", "csv", "tex", "h", "mem", "coe"])
def test_files_of_the_first_release_still_open(extension):
    assert_same(read(EXPORTED / f"set.{extension}").qcss, SMALL)


@every_format
@settings(max_examples=25)
@given(sets())
@example(QCSS([[[0]]], 1))
@example(QCSS([[[10]], [[11]]], 12))
@example(QCSS([[[0], [1], [1], [0]]], 2))
@example(QCSS(np.eye(3), 4))
@example(QCSS(np.ones((3, 3, 3)), 2**26))
@example(QCSS([[0, 1, 2, 3, 4], [1, 0, 0, 0, 1], [2, 1, 1, 0, 0]], 5))
def test_every_set_reads_back_with_no_flag_and_no_doubt(extension, qcss):
    with tempfile.TemporaryDirectory() as folder:
        save(qcss, path := Path(folder, f"set.{extension}"))
        reading = read(path)
    assert_same(reading.qcss, qcss)
    assert (reading.assumptions, reading.warnings) == ((), ())


@every_format
@pytest.mark.parametrize("option", ["alphabet", "flock", "length", "transpose"])
def test_flags_cannot_contradict_an_export(extension, option):
    value = True if option == "transpose" else 24
    with pytest.raises(InputError, match=f"--{option}.* contradicts"):
        read(EXPORTED / f"set.{extension}", **{option: value})


@pytest.mark.parametrize(("extension", "lines"), [("csv", 3), ("tex", 5), ("json", 2)])
def test_a_text_export_that_lost_a_member_is_refused(extension, lines):
    kept = (EXPORTED / f"set.{extension}").read_text().splitlines(keepends=True)[:lines]
    assert "line" in refusal("".join(kept), f"set.{extension}")


def test_two_exports_in_one_paper_keep_their_alphabets():
    text = (EXPORTED / "set.tex").read_text()
    paper = text + text.replace("alphabet=12", "alphabet=24")
    assert "--select" in refusal(paper)
    assert read_content(paper, select="2..3").qcss.alphabet == 24


def test_export_records_the_row_and_parameters(tmp_path):
    for extension in ("npz", "mat", "json", "csv", "tex"):
        export(SMALL, tmp_path / f"set.{extension}", row=17, params={"N": np.int64(9)})
        assert_same(read(tmp_path / f"set.{extension}").qcss, SMALL)
    stored = json.loads((tmp_path / "set.json").read_text())
    assert (stored["row"], stored["params"]) == (17, {"N": 9})
    with np.load(tmp_path / "set.npz") as arrays:
        assert (arrays["row"], json.loads(arrays["params"].item())) == (17, {"N": 9})
    variables = scipy.io.loadmat(tmp_path / "set.mat", simplify_cells=True)
    assert (variables["row"], variables["params"]) == (17, {"N": 9})
    assert all("row=17 N=9\n" in (tmp_path / name).read_text() for name in ("set.csv", "set.tex"))


def test_export_records_a_named_row_and_lists(tmp_path):
    params = {"N": 3, "rho": [2, 0, 1], "subset": [4]}
    for extension in ("npz", "mat", "json", "csv", "tex"):
        export(SMALL, tmp_path / f"set.{extension}", row="S3", params=params)
        reading = read(tmp_path / f"set.{extension}")
        assert_same(reading.qcss, SMALL)
        assert (reading.assumptions, reading.warnings) == ((), ())
    stored = json.loads((tmp_path / "set.json").read_text())
    assert (stored["row"], stored["params"]) == ("S3", params)
    with np.load(tmp_path / "set.npz") as arrays:
        assert (arrays["row"], json.loads(arrays["params"].item())) == ("S3", params)
    variables = scipy.io.loadmat(tmp_path / "set.mat", simplify_cells=True)
    assert (variables["row"], variables["params"]["rho"].tolist()) == ("S3", [2, 0, 1])
    for name in ("set.csv", "set.tex"):
        assert "row=S3 N=3 rho=[2 0 1] subset=[4]\n" in (tmp_path / name).read_text()


@pytest.mark.parametrize("format", ["npz", "mat", "json", "csv", "latex"])
def test_format_overrides_an_unknown_extension(tmp_path, format):
    save(SMALL, tmp_path / "set.out", format=format)
    assert os.listdir(tmp_path) == ["set.out"]
    assert_same(read(tmp_path / "set.out").qcss, SMALL)


@pytest.mark.parametrize(
    ("name", "format", "message"),
    [
        ("set.txt", None, "names no format"),
        ("set.txt", "xlsx", "must be one of"),
        ("set.npz", "csv", "contradicts"),
        ("absent/set.csv", None, "No such file"),
        (".", "csv", "directory"),
    ],
)
def test_bad_destinations(tmp_path, name, format, message):
    with pytest.raises(InputError, match=message):
        save(SMALL, tmp_path / name, format=format)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    ("extension", "shape"),
    [("npz", (2**14, 1, 2**14)), ("csv", (2**13, 1, 2**13)), ("tex", (2**20, 1, 1))],
)
def test_a_set_too_large_to_read_back_is_not_built(tmp_path, extension, shape):
    qcss = on_demand(shape, 2, lambda indices: pytest.fail("the set was built"))
    with pytest.raises(TooLargeError, match="read back"):
        save(qcss, tmp_path / f"set.{extension}")
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(
    ("failure", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, InputError)]
)
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, failure, seen):
    (path := tmp_path / "set.csv").write_text("old")
    with pytest.raises(seen), atomic_path(path) as temporary:
        temporary.write_text("half")
        raise failure
    assert (os.listdir(tmp_path), path.read_text()) == (["set.csv"], "old")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_permissions_and_links_are_as_for_a_plain_write(tmp_path):
    (plain := tmp_path / "plain").touch()
    save(SMALL, path := tmp_path / "set.csv")
    assert path.stat().st_mode == plain.stat().st_mode
    path.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(path)
    save(QCSS([[0, 1]], 2), link)
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640
    assert read(path).qcss.shape == (1, 1, 2)


@pytest.mark.parametrize(("N", "fits"), [(2**13, True), (2**15, False)])
def test_npz_is_advised_only_where_it_would_do(tmp_path, N, fits):
    qcss = on_demand((2**13, 1, N), 2, lambda indices: pytest.fail("the set was built"))
    with pytest.raises(TooLargeError) as raised:
        save(qcss, tmp_path / "set.csv")
    assert ("npz" in str(raised.value)) == fits


def test_a_store_is_never_replaced(tmp_path):
    with contextlib.closing(sqlite3.connect(store := tmp_path / "results.db")) as connection:
        connection.execute("CREATE TABLE results (id)")
    content = store.read_bytes()
    unbuilt = on_demand((2, 1, 2), 2, lambda indices: pytest.fail("the set was built"))
    with pytest.raises(InputError, match="SQLite"):
        save(unbuilt, store, format="npz")
    with pytest.raises(InputError, match="SQLite"):
        require_writable(store)
    with pytest.raises(InputError, match="SQLite"), atomic_path(late := tmp_path / "late.db"):
        late.write_bytes(content)
    assert store.read_bytes() == late.read_bytes() == content
    assert sorted(os.listdir(tmp_path)) == ["late.db", "results.db"]


def test_a_set_without_an_alphabet_is_refused(tmp_path):
    with pytest.raises(InputError, match="no alphabet"):
        save(QCSS.from_values([1, 0, -1]), tmp_path / "set.npz")


def test_a_product_beyond_the_limits_is_refused_unbuilt(tmp_path):
    sequences = BuiltMembers((1, 1, 2**13), 2, lambda indices: pytest.fail("the set was built"))
    with pytest.raises(TooLargeError, match="of one member"):
        save(qcss_of(ProductMembers(sequences, np.arange(2**12))), tmp_path / "set.npz")
