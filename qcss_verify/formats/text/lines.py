"""The lines of a text table: their cells, which of them are data, and how they are grouped.

Whatever is left out is quoted to the user, and a line that could be damaged data is kept, so
that it fails with its line number.
"""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError, excerpt
from ..core.request import ReadRequest, listed
from ..core.table import RawTable
from .numerals import parse_number
from .words import DIGITS, HEX_WORD

# --- Split lines of text into cells, whichever separator and decimal sign they use.

_SAMPLE_LINES = 50
_SAMPLE_CHARACTERS = 2000
_NOT_A_DECIMAL_COMMA = re.compile(r",[ \t+-]|[^\W\d_],|,[^\W\d_]|,[0-9]+,")
_FIRST_CELLS = re.compile(
    r"(?P<label>[^,;|\t]+(?:, *[^\W\d][^,;|\t]*(?=[;|\t]))?)(?P<sign>[,;|\t])"
)


def separator_of(lines: Sequence[str], headings: Sequence[str] = ()) -> str:
    """Guess the separator of some data lines. A space stands for any white space."""
    some = [
        re.sub(r'"[^"\n]*"', "q", line)[:_SAMPLE_CHARACTERS].strip().rstrip(",;\t ")
        for line in lines[:_SAMPLE_LINES]
    ]
    sample = "\n".join(some)
    if outer := _outer_separator(some, headings):
        return outer
    if ";" in sample:
        return ";"
    if "|" in sample:
        return "|"
    if _NOT_A_DECIMAL_COMMA.search(sample):
        return ","
    # In "1,0 -1,0" white space separates the cells, and the commas are decimal.
    if "," in sample and not re.search(r"[^\s,:=][ \t]+[^\s,:=]", sample):
        return ","
    # Between tabs a cell can be empty, which must not close up.
    return "\t" if "\t" in sample and not re.search(r"\S +\S", sample) else " "


def _outer_separator(lines: Sequence[str], headings: Sequence[str]) -> str | None:
    """Return the sign that ends each line's label or index, if cells may hold other separators."""
    found = [_FIRST_CELLS.match(line) for line in lines]
    if not all(found) or len({match["sign"] for match in found if match}) > 1:
        return None
    sign, labels = next(m["sign"] for m in found if m), [m["label"] for m in found if m]
    if any(sum(parse_number(word) is not None for word in each.split()) > 1 for each in labels):
        return None  # The entries have begun before that sign.
    # Where most words have a comma, it is a decimal sign or the only separator.
    words = [
        len(re.split(r"[\s;|]+", line)) - len(each.split())
        for line, each in zip(lines, labels, strict=True)
    ]
    is_outer = all(2 * line.count(sign) <= count for line, count in zip(lines, words, strict=True))
    if sign == "," and not is_outer:
        return None
    if any(is_label(each.strip()) for each in labels):
        return sign
    is_header = any(each.count(sign) == lines[0].count(sign) for each in headings)
    is_index = len(lines) > 1 and counts_up(labels)
    has_inner = all(
        re.search(rf"\w[^\w{sign}.]*[ ,;](?<!{sign})[^\w{sign}]*\w", each) for each in lines
    )
    return sign if (is_header or is_index) and has_inner and lines[0].count(sign) < 5 else None


def split_cells(
    lines: Sequence[str], numbers: Sequence[int], separator: str
) -> Iterator[list[str]]:
    """Split each line into cells, without empty cells at its end or a margin that all
    lines share.
    """
    margin = min(len(line) - len(line.lstrip(separator)) for line in lines)
    for number, line in zip(numbers, lines, strict=True):
        line = line[margin:].rstrip(separator + ",; \t")
        if "'" in line and '"' not in line:  # One between letters is an apostrophe.
            line = re.sub(r"(?<![^\W\d])'|'(?![^\W\d])", '"', line)
        if '"' in line:
            yield _quoted_cells(line, number, separator)
        else:
            yield line.split() if separator == " " else line.split(separator)


