"""Whole numbers and inclusive ranges as users type them: `2,4,8..12`, `2^10` or `2**10`."""

import re

from .errors import InputError, TooLargeError, excerpt

# cmd.exe drops a ^ that is not quoted, so a power has a second spelling.
NUMBER = r"[0-9]+(?:(?:\^|\*\*)[0-9]+)?"
MAX_DIGITS = 18  # so that a range has a length
_SPAN = re.compile(rf"({NUMBER})(?:\s*\.\.\s*({NUMBER}))?")


def spans_of(name: str, text: str) -> list[range]:
    """Return a range for each part of the text, in the order given.

    Messages call the text by `name`.

    >>> spans_of("K", "8..2^4, 2")
    [range(8, 17), range(2, 3)]
    """
    spans = []
    for part in text.split(","):
        match = _SPAN.fullmatch(part.strip())
        if not match:
            raise InputError(
                f"{name} takes whole numbers and inclusive ranges, as in 2,4,8..12, "
                f"not {excerpt(text)}"
            )
        first, last = (number_of(name, end) for end in match.groups(match[1]))
        if first > last:
            raise InputError(f"the range {first}..{last} of {name} is empty: write {last}..{first}")
        spans.append(range(first, last + 1))
    return spans


def number_of(name: str, text: str, most_digits: int = MAX_DIGITS) -> int:
    """Read text such as 1024 or 2^10. The size of a power is checked before it is computed."""
    base, _, exponent = text.replace("**", "^").partition("^")
    if max(len(base), len(exponent)) <= most_digits:
        b, e = int(base), int(exponent or 1)
        # A decimal digit takes under 4 bits, so a power that fails this has too many.
        if (b.bit_length() - 1) * e <= 4 * most_digits and abs(value := b**e) < 10**most_digits:
            return int(value)
    raise TooLargeError(f"too large: a value of {name} has more than {most_digits} digits")
