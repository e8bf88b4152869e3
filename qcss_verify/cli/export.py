"""`qcss-verify export`: a set as a file."""

from typing import Any

import click

from ..errors import InputError
from ..families.errata import erratum_text
from ..formats.atomic import require_writable
from ..formats.writing import FORMATS, export, require_exportable, save
from ..reporting.printable import printable
from ..reporting.terminal.console import shape
from .common import FILE, ROW, progress_bar, tell, warn
from .source_options import opened, source_options


@click.command("export")
@click.argument("words", type=ROW, nargs=-1, required=True, metavar="SOURCE [NAME=VALUE]...")
@click.option(
    "-o", "--output", required=True, type=FILE, metavar="FILE", help="The file to write or replace."
)
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="The format, where FILE's extension does not name it.",
)
@source_options
def command(words: tuple[str, ...], output: str, format: str | None, flags: dict[str, Any]) -> None:
    """Write one set as npz, mat, json, csv, tex, h, mem or coe. It is read back without flags.

    SOURCE is a family with its parameters, or a file to convert.

    \b
      qcss-verify export 16 p=2 n=4 r=15 K=3 -o set.mat
      qcss-verify export set.mat --select 0..7 -o set.h
    """
    if output == "-":
        raise InputError("export writes a file, not standard output: name one, as in -o set.json")
    require_writable(output)
    with progress_bar() as progress:
        source = opened(words, flags, None, progress)
        require_exportable(source.shaped, output, format)
        qcss, case = source.qcss, source.case
    for assumption in source.reading.assumptions if source.reading else ():
        tell(f"Assumed: {assumption}")
    # Row phases change no correlation, so the set still goes by its family's name.
    if case and source.operations in ((), ("--low-pmepr",)):
        export(qcss, output, row=case.row, params=case.params, format=format)
    else:
        save(qcss, output, format=format)
    print(f"Wrote {printable(output)}: {shape(*qcss.shape, qcss.alphabet)}")
    if source.lowered:
        _, before, after = source.lowered
        how = "no correlation has changed" if after < before else "no known phases lower it"
        print(f"PMEPR {before:.4g} before, {after:.4g} after: {how}.")
    for entry in case.errata if case else ():
        warn(erratum_text(vars(entry)))
