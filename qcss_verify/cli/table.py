"""`qcss-verify table`: families at one size each."""

import io
import json
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout

import click

from ..api.reports import FIGURE_FORMATS, extension_of, format_of
from ..api.tables import table_cases, verify_cases
from ..correlation.plan.options import Options
from ..errors import InputError
from ..formats.atomic import atomic_path, require_writable
from ..reporting.cases import ReportedCase
from ..reporting.formula_table import formula_table
from ..reporting.printable import printable
from ..reporting.sentences import totals
from ..reporting.terminal.table import show_table
from ..reporting.writers.latex import as_latex
from ..reporting.writers.markdown import as_markdown
from ..reporting.writers.records import table_as_csv
from .common import FILE, ROW, engine_options, exit_code, print_document, progress_bar


@click.command("table")
@click.argument("rows", type=ROW, nargs=-1, metavar="[ROW]...")
@click.option("--sequences", is_flag=True, help="The sequence sets of Table 2 instead.")
@click.option(
    "--format",
    "form",
    type=click.Choice(("text", "json", "csv", "markdown", "latex"), case_sensitive=False),
    help="By default what the extension of --output says, else text. "
    "csv, markdown and latex have the formulas too.",
)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list of the results.")
@click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write to FILE, not to standard output."
)
@click.option("-v", "--verbose", is_flag=True, help="Explain the verdicts, errata and bounds.")
@engine_options
def command(
    rows: tuple[str, ...],
    sequences: bool,
    form: str | None,
    as_json: bool,
    output: str | None,
    verbose: bool,
    options: Options,
) -> None:
    """Verify each ROW at one size, with its errata as footnotes. By default, the paper's Table 1.

    \b
      qcss-verify table 10..16 gold
      qcss-verify table 2 17 mine.py:squares --format latex > table.tex
      qcss-verify table -o table.csv
    """
    if as_json and form not in (None, "json"):
        raise InputError(f"--json and --format {form} ask for different outputs: give one")
    output = None if output == "-" else output
    form = "json" if as_json else form or format_of(output)
    if output is not None:
        if form == "html" or extension_of(output) in FIGURE_FORMATS:
            raise InputError(f"table writes text, json, csv, markdown or latex, unlike {output}")
        require_writable(output)
    cases = table_cases(rows or None, sequences)
    with progress_bar() as progress:
        results = verify_cases(cases, options, progress)
    entries = [
        ReportedCase.of(result, case.family) for result, case in zip(results, cases, strict=True)
    ]
    if output is not None:
        with atomic_path(output) as temporary:
            temporary.write_bytes(_document(entries, form, verbose).encode())
        print(f"Wrote {printable(output)}. {totals(entries)}")
    elif form == "text":
        show_table(entries, verbose)
    else:
        print_document(_document(entries, form, verbose))
    sys.exit(exit_code(result.verdict for result in results))


def _document(entries: Sequence[ReportedCase], form: str, verbose: bool) -> str:
    if form == "text":
        with redirect_stdout(io.StringIO()) as text:
            show_table(entries, verbose)
        return click.unstyle(text.getvalue())
    if form == "json":
        return json.dumps([entry.result for entry in entries], indent=2, allow_nan=False) + "\n"
    if form == "csv":
        return table_as_csv(entries)
    if form == "markdown":
        return as_markdown([formula_table(entries, stacked=False)])
    return as_latex([formula_table(entries, stacked=True)])
