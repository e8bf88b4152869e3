"""Sequences written as one word each: "+--+", "0110", "0312" or hex."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError, shown
from ..core.file_limits import require_array_fits
from ..core.request import Request
from ..core.table import RawTable, require_equal_lengths
from .numerals import parse_number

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
) -> RawTable | None:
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
    return RawTable(values, _FORMATS[kind])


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


# With this many sequences, a bit that is zero in all of them is unlikely to be chance.
_MANY_SEQUENCES = 8


def unpack_hex(digits: np.ndarray, place: Callable[[int], str], request: Request) -> np.ndarray:
    """The bits of rows of hex digit values, without their padding."""
    request.applied |= {"length", "padding"}
    count, width = digits.shape
    N = request.length
    if N is None:
        raise InputError(
            f"the sequences look like hex, {width} digits or {4 * width} bits each: give their "
            "length with --length, and --padding start or end if it is less"
        )
    if 4 * width < N:
        raise InputError(f"--length {N} is more than the {4 * width} bits of {width} hex digits")
    bits = np.unpackbits(digits[..., None] << 4, axis=-1, count=4).reshape(count, -1)
    if digits.max() <= 1:
        request.warn("every hex digit is 0 or 1: if the digits are the bits, leave out --length")
    request.assume("hex digits hold four bits each, the most significant first")
    if 4 * width > N:
        bits = _without_padding(bits, N, place, request)
    elif request.padding:
        request.assume(f"the digits hold exactly {N} bits, so --padding drops none")
    for end, column in (("first", 0), ("last", -1)):
        if count >= _MANY_SEQUENCES and not bits[:, column].any():
            request.warn(
                f"the {end} bit kept is 0 in all {count} sequences, as padding would be: "
                "check --length and --padding"
            )
    return bits


def _without_padding(
    bits: np.ndarray, N: int, place: Callable[[int], str], request: Request
) -> np.ndarray:
    spare = bits.shape[1] - N
    nonzero = {"start": bits[:, :spare].any(axis=1), "end": bits[:, N:].any(axis=1)}
    clean_ends = [end for end, rows in nonzero.items() if not rows.any()]
    if len(clean_ends) == 1:
        advice = f"The {spare} bits at the {clean_ends[0]} are zero in every sequence"
    else:
        advice = "Both ends are zero" if clean_ends else "Neither end is zero: check --length"
    if request.padding is None:
        raise InputError(
            f"--length {N} leaves {spare} spare bits in each sequence: give --padding start or "
            f"--padding end. {advice}"
        )
    if request.padding not in clean_ends:
        raise InputError(
            f"{place(int(nonzero[request.padding].argmax()))}: --padding {request.padding} would "
            f"drop bits that are not zero. {advice}"
        )
    if len(clean_ends) == 2:
        request.warn(
            f"the {spare} bits at both ends are zero, so the file cannot confirm "
            f"--padding {request.padding}"
        )
    request.assume(f"the {spare} bits at the {request.padding} are padding, and all are zero")
    return bits[:, spare:] if request.padding == "start" else bits[:, :N]
