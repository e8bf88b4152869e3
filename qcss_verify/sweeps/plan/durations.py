"""Lengths of time, read from a budget and written for a reader."""

import re
from datetime import timedelta
from numbers import Real

from ...errors import InputError, excerpt

_UNITS = {
    spelling: seconds
    for seconds, spellings in {
        1: "s sec secs second seconds",
        60: "m min mins minute minutes",
        3600: "h hr hrs hour hours",
        86400: "d day days",
    }.items()
    for spelling in spellings.split()
}
_TERM = r"([0-9]{1,12}(?:\.[0-9]{1,12})?)\s*([a-z]+)\s*"


def seconds_of(budget: object, name: str = "the budget") -> float:
    """Read a budget from text with units, a timedelta or a number of seconds.

    >>> seconds_of("1h30m")
    5400.0
    """
    seconds = 0.0
    if isinstance(budget, timedelta):
        seconds = budget.total_seconds()
    elif isinstance(budget, Real) and not isinstance(budget, bool) and budget < 1e18:
        seconds = float(budget)
    elif isinstance(budget, str) and re.fullmatch(f"(?:{_TERM})+", text := budget.strip().lower()):
        terms = re.findall(_TERM, text)
        if all(unit in _UNITS for _, unit in terms):
            seconds = sum(float(number) * _UNITS[unit] for number, unit in terms)
    if not seconds > 0:
        raise InputError(
            f"{name} must be a positive time with its unit, such as 90s, 10m, 8h or 1h30m, "
            f"not {excerpt(budget)}"
        )
    return seconds


def duration_text(seconds: float) -> str:
    """Write a length of time in a suitable unit.

    >>> duration_text(0.0042), duration_text(75), duration_text(9000)
    ('4 ms', '75 s', '2.5 h')
    """
    if seconds < 0.9995:
        return f"{max(1, round(seconds * 1000))} ms"
    for unit, size, below in (("s", 1, 100), ("min", 60, 100), ("h", 3600, 48)):
        if seconds / size < below:
            return f"{seconds / size:.{1 if seconds / size < 10 else 0}f} {unit}"
    return f"{seconds / 86400:,.0f} days"
