"""Text and CSV files, which have a sequence on each line and blank lines between members."""

import itertools
import re
import string
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...errors import InputError, excerpt
from ...qcss import QCSS
from ..core.layout import paired, table_of_chosen, times
from ..core.request import ReadRequest, listed
from ..core.table import Declaration, Origin, RawTable, declaration_of
from .cells import has_sequence_cells, sequences_in_cells, with_lists_quoted
from .lines import (
    DataLines,
    compare_headings,
    counts_up,
    data_lines,
    group_members,
    iq_columns,
    is_label,
    names_index_column,
    separator_of,
    split_cells,
)
from .numerals import note_loose_signs, number_table
from .words import (
    BITS_PER_DIGIT,
    DIGITS,
    DIGITS_FORMAT,
    HEX_WORD,
    SIGN_STRING,
    SIGNS_FORMAT,
    is_plainly_hex,
    may_hold_words,
    word_table,
)

# --- Find the columns of a text table that hold the data, among labels, numbers and remarks.

Rows = Iterator[list[str]]
Columns = list[tuple[str, ...]]
_MOST_SKIPPED = 4  # more columns of short words are more likely the entries
_NUMBERING = "the first column only numbers the rows, and is skipped"


def picked_columns(rows: Rows, columns: Sequence[int], numbers: Sequence[int]) -> Rows:
    last = max(columns)
    for number, row in zip(numbers, rows, strict=True):
        if len(row) <= last:
            raise InputError(f"line {number} has only the columns 0..{len(row) - 1}, not {last}")
        yield [row[column] for column in columns]


def without_text_columns(
    rows: Rows, numbers: Sequence[int], has_header: bool, request: ReadRequest
) -> Rows:
    """Drop the columns of words before and after the data, as in "s0,1,-1,Gold"."""
    leading = list(itertools.islice(rows, 2))
    rows = itertools.chain(leading, rows)
    # One word alone, with no second row to confirm it, may be a mistyped entry.
    if len(leading) < 2 and not (leading and "".join(leading[0][:1]).endswith(":")):
        return rows

    first, second = leading[0], leading[-1]
    # A label such as C1 is also hex, but not if the cells after it make up --length.
    are_entries = not request.notation and 2 < len(first) - 1 == request.length

    def is_text(cell: str) -> bool:
        return is_label(cell.strip()) and (
            are_entries or not _is_packed_word(cell.strip(), request)
        )

    def texts_in(cells: Iterable[str]) -> int:
        return sum(1 for _ in itertools.takewhile(is_text, cells))

    is_numbered = all(len(row) > 2 and is_text(row[1]) for row in leading) and _rises(
        [first[0].strip(), second[0].strip()]
    )
    before = is_numbered + min(texts_in(row[is_numbered:]) for row in leading)
    after = min(texts_in(reversed(row)) for row in leading)
    if not 0 < before + after < min(map(len, leading)):
        return rows
    if before:
        label = excerpt(" ".join(first[:before]).strip())
        request.assume(f"each row starts with a label, such as {label}, which is skipped")
        # In "tx0 1,-1,1" the label has taken the first entry.
        entries = {cell.strip() for row in leading for cell in row[before:]}
        ends = [row[before - 1].strip().rpartition(" ") for row in (first, second)]
        has_entry = ends[0][0] != ends[1][0] and all(end[2] in entries for end in ends)
        if has_entry or all(re.search(r",[-+]?[0-9]+$", end[2]) for end in ends):
            request.warn(f"the label {label} ends in a number. If that is an entry, separate it")
        if first is not second and first[:before] == second[:before]:
            request.warn(
                f"the label {label} repeats. If rows that share a label are a member, give "
                "--flock; if it is an entry, write it as a number"
            )
    if after:
        note = f"each row ends in text, such as {excerpt(first[-1].strip())}, which is skipped"
        if has_header:
            request.assume(note)
        else:
            request.warn(f"{note}. --columns confirms which cells are entries")

    def data_of(number: int, row: list[str]) -> list[str]:
        end = len(row) - after
        if end <= before or not all(map(is_text, row[is_numbered:before] + row[end:])):
            raise InputError(
                f"line {number} lacks the label or text that the lines above have. --columns says "
                "which cells are entries"
            )
        has_sign = before and row[before] in ("=", ":") and end > before + 1
        return row[before + bool(has_sign) : end]

    return itertools.starmap(data_of, zip(numbers, rows, strict=True))


