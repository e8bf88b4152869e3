"""Text and CSV: a sequence a line, with members parted by blank lines."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...qcss import QCSS
from ..core.declaration import Declaration, Origin, declaration_of
from ..core.layout import paired, table_of_chosen, times
from ..core.request import Request
from ..core.table import RawTable
from .cells import separator_of, split_cells
from .columns import (
    drop_numbering,
    is_numbering,
    picked_columns,
    without_text_columns,
    word_columns,
)
from .headings import compare_headings, iq_columns, names_index_column
from .lines import DataLines, data_lines, group_members
from .numerals import note_loose_signs, number_table
from .strings import DIGITS_FORMAT, SIGNS_FORMAT, may_hold_words, word_table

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


def read_delimited(
    lines: Sequence[str | None], declaration: Declaration | None, request: Request
) -> RawTable:
    """Read lines in which None stands for a comment."""
    data = data_lines(lines, request)
    separator = separator_of(data.texts)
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
    else:
        rows = without_text_columns(rows, data.numbers, bool(data.headings), request)
    are_pairs = bool(columns) and set(columns) <= set(named_iq) and len(columns) % 2 == 0
    first, rows = _peek(rows)
    if not are_pairs and may_hold_words(first, request, request.alphabet):
        layout.holds_words = True
        words = [[cell.strip() for cell in row] for row in rows]
        rows = iter(words if columns else word_columns(words, request))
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


def _selected_table(rows: Iterator[list[str]], layout: _Layout, request: Request) -> RawTable:
    numbers = layout.lines.numbers
    if not request.select:
        return _table(rows, numbers, layout, request)
    cells = list(rows)
    # Only a whole table shows whether a row or column that counts up is a numbering.
    edges = (cells[0], [row[0] for row in cells])
    if any(len(edge) > 2 and is_numbering(edge) for edge in edges):
        return _table(cells, numbers, layout, request)
    starts = [row for row, number in enumerate(numbers) if number in layout.lines.after_blank]
    if request.flock or len(starts) == 1:
        starts = list(range(len(cells)))
    groups = [range(start, stop) for start, stop in itertools.pairwise([*starts, len(cells)])]

    def build(chosen: list[range]) -> RawTable:
        kept = list(itertools.chain.from_iterable(chosen))
        rows = (cells[row] for row in kept)
        table = _table(rows, [numbers[row] for row in kept], layout, request)
        if len(chosen) == 1 < len(kept) == len(table.values):
            table.reshape_rows((1, len(kept)))
        return table

    return table_of_chosen(build, groups, request.flock or 1, request)


def _table(
    rows: Iterable[list[str]], numbers: list[int], layout: _Layout, request: Request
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
    else:
        group_members(table, layout.lines, request)
    return table


def _entries(
    rows: Iterable[list[str]], numbers: list[int], layout: _Layout, request: Request
) -> RawTable:
    """The table whose cells are single entries."""
    texts, headings, separator = layout.lines.texts, layout.lines.headings, layout.separator
    table = number_table(rows, lambda row: f"line {numbers[row]}", decimal_comma=True)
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
