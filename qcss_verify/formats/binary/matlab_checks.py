"""Check the skeleton of a v5 to v7 .mat file before SciPy reads it.

SciPy's compiled reader trusts the sizes, type codes and nesting that a file states, and a
damaged file can exhaust the memory or crash the interpreter.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from ..core.file_limits import (
    require_array_fits,
    require_few_parts,
    require_shallow,
    require_unpacked_fits,
)

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX_FLAG = 0x800

_Element = tuple[int, memoryview]


def require_sound_elements(data: bytes) -> bytes:
    """The file uncompressed, and without function handles and objects, which hold no set."""
    order = "<" if data[126:128] == b"IM" else ">"
    elements = list(_elements(memoryview(data)[_HEADER_BYTES:], order))
    sizes = [_unpacked_size(element, order) for element in elements]
    require_unpacked_fits(sum(sizes))
    kept: list[bytes | memoryview] = [data[:_HEADER_BYTES]]
    parts = 0
    for (kind, body), size in zip(elements, sizes, strict=True):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            unpacked = stream.decompress(body, size + 16)
            if not stream.eof:
                raise ValueError("a compressed variable does not end where it should")
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind != _MATRIX:
            raise ValueError(f"a variable has the type code {kind}")
        parts += _count_parts(body, order, 1)
        require_few_parts(parts)
        if body and struct.unpack_from(f"{order}I", body, 8)[0] & 0xFF < _FUNCTION:
            kept += [struct.pack(f"{order}II", _MATRIX, len(body)), body]
    return b"".join(kept)


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    position = count = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # up to four bytes share the tag with their type and size
            kind, size, start, end = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start = position + 8
            end = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(data)):
            raise ValueError("an element runs past the end")
        count += 1
        require_few_parts(count)
        yield kind, data[start : start + size]
        position = end


def _unpacked_size(element: _Element, order: str) -> int:
    kind, body = element
    if kind != _COMPRESSED:
        return len(body)
    return struct.unpack(f"{order}II", zlib.decompressobj().decompress(body[:4096], 8))[1]


def _count_parts(matrix: memoryview, order: str, depth: int) -> int:
    """The number of arrays in a matrix element, each checked against what its class needs."""
    require_shallow(depth)
    if not matrix:
        return 1
    elements = list(_elements(matrix, order))
    data = [body for kind, body in elements if kind in _DATA_TYPES]
    children = [body for kind, body in elements[len(data) :] if kind == _MATRIX]
    if len(data) + len(children) != len(elements) or len(data[0]) != 8:
        raise ValueError("an array has an element of an unknown type")
    (flags,) = struct.unpack_from(f"{order}I", data[0])
    kind, imaginary = flags & 0xFF, bool(flags & _COMPLEX_FLAG)
    if kind in (_FUNCTION, _OPAQUE):
        expected = (3 if kind == _FUNCTION else 4, 1)
    else:
        shape = struct.unpack(f"{order}{len(data[1]) // 4}I", data[1])
        if kind == _CELL:
            expected = (3, math.prod(shape))
        elif kind in (_STRUCT, _OBJECT):
            require_few_parts(math.prod(shape))
            fields = len(data[-1]) // max(1, struct.unpack(f"{order}I", data[-2])[0])
            expected = (5 if kind == _STRUCT else 6, math.prod(shape) * fields)
        elif kind == _SPARSE:
            expected = (6 + imaginary, 0)
        else:
            require_array_fits(shape)
            expected = (4 + (imaginary and kind != _CHAR), 0)
        if len(shape) < 2:
            raise ValueError("an array has no dimensions")
    if (len(data), len(children)) != expected:
        raise ValueError("an array does not have the parts that its header states")
    return 1 + sum(_count_parts(child, order, depth + 1) for child in children)
