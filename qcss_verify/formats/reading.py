"""`load`: opening a file, recognising its format, and making a set of its numbers."""

import bz2
import gzip
import lzma
import os
import stat
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..algebra.entries import values_of
from ..errors import InputError, TooLargeError, file_name
from ..limits import require_at_most
from ..members import ProductMembers
from ..qcss import QCSS, members_of, qcss_of, with_changes
from .binary.matlab import read_mat, read_mat_hdf5
from .binary.numpy_file import read_npy, read_npz
from .binary.raw import read_raw
from .binary.spreadsheet import WORKBOOK, read_xlsx
from .core.exponents import plain_set, to_entries
from .core.file_limits import MAX_BINARY_BYTES, MAX_TEXT_BYTES, opened_zip
from .core.layout import arrange, note_better_orientation, paired, require_set_like
from .core.request import PACKED_NOTATIONS, IndexList, ReadRequest
from .core.table import RawTable
from .core.variables import damage_reported
from .text.decoding import decode, encoding_of
from .text.kinds import read_text

# --- Open a file, unpack it, and hand it to the reader that its first bytes call for.

_HEAD_BYTES = 4096
_MOST_EXPANSION = 200  # of a large compressed file. Bits that are held as doubles have about 50
_HDF5 = b"\x89HDF\r\n\x1a\n"
_INT8_SUFFIXES = {".bin", ".raw", ".i8", ".int8"}
_COMPLEX64_SUFFIXES = {".cf32", ".fc32", ".c64", ".cfile"}
_COMPRESSIONS: dict[bytes | tuple[bytes, ...], tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b\x08": ("gzip", gzip.open),
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): ("bzip2", bz2.open),
    b"\xfd7zXZ": ("xz", lzma.open),
}
_NOT_READ = {
    **dict.fromkeys(_COMPRESSIONS, "the file is compressed twice: unpack it first"),
    b"\x28\xb5\x2f\xfd": "the file is compressed with zstd: unpack it first",
    b"\xd0\xcf\x11\xe0": "the file is an old or encrypted Office document: save it as xlsx or CSV",
    b"%PDF-": "the file is a PDF: give its LaTeX source, or paste the sequences into a text file",
    b"\x80\x04\x95": "the file is a Python pickle, which is never loaded: use numpy.save",
    b"\x80\x05\x95": "the file is a Python pickle, which is never loaded: use numpy.save",
    _HDF5: "the file is HDF5 without MATLAB's header, so the order of its axes is unknown",
}


@contextmanager
def opened(path: str | os.PathLike[str], request: ReadRequest) -> Iterator[tuple[IO[bytes], str]]:
    """Yield the unpacked content as a file that can seek, with the extension that goes with it."""
    name = Path(path)
    with _standard_input() if path == "-" else _regular_file(name) as file:
        _, head = _size_and_head(file)
        for magic, (format, unpacking) in _COMPRESSIONS.items():
            if head.startswith(magic):
                with damage_reported(format), unpacking(file) as stream:
                    content = _spooled(stream, packed=file)
                request.assume(f"the file is unpacked with {format}")
                if name.suffix.lower() in (".gz", ".bz2", ".xz"):
                    name = Path(name.stem)
                with content:
                    yield content, name.suffix.lower()
                return
        yield file, name.suffix.lower()


def _standard_input() -> IO[bytes]:
    if not hasattr(sys.stdin, "buffer"):
        raise InputError("it is closed, or gives no bytes")
    return _spooled(sys.stdin.buffer)


