"""The lines of a text table: which are data, and how the gaps between them part members."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ..core.request import Request
from ..core.table import RawTable
from .headings import (
    is_heading,
    loose_cells,
    may_be_damaged_row,
    note_headings,
    with_label_closed_up,
)
from .packed import DIGITS

_SAMPLE_LINES = 50
_BLANK = re.compile(r"""[\s,;"']*""")
_UNDERLINE = re.compile(r"-{3,}|={3,}|(?=.*\|)(?=.*---)[-|: ]+")
_COLUMNS = re.compile(r"\s*Columns? ([0-9]{1,9})(?: (?:through|to|and) [0-9]+)?:?\s*")


@dataclass
class DataLines:
    """The data lines of a file, with what stands between them."""

    texts: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    after_blank: set[int] = field(default_factory=set)
    after_comment: set[int] = field(default_factory=set)
    headings: list[tuple[int, str]] = field(default_factory=list)


def data_lines(lines: Sequence[str | None], request: Request) -> DataLines:
    """Sort lines in which None stands for a comment."""
    lines = _unwrapped(lines, request)
    packing = (request.notation or "hex") if request.may_be_packed else None
    sample = _sample([line for line in lines if line and not _BLANK.fullmatch(line)], packing)
    rows = DataLines()
    parted, commented = True, False
    for number, line in enumerate(lines, start=1):
        if line is None:
            commented = True
        elif _BLANK.fullmatch(line):
            parted = True
        elif packing and _is_next_label(line, rows):
            rows.headings.append((number, line))
            parted = True
        elif parted and is_heading(line, sample, packing):
            rows.headings.append((number, line))
            if may_be_damaged_row(line, sample):
                request.warn(f"line {number} is skipped as a heading, but may be a damaged row")
        elif _is_underline(number, line, rows) and not _matches_signs(line, sample):
            rows.headings.append((number, line))
        else:
            if _is_underline(number, line, rows):
                request.warn(
                    f"line {number} is read as a sequence: remove it if it is an underline"
                )
            if parted:
                rows.after_blank.add(number)
            if commented:
                rows.after_comment.add(number)
            rows.texts.append(with_label_closed_up(line))
            rows.numbers.append(number)
            parted = commented = False
    note_headings(rows.headings, request)
    if not rows.texts:
        raise InputError(
            "no sequences found: the file holds only titles, comments or words. If "
            "labels stand beside the entries, --columns picks those"
        )
    return rows


def _sample(filled: list[str], packing: str | None) -> list[str]:
    """The cells of a typical line."""
    if not filled:
        return []
    if not packing:
        return loose_cells(filled[len(filled) // 2])
    # Labels, and the short ends of wrapped sequences, may be most of the lines.
    digits = DIGITS[packing] + "xX"

    def likeness(cells: list[str]) -> tuple[int, bool]:
        widths = [0 if cell.strip(digits) else len(cell) for cell in cells]
        return max(widths, default=0), all(widths)

    return max(map(loose_cells, reversed(filled[:_SAMPLE_LINES])), key=likeness)


def _is_next_label(line: str, rows: DataLines) -> bool:
    """Whether a line is the last heading with another number, as "PRN 2" is after "PRN 1"."""
    if not rows.headings or not rows.texts:
        return False
    _, heading = rows.headings[-1]
    return re.split("[0-9]+", line) == re.split("[0-9]+", heading) and line != heading


def _is_underline(number: int, line: str, rows: DataLines) -> bool:
    below_heading = bool(rows.headings) and rows.headings[-1][0] == number - 1
    return below_heading and bool(_UNDERLINE.fullmatch(line.strip()))


def _matches_signs(line: str, sample: Sequence[str]) -> bool:
    """Whether a line of dashes could be a sequence among strings like the sample."""
    return [len(line.strip())] == [len(cell) for cell in sample] and not sample[0].strip("+-")


def _unwrapped(lines: Sequence[str | None], request: Request) -> Sequence[str | None]:
    """Rejoin a matrix that MATLAB printed in parts, under "Columns 1 through 8" and so on."""
    joined = list(lines)
    first_part: list[int] = []
    for start, line in enumerate(lines):
        if not line or not (match := _COLUMNS.fullmatch(line)):
            continue
        following = itertools.dropwhile(lambda i: not lines[i], range(start + 1, len(lines)))
        part = list(
            itertools.takewhile(
                lambda i: lines[i] and not _COLUMNS.fullmatch(lines[i] or ""), following
            )
        )
        joined[start] = ""
        if match[1] == "1":
            first_part = part
            continue
        width = len((joined[first_part[0]] or "").split()) if first_part else 0
        if len(part) != len(first_part) or int(match[1]) != width + 1:
            raise InputError(f"line {start + 1}: these columns do not continue the rows above")
        for target, source in zip(first_part, part, strict=True):
            joined[target], joined[source] = f"{joined[target]} {lines[source]}", ""
        request.assume('the parts under "Columns …" are joined side by side')
    return joined


def group_members(table: RawTable, data: DataLines, request: Request) -> None:
    """Group the rows of a table into members, by the blank lines between them or by --flock."""
    assert table.lines is not None
    starts, sizes = _groups(table.lines, data.after_blank)
    if len(sizes) == 1 or max(sizes) == 1:
        _warn_of_comments(table.lines, data.after_comment, request)
        return
    equal = len(set(sizes)) == 1
    if equal and table.values.shape[1] == 1 and request.length != 1 and not request.transpose:
        request.assume("blank lines part the column of values into sequences")
        table.values, table.lines = table.values.reshape(len(sizes), -1), None
        return
    if equal and (request.flock in (None, sizes[0]) or request.transpose):
        request.assume(f"blank lines part the members, of {sizes[0]} lines each")
        table.reshape_rows((len(sizes), sizes[0]))
        return
    K = request.flock or Counter(sizes).most_common(1)[0][0]
    for start, size in zip(starts, sizes, strict=True):
        group = f"the group from line {table.lines[start]} has {size} rows"
        if request.flock is None and size != K:
            raise InputError(
                f"blank lines part the members, but {group} and another has {K}. If the blank "
                "lines mean nothing, give --flock"
            )
        if size % K and not request.transpose:
            raise InputError(f"--flock {K} contradicts the blank lines: {group}")
    request.warn(f"--flock {K} overrides the blank lines, which part the rows otherwise")


def _groups(lines: np.ndarray, openers: set[int]) -> tuple[list[int], list[int]]:
    """The first row and the size of each group. One line may hold several rows."""
    opens = np.isin(lines, list(openers)) & (np.diff(lines, prepend=0) != 0)
    opens[0] = True
    starts = np.flatnonzero(opens)
    return starts.tolist(), np.diff(starts, append=len(lines)).tolist()


def _warn_of_comments(lines: np.ndarray, after_comment: set[int], request: Request) -> None:
    _, sizes = _groups(lines, after_comment)
    if request.flock is None and len(sizes) > 1 and len(set(sizes)) == 1 and sizes[0] > 1:
        request.warn(
            f"comments part the rows into groups of {sizes[0]}, but only blank lines part "
            f"members. If the groups are members, give --flock {sizes[0]}"
        )
