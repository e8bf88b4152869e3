"""Split lines of text into cells, whichever separator and decimal sign they use."""

import csv
import re
from collections.abc import Iterator, Sequence

from ...errors import InputError

_SAMPLE_LINES = 50
_SAMPLE_CHARACTERS = 2000
_NOT_A_DECIMAL_COMMA = re.compile(r",[ \t+-]|[^\W\d_],|,[0-9]+,")


def separator_of(lines: Sequence[str]) -> str:
    """The separator of some data lines; a space stands for any white space."""
    sample = "\n".join(
        line[:_SAMPLE_CHARACTERS].strip().rstrip(",;\t ") for line in lines[:_SAMPLE_LINES]
    )
    sample = re.sub(r'"[^"\n]*"', "0", sample)
    if ";" in sample:
        return ";"
    if "|" in sample:
        return "|"
    if _NOT_A_DECIMAL_COMMA.search(sample):
        return ","
    # In "1,0 -1,0" white space parts the cells, and the commas are decimal.
    if "," in sample and not re.search(r"[^\s,:=][ \t]+[^\s,:=]", sample):
        return ","
    # Between tabs a cell can be empty, which must not close up.
    return "\t" if "\t" in sample and not re.search(r"\S +\S", sample) else " "


def split_cells(
    lines: Sequence[str], numbers: Sequence[int], separator: str
) -> Iterator[list[str]]:
    """The cells of each line, without empty cells at its end or a margin that all lines share."""
    margin = min(len(line) - len(line.lstrip(separator)) for line in lines)
    for number, line in zip(numbers, lines, strict=True):
        line = line[margin:].rstrip(separator + ",; \t")
        if "'" in line:
            line = line.replace("'", '"')
        if '"' in line:
            yield _quoted_cells(line, number, separator)
        else:
            yield line.split() if separator == " " else line.split(separator)


def _quoted_cells(line: str, number: int, separator: str) -> list[str]:
    if line.count('"') % 2:
        raise InputError(f"line {number} has a quotation mark that is not closed")
    if separator == " ":
        return line.replace('"', " ").split() or [""]
    if len(line) > csv.field_size_limit() and separator != ",":
        return line.replace('"', "").split(separator)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"line {number} is not valid CSV: {error}") from None
    while len(cells) > 1 and not cells[-1].strip():
        cells.pop()
    return cells
