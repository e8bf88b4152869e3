"""Write a set in a format that `read` opens again without flags."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, TooLargeError, excerpt, file_name, whole_number
from ..limits import require_at_most
from ..qcss import QCSS, members_of, require_set
from .atomic import atomic_path
from .binary.matlab import write_mat
from .binary.numpy_file import write_npz
from .core import file_limits
from .core.table import Origin
from .text.delimited import write_csv
from .text.hardware import write_coe, write_header, write_mem
from .text.json_file import write_json
from .text.latex import write_latex

_HEADER_BYTES = 4096


@dataclass(frozen=True)
class _Format:
    """A writer, and upper bounds on what it spends beyond the entries themselves."""

    write: Callable[..., None]
    itemsize: int | None = None  # None for text
    separator_bytes: int = 1
    member_bytes: int = 0
    member_lines: int = 1
    row_bytes: int = 2
    is_named: bool = False  # Its writer also takes the stem of the file's name.


_FORMATS = {
    "npz": _Format(write_npz, itemsize=4),
    "mat": _Format(write_mat, itemsize=8),
    "json": _Format(write_json, member_bytes=3),
    "csv": _Format(write_csv, member_bytes=1),
    "tex": _Format(write_latex, separator_bytes=3, member_bytes=56, member_lines=2),
    "h": _Format(write_header, member_bytes=6, row_bytes=6, is_named=True),
    "mem": _Format(write_mem),
    "coe": _Format(write_coe),
}
FORMATS = (*_FORMATS, "latex")


def save(qcss: QCSS, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write the set `qcss` to `path`, from which `load` reads the same set back.

    `format` is "npz", "mat", "json", "csv", "tex" (also "latex"), "h", "mem" or "coe", by default
    as the extension says. The file is replaced all at once.

    Raises:
        InputError: If the set has no alphabet or is too large to read back, or if the path cannot
            be written or holds a store of results.

    Examples:
        >>> from pathlib import Path
        >>> save(QCSS([[0, 0, 0, 1]], alphabet=2), "set.csv")
        >>> print(Path("set.csv").read_text(), end="")
        # qcss-verify exponents: alphabet=2 shape=1x1x4
        0,0,0,1
    """
    _write(qcss, path, format, None)


def export(
    qcss: QCSS,
    path: str | os.PathLike[str],
    *,
    row: int | str,
    params: Mapping[str, object],
    format: str | None = None,
) -> None:
    """Write a set as `save` does, and record the row and parameters that it was built from."""
    row = row if isinstance(row, str) else whole_number("row", row)
    plain = {name: _plain(name, value) for name, value in params.items()}
    _write(qcss, path, format, Origin(row, plain))


def _plain(name: str, value: object) -> int | list[int]:
    if isinstance(value, bool):
        return value
    if isinstance(value, list | tuple):
        return [whole_number(name, item) for item in value]
    return whole_number(name, value)


def _write(
    qcss: QCSS, path: str | os.PathLike[str], format: str | None, origin: Origin | None
) -> None:
    name = require_exportable(qcss, path, format)
    with atomic_path(path) as temporary:
        _FORMATS[name].write(qcss, temporary, origin, *[Path(path).stem] * _FORMATS[name].is_named)


def require_exportable(qcss: QCSS, path: str | os.PathLike[str], format: str | None) -> str:
    """Refuse what can be refused before any entry is built, and return the format's name."""
    require_set("save", qcss)
    path = file_name("the path", path)
    if qcss.alphabet is None:
        raise InputError(
            "these formats hold exponents, and this set has no alphabet: save its values with "
            'numpy.save, and load them with notation="values"'
        )
    name = _format_name(Path(path), format)
    try:
        _require_readable(qcss, _FORMATS[name])
    except TooLargeError as error:
        advice = ". An npz file would hold the set" if _fits_npz(qcss) else ""
        raise TooLargeError(f"the {name} file could not be read back: {error}{advice}") from None
    return name


def _format_name(path: Path, format: str | None) -> str:
    suffix = path.suffix.lower().removeprefix(".").replace("latex", "tex")
    if format is None:
        if suffix not in _FORMATS:
            raise InputError(
                f"the extension of {path} names no format: use .{', .'.join(_FORMATS)}"
            )
        return suffix
    if not isinstance(format, str) or format.lower() not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {excerpt(format)}")
    name = format.lower().replace("latex", "tex")
    if suffix != name and suffix in (*_FORMATS, "npy"):
        raise InputError(f"the format {format} contradicts the extension of {path}")
    return name


def _fits_npz(qcss: QCSS) -> bool:
    try:
        _require_readable(qcss, _FORMATS["npz"])
    except TooLargeError:
        return False
    return True


def _require_readable(qcss: QCSS, format: _Format) -> None:
    """Apply the readers' limits to the shape alone, so that no entry is built in vain."""
    M, K, N = qcss.shape
    members_of(qcss).require_whole_members()
    file_limits.require_array_fits(qcss.shape)
    if format.itemsize:
        size = M * K * N * format.itemsize + _HEADER_BYTES
        require_at_most("the unpacked size in bytes", size, file_limits.MAX_BINARY_BYTES)
        return
    entry_bytes = len(str(members_of(qcss).alphabet - 1)) + format.separator_bytes
    size = M * (K * (N * entry_bytes + format.row_bytes) + format.member_bytes) + _HEADER_BYTES
    require_at_most("the size of the text in bytes", size, file_limits.MAX_TEXT_BYTES)
    lines = M * (K + format.member_lines) + 20
    require_at_most("the number of lines", lines, file_limits.MAX_TEXT_ROWS)
