"""Reads the second file of `check --against`."""

import shlex
from typing import Any

import click

from ..errors import InputError
from ..formats.reading import Reading, read
from ..qcss import QCSS
from ..verification.matching import require_comparable
from .reading_options import reading_options


@click.command("--against-flags", add_help_option=False)
@reading_options
def _flags_of(reading_flags: dict[str, Any]) -> dict[str, Any]:
    return reading_flags


def read_other(other: str, typed: str | None, first_flags: dict[str, Any], qcss: QCSS) -> Reading:
    """The set in `other`, whose members must have the shape of those of `qcss`.

    It is read with the flags that were `typed` for it. Without those, it is read as the first
    file was, but whole; and where that fails, with no flags, as a file of another format needs.
    """
    if typed is not None:
        return _comparable(other, _parsed(typed), qcss)
    inherited = first_flags | {"select": None}
    attempts = [inherited]
    if other != "-" and inherited != _parsed(""):  # standard input can be read only once
        attempts.append({})
    reasons = []
    for flags in attempts:
        try:
            return _comparable(other, flags, qcss)
        except InputError as error:
            reasons.append(str(error))
    causes = ". Without the first file's flags: ".join(dict.fromkeys(reasons))
    raise InputError(f'{causes}. Flags for that file go in --against-flags "..."')


def _comparable(other: str, flags: dict[str, Any], qcss: QCSS) -> Reading:
    reading = read(other, **flags)
    try:
        require_comparable(qcss, reading.qcss)
    except InputError as error:
        raise InputError(f"{other}: {error}") from None
    return reading


def _parsed(typed: str) -> dict[str, Any]:
    try:
        words = shlex.split(typed)
    except ValueError as error:  # a quote that is not closed
        raise InputError(f"--against-flags: {error}") from None
    try:
        with _flags_of.make_context(_flags_of.name, words) as context:
            return _flags_of.invoke(context)
    except click.UsageError as error:
        raise InputError(f"--against-flags: {error.format_message()}") from None
