"""`qcss-verify check`: a set from a file."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from ..api.checking import checked
from ..claim import parse_claim
from ..correlation.plan.options import Options
from ..correlation.sidelobes import sidelobes
from ..errors import InputError
from ..families.builders import interleaving
from ..formats.reading import Reading, read
from ..report.terminal.each_member import show_comparison, show_sidelobes
from ..report.terminal.result import show_interleaving, show_reading, show_result
from ..verification.matching import compare
from ..verification.verifying import check_set
from .against import read_other
from .common import print_json, progress_bar, warn
from .measuring import finish, measure_options, require_certifiable
from .reading_options import reading_options

_INPUT_MAXIMUM_KEYS = ("theta_max", "lower", "upper", "zone")


@click.command("check")
@click.argument("file")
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
@click.option("--against", metavar="OTHER", help="Match the members with those of this file.")
@click.option("--against-flags", metavar="FLAGS", help='How to read OTHER, as in "--length 63".')
@measure_options
def command(
    file: str,
    claim_text: str | None,
    reading_flags: dict[str, Any],
    interleave: int | None,
    phases: int | None,
    members: bool,
    against: str | None,
    against_flags: str | None,
    kind: str | None,
    zone: int | None,
    options: Options,
    plot: str | None,
    certificate: str | None,
    as_json: bool,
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
    if file == against == "-":
        raise InputError("standard input can be only one of FILE and --against")
    options = replace(options, kind=kind or "periodic", zone=zone)
    phases = 1 if phases is None else phases
    claim = None if claim_text is None else parse_claim(claim_text)

    # Each reading is shown before the work, so that a misread can be stopped.
    reading = read(file, **reading_flags)
    _announce(file, reading, as_json)
    qcss = reading.qcss
    if interleave is not None:
        qcss = interleaving.interleave(qcss, interleave, phases)
    require_certifiable(certificate, qcss.shape, qcss.alphabet)
    if against is not None:
        other = read_other(against, against_flags, reading_flags, qcss)
        _announce(against, other, as_json)

    with progress_bar() as progress:
        result = checked(qcss, options, claim, progress)
        if interleave is not None:
            # A shift τ of the matrices is the shift K·τ of the sequences.
            input_zone = zone and min(interleave * zone, reading.qcss.shape[2])
            plain = replace(options, zone=input_zone, distribution=False)
            sequences = check_set(reading.qcss, plain, progress=progress)
        if members:
            figures = sidelobes(qcss, options.kind, zone, progress)
        if against is not None:
            comparison = compare(qcss, other.qcss, progress)

    if as_json:
        record = result.to_json() | {"input": _as_read(file, reading)}
        record |= dict.fromkeys(("interleave", "members", "against"))
        if interleave is not None:
            record["input"] |= {key: getattr(sequences, key) for key in _INPUT_MAXIMUM_KEYS}
            record["interleave"] = {"K": interleave, "phases": phases}
        if members:
            record["members"] = list(map(vars, figures))
        if against is not None:
            record["against"] = _as_read(against, other) | asdict(comparison)
        print_json(record)
    else:
        if interleave is not None:
            show_interleaving(sequences, phases, result)
        show_result(result)
        if members:
            show_sidelobes(figures, options.kind, zone)
        if against is not None:
            show_comparison(comparison, against, None in (qcss.alphabet, other.qcss.alphabet))
    finish(result, options, plot, certificate, Path(file).name, lambda: qcss)


def _announce(file: str, reading: Reading, as_json: bool) -> None:
    if not as_json:
        show_reading(file, reading)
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
