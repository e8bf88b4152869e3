"""Parameters as a command line writes them: `p=2 n=4 rho=2,0,1`."""

import re
from collections.abc import Mapping, Sequence

from ...errors import InputError, TooLargeError, shown

NUMBER = r"[0-9]+(?:\^[0-9]+)?"
_SPELLINGS = {"ρ": "rho"}
_MAX_DIGITS = 4000  # Python refuses to convert much more


def canonical_name(name: str) -> str:
    return _SPELLINGS.get(name, name)


def parse_assignments(words: Sequence[str]) -> dict[str, object]:
    """A whole number for each `name=value`, or a list where the value has commas or brackets.

    >>> parse_assignments(["N=3", "ρ=2,0,1"])
    {'N': 3, 'rho': [2, 0, 1]}
    """
    params: dict[str, object] = {}
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if not (equals and name.isidentifier() and text):
            raise InputError(
                f"a parameter is written name=value, without spaces, as in p=2; not {shown(word)}"
            )
        name = canonical_name(name)
        if name in params:
            raise InputError(f"{name} is given twice")
        if "=" in text:
            raise InputError(f"parameters are parted by spaces, as in p=2 n=4; not {shown(word)}")
        bracketed = text[0] + text[-1] in ("[]", "()", "{}")
        if bracketed or "," in text:
            entries = (text[1:-1] if bracketed else text).split(",")
            params[name] = [_number(f"each entry of {name}", entry.strip()) for entry in entries]
        else:
            params[name] = _number(name, text)
    return params


def assignments(params: Mapping[str, object]) -> str:
    """The words that `parse_assignments` reads back as `params`."""
    return " ".join(
        f"{name}={','.join(map(str, value)) if isinstance(value, list) else value}"
        for name, value in params.items()
    )


def _number(name: str, text: str) -> int:
    if not re.fullmatch(rf"[+-]?[0-9]+|{NUMBER}", text):
        advice = "; only `sweep` takes ranges" if ".." in text else ""
        raise InputError(f"{name} must be a whole number, not {shown(text)}{advice}")
    return number_of(name, text, _MAX_DIGITS)


def number_of(name: str, text: str, most_digits: int) -> int:
    """The value of text such as 1024 or 2^10, whose size is checked before it is computed."""
    base, _, exponent = text.partition("^")
    if max(len(base), len(exponent)) <= most_digits:
        b, e = int(base), int(exponent or 1)
        # A decimal digit takes under 4 bits, so a power that fails this has too many.
        if (b.bit_length() - 1) * e <= 4 * most_digits and abs(value := b**e) < 10**most_digits:
            return int(value)
    raise TooLargeError(f"too large: a value of {name} has more than {most_digits} digits")
