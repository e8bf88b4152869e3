"""Check the skeleton of a v5 to v7 .mat file before SciPy reads it.

SciPy's compiled reader trusts the sizes, type codes and nesting that a file states, and a
damaged file can exhaust the memory or crash the interpreter.
"""

import math
import struct
import zlib
from dataclasses import dataclass

from ..core.file_limits import (
    PARTS,
    UNPACKED_BYTES,
    Budget,
    require_array_fits,
    require_shallow,
)
from ..core.request import Request

_HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX_FLAG = 0x800
_EMPTY_LAST_BLOCK = b"\x03\x00"  # of a zlib stream


def require_sound_elements(data: bytes, request: Request) -> bytes:
    """The file uncompressed, and without function handles and objects, which hold no set."""
    order = "<" if data[126:128] == b"IM" else ">"
    kept: list[bytes | memoryview] = [data[:_HEADER_BYTES]]
    rest = memoryview(data)[_HEADER_BYTES:]
    while rest:
        kind, size = struct.unpack_from(f"{order}II", rest)
        variable, rest = rest[: _TAG_BYTES + size], rest[_TAG_BYTES + size :]
        if kind == _COMPRESSED:
            stream = variable[_TAG_BYTES:]
            if len(stream) < size:
                raise ValueError("a compressed variable runs past the end")
            tag = zlib.decompressobj().decompress(stream[:4096], _TAG_BYTES)
            _, size = struct.unpack(f"{order}II", tag)
            request.budget.spend(size, UNPACKED_BYTES)
            variable = memoryview(_unpacked(stream, _TAG_BYTES + size, request))
        walk = _Walk(variable, order, request.budget)
        if walk.array(depth=1) < _FUNCTION and (body := variable[_TAG_BYTES : walk.position]):
            kept += [struct.pack(f"{order}II", _MATRIX, len(body)), body]
    return b"".join(kept)


def _unpacked(stream: memoryview, size: int, request: Request) -> bytes:
    inflater = zlib.decompressobj()
    data = inflater.decompress(stream, size + 16)
    if inflater.eof:
        return data
    # Some writers leave out the end mark. Such a stream is whole if the mark alone completes it.
    mark = _EMPTY_LAST_BLOCK + zlib.adler32(data).to_bytes(4, "big")
    for start in range(len(mark)):
        trial = inflater.copy()
        try:
            is_whole = not trial.decompress(mark[start:], 1) and trial.eof
        except zlib.error:
            continue
        if is_whole:
            request.warn("a compressed variable lacks its checksum, so damage would not show")
            return data
    raise ValueError("a compressed variable does not end where it should")


@dataclass
class _Walk:
    """Steps through a variable as SciPy does: by the parts that each array's class calls for.

    The size that an array states for itself is not used. Octave overstates it for short texts.
    """

    data: memoryview
    order: str
    budget: Budget
    position: int = 0

    def array(self, depth: int) -> int:
        """Step over one array, and return its class."""
        require_shallow(depth)
        self.budget.spend(1, PARTS)
        kind, size = struct.unpack_from(f"{self.order}II", self.data, self.position)
        self.position += _TAG_BYTES
        if kind != _MATRIX:
            raise ValueError(f"an array has the type code {kind}")
        if size == 0:
            return 0
        flags, _ = struct.unpack(f"{self.order}II", self._element())
        for _ in range(self._own_parts(flags)):
            self.array(depth + 1)
        return flags & 0xFF

    def _own_parts(self, flags: int) -> int:
        """Step over an array's own elements, and return how many arrays it holds."""
        kind, is_complex = flags & 0xFF, bool(flags & _COMPLEX_FLAG)
        if kind == _OPAQUE:
            self._skip(3)
            return 1
        sizes = self._element()
        shape = struct.unpack(f"{self.order}{len(sizes) // 4}I", sizes)
        if len(shape) < 2:
            raise ValueError("an array has no dimensions")
        self._skip(2 if kind == _OBJECT else 1)  # its name, and that of an object's class
        if kind == _FUNCTION:
            return 1
        if kind == _CELL:
            return math.prod(shape)
        if kind in (_STRUCT, _OBJECT):
            self.budget.spend(math.prod(shape) - 1, PARTS)  # even if they have no field
            (name_bytes,) = struct.unpack(f"{self.order}I", self._element())
            return math.prod(shape) * (len(self._element()) // max(1, name_bytes))
        if kind == _SPARSE:
            self._skip(2)  # the indices of rows and columns
        else:
            require_array_fits(shape)
        self._skip(2 if is_complex and kind != _CHAR else 1)
        return 0

    def _skip(self, count: int) -> None:
        for _ in range(count):
            self._element()

    def _element(self) -> memoryview:
        kind, size = struct.unpack_from(f"{self.order}II", self.data, self.position)
        start = self.position + _TAG_BYTES
        if kind >> 16:  # up to four bytes share the tag with their type and size
            kind, size = kind & 0xFFFF, kind >> 16
            start, self.position = start - 4, start
        else:
            self.position = start + size + -size % 8
        if kind not in _DATA_TYPES:
            raise ValueError("an array has an element of an unknown type")
        if start + size > min(self.position, len(self.data)):
            raise ValueError("an element runs past the end")
        return self.data[start : start + size]
