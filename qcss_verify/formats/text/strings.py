"""Decide whether the cells of a table are entries or whole sequences, and read the latter.

A sequence in one word is "+--+", "0110", "0312", or packed bits such as "5D64".
"""

import re
import string
from collections.abc import Collection, Sequence

import numpy as np

from ...errors import InputError
from ..core.file_limits import require_array_fits
from ..core.request import ENTRY_NOTATIONS, PACKED_NOTATIONS, Request
from ..core.table import RawTable, require_equal_lengths
from .numerals import number_table, parse_number
from .packed import DIGITS, PREFIXES, Place, packed_table, require_digits

HEX_WORD = re.compile(r"(?:0[xX])?[0-9a-fA-F]+")
# A ternary sequence has zeros among its signs. Unlike a number, it has a sign past its start.
SIGN_STRING = re.compile(r"(?=.0*+[+-])[+0-]++")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0o[0-7]+|0b[01]+", re.IGNORECASE)
_LONG_DIGITS = re.compile(r"[0-9]{3,}")
SIGNS_FORMAT, DIGITS_FORMAT = "strings of + and −", "strings of digits"


def is_plainly_hex(word: str) -> bool:
    return bool(HEX_WORD.fullmatch(word)) and not word.isdigit()


def may_hold_words(row: Sequence[str], request: Request, alphabet: int | None) -> bool:
    """A quick look at the first row, which spares a large table of entries the full test."""
    if len(row) <= 2 or request.padding or request.notation in PACKED_NOTATIONS:
        return True
    if request.length not in (None, len(row)):
        return True
    return any(
        SIGN_STRING.fullmatch(word)
        or is_plainly_hex(word)
        or ((alphabet or 2) <= 10 and _LONG_DIGITS.fullmatch(word))
        for word in map(str.strip, set(row))
    )


def word_table(
    rows: list[list[str]],
    place: Place,
    request: Request,
    alphabet: int | None,
    *,
    listed_as: str | None = None,
    group_starts: Collection[int] = (),
) -> RawTable | None:
    """A row for each sequence, or None if the words are single entries.

    `lines` holds the index in `rows` where each sequence starts. Lists in brackets are
    `listed_as` "strings" or "numbers". `group_starts` are the rows after a label or blank line.
    """
    kind = _kind(rows, request, alphabet, listed_as)
    if kind is None:
        return None
    if kind == "literals":
        table = number_table(([str(int(word, 0)) for word in row] for row in rows), place)
        table.lines = np.arange(len(rows))
        return table
    if kind == "runs" and listed_as == "strings":
        origins = np.array([index for index, row in enumerate(rows) for _ in row])
        words = [[word] for row in rows for word in row]
        table = packed_table(words, kind, lambda word: place(origins[word]), request)
        table.lines = origins
        return table
    if kind in DIGITS:
        return packed_table(rows, kind, place, request, group_starts)
    if len(rows[0]) == 1:
        # A later row of several words is then a bad word, and is reported as one.
        rows = [[" ".join(row)] for row in rows]
    elif request.length == sum(map(len, rows[0])):
        request.assume("the words of a row are joined")
        rows = [["".join(row)] for row in rows]
    return _symbol_table(rows, kind, place, request)


def _symbol_table(rows: list[list[str]], kind: str, place: Place, request: Request) -> RawTable:
    require_equal_lengths(list(map(len, rows)), place, "strings")
    words = [word for row in rows for word in row]
    origins = np.arange(len(words)) // len(rows[0])
    symbols, expected = ("+-0", "+, − or 0") if kind == "signs" else (string.digits, "a digit")
    for origin, word in zip(origins.tolist(), words, strict=True):
        if word.strip(symbols):
            require_digits(word, symbols, expected, place(origin))
    require_equal_lengths(list(map(len, words)), lambda word: place(origins[word]), "characters")
    require_array_fits((len(words), len(words[0])))
    codes = np.frombuffer("".join(words).encode(), np.int8).reshape(len(words), len(words[0]))
    if kind == "signs":
        signs = (codes == ord("+")).astype(np.int8) - (codes == ord("-"))
        if not signs.all() and request.notation != "values":
            row, column = np.argwhere(signs == 0)[0]
            raise InputError(
                f"{place(origins[row])}, character {column + 1} is '0', not + or −. For a ternary "
                "sequence give --notation values"
            )
        return RawTable(signs, SIGNS_FORMAT, origins)
    request.assume("each digit is an entry")
    return RawTable(codes - np.int8(ord("0")), DIGITS_FORMAT, origins)


