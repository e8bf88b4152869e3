"""Find the columns of a text table that hold the data, among labels, numbers and remarks."""

import itertools
import re
import string
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...errors import InputError, shown
from ..core.request import Request, listed
from ..core.table import RawTable
from .headings import counts_up, is_word
from .packed import BITS_PER_DIGIT, DIGITS
from .strings import HEX_WORD, SIGN_STRING, is_plainly_hex

Rows = Iterator[list[str]]
_NUMBERING = "the first column only numbers the rows, and is skipped"


def picked_columns(rows: Rows, columns: Sequence[int], numbers: Sequence[int]) -> Rows:
    last = max(columns)
    for number, row in zip(numbers, rows, strict=True):
        if len(row) <= last:
            raise InputError(f"line {number} has only the columns 0..{len(row) - 1}, not {last}")
        yield [row[column] for column in columns]


def without_text_columns(
    rows: Rows, numbers: Sequence[int], has_header: bool, request: Request
) -> Rows:
    """Drop the columns of words before and after the data, as in "s0,1,-1,Gold"."""
    leading = list(itertools.islice(rows, 2))
    rows = itertools.chain(leading, rows)
    # One word alone, with no second row to confirm it, may be a mistyped entry.
    if len(leading) < 2:
        return rows

    def is_text(cell: str) -> bool:
        return is_word(cell.strip()) and not _is_packed_word(cell.strip(), request)

    def texts_in(cells: Iterable[str]) -> int:
        return sum(1 for _ in itertools.takewhile(is_text, cells))

    first, second = leading
    is_numbered = all(len(row) > 2 and is_text(row[1]) for row in leading) and _rises(leading, 0)
    before = is_numbered + min(texts_in(row[is_numbered:]) for row in leading)
    after = min(texts_in(reversed(row)) for row in leading)
    if not 0 < before + after < min(map(len, leading)):
        return rows
    if before:
        label = shown(" ".join(first[:before]).strip())
        request.assume(f"each row starts with a label, such as {label}, which is skipped")
        if first[:before] == second[:before]:
            request.warn(
                f"the label {label} repeats. If rows that share a label are a member, give "
                "--flock; if it is an entry, write it as a number"
            )
    if after:
        note = f"each row ends in text, such as {shown(first[-1].strip())}, which is skipped"
        if has_header:
            request.assume(note)
        else:
            request.warn(f"{note}. --columns confirms which cells are entries")

    def data_of(number: int, row: list[str]) -> list[str]:
        end = len(row) - after
        if end <= before or not all(map(is_text, row[is_numbered:before] + row[end:])):
            raise InputError(f"line {number} lacks the label or text that the lines above have")
        has_sign = before and row[before] in ("=", ":") and end > before + 1
        return row[before + bool(has_sign) : end]

    return itertools.starmap(data_of, zip(numbers, rows, strict=True))


def word_columns(rows: list[list[str]], request: Request) -> list[list[str]]:
    """Keep the columns of whole sequences, where much shorter cells stand beside them."""
    if len(set(map(len, rows))) > 1 or len(rows[0]) == 1:
        return rows
    columns = list(zip(*rows, strict=True))
    is_packed = request.notation in BITS_PER_DIGIT or (
        request.may_be_packed and any(is_plainly_hex(cell) for row in rows for cell in row)
    )
    kept = _packed_columns(columns, request) if is_packed else _string_columns(columns, request)
    if not kept or len(kept) == len(columns):
        return rows
    skipped = sorted(set(range(len(columns))) - set(kept))
    request.assume(
        f"beside the sequences, columns are skipped: {listed(skipped)} (counted from 0), such as "
        f"{shown(rows[0][skipped[0]])}. --columns chooses others"
    )
    return [[row[column] for column in kept] for row in rows]


def _packed_columns(columns: list[tuple[str, ...]], request: Request) -> list[int]:
    widths = {
        index: max(map(len, column))
        for index, column in enumerate(columns)
        if _is_packed_word(column[0], request) and not (index == 0 and is_numbering(column))
    }
    widest = max(widths.values(), default=0)
    if widest * BITS_PER_DIGIT[request.notation or "hex"] < (request.length or 0):
        # Short words are parts of a sequence, so none but a numbering may go.
        return list(range(is_numbering(columns[0]), len(columns)))
    return [index for index, width in widths.items() if 2 * width > widest]


def _string_columns(columns: list[tuple[str, ...]], request: Request) -> list[int]:
    if (request.alphabet or 2) > 10 or request.notation:
        return []
    digits = string.digits[: request.alphabet or 2]
    widths = {
        index: len(column[0])
        for index, column in enumerate(columns)
        if SIGN_STRING.fullmatch(column[0])
        or (len(column[0]) >= 4 and not "".join(column).strip(digits))
    }
    widest = max(widths.values(), default=0)
    kept = [index for index, width in widths.items() if 2 * width > widest]
    symbols = "+-" if kept and SIGN_STRING.fullmatch(columns[kept[0]][0]) else digits + "+-."
    for index, column in enumerate(columns):
        # Cells of the sequences' own symbols may be their entries, parted by a stray separator.
        may_be_data = not "".join(column).strip(symbols)
        if index not in kept and may_be_data and not (index == 0 and _rises(zip(column), 0)):
            return []
    return kept


def _is_packed_word(cell: str, request: Request) -> bool:
    if request.notation in ("base64", "runs"):
        return not cell.strip(DIGITS[request.notation] + "=")
    return request.may_be_packed and bool(HEX_WORD.fullmatch(cell.removeprefix("0o")))


def _rises(rows: Iterable[Sequence[str]], column: int) -> bool:
    cells = [row[column].strip() for row in rows]
    are_whole = all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells)
    return are_whole and all(int(a) < int(b) for a, b in itertools.pairwise(cells))


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether the cells are exactly 0, 1, 2, … or 1, 2, 3, …"""
    return len(cells) > 1 and any(
        all(cell.strip() == str(number) for number, cell in enumerate(cells, start))
        for start in (0, 1)
    )


def drop_numbering(table: RawTable, index_is_named: bool, request: Request) -> None:
    """Drop a first row or column of 0, 1, 2, … or 1, 2, 3, … where it cannot be data."""
    assert table.lines is not None
    values = table.values
    if _is_spare_numbering(values[0], values[1:, 1:], f"line {table.lines[0]}", request):
        table.values, table.lines = values[1:], table.lines[1:]
    column, rest = table.values[:, 0], table.values[:, 1:]
    if index_is_named and rest.size and counts_up(column):
        request.assume(_NUMBERING)
        table.values = rest
    elif _is_spare_numbering(column, rest, "the first column", request):
        table.values = rest
    elif index_is_named and rest.size and not counts_up(column):
        request.warn("the header suggests an index, but the first column is read as data")


def _is_spare_numbering(edge: np.ndarray, rest: np.ndarray, name: str, request: Request) -> bool:
    if len(edge) < 3 or rest.size == 0 or not counts_up(edge):
        return False
    alphabet = request.alphabet or 2
    # 0, 1, 2, … is also a common sequence, and just past the alphabet it suggests a wrong one.
    if (
        rest.dtype.kind == "c"
        or rest.min() < 0
        or (0 < rest.max() < alphabet and edge[-1] >= 2 * alphabet)
    ):
        request.assume(f"{name} only numbers the entries, and is skipped")
        return True
    if request.alphabet and rest.max() < alphabet <= edge[-1]:
        request.warn(f"{name} is skipped as a numbering. If it is data, check --alphabet")
        return True
    request.warn(f"{name} counts upwards and is read as data: remove it if it is a numbering")
    return False
