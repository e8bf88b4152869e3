"""`qcss-verify export`: a family's set as a file."""

import click

from ..errors import InputError
from ..families.parameters.spelling import parse_assignments
from ..families.resolve import resolve
from ..formats.atomic import require_writable
from ..formats.writing import FORMATS, export
from ..report.printable import printable
from ..report.terminal.console import erratum, shape
from .common import warn


@click.command("export")
@click.argument("row")
@click.argument("assignments", nargs=-1, metavar="NAME=VALUE...")
@click.option("-o", "--output", required=True, metavar="FILE", help="The file to write or replace.")
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The format, where FILE's extension does not name it.",
)
def command(row: str, assignments: tuple[str, ...], output: str, format: str | None) -> None:
    """Write one set as npz, mat, json, csv or tex. `check` reads it back without flags.

    \b
      qcss-verify export 16 p=2 n=4 r=15 K=3 -o set.mat
    """
    if output == "-":
        raise InputError("export writes a file, not standard output: name one, as in -o set.json")
    require_writable(output)
    case = resolve(row, parse_assignments(assignments))
    qcss = case.build()
    export(qcss, output, row=case.row, params=case.params, format=format)
    print(f"Wrote {printable(output)}: {shape(*qcss.shape, qcss.alphabet)}")
    for entry in case.errata:
        warn(erratum(vars(entry)))
