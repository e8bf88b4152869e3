"""The sizes beyond which a file is refused, and the work that reading one may take."""

import math
import os
import zipfile
from collections import Counter
from collections.abc import Sequence
from typing import IO, NamedTuple

from ...errors import InputError, TooLargeError
from ...limits import require_at_most

MAX_BINARY_BYTES = 2**30  # on disk, and again when unpacked
MAX_TEXT_BYTES = 2**27
MAX_SOURCE_BYTES = 2**24  # the lexer may take seconds for each megabyte
MAX_FILE_ENTRIES = 2**27
MAX_TEXT_ROWS = 2**21
MAX_NESTING = 16

_FREE_STEPS = 2**22
_STEPS_PER_BYTE = 32


class Unit(NamedTuple):
    """Something that a reader handles one at a time, as a Python object or in a library."""

    name: str
    steps: float  # its cost: a step is very roughly a tenth of a microsecond, or twenty bytes
    most: int = 2**27  # that any file may have


LINES = Unit("lines", 16, MAX_TEXT_ROWS)
LISTS = Unit("lists", 16, MAX_TEXT_ROWS)
PARTS = Unit("variables, cells and fields", 64, 2**16)
LETTERS = Unit("letters in names and in words that are spelled out", 1, 2**26)
TOKENS = Unit("tokens of code", 16, 2**22)
CHUNKS = Unit("chunks", 128, 2**18)
XML_BYTES = Unit("bytes of XML", 1 / 8, MAX_BINARY_BYTES)
SHEET_TAGS = Unit("XML tags", 8)
OTHER_TAGS = Unit("XML tags of styles and the like", 64, 2**19)
SHEET_CELLS = Unit("cells, with the empty ones within rows", 1)
UNPACKED_BYTES = Unit("unpacked bytes", 0, MAX_BINARY_BYTES)


class Budget:
    """The work that reading one file may take: a fixed allowance, and more for each of its bytes.

    Every reader draws on it before it does the work. So a small file cannot take long or fill the
    memory, by whichever trick, and a large one can only in proportion to its size.
    """

    def __init__(self) -> None:
        self._steps: float = _FREE_STEPS
        self._counts = Counter[Unit]()

    def allow_for(self, size: int) -> None:
        self._steps += _STEPS_PER_BYTE * size

    def spend(self, count: int, unit: Unit) -> None:
        self._counts[unit] += count
        self._steps -= count * unit.steps
        require_at_most(f"the number of {unit.name}", self._counts[unit], unit.most)
        if self._steps < 0:
            raise TooLargeError(
                f"too large: it has {self._counts[unit]:,} or more {unit.name}, which is far more "
                "than a file of its size holds for a set. Save the set alone, in a plainer format"
            )


def require_array_fits(shape: Sequence[int], itemsize: int = 1) -> None:
    """Refuse an array from its header, before any of it is unpacked."""
    entries = math.prod(map(int, shape))
    require_at_most("the number of entries in a file", entries, MAX_FILE_ENTRIES)
    require_at_most("the unpacked size in bytes", entries * itemsize, MAX_BINARY_BYTES)


def require_shallow(depth: int, most: int = MAX_NESTING) -> None:
    if depth > most:
        raise TooLargeError(f"nested too deeply: the limit is {most} levels")


# --- Zip archives, which npz and xlsx files are, opened within the budget of a read.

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
