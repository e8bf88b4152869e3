"""Files that are small but would take gigabytes or minutes, and files that are damaged."""

import bz2
import gzip
import io
import json
import lzma
import random
import tracemalloc
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from binary_files import h5py
from formats_support import CASES, INPUTS, mentions, parsed_flags, read_content, refusal

import qcss_verify as qv
from qcss_verify.errors import InputError

HERE = Path(__file__).parent
SHEET = "xl/worksheets/sheet1.xml"


def many_chunks():
    file = io.BytesIO()
    with h5py.File(file, "w", userblock_size=512) as hdf:
        data = hdf.create_dataset("x", (2048, 2048), np.int8, chunks=(1, 1))
        data.attrs["MATLAB_class"] = np.bytes_("int8")
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + file.getvalue()[128:]


def long_prefix():
    return json.dumps({"k" * 10**6: {f"a{n}": [1, 1] for n in range(8000)}})


def packed_with_bzip2():
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_BZIP2) as archive,
        archive.open("x.npy", "w") as member,
    ):
        np.save(member, np.zeros(2**20, np.int8))
    return file.getvalue()


def workbook_with(part, mark, insertion):
    book, plain, file = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append([1, -1, 1])
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, content.replace(mark, insertion + mark) if name == part else content)
    return file.getvalue()


def far_cells():
    rows = (b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(2, 200_000))
    return workbook_with(SHEET, b"</sheetData>", b"".join(rows))


def endless_text(library):
    return library.compress(b"1 -1 1 1\n" * 2**16) * 7280  # streams may follow one another


FILES = {
    "chunks.mat": (many_chunks, "chunks"),
    "prefix.json": (long_prefix, "letters in names"),
    "bzip2.npz": (packed_with_bzip2, "deflate"),
    "far.xlsx": (far_cells, "cells"),
    "styles.xlsx": (
        lambda: workbook_with("xl/styles.xml", b"</cellXfs>", b"<xf/>" * 5 * 10**6),
        "XML",
    ),
    "row.xlsx": (lambda: workbook_with(SHEET, b"</row>", b"<c/>" * 10**7), "XML"),
    "deep.py": (lambda: "x = " + "list(" * 10**4 + "[1,1,-1]" + ")" * 10**4, "nested too deeply"),
    "zeros.gz": (lambda: gzip.compress(bytes(2**24)) * 256, "200 times its size"),
    "text.gz": (lambda: endless_text(gzip), "too large"),
    "text.bz2": (lambda: endless_text(bz2), "too large"),
    "text.xz": (lambda: endless_text(lzma), "too large"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_small_file_cannot_fill_the_memory(name):
    make, cause = FILES[name]
    content = make()
    tracemalloc.start()
    try:
        assert cause in refusal(content, name)
        assert tracemalloc.get_traced_memory()[1] < 300 * 2**20
    finally:
        tracemalloc.stop()


def test_a_plan_with_a_deep_key_is_refused(tmp_path):
    (tmp_path / "plan.toml").write_text("a." * 30_000 + "a = 1")
    with pytest.raises(InputError, match="nested too deeply"):
        qv.sweep(plan=tmp_path / "plan.toml", db=tmp_path / "results.db")


def test_many_later_changes_make_one_warning():
    reading = read_content("x = [1, 1, -1]\n" + "x.append(1)\n" * 20_000, "set.py")
    assert mentions(reading.warnings, "later code assigns to x, on lines 2, 3")


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, other = rng.randrange(len(content) + 1), rng.randrange(len(content) + 1)
        width = rng.choice([1, 1, 4, 40, len(content)])
        content[at : at + rng.choice([0, 1, width])] = rng.choice(
            [b"", rng.randbytes(1), b"\xff" * 4, content[other : other + width]]
            + [bytes([rng.choice(b"[]{}()'\",;=#%-+.0e\n")])] * 2
        )
    return bytes(content)


def damaged_within(content, rng):
    """A zip file's checksums would stop most damage before any reader met it."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        victim = rng.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if name == victim else old.read(name))
    return file.getvalue()


SAMPLES = {INPUTS / case["file"]: parsed_flags(case)[2] for case in CASES}
SAMPLES |= {path: {} for path in sorted((HERE / "exported").iterdir())}


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_damaged_file_gives_a_set_or_an_input_error(path, rounds=12):
    content, rng = path.read_bytes(), random.Random(path.name)
    for _ in range(rounds):
        is_within = content.startswith(b"PK") and rng.random() < 0.7
        harmed = (damaged_within if is_within else damaged)(content, rng)
        with suppress(InputError):
            assert isinstance(read_content(harmed, path.name, **SAMPLES[path]).qcss, qv.QCSS)
