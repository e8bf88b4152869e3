"""The flags of every command that takes a set: how to read a file, and what to do to the set."""

from collections.abc import Sequence
from functools import wraps
from typing import Any

import click

from ..api.sources import Source, source_of
from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..families.parameters.spelling import parse_assignments
from ..formats.core.request import NOTATIONS, PADDINGS, RAW_TYPES
from .common import Command, warn

# By the keyword of `source_of` that each flag sets.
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
    "columns": {"metavar": "LIST", "help": "The columns that hold the data, counted from 0."},
    "iq": {"is_flag": True, "help": "Each two numbers are a real and an imaginary part."},
    "raw": {
        "type": click.Choice(RAW_TYPES),
        "metavar": "TYPE",
        "help": f"The file has no header, only numbers: {', '.join(RAW_TYPES)}.",
    },
    "select": {"metavar": "LIST", "help": "Members to keep, counted from 0: 0,3,15..32."},
    "cut": {"type": int, "metavar": "N", "help": "Cut to length N, or extend cyclically to it."},
    "interleave": {"type": int, "metavar": "K", "help": "Interleave each sequence into K rows."},
    "phases": {"type": int, "metavar": "P", "help": "Interleave P shifts of each, from 1 to K."},
    "low_pmepr": {"is_flag": True, "help": "Give each row a phase that lowers the peak power."},
}


def source_options(command: Command) -> Command:
    """Add the flags to a command, which receives them as `flags`, a dict for `source_of`."""

    @wraps(command)
    def with_flags(*arguments: Any, **others: Any) -> Any:
        flags = {name: others.pop(name) for name in _FLAGS}
        return command(*arguments, flags=flags, **others)

    decorated: Command = with_flags
    for name, settings in reversed(_FLAGS.items()):
        decorated = click.option(f"--{name.replace('_', '-')}", **settings)(decorated)
    return decorated


def opened(
    words: Sequence[str],
    flags: dict[str, Any],
    options: Options | None,
    progress: Progress | None,
    prefers_file: bool = False,
) -> Source:
    """Return the source that a word and its parameters name, and print the doubts about a file."""
    params = parse_assignments(words[1:])
    source = source_of(
        words[0], flags, params, options=options, prefers_file=prefers_file, progress=progress
    )
    for doubt in source.doubts:
        warn(doubt)
    return source
