"""Sequences that are written as one word: strings of signs or digits, and packed bits.

A word of at least N bits is a sequence. Shorter words are joined: those of a row, and then the
rows of a group. One lone string of bits is cut into sequences.

A sequence in one word is "+--+", "0110", "0312", or packed bits such as "5D64".
"""

import re
import string
from collections.abc import Callable, Collection, Sequence

import numpy as np

from ...errors import InputError, excerpt
from ..core.file_limits import require_array_fits
from ..core.request import ENTRY_NOTATIONS, PACKED_NOTATIONS, ReadRequest
from ..core.table import RawTable, require_equal_lengths, short_rows
from .numerals import number_table, parse_number

# --- Bits packed into words: hex, octal, decimal, 0b literals, base64 and run lengths.

Place = Callable[[int], str]

BITS_PER_DIGIT = {"binary": 1, "octal": 3, "decimal": 4, "hex": 4, "base64": 6}  # at most
PREFIXES = {"0b": "binary", "0o": "octal", "0x": "hex"}
_BASE64 = string.ascii_uppercase + string.ascii_lowercase + string.digits + "+/"
_BASE64_BITS = {ord(digit): f"{value:06b}" for value, digit in enumerate(_BASE64)}
DIGITS = {
    "binary": "01",
    "octal": string.octdigits,
    "decimal": string.digits,
    "hex": string.hexdigits,
    "base64": _BASE64,
    "runs": string.digits[1:] + string.ascii_letters,  # A is a run of 10
}
_MAX_DECIMAL_DIGITS = 4000  # Python converts no more than 4300
_MACHINE_BITS = 64
# With this many sequences, a bit that is zero in all of them is unlikely to be chance.
_MANY_SEQUENCES = 8


def packed_table(
    rows: Sequence[Sequence[str]],
    notation: str,
    place: Place,
    request: ReadRequest,
    group_starts: Collection[int] = (),
) -> RawTable:
    """Unpack words into a row of bits for each sequence.

    The table's `lines` holds the index of the row where each starts.
    """
    request.applied.add("notation")
    if notation == "runs":
        return _bit_table(_runs(rows, place, request), range(len(rows)), "run lengths", place)
    request.applied |= {"length", "padding"}
    require_array_fits([sum(len(word) for row in rows for word in row), BITS_PER_DIGIT[notation]])
    words = _bit_words(rows, notation, place, request)
    widest = max(len(word) for row in words for word in row)
    if request.length is None and notation != "binary":
        raise InputError(
            f"the sequences look like {notation}, {widest} bits in a word: give their length "
            "with --length, and --padding start or end if bits are left over"
        )
    N = request.length or widest
    if widest >= N:
        origins = [index for index, row in enumerate(words) for _ in row]
        sequences = [word for row in words for word in row]
        unit = 8 if notation == "base64" else BITS_PER_DIGIT[notation]
        if len(sequences) > len(words):
            request.assume(f"each {notation} word is a sequence of its own")
    else:
        origins, sequences = _joined(words, N, group_starts, request)
        unit = widest if widest <= _MACHINE_BITS else BITS_PER_DIGIT[notation]
    if len(sequences) == 1:
        sequences = _cut(sequences[0], N, unit, request)
        origins *= len(sequences)
    table = _bit_table(sequences, origins, notation, place)
    if table.values.shape[1] < N:
        raise InputError(f"--length {N} is more than the {len(sequences[0])} bits of a sequence")
    table.values = _without_padding(table.values, N, lambda row: place(origins[row]), request)
    return table


def require_digits(word: str, digits: str, expected: str, place: str) -> None:
    if match := re.search(f"[^{re.escape(digits)}]", word):
        raise InputError(
            f"{place}, character {match.start() + 1} of {excerpt(word)} is {excerpt(match[0])}, "
            f"not {expected}"
        )


