"""A whole sequence in one cell of a table, as pandas and MATLAB's writetable save it.

The cell may be `1 -1 1`, `"[1, -1, 1]"` or `1;-1;1`, and it may hold the rows of a whole member.
"""

import re
from collections.abc import Sequence

from ...errors import InputError
from ..core.request import ReadRequest, listed
from .numerals import parse_number
from .words import HEX_WORD

Rows = list[list[str]]

_INNERMOST = r"\[[^\[\]\"]*+\]"
# A list, or a list of lists, that fills a cell. Its quotation marks are optional.
_LIST = re.compile(
    rf"""(?:^|(?<=[,;|\s:]))("?)(?:array\()?(\[(?:{_INNERMOST}|[^\[\]"])*+\]|\{{[^{{}}"]*+\}}"""
    r"""|\([^()"]*+\))\)?\1(?= *(?:[,;|\t]|$))"""
)
_WRAPPED_FROM = 60  # characters, from which NumPy may have wrapped a line


def with_lists_quoted(lines: Sequence[str | None], request: ReadRequest) -> list[str | None]:
    """Write each bracketed list as a quoted cell without brackets, on the line where it starts."""
    joined = list(lines)
    for start, line in enumerate(lines):
        if not line or joined[start] is None or not re.search(r"[\[({]", line):
            continue
        if "=" in re.sub(r'"[^"]*"', "", line):  # It is code, in which a list may be no cell.
            continue
        parts, depth = [line], line.count("[") - line.count("]")
        while depth > 0 and start + len(parts) < len(lines) and _goes_on(line, parts[-1]):
            parts.append(lines[start + len(parts)] or "")
            depth += parts[-1].count("[") - parts[-1].count("]")
        joined[start : start + len(parts)] = [None] * len(parts)
        whole = " ".join(parts)
        longest = max((len(_as_quoted(each).split()) for each in _LIST.finditer(whole)), default=0)
        # A short list beside the entries is a label, such as the taps of a register.
        is_label = longest <= _entries_in(re.split(r"[,;|\t]", _LIST.sub("", whole)))
        joined[start] = whole if is_label and not request.columns else _LIST.sub(_as_quoted, whole)
    return joined


def _entries_in(cells: Sequence[str]) -> int:
    """Return the length of the sequence that these cells could hold, singly or as one string."""
    cells = [cell.strip(' "') for cell in cells]
    strings = (len(cell) for cell in cells if re.fullmatch(r"[+-]{2,}|[01]{4,}", cell))
    return max(sum(parse_number(cell) is not None for cell in cells), max(strings, default=0))


def _goes_on(first: str, last: str) -> bool:
    return bool(last) and ('"[' in first or last.endswith(",") or len(last) >= _WRAPPED_FROM)


def _as_quoted(match: re.Match[str]) -> str:
    rows = re.split(r"\] *,? *\[|;", match[2][1:-1].strip("[] "))
    entries = [re.sub(r"['\[\]]", "", row).replace(",", " ").split() for row in rows]
    # Two numbers in round brackets are more likely part of a label.
    is_short = sum(map(len, entries)) < (3 if match[2][0] == "(" and not match[1] else 2)
    if is_short or parse_number(entries[0][0] if entries[0] else "") is None:
        return match[0]
    return '"' + "; ".join(map(" ".join, entries)) + '"'


def _rows_in(cell: str, request: ReadRequest) -> Rows:
    """Return the rows of entries that a cell holds, or none if it is one entry or text."""
    cell = cell.strip()
    if "," in cell and not re.fullmatch(r"(?:[^\s,]+(?:,[0-9][^\s,]*)?(?:\s+|$))+", cell):
        cell = cell.replace(",", " ")  # Otherwise the commas are decimal signs.
    rows = [row.split() for row in cell.split(";") if row.strip()]
    if all(len(row) == 1 for row in rows):
        rows = [[entry for [entry] in rows]]
    first = rows[0][:20]
    count = sum(
        parse_number(each.replace(",", ".")) is not None
        or bool(request.may_be_packed and HEX_WORD.fullmatch(each))
        for each in first
    )
    return rows if count >= 2 and 4 * count >= 3 * len(first) else []


def has_sequence_cells(row: Sequence[str], request: ReadRequest) -> bool:
    """Tell whether a cell of the row holds a list that is longer than what else the row holds."""
    cells = [cell for cell in row if re.search(r"\S[\s,;]+\S", cell)]
    longest = max((len(rows[0]) for each in cells if (rows := _rows_in(each, request))), default=0)
    return longest > _entries_in(row)


def sequences_in_cells(
    rows: Rows, numbers: Sequence[int], are_pairs: bool, request: ReadRequest
) -> tuple[Rows, int]:
    """Return a row for each sequence in the cells, and how many there are on each line.

    With `are_pairs`, each two cells hold the real and the imaginary parts of one sequence.
    """
    held = {n: found for n, cell in enumerate(rows[0]) if (found := _rows_in(cell, request))}
    lengths = [len(each[0]) for each in held.values()]
    if max(lengths) - min(lengths) > 1:
        raise InputError(
            f"line {numbers[0]} has lists of different lengths in the columns {listed(held)} "
            "(counted from 0): --columns picks the sequences"
        )
    if request.columns is None:
        note = f"each cell of column {listed(held)} (counted from 0) holds a whole sequence"
        if len(held) > 1 and not (are_pairs or request.flock):
            request.warn(f"{note}, and those of a line are a member. --columns picks among them")
        else:
            request.assume(note + ", and the others are skipped" * (len(held) < len(rows[0])))
    each_line = sum(map(len, held.values()))
    sequences: Rows = []
    for number, row in zip(numbers, rows, strict=True):
        found = [each for cell in row for each in _rows_in(cell, request)]
        if len(found) != each_line:
            raise InputError(
                f"line {number} does not have as many sequences in its cells as line {numbers[0]}"
            )
        if are_pairs and len({*map(len, found)}) > 1:
            raise InputError(f"line {number} has real and imaginary parts of different lengths")
        if are_pairs:
            pairs = zip(found[::2], found[1::2], strict=True)
            found = [[part for entry in zip(*two, strict=True) for part in entry] for two in pairs]
        sequences += found
    return sequences, len(sequences) // len(rows)