def word_columns(rows: list[list[str]], request: ReadRequest) -> list[list[str]]:
    """Keep the columns of whole sequences, where much shorter cells stand beside them."""
    width = len(rows[0])
    if width == 1 or any(len(row) != width for row in rows):
        return rows
    if len(rows) == 1 and not (width == 2 and rows[0][0].isdigit()):
        return rows
    columns = list(zip(*rows, strict=True))
    is_packed = request.notation in BITS_PER_DIGIT or (
        request.may_be_packed
        and not request.notation
        and any(is_plainly_hex(cell) for row in rows for cell in row)
    )
    kept = _packed_columns(columns, request) if is_packed else _string_columns(columns, request)
    if not kept or len(kept) == width:
        return rows
    skipped = sorted(set(range(width)) - set(kept))
    request.assume(
        f"beside the sequences, columns are skipped: {listed(skipped)} (counted from 0), such as "
        f"{excerpt(rows[0][skipped[0]])}. --columns chooses others"
    )
    return [[row[column] for column in kept] for row in rows]


def _packed_columns(columns: Columns, request: ReadRequest) -> list[int]:
    """List the columns that hold packed bits."""
    first = int(is_numbering(columns[0]))
    kept, widest = _widest_columns(columns[first:], lambda cell: _is_packed_word(cell, request))
    is_whole = widest * BITS_PER_DIGIT[request.notation or "hex"] >= (request.length or 0)
    if is_whole and len(columns) - len(kept) <= _MOST_SKIPPED:
        return [first + index for index in kept]
    # Short words are parts of a sequence, so none but a numbering may go.
    return list(range(first, len(columns)))


def _string_columns(columns: Columns, request: ReadRequest) -> list[int]:
    """List the columns that hold strings of signs or digits; none if another may be data too."""
    if (request.alphabet or 2) > 10 or request.notation:
        return []
    digits = string.digits[: request.alphabet or 2]
    kept, _ = _widest_columns(columns, re.compile(rf"[+-]{{2,}}|[{digits}]{{4,}}").fullmatch)
    symbols = "+-" if kept and SIGN_STRING.match(columns[kept[0]][0]) else digits + "+-."
    for index, column in enumerate(columns):
        # Cells of the sequences' own symbols may be their entries, separated by a stray separator.
        may_be_data = not "".join(column).strip(symbols)
        if index not in kept and may_be_data and not (index == 0 and _rises(column)):
            return []
    return kept


def _widest_columns(
    columns: Columns, is_sequence: Callable[[str], object]
) -> tuple[list[int], int]:
    """Return the columns with a sequence over half as wide as the widest, and that width.

    One good cell is enough to keep a column, so that a typo in another is then reported.
    """
    widths = [max(map(len, filter(is_sequence, column)), default=0) for column in columns]
    widest = max(widths, default=0)
    return [index for index, width in enumerate(widths) if 2 * width > widest], widest


def _is_packed_word(cell: str, request: ReadRequest) -> bool:
    if request.notation in ("base64", "runs"):
        return not cell.strip(DIGITS[request.notation] + "=")
    return request.may_be_packed and bool(HEX_WORD.fullmatch(cell.removeprefix("0o")))


def _rises(cells: Sequence[str]) -> bool:
    are_whole = all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells)
    return are_whole and all(int(a) < int(b) for a, b in itertools.pairwise(cells))


def is_numbering(cells: Sequence[str]) -> bool:
    """Tell whether the cells are exactly 0, 1, 2, … or 1, 2, 3, …"""
    return len(cells) > 1 and any(
        all(cell.strip() == str(number) for number, cell in enumerate(cells, start))
        for start in (0, 1)
    )


