"""Text and CSV: a sequence a line, with members parted by blank lines."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...qcss import QCSS
from ..core.declaration import Declaration, Origin, declaration_of
from ..core.layout import times
from ..core.request import Request
from ..core.table import RawTable
from .cells import separator_of, split_cells
from .headings import (
    compare_headings,
    drop_numbering,
    is_heading,
    loose_cells,
    may_be_damaged_row,
    names_index_column,
    note_headings,
    with_label_closed_up,
    without_labels,
)
from .members import group_members
from .numerals import note_loose_signs, number_table
from .strings import is_plainly_hex, string_table
from .wrapped import unwrapped

_BLANK = re.compile(r"""[\s,;"']*""")
_UNDERLINE = re.compile(r"-{3,}|={3,}|(?=.*\|)(?=.*---)[-|: ]+")
_BIT_STRING = re.compile(r"[01]{4,}|[+-]{2,}")
_THOUSANDS = re.compile(r"[.,]000(?![0-9])")


@dataclass
class _Rows:
    """The data lines of a file, with what stands between them."""

    texts: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    after_blank: set[int] = field(default_factory=set)
    after_comment: set[int] = field(default_factory=set)
    headings: list[tuple[int, str]] = field(default_factory=list)


def read_delimited(
    lines: Sequence[str | None], declaration: Declaration | None, request: Request
) -> RawTable:
    """Read lines in which None stands for a comment."""
    rows = _data_rows(unwrapped(lines, request), request)
    note_headings(rows.headings, request)
    if not rows.texts:
        raise InputError("no sequences found: the file holds only titles, comments or words")
    table = _table(rows, declaration, request)
    if declaration is None:
        group_members(table, rows.after_blank, rows.after_comment, request)
        return table
    M, K, N = declaration.shape
    if table.values.shape != (M * K, N):
        raise InputError(
            f"line {declaration.line} declares the shape {times(declaration.shape)}, or {M * K} "
            f"rows of {N}, but the file has {len(table.values)} rows of {table.values.shape[1]}"
        )
    table.reshape_rows((M, K))
    table.alphabet = declaration.alphabet
    table.are_exponents = table.shape_is_declared = True
    return table


def write_csv(qcss: QCSS, path: Path, origin: Origin | None) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"# {declaration_of(qcss, origin)}\n")
        for index, member in enumerate(qcss.exponents):
            if index and len(member) > 1:
                file.write("\n")
            file.writelines(",".join(map(str, row)) + "\n" for row in member.tolist())


def _data_rows(lines: Sequence[str | None], request: Request) -> _Rows:
    filled = [line for line in lines if line and not _BLANK.fullmatch(line)]
    sample = loose_cells(filled[len(filled) // 2]) if filled else []
    rows = _Rows()
    parted, commented = True, False
    for number, line in enumerate(lines, start=1):
        if line is None:
            commented = True
        elif _BLANK.fullmatch(line):
            parted = True
        elif parted and is_heading(line, sample, expect_hex=request.length is not None):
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
    return rows


def _is_underline(number: int, line: str, rows: _Rows) -> bool:
    below_heading = bool(rows.headings) and rows.headings[-1][0] == number - 1
    return below_heading and bool(_UNDERLINE.fullmatch(line.strip()))


def _matches_signs(line: str, sample: Sequence[str]) -> bool:
    """Whether a line of dashes could be a sequence among strings like the sample."""
    return [len(line.strip())] == [len(cell) for cell in sample] and not sample[0].strip("+-")


def _table(rows: _Rows, declaration: Declaration | None, request: Request) -> RawTable:
    separator = separator_of(rows.texts)
    numbers = rows.numbers

    def place(row: int) -> str:
        return f"line {numbers[row]}"

    width = len(next(split_cells(rows.texts, numbers, separator)))
    cells = without_labels(split_cells(rows.texts, numbers, separator), numbers, request)
    first = next(cells)
    cells = itertools.chain([first], cells)
    table = None
    if declaration is None and (len(first) <= 2 or request.length or request.padding):
        stripped = [[cell.strip() for cell in row] for row in cells]
        cells = iter(stripped)
        if words := _sequence_words(stripped, numbers, request):
            lines = [line for line, _ in words]
            table = string_table(
                [word for _, word in words],
                lambda row: f"line {lines[row]}",
                request,
                request.alphabet,
            )
    if table is not None:
        table.lines = np.array(lines)
        return table
    table = number_table(cells, place, decimal_comma=True)
    note_loose_signs(rows.texts, request)
    table.format = "text" if separator == " " else "CSV"
    table.lines = np.array(numbers)
    if separator != "," and any("," in text for text in rows.texts):
        request.assume("commas are decimal signs")
    alphabet = declaration.alphabet if declaration else request.alphabet
    if (alphabet or 0) > 1000 and any(map(_THOUSANDS.search, rows.texts)):
        request.warn("a value such as 1.000 or 1,000 is read as one, not as a thousand")
    if declaration is None:
        # Where labels were dropped, they were the index that the header names.
        named = len(first) == width and any(names_index_column(h) for _, h in rows.headings)
        drop_numbering(table, named, request)
    if separator != " " and table.values.shape[1] == width:
        compare_headings(rows.headings, separator, width, request)
    return table


def _sequence_words(
    rows: list[list[str]], numbers: Sequence[int], request: Request
) -> list[tuple[int, str]]:
    """Each sequence as one word with its line, or nothing if the cells are single entries."""
    numbered = list(zip(numbers, rows, strict=True))
    # A later line of several cells is then a bad word, and is reported as one.
    if len(rows[0]) == 1:
        return [(number, " ".join(row)) for number, row in numbered]
    is_hex = bool(request.length) and any(is_plainly_hex(cell) for row in rows for cell in row)
    is_bits = (request.alphabet or 2) == 2 and all(_BIT_STRING.fullmatch(row[-1]) for row in rows)
    if (is_hex or is_bits) and _are_numbered_words(rows):
        request.assume("the first column only numbers the rows, and is skipped")
        return [(number, row[1]) for number, row in numbered]
    if not is_hex:
        return []
    if 4 * len(rows[0][0].lower().removeprefix("0x")) >= (request.length or 0):
        request.assume("each hex word on a line is a sequence of its own")
        return [(number, cell) for number, row in numbered for cell in row]
    request.assume("the hex words on a line are joined into one sequence")
    return [(n, "".join(cell.lower().removeprefix("0x") for cell in row)) for n, row in numbered]


def _are_numbered_words(rows: list[list[str]]) -> bool:
    """Whether each row is a rising number and a longer word, as in "7 5D64"."""
    return all(
        len(row) == 2 and re.fullmatch("[0-9]{1,9}", row[0]) and len(row[0]) < len(row[1])
        for row in rows
    ) and all(int(above[0]) < int(below[0]) for above, below in itertools.pairwise(rows))
