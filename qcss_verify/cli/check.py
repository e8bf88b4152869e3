"""`qcss-verify check`: measure a set from a file."""

import re
import shlex
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from ..api.checking import check_parsed
from ..claim import parse_claim
from ..correlation.plan.options import Options
from ..correlation.profiles import sidelobes
from ..errors import InputError, excerpt
from ..families.sequences import interleave as interleave_sequences
from ..formats.reading import Reading, read
from ..qcss import QCSS
from ..reporting.terminal.each_member import show_comparison, show_sidelobes
from ..reporting.terminal.result import interleaving_lines, reading_lines, show_result
from ..verification.matching import compare, require_comparable
from ..verification.verifying import check_set
from .common import FILE, print_json, progress_bar, tell, warn
from .measuring import finish, measure_options, require_certifiable
from .pair import print_with_pair, show_pair, write_pair
from .reading_options import reading_options

_LONG_WORK = 2**32  # an M²·K·N from which a measurement takes seconds
_INPUT_MAXIMUM_KEYS = ("theta_max", "lower", "upper", "zone")


@click.command("check")
@click.argument("file", type=FILE)
@click.option(
    "--claim",
    "claim_text",
    metavar="VALUE",
    help='A bound to judge, as in "sqrt(61)", or an equality: "=6".',
)
@reading_options
@click.option("--interleave", type=int, metavar="K", help="Interleave each sequence into K rows.")
@click.option("--phases", type=int, metavar="P", help="Interleave P shifts of each, from 1 to K.")
@click.option("--members", is_flag=True, help="Give each member's sidelobes and merit factor.")
@click.option("--pair", metavar="I,J", help="List the correlation of two members at each shift.")
@click.option("--csv", "as_csv", is_flag=True, help="Print the list of --pair alone, as CSV.")
@click.option(
    "--against", type=FILE, metavar="OTHER", help="Match the members with those of this file."
)
@click.option("--against-flags", metavar="FLAGS", help='How to read OTHER, as in "--length 63".')
@measure_options
def command(
    file: str,
    claim_text: str | None,
    reading_flags: dict[str, Any],
    interleave: int | None,
    phases: int | None,
    members: bool,
    pair: str | None,
    as_csv: bool,
    against: str | None,
    against_flags: str | None,
    kind: str | None,
    zone: int | None,
    options: Options,
    plot: str | None,
    certificate: str | None,
    as_json: bool,
    verbose: bool,
) -> None:
    """Measure the set in FILE, or on standard input for -.

    It may be NumPy, MATLAB, JSON, CSV, xlsx, text, source code, LaTeX or raw.

    \b
      qcss-verify check set.mat --claim "(31+sqrt(31))/2"
      qcss-verify check codes.txt --length 2046 --padding end
      qcss-verify check mine.csv --against theirs.mat --members
    """
    if phases is not None and interleave is None:
        raise InputError("--phases applies only together with --interleave K")
    if against_flags is not None and against is None:
        raise InputError("--against-flags applies only together with --against OTHER")
    if as_csv and pair is None:
        raise InputError("--csv needs --pair I,J, whose list it prints")
    if as_csv and any((as_json, claim_text, members, against, plot, certificate)):
        raise InputError("--csv prints the list of --pair alone, so ask for no other result")
    if pair is not None and not re.fullmatch(r"\d{1,9},\d{1,9}", pair):
        raise InputError(
            f"--pair needs two members, counted from 0, as in 0,1, not {excerpt(pair)}"
        )
    if file == against == "-":
        raise InputError("standard input can be only one of FILE and --against")
    options = replace(options, kind=kind or "periodic", zone=zone)
    phases = 1 if phases is None else phases
    claim = None if claim_text is None else parse_claim(claim_text)

    reading = read(file, may_pad=kind == "aperiodic", **reading_flags)
    _announce(file, reading)
    qcss = reading.qcss
    if interleave is not None:
        qcss = interleave_sequences(qcss, interleave, phases)
    if pair is not None:
        i, j = map(int, pair.split(","))
        if (last := max(i, j)) >= len(qcss):
            raise InputError(f"there is no member {last}: they are 0..{len(qcss) - 1}")
    if as_csv:
        write_pair(qcss, i, j, options)
        return
    require_certifiable(certificate, qcss.shape, qcss.alphabet)
    if against is not None:
        other = read_other(against, against_flags, reading_flags, qcss)
        _announce(against, other)

    with progress_bar() as progress:
        result = check_parsed(qcss, options, claim, progress)
        if interleave is not None:
            # A shift τ of the matrices is the shift K·τ of the sequences.
            input_zone = zone and min(interleave * zone, reading.qcss.shape[2])
            plain = replace(options, zone=input_zone, distribution=False, doppler=None)
            sequences = check_set(reading.qcss, plain, progress=progress)
        if members:
            figures = sidelobes(qcss, options, progress)
        if against is not None:
            comparison = compare(qcss, other.qcss, progress)

    if as_json:
        record = result.to_json() | {"input": _as_read(file, reading)}
        record |= dict.fromkeys(("interleave", "members", "against", "pair"))
        if interleave is not None:
            record["input"] |= {key: getattr(sequences, key) for key in _INPUT_MAXIMUM_KEYS}
            record["interleave"] = {"K": interleave, "phases": phases}
        if members:
            record["members"] = list(map(vars, figures))
        if against is not None:
            record["against"] = _as_read(against, other) | asdict(comparison)
        if pair is None:
            print_json(record)
        else:
            print_with_pair(record, qcss, i, j, options)
    else:
        origin = [*reading_lines(file, reading)]
        if interleave is not None:
            origin += interleaving_lines(sequences, phases, result)
        show_result(result, origin, verbose)
        if members:
            show_sidelobes(figures, options.kind, zone, options.doppler)
        if pair is not None:
            show_pair(qcss, i, j, options)
        if against is not None:
            are_values = None in (qcss.alphabet, other.qcss.alphabet)
            show_comparison(comparison, against, reading_lines(against, other), are_values)
    finish(result, options, plot, certificate, Path(file).name)


def _announce(file: str, reading: Reading) -> None:
    """Print the warnings. Before long work, say how the file was read, to let it be stopped."""
    M, K, N = reading.qcss.shape
    if M * M * K * N >= _LONG_WORK:
        for label, text in reading_lines(file, reading):
            tell(f"{label}: {text}")
    for warning in reading.warnings:
        warn(f"{file}: {warning}")


def _as_read(file: str, reading: Reading) -> dict[str, Any]:
    return {
        "file": file,
        "format": reading.format,
        **dict(zip("MKN", reading.qcss.shape, strict=True)),
        "alphabet": reading.qcss.alphabet,
        "assumptions": reading.assumptions,
        "warnings": reading.warnings,
    }


# --- Reads the second file of `check --against`.


@click.command("--against-flags", add_help_option=False)
@reading_options
def _flags_of(reading_flags: dict[str, Any]) -> dict[str, Any]:
    return reading_flags


def read_other(other: str, typed: str | None, first_flags: dict[str, Any], qcss: QCSS) -> Reading:
    """Read the set of `--against`, whose members must have the shape of those of `qcss`.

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