def drop_numbering(table: RawTable, index_is_named: bool, request: ReadRequest) -> None:
    """Drop a first row or column of 0, 1, 2, … or 1, 2, 3, … where it cannot be data."""
    assert table.lines is not None
    values = table.values
    if _is_spare_numbering(values[0], values[1:, 1:], f"line {table.lines[0]}", request):
        table.values, table.lines = values[1:], table.lines[1:]
        table.is_short = None if table.is_short is None else table.is_short[1:]
    column, rest = table.values[:, 0], table.values[:, 1:]
    if index_is_named and rest.size and counts_up(column):
        request.assume(_NUMBERING)
        table.values = rest
    elif _is_spare_numbering(column, rest, "the first column", request):
        table.values = rest
    elif index_is_named and rest.size and not counts_up(column):
        request.warn(
            "the header suggests an index, but the first column is read as data. "
            "--columns says which columns hold the entries"
        )


def _is_spare_numbering(
    edge: np.ndarray, rest: np.ndarray, name: str, request: ReadRequest
) -> bool:
    """Decide whether a first row or column that counts upwards is a numbering, and say
    so or warn.
    """
    if len(edge) < 3 or rest.size == 0 or not counts_up(edge):
        return False
    doubt = f"{name} counts upwards and is read as data: remove a numbering, or give --columns"
    if request.notation:  # which allows any number as an entry
        request.warn(doubt)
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
    request.warn(doubt)
    return False


# --- Text and CSV: a sequence a line, with members separated by blank lines.

_THOUSANDS = re.compile(r"[.,]000(?![0-9])")


@dataclass
class _Layout:
    """What the whole file shows about its rows."""

    lines: DataLines
    separator: str
    width: int  # of the first row, with any labels
    alphabet: int | None
    holds_words: bool = False
    columns_are_chosen: bool = False
    rows_each: int = 1  # the sequences in the cells of one line


def read_delimited(
    lines: Sequence[str | None], declaration: Declaration | None, request: ReadRequest
) -> RawTable:
    """Read lines in which None stands for a comment."""
    data = data_lines(with_lists_quoted(lines, request), request)
    separator = separator_of(data.texts, [line for _, line in data.headings])
    rows = split_cells(data.texts, data.numbers, separator)
    first, rows = _peek(rows)
    layout = _Layout(data, separator, len(first), request.alphabet)
    if declaration is not None:
        layout.alphabet, layout.columns_are_chosen = declaration.alphabet, True
        rows = without_text_columns(rows, data.numbers, bool(data.headings), request)
        return _as_declared(_entries(rows, data.numbers, layout, request), declaration)

    named_iq = _named_iq_columns(layout)
    columns = named_iq
    if request.columns:
        request.applied.add("columns")
        columns = request.columns.indices(layout.width, f"line {data.numbers[0]}").tolist()
    layout.columns_are_chosen = bool(columns)
    if columns:
        rows = picked_columns(rows, columns, data.numbers)
    are_pairs = bool(columns) and set(columns) <= set(named_iq) and len(columns) % 2 == 0
    first, rows = _peek(rows)
    if has_sequence_cells(first, request):
        sequences, each = sequences_in_cells(list(rows), data.numbers, are_pairs, request)
        numbers = [number for number in data.numbers for _ in range(each)]
        data = replace(data, texts=list(map(" ".join, sequences)), numbers=numbers)
        rows, layout = iter(sequences), _Layout(data, " ", 0, request.alphabet, False, True, each)
    elif not columns:
        rows = without_text_columns(rows, data.numbers, bool(data.headings), request)
    first, rows = _peek(rows)
    if not are_pairs and may_hold_words(first, request, request.alphabet):
        layout.holds_words = True
        words = [[cell.strip() for cell in row] for row in rows]
        rows = iter(words if layout.columns_are_chosen else word_columns(words, request))
    table = _selected_table(rows, layout, request)
    return paired(table, request) if are_pairs and not request.iq else table


