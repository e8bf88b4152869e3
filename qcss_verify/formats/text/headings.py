"""Tell titles, column headings and row labels from data.

Whatever is left out is quoted to the user, and a line that could be damaged data is kept, so
that it fails with its line number.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...errors import InputError, shown
from ..core.request import Request, listed
from ..core.table import RawTable
from .cells import separator_of
from .numerals import parse_number
from .strings import HEX_WORD

_CELL = re.compile(r"""[^\s,;|"'=:]+""")
_MISSING = {"na", "n/a", "#n/a", "null", "none", "missing"}
_INDEX_NAME = re.compile(
    r"""["']?(id|index|idx|prn|no\.?|nr\.?|member|user|code|seq|sequence)?["']?[,;\t]""", re.I
)
_NUMBERED_LABEL = re.compile(r"\s*([^\W\d]+) +([0-9]+) *[:=] *(?=\S)")
_SAMPLE_CHARACTERS = 2000


def loose_cells(line: str) -> list[str]:
    """The first cells of a line, whatever separates them."""
    return _CELL.findall(line, 0, _SAMPLE_CHARACTERS)


def is_word(cell: str) -> bool:
    """Whether a cell is text, rather than a number, a mistyped number or a missing one."""
    return (
        bool(re.match(r"[^\w+.-]*[^\W\d]", cell))
        and cell.lower() not in _MISSING
        and parse_number(cell) is None
    )


def is_heading(line: str, sample: Sequence[str] = (), expect_hex: bool = False) -> bool:
    """Whether a line is a title or header, given the cells of a typical line of the file."""
    cells = loose_cells(line)
    if any(_resembles_sequence(cell, sample, expect_hex) for cell in cells):
        return False
    words = sum(map(is_word, cells))
    numbers = sum(parse_number(cell) is not None for cell in cells if cell not in "+-")
    signs = sum(cell in "+-" for cell in cells)
    if words > numbers + signs // 2 or (words and words == numbers + signs and is_word(cells[0])):
        return True
    # A data frame numbers its columns, after a cell for the index.
    return (
        names_index_column(line)
        and _counts_up(cells[words:-1] or cells[words:])
        and (len(cells) > 1)
    )


def may_be_damaged_row(heading: str, sample: Sequence[str]) -> bool:
    """Whether a heading is as wide as a row, and holds a value that the rows hold too."""
    cells = loose_cells(heading)
    if len(cells) != len(sample) or len(cells) < 3 or names_index_column(heading):
        return False
    return any(parse_number(cell) is not None for cell in set(cells) & set(sample))


def names_index_column(heading: str) -> bool:
    return bool(_INDEX_NAME.match(heading))


def note_headings(headings: Sequence[tuple[int, str]], request: Request) -> None:
    if headings:
        quoted = (f"line {number} {shown(line.strip())}" for number, line in headings)
        request.assume(f"skipped as a title or header: {listed(quoted, most=3)}")


def compare_headings(
    headings: Sequence[tuple[int, str]], separator: str, width: int, request: Request
) -> None:
    """Hold the headings against rows of `width` entries, which have no index or label."""
    for number, line in headings:
        cells = line.rstrip(separator + " ").split(separator)
        if len(cells) == width and not cells[0] and not any(map(is_word, loose_cells(line))):
            raise InputError(f"line {number}, entry 1 is empty")
        if len(list(filter(None, cells))) > width:
            request.warn(f"line {number} has more headings than the {width} entries of a row")


def with_label_closed_up(line: str) -> str:
    """Make the label of "PRN 7: 0110" one cell, with the row's own separator after it."""
    match = _NUMBERED_LABEL.match(line)
    if not match or not is_word(match[1]):
        return line
    row = line[match.end() :]
    return f"{match[1]}{match[2]}:{separator_of([row])}{row}"


def without_labels(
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
    if first[0] == second[0]:
        request.warn(
            f"the label {shown(first[0])} repeats. If rows that share a label are a member, give "
            "--flock; if it is an entry, write it as a number"
        )
    for number, row in zip(numbers, itertools.chain(leading, rows), strict=True):
        if not is_labelled(row):
            raise InputError(f"line {number} lacks the label that the lines above start with")
        yield row[2:] if row[1] in ("=", ":") and len(row) > 2 else row[1:]


def drop_numbering(table: RawTable, index_is_named: bool, request: Request) -> None:
    """Drop a first row or column of 0, 1, 2, … or 1, 2, 3, … where it cannot be data."""
    assert table.lines is not None
    values = table.values
    if _is_numbering(values[0], values[1:, 1:], f"line {table.lines[0]}", request):
        table.values, table.lines = values[1:], table.lines[1:]
    column, rest = table.values[:, 0], table.values[:, 1:]
    if index_is_named and rest.size and _counts_up(column):
        request.assume("the first column only numbers the rows, and is skipped")
        table.values = rest
    elif _is_numbering(column, rest, "the first column", request):
        table.values = rest
    elif index_is_named and rest.size and not _counts_up(column):
        request.warn("the header suggests an index, but the first column is read as data")


def _is_numbering(edge: np.ndarray, rest: np.ndarray, name: str, request: Request) -> bool:
    if len(edge) < 3 or rest.size == 0 or not _counts_up(edge):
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


def _counts_up(items: Sequence[str] | np.ndarray) -> bool:
    if not isinstance(items, np.ndarray):
        items = np.array([parse_number(item) for item in items])
    return any(np.array_equal(items, np.arange(len(items)) + start) for start in (0, 1))


def _resembles_sequence(cell: str, sample: Sequence[str], expect_hex: bool) -> bool:
    """Whether a cell is a whole sequence like those of the sample, perhaps with a typo."""
    if expect_hex and HEX_WORD.fullmatch(cell) and any(len(cell) == len(s) for s in sample):
        return True
    if not sample or (len(sample) > 2 and not expect_hex):
        return False
    model = sample[-1]
    if len(model) < 3 or len(cell) < min(len(model) - 1, 16):
        return False
    is_hex = expect_hex or (HEX_WORD.fullmatch(model) and not model.isdigit())
    symbols = "0123456789abcdef" if is_hex else "0123456789+-"
    body = cell.lower().removeprefix("0x")
    return sum(map(body.count, symbols)) > 0.65 * len(body)