def _quoted_cells(line: str, number: int, separator: str) -> list[str]:
    if line.count('"') % 2:
        raise InputError(f"line {number} has a quotation mark that is not closed")
    if separator == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]+"|[^\s"]+', line)] or [""]
    if len(line) > csv.field_size_limit():
        cell = rf'(?:^|{re.escape(separator)})((?:"[^"]*+"|[^"{separator}])*+)'
        return [each.replace('"', "") for each in re.findall(cell, line)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number} is not valid CSV: {error}") from None
    while len(cells) > 1 and not cells[-1].strip():
        cells.pop()
    return cells


# --- Tell titles and column headings from data.

_CELL = re.compile(r"""[^\s,;|"'=:]+""")
_MISSING = {"na", "n/a", "null", "none", "missing"}
_INDEX_NAME = re.compile(
    r"""["']?(id|index|idx|prn|no\.?|nr\.?|member|user|code|seq|sequence)?["']? *[,;\t|]""", re.I
)
_LABEL_WITH_COLON = re.compile(r"""\s*([^,;|\t"':=]{1,80}?) *[:=] *(?=[-+0-9"]|\w+\s*$|\w+ )""")
_ODD_LABEL = re.compile(r"[#(\[№] *[0-9]?(?<=[0-9№])|\**[0-9][0-9.]* *[^\W\d](?!.*\?)")
_I_NAME = re.compile(r"(?:i|re|real|in-?phase)[ _]?([0-9]*|part)", re.I)
_Q_NAME = re.compile(r"(?:q|im|imag|imaginary|quadrature)[ _]?([0-9]*|part)", re.I)
_SURE_STRING = re.compile(r"[01]{4,}|[+-]{4,}|[0-9]{8,}")


def loose_cells(line: str) -> list[str]:
    """Split the start of a line into cells, whatever separates them."""
    return _CELL.findall(line, 0, _SAMPLE_CHARACTERS)


def is_word(cell: str) -> bool:
    """Tell whether a cell is text, rather than a number, a mistyped number or a missing one."""
    return (
        bool(re.match(r"[^\w+.-]*[^\W\d]", cell))
        and cell.lower() not in _MISSING
        and not cell.startswith("#")  # a spreadsheet's #DIV/0!
        and parse_number(cell) is None
    )


def is_label(cell: str) -> bool:
    """Tell whether a cell beside the entries is text, which may be "5G NR", "[12]" or "#2"."""
    return is_word(cell) or (bool(_ODD_LABEL.match(cell)) and parse_number(cell) is None)


def is_heading(line: str, sample: Sequence[str] = (), packing: str | None = None) -> bool:
    """Tell whether a line is a title or a header, given the cells of a typical line of the file.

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
    """List the columns that a header names as real and imaginary parts, in pairs."""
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
    """Tell whether a heading is as wide as a row, and holds a value that the rows hold too."""
    cells = loose_cells(heading)
    if len(cells) != len(sample) or len(cells) < 3 or names_index_column(heading):
        return False
    return any(parse_number(cell) is not None for cell in set(cells) & set(sample))


def names_index_column(heading: str) -> bool:
    return bool(_INDEX_NAME.match(heading.removeprefix("|").lstrip(" ")))


def note_headings(headings: Sequence[tuple[int, str]], request: ReadRequest) -> None:
    if headings:
        quoted = (f"line {number} {excerpt(line.strip())}" for number, line in headings)
        request.assume(f"skipped as a title or header: {listed(quoted, most=3)}")


def compare_headings(
    headings: Sequence[tuple[int, str]], separator: str, width: int, request: ReadRequest
) -> None:
    """Check the headings against rows of `width` entries that have no index or label."""
    for number, line in headings:
        cells = line.rstrip(separator + " ").split(separator)
        if len(cells) == width and not cells[0] and not any(map(is_word, loose_cells(line))):
            raise InputError(f"line {number}, entry 1 is empty")
        if len(list(filter(None, cells))) > width:
            request.warn(f"line {number} has more headings than the {width} entries of a row")


def with_label_closed_up(line: str) -> str:
    """Make the label of "PRN 7: 0110" one cell, with the row's own separator after it."""
    match = _LABEL_WITH_COLON.match(line)
    if not match or not is_label(match[1]):
        return line
    row = line[match.end() :]
    return f"{match[1].replace(' ', '').replace('#', '')}:{separator_of([row])}{row}"


