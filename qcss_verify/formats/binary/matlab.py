"""MATLAB's .mat files, of every version.

SciPy's compiled reader trusts the sizes, type codes and nesting that a file states, and a
damaged file can exhaust the memory or crash the interpreter.
"""

import functools
import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ...qcss import QCSS
from ..core.file_limits import (
    CHUNKS,
    LETTERS,
    PARTS,
    UNPACKED_BYTES,
    Budget,
    require_array_fits,
    require_shallow,
)
from ..core.layout import times
from ..core.request import ReadRequest
from ..core.table import Origin, RawTable
from ..core.variables import Variable, damage_reported, numeric, table_of_variables

# --- MATLAB's .mat files up to v7, and what they share with v7.3.


def read_mat(data: bytes, request: ReadRequest) -> RawTable:
    import scipy.io

    with damage_reported("MATLAB"), warnings.catch_warnings():
        # SciPy only warns of a variable that is unreadable or repeated.
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", DeprecationWarning)
        if scipy.io.matlab.matfile_version(io.BytesIO(data))[0] == 1:
            data = require_sound_elements(data, request)
        else:
            for _, shape, _ in scipy.io.whosmat(io.BytesIO(data)):
                require_array_fits(shape)
        contents = scipy.io.loadmat(io.BytesIO(data))
        named = {name: value for name, value in contents.items() if not name.startswith("__")}
        return table_of_variables(
            dict(_variables(named, "", request.budget)), "MATLAB .mat", request
        )


def write_mat(qcss: QCSS, path: Path, origin: Origin | None) -> None:
    import scipy.io

    # Doubles, since MATLAB rounds exponents / alphabet to a whole number for integer types.
    contents: dict[str, Any] = {
        "exponents": qcss.exponents.astype(np.float64),
        "alphabet": np.float64(qcss.alphabet),
        "shape": np.array(qcss.shape, np.float64),
    }
    if origin:
        contents["row"] = origin.row if isinstance(origin.row, str) else float(origin.row)
        if origin.params:
            contents["params"] = {k: np.array(v, np.float64) for k, v in origin.params.items()}
    with path.open("wb") as file:
        scipy.io.savemat(file, contents, do_compression=True)


def stacked_cells(cells: Sequence[np.ndarray], shape: tuple[int, ...], name: str) -> np.ndarray:
    """Stack a row or a column of cells as members. A cell that holds a vector is one sequence."""
    if sum(size > 1 for size in shape) > 1 or not cells:
        raise InputError(f"{name} is a {times(shape)} cell array, not a row or column of members")
    sizes = [cell.size if cell.ndim == 2 and 1 in cell.shape else 0 for cell in cells]
    if min(sizes) > 1 and max(sizes) - min(sizes) == 1:  # The mask marks what may be padded.
        require_array_fits((len(cells), max(sizes)))
        rows = [
            np.pad(numeric(cell, name).ravel(), (0, max(sizes) - cell.size), "edge")
            for cell in cells
        ]
        return np.ma.array(rows, mask=np.arange(max(sizes)) >= np.array(sizes)[:, None])
    for index, cell in enumerate(cells, start=1):
        if numeric(cell, f"{name}{{{index}}}").shape != cells[0].shape or cell.ndim != 2:
            raise InputError(
                f"the cells must be matrices of one size, but {name}{{{index}}} is "
                f"{times(cell.shape)} and {name}{{1}} is {times(cells[0].shape)}"
            )
    require_array_fits((len(cells), *cells[0].shape))
    stack = np.stack(cells)
    return stack.reshape(len(cells), 1, -1) if 1 in cells[0].shape else stack


def _variables(
    named: Mapping[str, Any], prefix: str, budget: Budget
) -> Iterator[tuple[str, Variable]]:
    for key, value in named.items():
        budget.spend(len(name := prefix + key), LETTERS)
        is_plain = type(value) is np.ndarray
        if is_plain and value.dtype.names and value.size == 1:
            fields = {field: value[field].item() for field in value.dtype.names}
            yield from _variables(fields, f"{name}.", budget)
            continue
        # A sparse matrix is a candidate, so that it is refused by name rather than passed over.
        is_numeric = value.dtype.kind in "biufc" if hasattr(value, "dtype") else False
        shape = np.shape(value)
        is_cell_array = is_plain and value.dtype.kind == "O"
        if is_cell_array and value.size:
            first = value.flat[0]
            is_numeric = isinstance(first, np.ndarray) and first.dtype.kind in "biufcO"
            shape = (*shape, *np.shape(first))
        yield (
            name,
            Variable(shape, is_numeric, functools.partial(_array, value, name), is_cell_array),
        )


