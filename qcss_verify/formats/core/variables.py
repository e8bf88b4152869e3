"""Files that hold several named values: choose the set among them, and read its alphabet."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from ... import limits
from ...errors import InputError, excerpt
from .file_limits import require_array_fits
from .layout import times
from .request import ReadRequest, listed
from .table import RawTable, require_equal_lengths, short_rows

_NOT_THE_SET = ("alphabet", "shape", "row", "params")
_MOST_NAMED = 40


@dataclass(frozen=True)
class Variable:
    """A named value that is not loaded until it is chosen."""

    shape: tuple[int, ...]
    is_numeric: bool
    load: Callable[[], np.ndarray]
    is_cell_array: bool = False


@contextmanager
def damage_reported(format: str) -> Iterator[None]:
    """Turn any failure of a library inside the block into an InputError.

    On a damaged file they raise exceptions of almost any type.
    """
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise InputError(f"the {format} file is damaged or cut short: {cause}") from error


def chosen_table(
    names: list[str],
    candidates: list[str],
    load: Callable[[str, ReadRequest], RawTable],
    request: ReadRequest,
    noun: str = "variable",
) -> RawTable:
    """Load what --variable names, or else the one among `candidates` that is the set."""
    request.applied.add("variable")
    chosen = named(names, candidates, request) or [_only(names, candidates, request, noun)]
    if len(chosen) == 1:
        return load(chosen[0], request)
    # The copies share the request's notes, and --select applies to the whole.
    return _stacked(chosen, (load(name, replace(request, select=None)) for name in chosen), request)


def named(names: list[str], candidates: list[str], request: ReadRequest) -> list[str]:
    """List the names in --variable.

    A pattern gives the candidates that match it, with c2 before c10.
    """
    if request.variable is None or request.variable in names:
        return [] if request.variable is None else [request.variable]
    chosen, known = [], set(names)
    for word in map(str.strip, request.variable.split(",")):
        matching = sorted((each for each in candidates if fnmatchcase(each, word)), key=_by_numbers)
        if not (matching or word in known):
            raise InputError(
                f"--variable {excerpt(word)} is not in the file, which has "
                f"{listed(names, most=_MOST_NAMED) or 'no variables'}"
            )
        chosen += [word] if word in known else matching
    if len(set(chosen)) < len(chosen):
        raise InputError(f"--variable {excerpt(request.variable)} names a variable twice")
    return chosen


def _by_numbers(name: str) -> list[tuple[int, str]]:
    parts = enumerate(re.split("([0-9]+)", name))
    return [(len(part.lstrip("0")), part.lstrip("0")) if i % 2 else (0, part) for i, part in parts]


def _only(names: list[str], candidates: list[str], request: ReadRequest, noun: str) -> str:
    """Return the one candidate that is the set, and refuse a file with none or several."""
    if "exponents" in names:
        others = [name for name in candidates if not _is_record(name) and name != "exponents"]
        if others:
            request.assume(f"the set is the variable exponents, not {listed(others)}")
        return "exponents"
    candidates = [name for name in candidates if not _is_record(name)]
    if not candidates:
        raise InputError(f"the file has no array of numbers, only {listed(names) or 'a header'}")
    if len(candidates) > 1:
        raise InputError(
            f"the file has several {noun}s that may be the set, {listed(candidates)}: choose one "
            "with --variable, or several as in a,b or a*"
        )
    request.assume(f"the set is the {noun} {candidates[0]}")
    return candidates[0]


def _stacked(names: Sequence[str], tables: Iterable[RawTable], request: ReadRequest) -> RawTable:
    """Stack the variables of --variable a,b as one table: a vector is a row, and a
    matrix a member.
    """
    parts: list[RawTable] = []
    for table in tables:
        if table.values.size in table.values.shape:
            table.values = table.values.ravel()
        require_array_fits((len(names), table.values.size))
        parts.append(table)
    first, is_short = parts[0], None
    if all(part.values.ndim == 1 for part in parts):
        is_short = short_rows([len(part.values) for part in parts], request)
    elif any(part.is_short is not None for part in parts):
        raise InputError(
            f"rows of different lengths can be padded in one variable, not in {listed(names)}"
        )
    for part in itertools.compress(parts, [] if is_short is None else is_short):
        part.values = np.append(part.values, part.values[-1])
    for name, table in zip(names, parts, strict=True):
        if table.values.shape != first.values.shape:
            raise InputError(
                f"the variables differ in shape: {names[0]} is {times(first.values.shape)} and "
                f"{name} is {times(table.values.shape)}"
            )
        if table.alphabet != first.alphabet:
            raise InputError(f"{names[0]} and {name} declare different alphabets")
    role = "sequence" if first.values.ndim == 1 else "member"
    request.assume(f"each of {listed(names)} is a {role}, in this order")
    return replace(
        first,
        values=np.stack([part.values for part in parts]),
        lines=None,
        is_short=is_short,
        decimals=max((p.decimals for p in parts if p.decimals is not None), default=None),
        shape_is_declared=False,
        may_be_pages=False,
    )


def beside(name: str, other: str) -> str:
    """Return the name of `other` in the struct or object that holds `name`."""
    return name[: name.rfind(".") + 1] + other


def declared_alphabet(value: object) -> int:
    if isinstance(value, np.ndarray):
        value = value.item() if value.size == 1 else value.tolist()
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,18}\s*", value):
        value = int(value)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int) or value < 1:
        raise InputError(f"the file's alphabet must be a whole number from 1, not {excerpt(value)}")
    limits.require_at_most("the alphabet size", value, limits.MAX_ALPHABET)
    return value


def table_of_variables(
    variables: Mapping[str, Variable], format: str, request: ReadRequest
) -> RawTable:
    def load(name: str, request: ReadRequest) -> RawTable:
        table = RawTable(numeric(variables[name].load(), name), format)
        if isinstance(cells := table.values, np.ma.MaskedArray):
            lengths = cells.count(axis=1).tolist()
            table.values, table.is_short = cells.data, short_rows(lengths, request)
            if table.is_short is None:
                require_equal_lengths(lengths, lambda n: f"{name}{{{n + 1}}}")
        table.are_exponents = name == beside(name, "exponents")
        if alphabet := variables.get(beside(name, "alphabet")):
            table.alphabet = declared_alphabet(alphabet.load())
        if table.are_exponents and alphabet and (shape := variables.get(beside(name, "shape"))):
            _restore_shape(table, numeric(shape.load(), "shape"))
        if variables[name].is_cell_array:
            request.assume("each cell is a member")
        table.may_be_pages = format.startswith("MATLAB") and not variables[name].is_cell_array
        if format.startswith("NumPy"):
            table.shape_is_declared = table.are_exponents and table.alphabet is not None
        return table

    arrays = [name for name, v in variables.items() if v.is_numeric and math.prod(v.shape) > 1]
    return chosen_table(list(variables), arrays, load, request)


def numeric(array: np.ndarray, name: str) -> np.ndarray:
    if array.dtype.kind not in "biufc":
        kind = "text" if array.dtype.kind in "SU" else f"values of type {array.dtype}"
        raise InputError(f"{name} holds {kind[:80]}, not numbers")
    return array.astype(np.uint8) if array.dtype.kind == "b" else array


def _is_record(name: str) -> bool:
    return name.partition(".")[0] in _NOT_THE_SET or name.endswith((".alphabet", ".shape"))


def _restore_shape(table: RawTable, record: np.ndarray) -> None:
    """Restore the M, K and N that an exported file states, since MATLAB drops a trailing dimension
    of 1.
    """
    if record.size != 3:
        return
    held, stated = (*table.values.shape, 1, 1)[:3], tuple(record.ravel().tolist())
    if held != stated or table.values.ndim > 3:
        raise InputError(
            f"the file declares the shape {times(stated)}, but exponents is "
            f"{times(table.values.shape)}"
        )
    table.values, table.shape_is_declared = table.values.reshape(held), True
