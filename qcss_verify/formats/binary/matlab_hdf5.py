"""MATLAB's v7.3 .mat files, which are HDF5 with the axes of each array reversed."""

import functools
import math
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ..core.file_limits import CHUNKS, LETTERS, PARTS, Budget, require_array_fits, require_shallow
from ..core.request import Request
from ..core.table import RawTable
from ..core.variables import Variable, damage_reported, table_of_variables
from .matlab import stacked_cells

_NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_mat_hdf5(file: IO[bytes], request: Request) -> RawTable:
    import h5py

    with damage_reported("MATLAB v7.3"), h5py.File(file, "r") as root:
        variables = dict(_variables(root, "", 1, request.budget))
        return table_of_variables(variables, "MATLAB v7.3 .mat", request)


def _variables(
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
        load = functools.partial(_array, item, name, budget)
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
            yield from _variables(item, f"{name}.", depth + 1, budget)


def _class(item: Any) -> str:
    name = item.attrs.get("MATLAB_class", "double")
    return name.decode("latin-1") if isinstance(name, bytes) else str(name)


def _is_empty(item: Any) -> bool:
    """An empty array stores its dimensions where its entries would be."""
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


def _array(item: Any, name: str, budget: Budget) -> np.ndarray:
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
