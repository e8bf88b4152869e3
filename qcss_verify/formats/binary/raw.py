"""Raw int8: one byte an entry, sequence after sequence, with no header."""

import numpy as np

from ...errors import InputError
from ..core.request import Request
from ..core.table import RawTable


def read_raw(data: bytes, request: Request) -> RawTable:
    N = request.length
    if N is None:
        raise InputError(
            f"the file is neither text nor a known format. If its {len(data)} bytes are raw "
            "int8, give the length of a sequence with --length"
        )
    if len(data) % N:
        raise InputError(
            f"--length {N} does not divide the file's {len(data)} bytes: {len(data) % N} are left"
        )
    if request.transpose:
        request.assume(f"the bytes are int8 and interleaved: {N} rows, one for each position")
    else:
        request.assume(f"the bytes are int8, and each run of {N} is a sequence")
    if (count := len(data) // N) > N + 2 and not request.flock:
        request.warn(
            f"{count} sequences are many for the length {N}: check --length. If it is right, "
            "--flock confirms it"
        )
    values = np.frombuffer(data, np.int8)
    if len(data) >= 16 and values.any() and not (values[::2].any() and values[1::2].any()):
        request.warn("every second byte is zero: the entries may be wider than int8")
    return RawTable(values.reshape((N, -1) if request.transpose else (-1, N)), "raw int8")
