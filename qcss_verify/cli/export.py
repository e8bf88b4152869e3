"""`qcss-verify export`: a family's set as a file."""

import click

from ..errors import InputError
from ..families.errata import erratum_text
from ..families.parameters.spelling import parse_assignments
from ..families.resolve import resolve
from ..formats.atomic import require_writable
from ..formats.writing import FORMATS, export, require_exportable
from ..reporting.printable import printable
from ..reporting.terminal.console import shape
from .common import FILE, ROW, progress_bar, warn


@click.command("export")
@click.argument("row", type=ROW)
@click.argument("assignments", nargs=-1, metavar="NAME=VALUE...")
@click.option(
    "-o", "--output", required=True, type=FILE, metavar="FILE", help="The file to write or replace."
)
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The format, where FILE's extension does not name it.",
)
@click.option("--low-pmepr", is_flag=True, help="Give each row a phase that lowers the peak power.")
def command(
    row: str, assignments: tuple[str, ...], output: str, format: str | None, low_pmepr: bool
) -> None:
    """Write one set as npz, mat, json, csv or tex. `check` reads it back without flags.

    \b
      qcss-verify export 16 p=2 n=4 r=15 K=3 -o set.mat
    """
    if output == "-":
        raise InputError("export writes a file, not standard output: name one, as in -o set.json")
    require_writable(output)
    case = resolve(row, parse_assignments(assignments))
    qcss = case.build()
    if low_pmepr:
        from ..correlation.peak_power import with_low_pmepr  # loads SciPy

        require_exportable(qcss, output, format)
        with progress_bar() as progress:
            qcss, before, after = with_low_pmepr(qcss, progress)
    export(qcss, output, row=case.row, params=case.params, format=format)
    print(f"Wrote {printable(output)}: {shape(*qcss.shape, qcss.alphabet)}")
    if low_pmepr:
        how = "no correlation has changed" if after < before else "no known row phases lower it"
        print(f"PMEPR {before:.4g} before, {after:.4g} after: {how}.")
    for entry in case.errata:
        warn(erratum_text(vars(entry)))
