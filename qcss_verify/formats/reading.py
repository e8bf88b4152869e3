"""Read a set from a file of any supported format."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, TooLargeError, shown
from ..qcss import QCSS, with_changes
from .core.exponents import to_entries
from .core.layout import arrange, note_better_orientation, paired, require_set_like
from .core.plain_values import plain_set
from .core.request import PACKED_NOTATIONS, IndexList, Request
from .core.table import RawTable
from .detection import opened, read_table

_APPLIES_TO = {
    "variable": "files with named arrays",
    "padding": "packed bits (--notation says how they are packed)",
    "columns": "text tables and spreadsheets",
}


@dataclass(frozen=True)
class Reading:
    """A set, with what its user must be told about how the file was understood."""

    qcss: QCSS
    format: str
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def read(
    path: str | os.PathLike[str],
    *,
    select: str | Iterable[int] | None = None,
    columns: str | Iterable[int] | None = None,
    **flags: Any,
) -> Reading:
    """As `load`, but return the assumptions and warnings with the set."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path must be a string or a Path, not {shown(path)}")
    request = Request(
        select=None if select is None else IndexList.parse("--select", "member", select),
        columns=None if columns is None else IndexList.parse("--columns", "column", columns),
        **flags,
    )
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        table = _table(path, request)
        qcss = _set(table, request)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    except MemoryError:
        raise TooLargeError(f"{name}: too large for the memory that is free") from None
    return Reading(qcss, table.format, tuple(request.assumptions), tuple(request.warnings))


def load(
    path: str | os.PathLike[str],
    *,
    alphabet: int | None = None,
    variable: str | None = None,
    transpose: bool = False,
    flock: int | None = None,
    length: int | None = None,
    padding: str | None = None,
    select: str | Iterable[int] | None = None,
    notation: str | None = None,
    columns: str | Iterable[int] | None = None,
    iq: bool = False,
    raw: str | None = None,
) -> QCSS:
    """Read a set from NumPy, MATLAB, JSON, CSV, xlsx, text, source code, LaTeX or raw numbers.

    The `path` "-" is standard input. The keywords settle what a file leaves open, as the flags of
    `qcss-verify check` do:

    alphabet   the order of the root of unity; needed for exponents beyond 0/1
    variable   the array to read, where the file names several; "a,b" or "code*" reads more
    transpose  the sequences are columns
    flock      K, the number of consecutive sequences in a member
    length     N, for packed bits, raw numbers, and sequences written end to end
    padding    "start", "end" or "none": where the spare bits of packed sequences are
    select     the members to keep, counted from 0: "0,3,5..9" or integers
    notation   what a number is: "exponents", "values", "radians", "degrees" or "turns"; or how
               bits are packed: "hex", "octal", "decimal", "base64" or "runs"
    columns    the columns of a text table that hold the data, written as for `select`
    iq         each two numbers in a row are a real and an imaginary part
    raw        the type of the numbers in a file without a header, such as "complex64"

    A file that is bad or ambiguous raises InputError. A doubt is issued as a UserWarning.

    >>> from pathlib import Path
    >>> _ = Path("codes.txt").write_text("E2 ED")
    >>> load("codes.txt", length=8, flock=2).exponents.tolist()
    [[[1, 1, 1, 0, 0, 0, 1, 0], [1, 1, 1, 0, 1, 1, 0, 1]]]
    """
    reading = read(
        path,
        alphabet=alphabet,
        variable=variable,
        transpose=transpose,
        flock=flock,
        length=length,
        padding=padding,
        select=select,
        notation=notation,
        columns=columns,
        iq=iq,
        raw=raw,
    )
    for message in reading.warnings:
        warnings.warn(f"{os.fspath(path)}: {message}", stacklevel=2)
    return reading.qcss


def _table(path: str | os.PathLike[str], request: Request) -> RawTable:
    with opened(path, request) as (file, suffix):
        table = read_table(file, suffix, request)
    for option, scope in _APPLIES_TO.items():
        if getattr(request, option) is not None and option not in request.applied:
            raise InputError(f"--{option} applies only to {scope}, not to this {table.format} file")
    if request.notation in PACKED_NOTATIONS and "notation" not in request.applied:
        raise InputError(
            f"--notation {request.notation} applies only to text, not to this {table.format} file"
        )
    if request.iq:
        table = paired(table, request)
    require_set_like(table.values.shape)
    return table


def _set(table: RawTable, request: Request) -> QCSS:
    # The whole file comes first: a few members of a quaternary set may well hold only 0 and 1.
    try:
        entries, alphabet = to_entries(table, request)
    except InputError:
        if request.select is None or "select" in request.applied:
            raise
        positions = np.arange(table.values.size, dtype=np.int32).reshape(table.values.shape)
        chosen = table.part(arrange(positions, table, request))
        members, alphabet = to_entries(chosen, request)
    else:
        members = arrange(entries, table, request)
    note_better_orientation(members, alphabet, table, request)
    if alphabet is None:
        return plain_set(members, table.decimals is not None, request)
    return with_changes(QCSS(members, alphabet), request.changes)
