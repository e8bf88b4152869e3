"""`qcss-verify check`: a set from a file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..api.checking import checked
from ..correlation.plan.options import Options
from ..errors import InputError
from ..families.builders import interleaving
from ..formats.reading import Reading, read
from ..report.terminal.result import show_interleaving, show_reading, show_result
from ..verification.claim_parser import parse_claim
from ..verification.result import Result
from ..verification.verifying import check_set
from .common import print_json, progress_bar, warn
from .measuring import finish, measure_options
from .reading_options import reading_options


@click.command("check")
@click.argument("file")
@click.option("--claim", "claim_text", metavar="VALUE", help='A bound to judge, as in "sqrt(61)".')
@reading_options
@click.option("--interleave", type=int, metavar="K", help="Interleave each sequence into K rows.")
@click.option("--phases", type=int, metavar="P", help="Interleave P shifts of each, from 1 to K.")
@measure_options
def command(
    file: str,
    claim_text: str | None,
    interleave: int | None,
    phases: int | None,
    options: Options,
    plot: str | None,
    as_json: bool,
    reading_flags: dict[str, Any],
) -> None:
    """Measure the set in FILE, or on standard input for -.

    It may be NumPy, MATLAB, JSON, CSV, xlsx, text, source code, LaTeX or raw.

    \b
      qcss-verify check set.mat --claim "(31+sqrt(31))/2"
      qcss-verify check codes.txt --length 2046 --padding end
    """
    if phases is not None and interleave is None:
        raise InputError("--phases applies only together with --interleave K")
    phases = 1 if phases is None else phases
    claim = None if claim_text is None else parse_claim(claim_text)
    reading = read(file, **reading_flags)
    if not as_json:  # before the work, so that a misread can be stopped
        show_reading(file, reading)
    for warning in reading.warnings:
        warn(f"{file}: {warning}")

    qcss, sequences = reading.qcss, None
    if interleave is not None:
        qcss = interleaving.interleave(qcss, interleave, phases)
    with progress_bar() as progress:
        result = checked(qcss, options, claim, progress)
        if interleave is not None:
            # A shift τ of the matrices is the shift K·τ of the sequences.
            zone = options.zone and min(interleave * options.zone, reading.qcss.shape[2])
            plain = replace(options, zone=zone, distribution=False)
            sequences = check_set(reading.qcss, plain, progress=progress)

    if as_json:
        print_json(result.to_json() | _provenance(file, reading, sequences, interleave, phases))
    else:
        if sequences is not None:
            show_interleaving(sequences, phases, result)
        show_result(result)
    finish(result, options, plot, Path(file).name, lambda: qcss)


def _provenance(
    file: str, reading: Reading, sequences: Result | None, K: int | None, phases: int
) -> dict[str, Any]:
    as_read = {
        "file": file,
        "format": reading.format,
        **dict(zip("MKN", reading.qcss.shape, strict=True)),
        "alphabet": reading.qcss.alphabet,
        "assumptions": reading.assumptions,
        "warnings": reading.warnings,
    }
    if sequences is None:
        return {"input": as_read, "interleave": None}
    measured = {key: getattr(sequences, key) for key in ("theta_max", "lower", "upper", "zone")}
    return {"input": as_read | measured, "interleave": {"K": K, "phases": phases}}
