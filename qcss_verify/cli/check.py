"""`qcss-verify check`: a set from a file."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..claim import Claim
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


@click.command("check")
@click.argument("file")
@click.option("--claim", "claim_text", metavar="VALUE", help='A bound to judge, as in "sqrt(61)".')
@click.option("--alphabet", type=int, metavar="A", help="Entries are exponents of exp(2*pi*i/A).")
@click.option("--variable", metavar="NAME", help="The array to read, where the file has several.")
@click.option("--transpose", is_flag=True, help="The sequences are columns.")
@click.option("--flock", type=int, metavar="K", help="Each K consecutive sequences are a member.")
@click.option("--length", type=int, metavar="N", help="The sequence length of hex or raw int8.")
@click.option("--padding", type=click.Choice(("start", "end")), help="Where hex has spare bits.")
@click.option("--select", metavar="LIST", help="Members to keep, counted from 0: 0,3,15..32.")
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
    **layout: Any,
) -> None:
    """Measure the set in FILE: NumPy, MATLAB, JSON, CSV, text, hex, raw int8 or LaTeX.

    \b
      qcss-verify check set.mat --claim "(31+sqrt(31))/2"
      qcss-verify check codes.txt --length 2046 --padding end
    """
    if phases is not None and interleave is None:
        raise InputError("--phases applies only together with --interleave K")
    phases = 1 if phases is None else phases
    claim = None if claim_text is None else parse_claim(claim_text)
    reading = read(file, **layout)
    if not as_json:  # before the work, so that a misread can be stopped
        show_reading(file, reading)
    for warning in reading.warnings:
        warn(f"{file}: {warning}")

    qcss, sequences = reading.qcss, None
    if interleave is not None:
        qcss = interleaving.interleave(qcss, interleave, phases)
    with progress_bar() as progress:
        result = check_set(qcss, options, claim=claim, progress=progress)
        if interleave is not None:
            # A shift τ of the matrices is the shift K·τ of the sequences.
            zone = options.zone and min(interleave * options.zone, reading.qcss.shape[2])
            plain = replace(options, zone=zone, distribution=False)
            sequences = check_set(reading.qcss, plain, progress=progress)

    if claim is not None and _is_rounded(claim, result):
        note = (
            f"The claim {claim.text} is taken exactly, and ϑ_max rounds to it. If it stands for a "
            "root, give that instead, as in sqrt(61)."
        )
        result = replace(result, notes=[*result.notes, note])
    if as_json:
        print_json(result.to_json() | _provenance(file, reading, sequences, interleave, phases))
    else:
        if sequences is not None:
            show_interleaving(sequences, phases, result)
        show_result(result)
    finish(result, options, plot, Path(file).name, lambda: qcss)


def _is_rounded(claim: Claim, result: Result) -> bool:
    """Whether a decimal claim is missed only by the digits that it leaves out."""
    decimal = re.fullmatch(r"\d+\.(\d+)", claim.text)
    if decimal is None or result.verdict not in ("violated", "below"):
        return False
    return round(result.theta_max, len(decimal[1])) == float(claim.text)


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
