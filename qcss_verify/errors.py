"""The errors that a user can mend, and the checks that many callers share."""

import os
from collections.abc import Iterable
from difflib import get_close_matches
from math import log10
from numbers import Integral


class InputError(ValueError):
    """Bad or oversized input. It is a ValueError, and makes the command line exit with 2.

    The message names the rule and the value that broke it.

    Examples:
        >>> import qcss_verify as qv
        >>> qv.measure(qv.build(17, N=9), zone=0)
        Traceback (most recent call last):
        qcss_verify.errors.InputError: zone must be at least 1, not 0
    """


class TooLargeError(InputError):
    """Well-formed input beyond a documented limit or the memory allowed."""


class Unstated(str):
    """A default that can be told from the same text given by the user."""


def excerpt(value: object) -> str:
    """Quote a value for a message, cut short if it is long."""
    if isinstance(value, int) and abs(value) >= 10**30:
        return f"a number of about {int(log10(abs(value))) + 1} digits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def near_words(word: str, known: Iterable[str]) -> list[str]:
    """List the known words that a mistyped or shortened one may stand for, the nearest first."""
    word, known = word.lower(), list(known)
    near = get_close_matches(word, known, n=2, cutoff=0.75)
    longer = [each for each in known if each.startswith(word) or word in each.split("-")]
    return list(dict.fromkeys(near + longer if len(word) >= 3 else near))


def whole_number(name: str, value: object, least: int | None = None) -> int:
    """Return the value as an int, or raise an InputError that calls it by `name`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {excerpt(value)}")
    number = int(value)
    if least is not None and number < least:
        raise InputError(f"{name} must be at least {least}, not {excerpt(number)}")
    return number


def file_name(name: str, path: object) -> str:
    """Return the path as text, or raise an InputError that calls it by `name`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{name} must be a string or a Path, not {excerpt(path)}")
    return os.fspath(path)