def _array(value: Any, name: str) -> np.ndarray:
    if not isinstance(value, np.ndarray):
        raise InputError(f"{name} is not a full array: save full({name})")
    if value.dtype.kind == "O":
        return stacked_cells([np.asarray(cell) for cell in value.flat], value.shape, name)
    require_array_fits(value.shape)
    return value


# --- Check the skeleton of a v5 to v7 .mat file before SciPy reads it.

_HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_COMPLEX_FLAG = 0x800
_EMPTY_LAST_BLOCK = b"\x03\x00"  # of a zlib stream


def require_sound_elements(data: bytes, request: ReadRequest) -> bytes:
    """Check the structure of a v5 to v7 file.

    Return it uncompressed, and without function handles and objects, which hold no set.
    """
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


def _unpacked(stream: memoryview, size: int, request: ReadRequest) -> bytes:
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


# --- MATLAB's v7.3 .mat files, which are HDF5 with the axes of each array reversed.

_NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_mat_hdf5(file: IO[bytes], request: ReadRequest) -> RawTable:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "a MATLAB v7.3 file needs the package h5py: run pip install h5py, or save it with -v7"
        ) from None

    with damage_reported("MATLAB v7.3"), h5py.File(file, "r") as root:
        variables = dict(_hdf5_variables(root, "", 1, request.budget))
        return table_of_variables(variables, "MATLAB v7.3 .mat", request)


def _hdf5_variables(
    group: Any, prefix: str, depth: int, budget: Budget
) -> Iterator[tuple[str, Variable]]:
    import h5py

    require_shallow(depth)
    for key in group:
        budget.spend(1, PARTS)
        budget.spend(len(name := prefix + key), LETTERS)
        if key.startswith("#"):  # MATLAB's store for the contents of cells
            continue
        if not isinstance(group.get(key, getlink=True), h5py.HardLink):
            raise InputError(f"{name} is a link, and links are not followed")
        item = group[key]
        load = functools.partial(_hdf5_array, item, name, budget)
        if isinstance(item, h5py.Dataset):
            is_numeric = _class(item) in _NUMERIC_CLASSES | {"cell"} and not _is_empty(item)
            shape = item.shape[::-1]
            if is_numeric and _class(item) == "cell":
                require_array_fits(item.chunks or (), item.dtype.itemsize)
                first = item.file[item[(0,) * item.ndim]]
                is_numeric = _class(first) in _NUMERIC_CLASSES | {"cell"}
                shape = (*shape, *getattr(first, "shape", ()))
            yield name, Variable(shape, is_numeric, load, _class(item) == "cell")
        elif "MATLAB_sparse" in item.attrs:
            yield name, Variable((2, 2), True, load)
        else:
            yield name, Variable((), False, load)
            yield from _hdf5_variables(item, f"{name}.", depth + 1, budget)


def _class(item: Any) -> str:
    name = item.attrs.get("MATLAB_class", "double")
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _is_empty(item: Any) -> bool:
    """Tell whether an array is empty.

    Such an array stores its dimensions where its entries would be.
    """
    return bool(item.attrs.get("MATLAB_empty", 0))


def _require_loadable(item: Any, name: str, budget: Budget) -> None:
    if not hasattr(item, "dtype"):
        raise InputError(f"{name} is a struct or a sparse matrix, not a full array")
    if _is_empty(item):
        raise InputError(f"{name} is empty")
    if item.is_virtual or item.external:
        raise InputError(f"{name} keeps its entries in other files, which are not read")
    require_array_fits(item.shape, item.dtype.itemsize)
    require_array_fits(item.chunks or (), item.dtype.itemsize)
    if item.chunks:
        sides = zip(item.shape, item.chunks, strict=True)
        budget.spend(math.prod(-(-whole // chunk) for whole, chunk in sides), CHUNKS)


def _hdf5_array(item: Any, name: str, budget: Budget) -> np.ndarray:
    _require_loadable(item, name, budget)
    if _class(item) != "cell":
        return _numbers(item, name)
    budget.spend(item.size, PARTS)
    cells = {f"{name}{{{i}}}": item.file[ref] for i, ref in enumerate(item[()].flat, start=1)}
    for cell_name, cell in cells.items():
        _require_loadable(cell, cell_name, budget)
    sizes = [cell.size for cell in cells.values()]
    require_array_fits([sum(sizes)], max(cell.dtype.itemsize for cell in cells.values()))
    return stacked_cells([_numbers(c, n) for n, c in cells.items()], item.shape[::-1], name)


def _numbers(item: Any, name: str) -> np.ndarray:
    if _class(item) not in _NUMERIC_CLASSES:
        raise InputError(f"{name} is of the class {_class(item)}, not numbers")
    values = np.asarray(item[()])
    if values.dtype.names == ("real", "imag"):
        values = values["real"] + 1j * values["imag"]
    return np.asarray(values).T
