"""NumPy's .npy and .npz. Pickles are never loaded."""

import functools
import json
import math
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import InputError
from ...limits import require_at_most
from ...qcss import QCSS
from ..core.file_limits import require_array_fits
from ..core.request import ReadRequest
from ..core.table import Origin, RawTable
from ..core.variables import Variable, damage_reported, numeric, table_of_variables


def read_npy(file: IO[bytes]) -> RawTable:
    with damage_reported("npy"):
        return RawTable(numeric(_array(file, "the array"), "the array"), "NumPy .npy")


def read_npz(archive: zipfile.ZipFile, request: ReadRequest) -> RawTable:
    with damage_reported("npz"):
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise InputError("this zip archive holds no NumPy array and is not xlsx: unpack it")
        if len(set(names)) < len(names):
            raise InputError("the npz file holds two arrays of the same name")
        variables = {name.removesuffix(".npy"): _variable(archive, name) for name in names}
        is_product = variables.keys() == {"exponents", "alphabet", "carriers"}
        if not is_product or request.variable or variables["exponents"].shape[1:-1] != (1,):
            return table_of_variables(variables, "NumPy .npz", request)
        # A certificate holds a product as its two factors.
        carriers = variables.pop("carriers").load()
        if carriers.dtype.kind not in "iu" or carriers.ndim != 1 or not carriers.size:
            raise InputError("carriers is no list of whole numbers: --variable exponents skips it")
        table = table_of_variables(variables, "NumPy .npz", request)
        table.carriers = np.array([d % table.values.shape[-1] for d in carriers.tolist()])
        request.assume(
            f"each sequence times each of the {len(carriers)} carriers is a member, as in a "
            "certificate (--variable exponents reads the sequences alone)"
        )
        return table


def write_npz(qcss: QCSS, path: Path, origin: Origin | None) -> None:
    # int32, not the narrowest type: arithmetic on the loaded array would wrap silently.
    arrays: dict[str, Any] = {"exponents": qcss.exponents, "alphabet": qcss.alphabet}
    if origin:
        arrays |= {"row": origin.row, "params": json.dumps(origin.params)}
    with path.open("wb") as file:
        np.savez_compressed(file, **arrays)


def _variable(archive: zipfile.ZipFile, name: str) -> Variable:
    with archive.open(name) as file:
        shape, dtype = _header(file)
    # A pickle counts as a candidate, so that it is refused by name rather than passed over.
    return Variable(shape, dtype.kind in "biufcO", functools.partial(_member, archive, name))


def _member(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(name) as file:
        return _array(file, name.removesuffix(".npy"))


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    major, _ = np.lib.format.read_magic(file)
    if major == 1:
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        return shape, dtype
    # NumPy reads a header whole before it refuses a long one.
    require_at_most("the size of an array's header", int.from_bytes(file.read(4), "little"), 2**16)
    file.seek(-4, 1)
    shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return shape, dtype


def _array(file: IO[bytes], name: str) -> np.ndarray:
    shape, dtype = _header(file)
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled Python objects, which are never loaded: save a rectangular "
            "array of numbers"
        )
    require_array_fits(shape, dtype.itemsize)
    file.seek(0)
    array = np.lib.format.read_array(file, allow_pickle=False)
    # Reaching the end also makes a zip archive compare its checksum.
    if file.read(1):
        raise InputError(
            f"{name} is followed by more data than its {math.prod(shape)} entries: the file is "
            "damaged, or several arrays were saved to it"
        )
    return array