def _kind(
    rows: list[list[str]], request: Request, alphabet: int | None, listed_as: str | None
) -> str | None:
    """How the words are written: "signs", "digits", "literals" or a packed notation."""
    words = [word for row in rows for word in row]
    if not rows[0] or not any(words):
        return None
    if request.notation in PACKED_NOTATIONS:
        return request.notation
    # Each word stands by itself, and not as one of a row of entries.
    stand_alone = len(rows[0]) == 1 or listed_as == "strings"
    has_letters = any(map(is_plainly_hex, words))
    if max(map(len, words)) == 1 and not request.padding:
        return None
    if 2 * sum(map(words[0].count, "+-")) > len(words[0]) and (stand_alone or len(words[0]) > 1):
        return "signs"
    if any(map(SIGN_STRING.fullmatch, words)) and not "".join(words).strip("+-0"):
        return "signs"
    if (nonzero := set(words) - {"0"}) and all(map(_PREFIXED.fullmatch, nonzero)):
        return _kind_of_literals(rows, words, request)
    if all(word.isascii() and word.isdigit() for word in words):
        if listed_as == "numbers" and not stand_alone:
            return None
        return _kind_of_digits(rows, words, request, alphabet, stand_alone)
    if request.notation in ENTRY_NOTATIONS:
        return None
    if request.padding and (stand_alone or has_letters):
        return "hex"
    if request.length in (None, len(rows[0])) and all(parse_number(w) is not None for w in words):
        return None
    if has_letters and (stand_alone or request.length):
        return "hex"
    # Strings of digits with a typo, which is then reported by its position.
    has_strings = any(word.isdigit() and len(word) > 1 for word in words)
    return "digits" if stand_alone and has_strings and (alphabet or 2) <= 10 else None


def _kind_of_literals(rows: list[list[str]], words: list[str], request: Request) -> str:
    """Words such as 0x1F are packed bits, unless they can only be entries."""
    prefix = next(word[:2].lower() for word in words if word != "0")
    are_chips = prefix == "0x" and len(rows[0]) > 1 and all(int(word, 0) <= 1 for word in words)
    if request.notation or (are_chips and not request.padding):
        if max(map(len, words)) > 18:
            raise InputError(f"words such as {words[0][:12]}… are too long to be single entries")
        return "literals"
    return PREFIXES[prefix]


def _kind_of_digits(
    rows: list[list[str]],
    words: list[str],
    request: Request,
    alphabet: int | None,
    stand_alone: bool,
) -> str | None:
    width, row_width = len(words[0]), sum(map(len, rows[0]))
    largest_digit = int(max(map(max, words)))
    are_even = len(set(map(len, words))) == 1
    fit_alphabet = largest_digit < (alphabet or 2)
    # Beyond ten symbols, "12" can only be one exponent.
    if (alphabet or 2) > 10 and not request.padding:
        return None
    if request.padding and not stand_alone:
        return None
    if request.notation:
        return "digits" if stand_alone and are_even and width >= 4 and fit_alphabet else None
    if request.padding or (request.length not in (None, width) and (alphabet or 2) == 2):
        if not request.padding and largest_digit <= 1 and request.length != 4 * row_width:
            return "binary"
        if stand_alone:
            request.warn(
                "every hex digit is 0 or 1: if the digits are the bits, leave out --length"
                if largest_digit <= 1
                else "the words are read as hex, but have no letter: --notation hex confirms it, "
                "and the others are octal and decimal"
            )
            return "hex"
    if stand_alone:
        return "digits"
    # Zeros may fill an exponent to a fixed width, as in 003.
    if not (are_even and width >= 3 and fit_alphabet and any(w[:-1].strip("0") for w in words)):
        return None
    if request.flock is None and request.length is None:
        raise InputError(
            f"each row has {len(rows[0])} words of {width} digits. If each is a sequence, give "
            f"--flock {len(rows[0])} or --flock 1; if they are parts of one, give --length "
            f"{row_width}; if they are exponents, give --alphabet"
        )
    return "digits"