def counts_up(items: Sequence[str] | np.ndarray) -> bool:
    """Tell whether the items are 0, 1, 2, … or 1, 2, 3, …"""
    if not isinstance(items, np.ndarray):
        items = np.array([parse_number(item) for item in items])
    return any(np.array_equal(items, np.arange(len(items)) + start) for start in (0, 1))


def _resembles_sequence(cell: str, sample: Sequence[str], expect_hex: bool) -> bool:
    """Tell whether a cell is a whole sequence like those of the sample, perhaps with a typo."""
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


# --- The lines of a text table: which are data, and how the gaps between them separate members.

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


def data_lines(lines: Sequence[str | None], request: ReadRequest) -> DataLines:
    """Sort the lines into data, headings and gaps. None stands for a comment."""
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
    """Return the cells of a typical line."""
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
    """Tell whether a line is the last heading with another number, as "PRN 2" is after "PRN 1"."""
    if not rows.headings or not rows.texts:
        return False
    _, heading = rows.headings[-1]
    return re.split("[0-9]+", line) == re.split("[0-9]+", heading) and line != heading


def _is_underline(number: int, line: str, rows: DataLines) -> bool:
    below_heading = bool(rows.headings) and rows.headings[-1][0] == number - 1
    return below_heading and bool(_UNDERLINE.fullmatch(line.strip()))


def _matches_signs(line: str, sample: Sequence[str]) -> bool:
    """Tell whether a line of dashes could be a sequence among strings like the sample."""
    return [len(line.strip())] == [len(cell) for cell in sample] and not sample[0].strip("+-")


def _unwrapped(lines: Sequence[str | None], request: ReadRequest) -> Sequence[str | None]:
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


def group_members(table: RawTable, data: DataLines, request: ReadRequest) -> None:
    """Group the rows of a table into members, by the blank lines between them or by --flock."""
    assert table.lines is not None
    starts, sizes = _groups(table.lines, data.after_blank)
    if len(sizes) == 1 or max(sizes) == 1:
        _warn_of_comments(table.lines, data.after_comment, request)
        return
    equal = len(set(sizes)) == 1
    if equal and table.values.shape[1] == 1 and request.length != 1 and not request.transpose:
        request.assume("blank lines separate the column of values into sequences")
        table.values, table.lines = table.values.reshape(len(sizes), -1), None
        return
    if equal and (request.flock in (None, sizes[0]) or request.transpose):
        request.assume(f"blank lines separate the members, of {sizes[0]} lines each")
        table.reshape_rows((len(sizes), sizes[0]))
        return
    K = request.flock or Counter(sizes).most_common(1)[0][0]
    for start, size in zip(starts, sizes, strict=True):
        group = f"the group from line {table.lines[start]} has {size} rows"
        if request.flock is None and size != K:
            raise InputError(
                f"blank lines separate the members, but {group} and another has {K}. If the blank "
                "lines mean nothing, give --flock"
            )
        if size % K and not request.transpose:
            raise InputError(f"--flock {K} contradicts the blank lines: {group}")
    request.warn(f"--flock {K} overrides the blank lines, which separate the rows otherwise")


def _groups(lines: np.ndarray, openers: set[int]) -> tuple[list[int], list[int]]:
    """Return the first row and the size of each group. One line may hold several rows."""
    opens = np.isin(lines, list(openers)) & (np.diff(lines, prepend=0) != 0)
    opens[0] = True
    starts = np.flatnonzero(opens)
    return starts.tolist(), np.diff(starts, append=len(lines)).tolist()


def _warn_of_comments(lines: np.ndarray, after_comment: set[int], request: ReadRequest) -> None:
    _, sizes = _groups(lines, after_comment)
    if request.flock is None and len(sizes) > 1 and len(set(sizes)) == 1 and sizes[0] > 1:
        request.warn(
            f"comments separate the rows into groups of {sizes[0]}, but only blank lines separate "
            f"members. If the groups are members, give --flock {sizes[0]}"
        )