def _peek(rows: Iterator[list[str]]) -> tuple[list[str], Iterator[list[str]]]:
    first = next(rows)
    return first, itertools.chain([first], rows)


def _named_iq_columns(layout: _Layout) -> list[int]:
    for number, heading in layout.lines.headings:
        if number < layout.lines.numbers[0] and heading.count('"') % 2 == 0:
            names = next(split_cells([heading.replace("'", "")], [number], layout.separator))
            if len(names) == layout.width and (columns := iq_columns(names)):
                return columns
    return []


def _selected_table(rows: Iterator[list[str]], layout: _Layout, request: ReadRequest) -> RawTable:
    """Build the table, or only that of the members that --select keeps if the others are faulty."""
    numbers = layout.lines.numbers
    if not request.select:
        return _table(rows, numbers, layout, request)
    cells = list(rows)
    # Only a whole table shows whether a row or column that counts up is a numbering.
    edges = (cells[0], [row[0] for row in cells])
    if any(len(edge) > 2 and is_numbering(edge) for edge in edges):
        return _table(cells, numbers, layout, request)
    starts = [row for row, number in enumerate(numbers) if number in layout.lines.after_blank]
    if request.flock or len(starts) == layout.rows_each:
        starts = list(range(0, len(cells), 1 if request.flock else layout.rows_each))
    groups = [range(start, stop) for start, stop in itertools.pairwise([*starts, len(cells)])]

    def build(chosen: list[range]) -> RawTable:
        kept = list(itertools.chain.from_iterable(chosen))
        rows = (cells[row] for row in kept)
        table = _table(rows, [numbers[row] for row in kept], layout, request)
        if len(chosen) == 1 < len(kept) == len(table.values) and table.values.ndim == 2:
            table.reshape_rows((1, len(kept)))
        return table

    return table_of_chosen(build, groups, request.flock or 1, request)


def _table(
    rows: Iterable[list[str]], numbers: list[int], layout: _Layout, request: ReadRequest
) -> RawTable:
    table = None
    if layout.holds_words:
        rows = list(rows)
        starts = [row for row, number in enumerate(numbers) if number in layout.lines.after_blank]
        table = word_table(
            rows, lambda row: f"line {numbers[row]}", request, request.alphabet, group_starts=starts
        )
    if table is None:
        table = _entries(rows, numbers, layout, request)
    else:
        table.lines = np.array(numbers)[table.lines]
    strings_each = len(table.values) // len(numbers)
    if table.format in (SIGNS_FORMAT, DIGITS_FORMAT) and strings_each > 1 and not request.flock:
        request.assume(f"the {strings_each} strings of a line are a member (--flock regroups them)")
        table.reshape_rows((len(numbers), strings_each))
    elif layout.rows_each > 1 and not request.flock:
        table.reshape_rows((-1, layout.rows_each))
    else:
        group_members(table, layout.lines, request)
    return table


def _entries(
    rows: Iterable[list[str]], numbers: list[int], layout: _Layout, request: ReadRequest
) -> RawTable:
    """Build the table whose cells are single entries."""
    texts, headings, separator = layout.lines.texts, layout.lines.headings, layout.separator
    table = number_table(rows, lambda row: f"line {numbers[row]}", request, decimal_comma=True)
    note_loose_signs(texts, request)
    table.format = "text" if separator == " " else "CSV"
    table.lines = np.array(numbers)
    if separator != "," and any("," in text for text in texts):
        request.assume("commas are decimal signs")
    if (layout.alphabet or 0) > 1000 and any(map(_THOUSANDS.search, texts)):
        request.warn("a value such as 1.000 or 1,000 is read as one, not as a thousand")
    if not layout.columns_are_chosen:
        # Where labels were dropped, they were the index that the header names.
        is_whole = table.values.shape[1] == layout.width
        drop_numbering(table, is_whole and any(names_index_column(h) for _, h in headings), request)
    if separator != " " and table.values.shape[1] == layout.width:
        compare_headings(headings, separator, layout.width, request)
    return table


def _as_declared(table: RawTable, declaration: Declaration) -> RawTable:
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
