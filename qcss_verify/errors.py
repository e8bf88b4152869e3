"""The errors that a user can mend, and the checks that many callers share."""

from math import log10
from numbers import Integral


class InputError(ValueError):
    """Bad input. The message names the rule and the value; the command line exits with 2."""


class TooLargeError(InputError):
    """Well-formed input beyond a documented limit or the memory allowed."""


def shown(value: object) -> str:
    """A value as a message quotes it: short, whatever its size."""
    if isinstance(value, int) and abs(value) >= 10**30:
        return f"a number of about {int(log10(abs(value))) + 1} digits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def whole_number(name: str, value: object, least: int | None = None) -> int:
    """The value as an int, or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {shown(value)}")
    number = int(value)
    if least is not None and number < least:
        raise InputError(f"{name} must be at least {least}, not {shown(number)}")
    return number
