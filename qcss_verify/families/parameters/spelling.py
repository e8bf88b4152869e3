"""Parameters as a command line writes them: `p=2 n=4 rho=2,0,1`."""

import re
from collections.abc import Mapping, Sequence

from ...errors import InputError, excerpt
from ...spans import NUMBER, number_of

_SPELLINGS = {"ρ": "rho"}
_MAX_DIGITS = 4000  # Python refuses to convert much more


def canonical_name(name: str) -> str:
    return _SPELLINGS.get(name, name)


def parse_assignments(words: Sequence[str]) -> dict[str, object]:
    """Read each `name=value` as a whole number, a list of them, a bool, or the text of a formula.

    >>> parse_assignments(["N=3", "ρ=2,0,1", "K=(N-1)/2"])
    {'N': 3, 'rho': [2, 0, 1], 'K': '(N-1)/2'}
    """
    params: dict[str, object] = {}
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if not (equals and name.isidentifier() and text):
            raise InputError(
                f"a parameter is written name=value, without spaces, as in p=2; not {excerpt(word)}"
            )
        name = canonical_name(name)
        if name in params:
            raise InputError(f"{name} is given twice")
        if "=" in text:
            raise InputError(
                f"parameters are separated by spaces, as in p=2 n=4; not {excerpt(word)}"
            )
        bracketed = text[0] + text[-1] in ("[]", "()", "{}")
        if text.lower() in ("true", "false"):
            params[name] = text.lower() == "true"
        elif is_formula(text):
            params[name] = text
        elif bracketed or "," in text:
            entries = (text[1:-1] if bracketed else text).split(",")
            params[name] = [_number(f"each entry of {name}", entry.strip()) for entry in entries]
        else:
            params[name] = _number(name, text)
    return params


def as_typed(name: str, value: object) -> object:
    """Read a power in text, as the command line does. Any other value stays as it is.

    >>> as_typed("K", "2^3"), as_typed("K", 8)
    (8, 8)
    """
    is_power = isinstance(value, str) and re.fullmatch(NUMBER, value) and not value.isdigit()
    return _number(name, str(value)) if is_power else value


def is_formula(value: object) -> bool:
    """Tell whether a parameter's value is text with a letter, as in (p-1)/2.

    Text without one is left to the rules for numbers, since 3-7 may be meant as a range.
    """
    if not isinstance(value, str) or ".." in value or re.search("(?i)true|false", value):
        return False
    is_list = "," in re.sub(r"\w\(.*\)", "", value)  # the comma of gcd(a, b) parts no list
    return not is_list and bool(re.search(r"[^\W\d]", value))


def assignments(params: Mapping[str, object]) -> str:
    """Write `params` as the words that `parse_assignments` reads back."""
    return " ".join(f"{name}={value_text(value)}" for name, value in params.items())


def value_text(value: object) -> str:
    """Write one parameter's value as it is typed on the command line."""
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _number(name: str, text: str) -> int:
    if not re.fullmatch(rf"[+-]?[0-9]+|{NUMBER}", text):
        advice = "; only `sweep` takes ranges" if ".." in text else ""
        raise InputError(f"{name} must be a whole number, not {excerpt(text)}{advice}")
    return number_of(name, text, _MAX_DIGITS)
