"""The sizes beyond which a file is refused. docs/formats.md lists them."""

import math
from collections.abc import Sequence

from ...errors import TooLargeError
from ...limits import require_at_most

MAX_BINARY_BYTES = 2**30  # on disk, and again when unpacked
MAX_TEXT_BYTES = 2**27
MAX_SOURCE_BYTES = 2**24  # the lexer may take seconds for each megabyte
MAX_FILE_ENTRIES = 2**27
MAX_TEXT_ROWS = 2**21  # lines, and bracketed lists: each costs a Python object
MAX_PARTS = 2**16  # variables, cells and fields of one file
MAX_NESTING = 16


def require_array_fits(shape: Sequence[int], itemsize: int = 1) -> None:
    """Refuse an array from its header, before any of it is unpacked."""
    entries = math.prod(map(int, shape))
    require_at_most("the number of entries in a file", entries, MAX_FILE_ENTRIES)
    require_unpacked_fits(entries * itemsize)


def require_unpacked_fits(size: int) -> None:
    require_at_most("the unpacked size in bytes", size, MAX_BINARY_BYTES)


def require_few_parts(count: int) -> None:
    require_at_most("the number of variables, cells and fields", count, MAX_PARTS)


def require_shallow(depth: int) -> None:
    if depth > MAX_NESTING:
        raise TooLargeError(f"nested too deeply: the limit is {MAX_NESTING} levels")
