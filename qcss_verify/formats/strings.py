"""Sequences written as one word each: "+--+", "0110", "0312" or hex."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ..errors import InputError, shown
from .hexadecimal import unpack_hex
from .numerals import parse_number
from .request import Request
from .sizes import require_array_fits
from .table import Table, require_equal_lengths

_SYMBOLS = {
    "signs": {"+": 1, "-": -1},
    "digits": {digit: int(digit) for digit in "0123456789"},
    "hex": {digit: int(digit, 16) for digit in "0123456789abcdefABCDEF"},
}
_EXPECTED = {"signs": "+ or −", "digits": "a digit", "hex": "a hex digit"}
_FORMATS = {"signs": "strings of + and −", "digits": "strings of digits", "hex": "hex"}
HEX_WORD = re.compile(r"(?:0[xX])?[0-9a-fA-F]+")


def is_plainly_hex(word: str) -> bool:
    return bool(HEX_WORD.fullmatch(word)) and not word.isdigit()


def string_table(
    words: Sequence[str], place: Callable[[int], str], request: Request, alphabet: int | None
) -> Table | None:
    """A row for each word, or None if the words are single numbers."""
    kind = _kind(words, request, alphabet)
    if kind is None:
        return None
    if kind == "hex":
        words = [word.removeprefix("0x").removeprefix("0X") for word in words]
    symbols = _SYMBOLS[kind]
    stranger = re.compile(f"[^{re.escape(''.join(symbols))}]")
    for row, word in enumerate(words):
        if match := stranger.search(word):
            raise InputError(
                f"{place(row)}, character {match.start() + 1} of {shown(word)} is "
                f"{shown(match[0])}, not {_EXPECTED[kind]}"
            )
    require_equal_lengths([len(word) for word in words], place, "characters")
    require_array_fits((len(words), len(words[0]), 4 if kind == "hex" else 1))
    lookup = np.zeros(128, np.int8)
    lookup[list(map(ord, symbols))] = list(symbols.values())
    values = lookup[np.frombuffer("".join(words).encode(), np.uint8)].reshape(len(words), -1)
    if kind == "hex":
        values = unpack_hex(values.view(np.uint8), place, request)
    elif kind == "digits":
        request.assume("each digit is an entry")
    return Table(values, _FORMATS[kind])


def _kind(words: Sequence[str], request: Request, alphabet: int | None) -> str | None:
    longest = max(map(len, words))
    if longest == 0 or (longest == 1 and request.length in (None, 1) and not request.padding):
        return None
    if 2 * sum(map(words[0].count, "+-")) > len(words[0]):
        return "signs"
    if request.padding:
        return "hex"
    if all(word.isdigit() for word in words):
        if request.length not in (None, len(words[0])):
            return "hex"
        # Beyond ten symbols, "12" can only be one exponent.
        return "digits" if (alphabet or 0) <= 10 else None
    if request.length in (None, 1) and all(parse_number(word) is not None for word in words):
        return None
    if any(map(is_plainly_hex, words)):
        return "hex"
    return "digits" if any(word.isdigit() and len(word) > 1 for word in words) else None
