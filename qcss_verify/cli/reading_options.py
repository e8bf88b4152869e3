"""The flags that say how to read a set from a file."""

from functools import wraps
from typing import Any

import click

from ..formats.core.request import NOTATIONS, PADDINGS, RAW_TYPES
from .common import Command

# By the keyword of `read` that each flag sets.
_FLAGS: dict[str, dict[str, Any]] = {
    "notation": {
        "type": click.Choice(NOTATIONS),
        "metavar": "NAME",
        "help": f"How entries are written: {', '.join(NOTATIONS)}.",
    },
    "alphabet": {"type": int, "metavar": "A", "help": "Entries are exponents of exp(2*pi*i/A)."},
    "variable": {"metavar": "NAME", "help": "The array to read, or several as in a,b or 'c*'."},
    "transpose": {"is_flag": True, "help": "The sequences are columns."},
    "flock": {"type": int, "metavar": "K", "help": "Each K consecutive sequences are a member."},
    "length": {"type": int, "metavar": "N", "help": "The length of packed or raw sequences."},
    "padding": {"type": click.Choice(PADDINGS), "help": "Where packed bits have spare ones."},
    "select": {"metavar": "LIST", "help": "Members to keep, counted from 0: 0,3,15..32."},
    "columns": {"metavar": "LIST", "help": "The columns that hold the data, counted from 0."},
    "iq": {"is_flag": True, "help": "Each two numbers are a real and an imaginary part."},
    "raw": {
        "type": click.Choice(RAW_TYPES),
        "metavar": "TYPE",
        "help": f"The file has no header, only numbers: {', '.join(RAW_TYPES)}.",
    },
}


def reading_options(command: Command) -> Command:
    """Add the flags to a command, which receives them as `reading_flags`, a dict for `read`."""

    @wraps(command)
    def with_flags(*arguments: Any, **others: Any) -> Any:
        flags = {name: others.pop(name) for name in _FLAGS}
        return command(*arguments, reading_flags=flags, **others)

    decorated: Command = with_flags
    for name, settings in reversed(_FLAGS.items()):
        decorated = click.option(f"--{name}", **settings)(decorated)
    return decorated
