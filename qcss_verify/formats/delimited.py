"""Text and CSV: a sequence a line, with members parted by blank lines."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..errors import InputError, shown
from ..qcss import QCSS
from .cells import separator_of, split_cells
from .declaration import Declaration, Origin, declaration_of
from .headings import (
    drop_numbering,
    is_heading,
    is_word,
    loose_cells,
    names_index_column,
    note_headings,
)
from .layout import times
from .members import group_members
from .numerals import number_table
from .request import Request
from .strings import HEX_WORD, is_plainly_hex, string_table
from .table import Table

_BLANK = re.compile(r"""[\s,;"']*""")
_COLUMNS = re.compile(r"\s*Columns? ([0-9]{1,9})(?: (?:through|to|and) [0-9]+)?:?\s*")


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
) -> Table:
    """Read lines in which None stands for a comment."""
    rows = _data_rows(_unwrapped(lines, request), request)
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
        else:
            if parted:
                rows.after_blank.add(number)
            if commented:
                rows.after_comment.add(number)
            rows.texts.append(line)
            rows.numbers.append(number)
            parted = commented = False
    return rows


def _table(rows: _Rows, declaration: Declaration | None, request: Request) -> Table:
    separator = separator_of(rows.texts)
    numbers = rows.numbers

    def place(row: int) -> str:
        return f"line {numbers[row]}"

    cells = _without_labels(split_cells(rows.texts, numbers, separator), numbers, request)
    first = next(cells)
    cells = itertools.chain([first], cells)
    table = None
    if declaration is None and (len(first) == 1 or request.length or request.padding):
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
    table.format = "text" if separator == " " else "CSV"
    table.lines = np.array(numbers)
    if separator != "," and any("," in text for text in rows.texts):
        request.assume("commas are decimal signs")
    if declaration is None:
        drop_numbering(table, any(names_index_column(h) for _, h in rows.headings), request)
    return table


def _without_labels(
    rows: Iterator[list[str]], numbers: Sequence[int], request: Request
) -> Iterator[list[str]]:
    """Drop a first column of names, as in "s0,1,-1" or "PRN1 = 0110"."""
    first, second = next(rows), next(rows, None)
    leading = [first] if second is None else [first, second]

    def is_labelled(row: list[str]) -> bool:
        label = row[0].strip()
        is_data = request.length is not None and HEX_WORD.fullmatch(label)
        return len(row) > 1 and is_word(label) and len(label.split()) <= 2 and not is_data

    # One word alone, with no second row to confirm it, may be a mistyped entry.
    if second is None or not all(map(is_labelled, leading)):
        yield from itertools.chain(leading, rows)
        return
    request.assume(f"the first column holds labels, such as {shown(first[0])}, and is skipped")
    for number, row in zip(numbers, itertools.chain(leading, rows), strict=True):
        if not is_labelled(row):
            raise InputError(f"line {number} lacks the label that the lines above start with")
        yield row[2:] if row[1] in ("=", ":") and len(row) > 2 else row[1:]


def _sequence_words(
    rows: list[list[str]], numbers: Sequence[int], request: Request
) -> list[tuple[int, str]]:
    """Each sequence as one word with its line, or nothing if the cells are single entries."""
    numbered = list(zip(numbers, rows, strict=True))
    if all(len(row) == 1 for row in rows):
        return [(number, row[0]) for number, row in numbered]
    if request.length is None or not any(is_plainly_hex(cell) for row in rows for cell in row):
        return []
    if all(len(row) == 2 and row[0].isdigit() and len(row[0]) < len(row[1]) for row in rows):
        request.assume("the first column only numbers the rows, and is skipped")
        return [(number, row[1]) for number, row in numbered]
    if 4 * len(rows[0][0].lower().removeprefix("0x")) >= request.length:
        request.assume("each hex word on a line is a sequence of its own")
        return [(number, cell) for number, row in numbered for cell in row]
    request.assume("the hex words on a line are joined into one sequence")
    return [(n, "".join(cell.lower().removeprefix("0x") for cell in row)) for n, row in numbered]
