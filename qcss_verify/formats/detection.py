"""Open a file and hand it to the reader that its first bytes call for."""

import os
import stat
from pathlib import Path
from typing import IO

from ..errors import InputError
from ..limits import require_at_most
from .binary.matlab import read_mat
from .binary.matlab_hdf5 import read_mat_hdf5
from .binary.numpy_file import read_npy, read_npz
from .binary.raw import read_raw
from .core.file_limits import MAX_BINARY_BYTES, MAX_TEXT_BYTES, require_array_fits
from .core.request import Request
from .core.table import RawTable
from .text.decoding import decode, encoding_of
from .text.kinds import read_text

_HEAD_BYTES = 4096
_HDF5 = b"\x89HDF\r\n\x1a\n"
_RAW_SUFFIXES = {".bin", ".raw", ".i8", ".int8"}
_NOT_READ = {
    b"\x1f\x8b": "the file is compressed with gzip: unpack it first",
    b"BZh91AY": "the file is compressed with bzip2: unpack it first",
    b"\xfd7zXZ": "the file is compressed with xz: unpack it first",
    b"\x28\xb5\x2f\xfd": "the file is compressed with zstd: unpack it first",
    b"\xd0\xcf\x11\xe0": "the file is an Office document: save it as CSV",
    b"%PDF-": "the file is a PDF: give its LaTeX source, or paste the sequences into a text file",
    b"\x80\x04\x95": "the file is a Python pickle, which is never loaded: use numpy.save",
    b"\x80\x05\x95": "the file is a Python pickle, which is never loaded: use numpy.save",
    _HDF5: "the file is HDF5 without MATLAB's header, so the order of its axes is unknown",
}


def read_table(path: Path, request: Request) -> RawTable:
    try:
        status = os.stat(path)
    except ValueError:
        raise InputError("the name holds a null character") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError("this is a directory, not a file")
    if not stat.S_ISREG(status.st_mode):
        raise InputError("this is a pipe or a device: save its content to a file first")
    if status.st_size == 0:
        raise InputError("the file is empty")
    require_at_most("the file's size in bytes", status.st_size, MAX_BINARY_BYTES)
    with path.open("rb") as file:
        return _by_content(file, status.st_size, path.suffix.lower(), request)


def _by_content(file: IO[bytes], size: int, suffix: str, request: Request) -> RawTable:
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    if head.startswith(b"\x93NUMPY"):
        return read_npy(file)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return read_npz(file, request)
    if head.startswith(b"MATLAB 7.3 MAT") or head[512:].startswith(_HDF5):
        return read_mat_hdf5(file, request)
    if head.startswith(b"MATLAB 5.0 MAT") or head[124:128] in (b"\0\1IM", b"\1\0MI"):
        return read_mat(file.read(), request)
    for magic, reason in _NOT_READ.items():
        if head.startswith(magic):
            raise InputError(reason)
    if suffix in (".npy", ".npz"):
        raise InputError(f"the file is damaged, or not {suffix}: it lacks NumPy's signature")
    encoding = encoding_of(head)
    if encoding is None and suffix == ".mat":  # v4 has no signature
        return read_mat(file.read(), request)
    # Exponents such as 10 or 48 are also characters, so the name settles it.
    if encoding is None or (suffix in _RAW_SUFFIXES and request.length and not request.padding):
        require_array_fits([size])
        return read_raw(file.read(), request)
    require_at_most("the size of a text file in bytes", size, MAX_TEXT_BYTES)
    return read_text(decode(file.read(), encoding), suffix, request)