def _bit_words(
    rows: Sequence[Sequence[str]], notation: str, place: Place, request: ReadRequest
) -> list[list[str]]:
    """Convert each word to a string of 0 and 1."""
    prefix = next((mark for mark, name in PREFIXES.items() if name == notation), "")
    bare = [[_digits(word, prefix) for word in row] for row in rows]
    for index, row in enumerate(bare):
        for word in row:
            if len(word) < (2 if notation == "base64" else 1):
                raise InputError(f"{place(index)} has a word that is empty or cut short")
            if word.strip(DIGITS[notation]):
                require_digits(word, DIGITS[notation], f"a digit of {notation}", place(index))
    if notation != "binary":
        request.assume(f"{notation} words hold bits, the most significant first")
    if notation == "base64":
        # The bits that do not fill a byte only round off the last digit.
        return [[w.translate(_BASE64_BITS)[: len(w) * 6 // 8 * 8] for w in row] for row in bare]
    if notation == "decimal":
        return _decimal_bits(bare, request)
    size = BITS_PER_DIGIT[notation]
    width = size * max(len(word) for row in bare for word in row)
    # Programs print a number such as 0x5 without its leading zeros.
    are_numbers = bare != rows and width <= _MACHINE_BITS
    if are_numbers and any(size * len(word) < width for row in bare for word in row):
        request.assume(f"shorter words are filled with zeros on the left, to {width} bits")
    return [
        [f"{int(word, 2**size):0{width if are_numbers else size * len(word)}b}" for word in row]
        for row in bare
    ]


def _digits(word: str, prefix: str) -> str:
    return word[2:] if word[:2].lower() == prefix else word.rstrip("=")


def _decimal_bits(rows: list[list[str]], request: ReadRequest) -> list[list[str]]:
    if any(len(word) > _MAX_DECIMAL_DIGITS for row in rows for word in row):
        raise InputError(f"a decimal word has more than {_MAX_DECIMAL_DIGITS} digits: use hex")
    numbers = [list(map(int, row)) for row in rows]
    needed = max(map(max, numbers)).bit_length()
    N = request.length or needed
    # A decimal number does not show its width, so that comes from N or the machine's words.
    machine_word = max(8, 1 << (needed - 1).bit_length())
    if machine_word < N <= machine_word * len(rows[0]):
        width = machine_word
    elif request.padding == "end":
        width = max(machine_word, 1 << (N - 1).bit_length())
    elif needed > N:
        raise InputError(f"--length {N} is less than the {needed} bits of the largest number")
    else:
        width = N
        if needed + 8 <= N and not request.padding:
            request.warn(f"no number needs more than {needed} of the {N} bits: check --length")
    request.assume(f"each number is a word of {width} bits")
    return [[f"{number:0{width}b}" for number in row] for row in numbers]


def _runs(rows: Sequence[Sequence[str]], place: Place, request: ReadRequest) -> list[str]:
    lengths = []
    for index, row in enumerate(rows):
        if len(row) == 1:
            require_digits(row[0], DIGITS["runs"], "the length of a run", place(index))
            lengths.append([int(digit, 36) for digit in row[0]])
        elif all(re.fullmatch("[1-9][0-9]?", word) for word in row):
            lengths.append(list(map(int, row)))
        else:
            raise InputError(
                f"{place(index)} is neither one word of runs nor a list of runs from 1 to 99. "
                "--columns picks a word from each line"
            )
    require_array_fits([sum(map(sum, lengths))])
    request.assume("each digit of a word, or number of a list, is a run of equal bits, 0 first")
    return ["".join("01"[i % 2] * run for i, run in enumerate(runs)) for runs in lengths]


def _joined(
    words: list[list[str]], N: int, group_starts: Collection[int], request: ReadRequest
) -> tuple[list[int], list[str]]:
    """Join words that are shorter than a sequence.

    Return the first row and the bits of each sequence.
    """
    rows = ["".join(row) for row in words]
    if len(words[0]) > 1:
        request.assume("the words of a row are joined")
    starts = sorted(group_starts)
    if starts and max(map(len, rows)) < N:
        groups = ["".join(rows[a:b]) for a, b in zip(starts, [*starts[1:], None], strict=True)]
        # Lines that merely add up to several sequences more likely mean a wrong --length.
        if N <= len(groups[0]) < N + (32 if request.padding else 8):
            request.assume("the lines between blank lines or labels are joined into a sequence")
            return starts, groups
    return list(range(len(rows))), rows


def _cut(bits: str, N: int, unit: int, request: ReadRequest) -> list[str]:
    """Cut sequences that are written end to end.

    With padding, each is rounded up to whole units.
    """
    if request.padding in ("start", "end"):
        unit = unit if N % unit else 8
        stride = N + -N % unit
    elif request.padding == "none" or N % unit == 0:
        stride = N
    else:
        return [bits]
    pieces = [bits[start : start + stride] for start in range(0, len(bits), stride)]
    # A piece without any 1 is more likely to be wide padding.
    if len(pieces) == 1 or len(bits) % stride or not all("1" in piece for piece in pieces):
        return [bits]
    request.assume(f"the {len(bits)} bits are {len(pieces)} sequences, end to end")
    return pieces


def _bit_table(sequences: list[str], origins: Sequence[int], format: str, place: Place) -> RawTable:
    require_equal_lengths(list(map(len, sequences)), _of_words(place, origins), "bits")
    require_array_fits((len(sequences), len(sequences[0])))
    bits = np.frombuffer("".join(sequences).encode(), np.uint8) - np.uint8(ord("0"))
    return RawTable(bits.reshape(len(sequences), len(sequences[0])), format, np.array(origins))


def _of_words(place: Place, origins: Sequence[int] | np.ndarray) -> Place:
    """Name a sequence by its row, and by its number there if that row has several."""

    def of_word(word: int) -> str:
        alike = np.flatnonzero(np.asarray(origins) == origins[word])
        return f"string {word - alike[0] + 1} of " * (len(alike) > 1) + place(origins[word])

    return of_word


def _without_padding(bits: np.ndarray, N: int, place: Place, request: ReadRequest) -> np.ndarray:
    spare = bits.shape[1] - N
    if spare:
        _require_zero_padding(bits, N, place, request)
        request.assume(f"the {spare} bits at the {request.padding} are padding, and all are zero")
        bits = bits[:, spare:] if request.padding == "start" else bits[:, :N]
    elif request.padding:
        request.assume(f"the words hold exactly {N} bits, so --padding drops none")
        return bits
    # One zero bit that all sequences share can be genuine, as in Galileo's codes, so two are needed
    # for a warning. One is enough if N is a power of 2, since 2ⁿ − 1 chips get one bit of padding,
    # or if padding was removed.
    telling = 1 if spare or N.bit_count() == 1 else 2
    for end, edge in (("first", bits[:, :telling]), ("last", bits[:, -telling:])):
        if len(bits) >= _MANY_SEQUENCES and not edge.any():
            request.warn(
                f"the {end} bit kept is 0 in all {len(bits)} sequences, as padding would be: "
                "check --length" + (" and --padding" if spare else ", or give --padding none")
            )
    return bits


def _require_zero_padding(bits: np.ndarray, N: int, place: Place, request: ReadRequest) -> None:
    spare = bits.shape[1] - N
    nonzero = {"start": bits[:, :spare].any(axis=1), "end": bits[:, N:].any(axis=1)}
    clean_ends = [end for end, rows in nonzero.items() if not rows.any()]
    if len(clean_ends) == 1:
        advice = f"The {spare} bits at the {clean_ends[0]} are zero in every sequence"
    elif clean_ends:
        advice = "Both ends are zero"
    else:
        advice = "Neither end is zero: check --length, and --notation if this is octal or decimal"
    if request.padding not in nonzero:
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


# --- Decide whether the cells of a table are entries or whole sequences, and read the latter.

HEX_WORD = re.compile(r"(?:0[xX])?[0-9a-fA-F]+")
# A ternary sequence has zeros among its signs. Unlike a number, it has a sign past its start.
SIGN_STRING = re.compile(r"(?=.0*+[+-])[+0-]++")
_PREFIXED = re.compile(r"0x[0-9a-f]+|0o[0-7]+|0b[01]+", re.IGNORECASE)
_LONG_DIGITS = re.compile(r"[0-9]{3,}")
SIGNS_FORMAT, DIGITS_FORMAT = "strings of + and −", "strings of digits"


def is_plainly_hex(word: str) -> bool:
    return bool(HEX_WORD.fullmatch(word)) and not word.isdigit()


def may_hold_words(row: Sequence[str], request: ReadRequest, alphabet: int | None) -> bool:
    """Tell from the first row whether cells may be whole sequences.

    That spares a large table of entries the full test.
    """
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
    request: ReadRequest,
    alphabet: int | None,
    *,
    listed_as: str | None = None,
    group_starts: Collection[int] = (),
) -> RawTable | None:
    """Return a table with a row for each sequence, or None if the words are single entries.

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


def _symbol_table(rows: list[list[str]], kind: str, place: Place, request: ReadRequest) -> RawTable:
    require_equal_lengths(list(map(len, rows)), place, "strings")
    words = [word for row in rows for word in row]
    origins = np.arange(len(words)) // len(rows[0])
    symbols, expected = ("+-0", "+, − or 0") if kind == "signs" else (string.digits, "a digit")
    for origin, word in zip(origins.tolist(), words, strict=True):
        if word.strip(symbols):
            require_digits(word, symbols, expected, place(origin))
    if (is_short := short_rows(list(map(len, words)), request)) is not None:
        words = [word + word[-1] * bool(short) for word, short in zip(words, is_short, strict=True)]
    require_equal_lengths(list(map(len, words)), _of_words(place, origins), "characters")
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
        return RawTable(signs, SIGNS_FORMAT, origins, is_short=is_short)
    request.assume("each digit is an entry")
    return RawTable(codes - np.int8(ord("0")), DIGITS_FORMAT, origins, is_short=is_short)


def _kind(
    rows: list[list[str]], request: ReadRequest, alphabet: int | None, listed_as: str | None
) -> str | None:
    """Decide how the words are written: as "signs", "digits", "literals" or in a packed
    notation.
    """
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


def _kind_of_literals(rows: list[list[str]], words: list[str], request: ReadRequest) -> str:
    """Take words such as 0x1F for packed bits, unless they can only be entries."""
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
    request: ReadRequest,
    alphabet: int | None,
    stand_alone: bool,
) -> str | None:
    """Decide whether words of digits are strings of entries, bits, hex, or (None) single
    entries.
    """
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
