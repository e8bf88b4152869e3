"""Raw numbers: sequence after sequence, little-endian, with no header."""

from typing import IO

import numpy as np

from ...errors import InputError
from ..core.file_limits import require_array_fits
from ..core.request import ReadRequest
from ..core.table import RawTable


def read_raw(file: IO[bytes], size: int, type_name: str, request: ReadRequest) -> RawTable:
    dtype = np.dtype(type_name).newbyteorder("<")
    require_array_fits([size // dtype.itemsize])
    N = request.length
    if N is None:
        raise InputError(
            f"the file is neither text nor a format with a header. If its {size} bytes are raw "
            f"{type_name}, give the length of a sequence with --length. --raw names another type"
        )
    numbers_each = 2 if request.iq else 1
    count, left = divmod(size, N * numbers_each * dtype.itemsize)
    if left:
        raise InputError(
            f"the file's {size} bytes are not whole {type_name} sequences of --length {N}: "
            f"{left} are left"
        )
    if request.transpose:
        request.assume(
            f"the bytes are {type_name} and interleaved: {N} rows, one for each position"
        )
    else:
        request.assume(f"the bytes are {type_name}, and each run of {N} entries is a sequence")
    if count > N + 2 and not request.flock:
        request.warn(
            f"{count} sequences are many for the length {N}: check --length. If it is right, "
            "--flock confirms it"
        )
    values = np.frombuffer(file.read(), dtype)
    if type_name == "int8" and not request.raw and size >= 16:
        if values.any() and not (values[::2].any() and values[1::2].any()):
            request.warn("every second byte is zero: for entries wider than int8, give --raw")
        elif request.notation:
            request.warn("the bytes are taken for int8: --raw confirms it, or names another type")
    return RawTable(values.reshape(N if request.transpose else count, -1), f"raw {type_name}")
