"""Numbers as people and programs print them, and rows of them as a table."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

import numpy as np

from ...errors import InputError, excerpt
from ..core.request import ReadRequest
from ..core.table import RawTable, require_equal_lengths, short_rows

_UNSIGNED = r"(?:[0-9]{1,400}(?:\.[0-9]{0,400})?|\.[0-9]{1,400})(?:e[+-]?[0-9]{1,3})?"
_PART = rf"(?:{_UNSIGNED}|nan|inf(?:inity)?)"
_UNIT = r"\*?(?:im|i|j)"
_NUMBER = re.compile(
    rf"(?:(?P<real>[+-]?{_PART})(?=[+-]|\Z))?(?:(?P<sign>[+-]?)(?P<imag>{_PART})?{_UNIT})?",
    re.IGNORECASE | re.ASCII,
)
_SIGNS = {"+": 1.0, "-": -1.0}

_IMAGINARY = rf"[0-9.][0-9.,]{{0,400}}(?:e[+-]?[0-9]+)?{_UNIT}\b"
# MATLAB prints "0.5 - 0.8i" and NumPy "0.5  -0.8j", while "1 -i" and "1 -1i" are two entries.
# A wrong choice cannot pass: it leaves a value off the unit circle.
_GAP_IN_COMPLEX = re.compile(
    rf"(?<=[0-9.])(?: *([+-]) +(?={_IMAGINARY})| +([+-])(?=[0-9]+\.)(?={_IMAGINARY}))", re.I
)
_LOOSE_SIGN = re.compile(r"[+-] +[0-9ij]")
_WRAPPED = re.compile(
    r"(?:np|numpy)\.(?:u?int|float|complex)[0-9]+\(([^()\s]+)\)|\(([0-9.e+-]+j)\)"
)


def close_up_numbers(text: str) -> str:
    """Make each number one word: "1 + 0i", "(1+0j)" and "np.int64(1)" lose their extras."""
    if ")" in text:
        text = _WRAPPED.sub(lambda match: match[1] or match[2], text)
    if " " in text and re.search(r"[0-9.*][ijIJ]", text):
        text = _GAP_IN_COMPLEX.sub(lambda match: match[1] or match[2], text)
    return text


def note_loose_signs(lines: Iterable[str], request: ReadRequest) -> None:
    """Warn of a sign that stands apart from its number.

    Text that is copied from a PDF has "1 - 1" for 1, −1, while Hadamard tables mean 1, −1, 1 by it.
    """
    if match := next(filter(None, map(_LOOSE_SIGN.search, lines)), None):
        request.warn(
            f"{excerpt(match[0])} is read as two entries, the sign standing for ±1. If it is one "
            "number, remove the space"
        )


def parse_number(word: str) -> float | complex | None:
    """Return the value of one entry, or None if it is not a number."""
    if word in _SIGNS:
        return _SIGNS[word]
    match = _NUMBER.fullmatch(word)
    if not match or not word:
        return None
    real = float(match["real"] or 0)
    if match["sign"] is None:
        return real
    return complex(real, float(match["sign"] + (match["imag"] or "1")))


def number_table(
    rows: Iterable[Sequence[str]],
    place: Callable[[int], str],
    request: ReadRequest | None = None,
    *,
    decimal_comma: bool = False,
) -> RawTable:
    """Parse rows of words as a matrix. `place` names a row in messages."""
    # A set has few distinct words, so each is parsed once and the rows hold only its code.
    codes: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    lengths: list[int] = []

    def coded(row: Sequence[str]) -> Iterable[int]:
        lengths.append(len(row))
        return map(codes.__getitem__, row)

    entries = np.fromiter(itertools.chain.from_iterable(map(coded, rows)), np.int32)
    words = [word.strip().replace(",", ".") if decimal_comma else word.strip() for word in codes]
    # Beside "-1", a lone dash marks a missing value.
    spells_minus_one = any(re.fullmatch(r"-1\.?0*", word) for word in words)
    numbers = []
    for code, word in enumerate(words):
        number = parse_number(word)
        if number is None or (word == "-" and spells_minus_one):
            position, ends = int(np.argmax(entries == code)), np.cumsum(lengths)
            row = int(np.searchsorted(ends, position, side="right"))
            entry = position - (ends[row] - lengths[row]) + 1
            raise InputError(f"{place(row)}, entry {entry} {_fault(list(codes)[code].strip())}")
        numbers.append(number)
    is_short = short_rows(lengths, request) if request else None
    if is_short is None:
        require_equal_lengths(lengths, place)
    else:
        ends = np.cumsum(lengths)[is_short]
        entries = np.insert(entries, ends, entries[ends - 1])
    values = np.array(numbers)
    decimals = 0
    if values.dtype.kind == "f" and ((values == np.rint(values)) & (abs(values) < 2**31)).all():
        values = values.astype(np.int32)  # half the memory
    else:
        decimals = _decimals(
            words, are_roots=values.dtype.kind == "c" and abs(abs(values[0]) - 1) < 0.1
        )
    return RawTable(
        values[entries].reshape(len(lengths), max(lengths)), decimals=decimals, is_short=is_short
    )


def _fault(word: str) -> str:
    if not word:
        return "is empty"
    if word in ("...", "…"):
        return "is an ellipsis: the printout leaves entries out"
    if word == "-":
        return "is '-', which beside -1 means a missing value"
    if re.fullmatch(r"[+-]+", word):
        return f"is {excerpt(word)}, a string among single entries: --columns picks the data"
    is_hex = re.fullmatch(r"(?:0x)?[0-9a-f]{2,}", word, re.IGNORECASE)
    return f"is {excerpt(word)}, which is not a number" + (
        " (hex needs --length)" if is_hex else ". If it is a label, --columns picks the entries"
    )


def _decimals(words: Iterable[str], *, are_roots: bool) -> int:
    """Find the number of decimal places to which the values were rounded.

    It is the most that any part shows, since printers drop trailing zeros. Only parts of the
    leading order of magnitude count, which on the unit circle is from 0.1: a fixed number of
    significant digits gives the smaller ones more places.
    """
    parts = [Decimal(part) for word in words for part in re.findall(_UNSIGNED, word.lower())]
    leading_order = -1
    if parts and not are_roots:
        # A part as short as 0.1 shows nothing, unless the others are just noise around zero.
        noise = max(parts) / 1000
        long_parts = [part for part in parts if part > noise and len(part.as_tuple().digits) > 2]
        leading_order = max(long_parts or parts).adjusted()
    leading = (part for part in parts if part and part.adjusted() >= leading_order)
    return max([0, *(-int(part.as_tuple().exponent) for part in leading)])