def _regular_file(path: Path) -> IO[bytes]:
    try:
        status = os.stat(path)
    except ValueError:
        raise InputError("the name holds a null character") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError("this is a directory, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise InputError("this is a pipe or a device: send it to standard input, and name it -")
    require_at_most("the file's size in bytes", status.st_size, MAX_BINARY_BYTES)
    return path.open("rb")


def _spooled(stream: IO[bytes], packed: IO[bytes] | None = None) -> IO[bytes]:
    """Read all of a stream, whose size shows only as it is read. A large one is kept on disk."""
    content = tempfile.SpooledTemporaryFile(2 * MAX_TEXT_BYTES)  # noqa: SIM115
    try:
        block = stream.read(2**20)
        is_text = encoding_of(block[:_HEAD_BYTES]) and not block.startswith(b"\x93NUMPY")
        while block:
            content.write(block)
            limit = MAX_TEXT_BYTES if is_text else MAX_BINARY_BYTES
            require_at_most("the size read so far in bytes", content.tell(), limit)
            if packed and content.tell() > max(MAX_TEXT_BYTES, _MOST_EXPANSION * packed.tell()):
                raise TooLargeError(
                    f"too large: it unpacks to over {_MOST_EXPANSION} times its size. If it does "
                    "hold a set, unpack it first"
                )
            block = stream.read(2**20)
    except BaseException:
        content.close()
        raise
    return content


def _size_and_head(file: IO[bytes]) -> tuple[int, bytes]:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    return size, head


def read_table(file: IO[bytes], suffix: str, request: ReadRequest) -> RawTable:
    """Recognise the format by the file's first bytes, and call its reader."""
    size, head = _size_and_head(file)
    if size == 0:
        raise InputError("the file is empty")
    request.budget.allow_for(size)
    if request.raw:
        if head.startswith((b"\x93NUMPY", b"PK\x03\x04", b"MATLAB ")):
            raise InputError("--raw contradicts the file, which has a header")
        return read_raw(file, size, request.raw, request)
    if head.startswith(b"\x93NUMPY"):
        return read_npy(file)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with damage_reported("zip"):
            archive = opened_zip(file, request.budget)
        if WORKBOOK in archive.namelist():
            return read_xlsx(file, archive, request)
        return read_npz(archive, request)
    if head[257:].startswith(b"ustar"):
        raise InputError("the file is a tar archive: unpack it first")
    if head.startswith(b"MATLAB 7.3 MAT") or head[512:].startswith(_HDF5):
        return read_mat_hdf5(file, request)
    if head.startswith(b"MATLAB 5.0 MAT") or head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return read_mat(file.read(), request)
    for magic, reason in _NOT_READ.items():
        if head.startswith(magic):
            raise InputError(reason)
    if suffix in (".npy", ".npz"):
        raise InputError(f"the file is damaged, or not {suffix}: it lacks NumPy's signature")
    if suffix in _COMPLEX64_SUFFIXES:
        return read_raw(file, size, "complex64", request)
    encoding = encoding_of(head)
    if encoding is None and suffix == ".mat":  # v4 has no signature
        return read_mat(file.read(), request)
    # Exponents such as 10 or 48 are also characters, so the name settles it.
    is_named_raw = suffix in _INT8_SUFFIXES and request.length and not request.padding
    if encoding is None or is_named_raw:
        return read_raw(file, size, "int8", request)
    require_at_most("the size of a text file in bytes", size, MAX_TEXT_BYTES)
    return read_text(decode(file.read(), encoding, request.budget), suffix, request)


_APPLIES_TO = {
    "variable": "files with named arrays",
    "padding": "packed bits (--notation says how they are packed)",
    "columns": "text tables and spreadsheets",
}


@dataclass(frozen=True)
class Reading:
    """A set, with what its user must be told about how the file was understood."""

    qcss: QCSS
    format: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def read(
    path: str | os.PathLike[str],
    *,
    select: str | Iterable[int] | None = None,
    columns: str | Iterable[int] | None = None,
    **flags: Any,
) -> Reading:
    """Read a set as `load` does, and return the assumptions and warnings with it."""
    name = file_name("the path", path)
    if path == "-":  # but Path("-") is a file of that name
        name = "standard input"
    request = ReadRequest(
        select=None if select is None else IndexList.parse("--select", "member", select),
        columns=None if columns is None else IndexList.parse("--columns", "column", columns),
        **flags,
    )
    try:
        table = _table(path, request)
        qcss = _set(table, request)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    except MemoryError:
        raise TooLargeError(f"{name}: too large for the memory that is free") from None
    return Reading(qcss, table.format, tuple(request.assumptions), tuple(request.warnings))


def load(
    path: str | os.PathLike[str],
    *,
    alphabet: int | None = None,
    variable: str | None = None,
    transpose: bool = False,
    flock: int | None = None,
    length: int | None = None,
    padding: str | None = None,
    select: str | Iterable[int] | None = None,
    notation: str | None = None,
    columns: str | Iterable[int] | None = None,
    iq: bool = False,
    raw: str | None = None,
) -> QCSS:
    """Read a set from NumPy, MATLAB, JSON, CSV, xlsx, text, source code, LaTeX or raw numbers.

    The `path` "-" is standard input. The keywords settle what a file leaves open, as the flags of
    `qcss-verify check` do.

    Args:
        alphabet: The order of the root of unity; needed for exponents beyond 0/1.
        variable: The array to read, where the file names several; "a,b" or "code*" reads more.
        transpose: The sequences are columns.
        flock: K, the number of consecutive sequences in a member.
        length: N, for packed bits, raw numbers, and sequences written end to end.
        padding: "start", "end" or "none": where the spare bits of packed sequences are.
        select: The members to keep, counted from 0: "0,3,5..9" or integers.
        notation: What a number is: "exponents", "values", "radians", "degrees" or "turns"; or how
            bits are packed: "hex", "octal", "decimal", "base64" or "runs".
        columns: The columns of a text table that hold the data, written as for `select`.
        iq: Each two numbers in a row are a real and an imaginary part.
        raw: The type of the numbers in a file without a header, such as "complex64".

    Returns:
        The set. Where the reading is not certain, a UserWarning says why.

    Raises:
        InputError: If the file is missing, bad, ambiguous or too large.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("codes.txt").write_text("E2 ED")
        >>> load("codes.txt", length=8, flock=2).exponents.tolist()
        [[[1, 1, 1, 0, 0, 0, 1, 0], [1, 1, 1, 0, 1, 1, 0, 1]]]
    """
    reading = read(
        path,
        alphabet=alphabet,
        variable=variable,
        transpose=transpose,
        flock=flock,
        length=length,
        padding=padding,
        select=select,
        notation=notation,
        columns=columns,
        iq=iq,
        raw=raw,
    )
    for message in reading.warnings:
        warnings.warn(f"{os.fspath(path)}: {message}", stacklevel=2)
    return reading.qcss


def _table(path: str | os.PathLike[str], request: ReadRequest) -> RawTable:
    with opened(path, request) as (file, suffix):
        table = read_table(file, suffix, request)
    for option, scope in _APPLIES_TO.items():
        if getattr(request, option) is not None and option not in request.applied:
            raise InputError(f"--{option} applies only to {scope}, not to this {table.format} file")
    if request.notation in PACKED_NOTATIONS and "notation" not in request.applied:
        raise InputError(
            f"--notation {request.notation} applies only to text, not to this {table.format} file"
        )
    if request.iq:
        table = paired(table, request)
    require_set_like(table.values.shape)
    return table


def _set(table: RawTable, request: ReadRequest) -> QCSS:
    # The whole file comes first: a few members of a quaternary set may well hold only 0 and 1.
    try:
        entries, alphabet = to_entries(table, request)
    except InputError:
        if request.select is None or "select" in request.applied:
            raise
        positions = np.arange(table.values.size, dtype=np.int32).reshape(table.values.shape)
        chosen = table.part(arrange(positions, table, request))
        members, alphabet = to_entries(chosen, request)
    else:
        members = arrange(entries, table, request)
    if table.is_short is not None:
        members, alphabet = _padded(members, alphabet, table, request)
    note_better_orientation(members, alphabet, table, request)
    if alphabet is None:
        return plain_set(members, table.decimals is not None, request)
    qcss = QCSS(members, alphabet)
    if table.carriers is not None:
        qcss = qcss_of(ProductMembers(members_of(qcss), table.carriers))
    return with_changes(qcss, request.changes)


def _padded(
    members: np.ndarray, alphabet: int | None, table: RawTable, request: ReadRequest
) -> tuple[np.ndarray, int | None]:
    """Put a zero at the end of each row that was one entry short. That leaves no alphabet."""
    assert table.is_short is not None
    rows = table.values.reshape(-1, table.values.shape[-1])
    if request.transpose or request.iq or rows.shape != (len(table.is_short), members.shape[2]):
        raise InputError(
            "ragged rows: some are one entry short, and cannot be padded as they are read"
        )
    marks = np.broadcast_to(table.is_short[:, None], rows.shape).reshape(table.values.shape)
    is_short = arrange(marks, table, request)[..., -1]
    if is_short.all() or not is_short.any():  # --select has kept rows of one length.
        return members[..., : -1 if is_short.all() else None], alphabet
    values = values_of(members.astype(np.int64), alphabet) if alphabet else members.astype(complex)
    values[is_short, -1] = 0
    request.warn(
        f"{is_short.sum()} of the {is_short.size} rows are one entry short, as in Turyn and base "
        "sequences, and are padded with a zero. That changes no aperiodic autocorrelation"
    )
    return values, None
