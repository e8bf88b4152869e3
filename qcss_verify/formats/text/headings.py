"""Tell titles and column headings from data.

Whatever is left out is quoted to the user, and a line that could be damaged data is kept, so
that it fails with its line number.
"""

import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError, shown
from ..core.request import Request, listed
from .cells import separator_of
from .numerals import parse_number
from .strings import HEX_WORD

_CELL = re.compile(r"""[^\s,;|"'=:]+""")
_MISSING = {"na", "n/a", "null", "none", "missing"}
_INDEX_NAME = re.compile(
    r"""["']?(id|index|idx|prn|no\.?|nr\.?|member|user|code|seq|sequence)?["']? *[,;\t|]""", re.I
)
_NUMBERED_LABEL = re.compile(r"\s*([^\W\d]+) +#?([0-9]+) *[:=] *(?=\S)")
_ODD_LABEL = re.compile(r"[#(\[] *[0-9]|[0-9][0-9.]* *[^\W\d](?!.*\?)")
_I_NAME = re.compile(r"(?:i|re|real|in-?phase)[ _]?([0-9]*|part)", re.I)
_Q_NAME = re.compile(r"(?:q|im|imag|imaginary|quadrature)[ _]?([0-9]*|part)", re.I)
_SURE_STRING = re.compile(r"[01]{4,}|[+-]{4,}|[0-9]{8,}")
_SAMPLE_CHARACTERS = 2000


def loose_cells(line: str) -> list[str]:
    """The first cells of a line, whatever separates them."""
    return _CELL.findall(line, 0, _SAMPLE_CHARACTERS)


def is_word(cell: str) -> bool:
    """Whether a cell is text, rather than a number, a mistyped number or a missing one."""
    return (
        bool(re.match(r"[^\w+.-]*[^\W\d]", cell))
        and cell.lower() not in _MISSING
        and not cell.startswith("#")  # a spreadsheet's #DIV/0!
        and parse_number(cell) is None
    )


def is_label(cell: str) -> bool:
    """Whether a cell beside the entries is text, which may be "5G NR", "[12]" or "#2"."""
    return is_word(cell) or (bool(_ODD_LABEL.match(cell)) and parse_number(cell) is None)


def is_heading(line: str, sample: Sequence[str] = (), packing: str | None = None) -> bool:
    """Whether a line is a title or header, given the cells of a typical line of the file.

    `packing` is the notation in which the flags allow letters to be data.
    """
    cells = loose_cells(line)
    if iq_columns(cells):
        return True
    if packing == "base64":
        if (
            0 < len(cells) == len(sample)
            and len(max(cells, key=len)) >= len(max(sample, key=len)) - 1
        ):
            return False
    elif any(_resembles_sequence(cell, sample, packing is not None) for cell in cells):
        return False
    words = sum(map(is_word, cells))
    numbers = sum(parse_number(cell) is not None for cell in cells if cell not in "+-")
    signs = sum(cell in "+-" for cell in cells)
    if words > numbers + signs // 2 or (words and words == numbers + signs and is_word(cells[0])):
        return True
    # A data frame numbers its columns, after a cell for the index.
    if len(cells) < 2 or not names_index_column(line) or (words and line[0] in ",;\t"):
        return False
    return counts_up(cells[words:-1] or cells[words:])


def iq_columns(names: Sequence[str]) -> list[int]:
    """The columns that a header names as real and imaginary parts, in pairs."""
    columns: list[int] = []
    for index in range(len(names) - 1):
        for i, q in ((index, index + 1), (index + 1, index)):
            real, imaginary = (
                _I_NAME.fullmatch(names[i].strip()),
                _Q_NAME.fullmatch(names[q].strip()),
            )
            if real and imaginary and real[1] == imaginary[1] and index not in columns[-2:]:
                columns += [i, q]
    return columns


def may_be_damaged_row(heading: str, sample: Sequence[str]) -> bool:
    """Whether a heading is as wide as a row, and holds a value that the rows hold too."""
    cells = loose_cells(heading)
    if len(cells) != len(sample) or len(cells) < 3 or names_index_column(heading):
        return False
    return any(parse_number(cell) is not None for cell in set(cells) & set(sample))


def names_index_column(heading: str) -> bool:
    return bool(_INDEX_NAME.match(heading.removeprefix("|").lstrip(" ")))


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


def counts_up(items: Sequence[str] | np.ndarray) -> bool:
    if not isinstance(items, np.ndarray):
        items = np.array([parse_number(item) for item in items])
    return any(np.array_equal(items, np.arange(len(items)) + start) for start in (0, 1))


def _resembles_sequence(cell: str, sample: Sequence[str], expect_hex: bool) -> bool:
    """Whether a cell is a whole sequence like those of the sample, perhaps with a typo."""
    strings = list(filter((HEX_WORD if expect_hex else _SURE_STRING).fullmatch, sample))
    if not strings and len(sample) not in (1, 2):
        return False
    model = max(strings, key=len, default=sample[-1])
    if expect_hex and HEX_WORD.fullmatch(cell) and len(cell) == len(model) > 1:
        return True
    if cell.lower() in ("code", "codes"):  # mostly hex digits, by chance
        return False
    if len(model) < 3 or len(cell) < min(len(model) - 1, 16):
        return False
    is_hex = expect_hex or (HEX_WORD.fullmatch(model) and not model.isdigit())
    symbols = "0123456789abcdef" if is_hex else "0123456789+-"
    body = cell.lower().removeprefix("0x")
    return sum(map(body.count, symbols)) > 0.65 * len(body)
