"""Read a set from a file of any supported format."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, TooLargeError, shown
from ..qcss import QCSS
from .core.exponents import to_exponents
from .core.layout import arrange, require_set_like
from .core.plain_values import plain_set
from .core.request import MemberSelection, Request
from .detection import read_table

_APPLIES_TO = {"variable": "files with named arrays", "padding": "hex"}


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
    alphabet: int | None = None,
    variable: str | None = None,
    transpose: bool = False,
    flock: int | None = None,
    length: int | None = None,
    padding: str | None = None,
    select: str | Iterable[int] | None = None,
    notation: str | None = None,
) -> Reading:
    """As `load`, but return the assumptions and warnings with the set."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path must be a string or a Path, not {shown(path)}")
    selection = None if select is None else MemberSelection.parse(select)
    request = Request(alphabet, variable, transpose, flock, length, padding, selection, notation)
    name = os.fspath(path)
    try:
        return _read(Path(name), request)
    except InputError as error:
        raise type(error)(f"{name}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    except MemoryError:
        raise TooLargeError(f"{name}: too large for the memory that is free") from None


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
) -> QCSS:
    """Read a set from NumPy, MATLAB, JSON, CSV, text, hex, raw int8 or LaTeX.

    The keywords settle what a file leaves open, as the flags of `qcss-verify check` do:

    alphabet   the order of the root of unity; needed for exponents beyond 0/1
    variable   the array to read, where the file names several
    transpose  the sequences are columns
    flock      K, the number of consecutive sequences in a member
    length     N, for hex and raw int8
    padding    "start" or "end": where the spare bits of hex are
    select     the members to keep, counted from 0: "0,3,5..9" or integers

    A file that is bad or ambiguous raises InputError. A doubt is issued as a UserWarning.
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
    )
    for message in reading.warnings:
        warnings.warn(f"{os.fspath(path)}: {message}", stacklevel=2)
    return reading.qcss


def _read(path: Path, request: Request) -> Reading:
    table = read_table(path, request)
    for option, scope in _APPLIES_TO.items():
        if getattr(request, option) is not None and option not in request.applied:
            raise InputError(f"--{option} applies only to {scope}, not to this {table.format} file")
    require_set_like(table.values.shape)
    if request.notation == "values":
        table.require_finite()
        qcss = plain_set(arrange(table.values, table, request))
        return Reading(qcss, table.format, tuple(request.assumptions), tuple(request.warnings))
    if request.notation:
        raise InputError(f"--notation {request.notation} is not supported")
    # Before --select: a few members of a quaternary set may well hold only 0 and 1.
    exponents, alphabet = to_exponents(table, request)
    qcss = QCSS(arrange(exponents, table, request), alphabet)
    return Reading(qcss, table.format, tuple(request.assumptions), tuple(request.warnings))
