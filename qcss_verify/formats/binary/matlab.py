"""MATLAB's .mat files up to v7, and what they share with v7.3."""

import functools
import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...qcss import QCSS
from ..core.declaration import Origin
from ..core.file_limits import LETTERS, Budget, require_array_fits
from ..core.layout import times
from ..core.request import Request
from ..core.table import RawTable
from ..core.variables import Variable, damage_reported, numeric, table_of_variables
from .matlab_checks import require_sound_elements


def read_mat(data: bytes, request: Request) -> RawTable:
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
    """A row or column of cells as members. A cell that holds a vector is one sequence."""
    if sum(size > 1 for size in shape) > 1 or not cells:
        raise InputError(f"{name} is a {times(shape)} cell array, not a row or column of members")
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
