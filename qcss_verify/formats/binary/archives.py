"""Zip archives, which npz and xlsx files are, opened within the budget of a read."""

import os
import zipfile
from typing import IO

from ...errors import InputError
from ..core.file_limits import PARTS, Budget

_END_MARK = b"PK\x05\x06"
_END_BYTES = 2**16 + 22  # the end record, with the longest comment
_USUAL_ENTRY_BYTES = 128  # of one member in the directory


def opened_zip(file: IO[bytes], budget: Budget) -> zipfile.ZipFile:
    # `zipfile` reads the whole directory as it opens, so the directory's size is looked at first.
    file.seek(max(file.seek(0, os.SEEK_END) - _END_BYTES, 0))
    _, mark, end = file.read().rpartition(_END_MARK)
    expected = int.from_bytes(end[8:12], "little") // _USUAL_ENTRY_BYTES if mark else 0
    budget.spend(expected, PARTS)
    archive = zipfile.ZipFile(file)
    budget.spend(max(len(archive.infolist()) - expected, 0), PARTS)
    for member in archive.infolist():
        # `zipfile` bounds the output of deflate alone. Neither NumPy nor Excel writes any other.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(
                "the zip archive is packed by another method than deflate, whose output cannot be "
                "bounded: unpack it, or save it again with NumPy or Excel"
            )
    return archive
