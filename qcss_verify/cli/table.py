"""`qcss-verify table`: families at one size each."""

import sys
from collections.abc import Sequence

import click

from ..api.tables import table_cases, verify_cases
from ..correlation.plan.options import Options
from ..errors import InputError
from ..report.cases import ReportedCase
from ..report.formula_table import formula_table
from ..report.terminal.table import show_table
from ..report.writers.latex import as_latex
from ..report.writers.markdown import as_markdown
from ..report.writers.records import table_as_csv
from .common import engine_options, exit_code, print_json, progress_bar
from .report import print_document


@click.command("table")
@click.argument("rows", nargs=-1, metavar="[ROW]...")
@click.option("--sequences", is_flag=True, help="The sequence sets of Table 2 instead.")
@click.option(
    "--format",
    "form",
    type=click.Choice(("text", "json", "csv", "markdown", "latex"), case_sensitive=False),
    help="text by default. csv, markdown and latex have the formulas too.",
)
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list of the results.")
@engine_options
def command(
    rows: tuple[str, ...], sequences: bool, form: str | None, as_json: bool, options: Options
) -> None:
    """Verify each ROW at one size, with its errata as footnotes. By default, the paper's Table 1.

    \b
      qcss-verify table 10..16 gold
      qcss-verify table 2 17 mine.py:squares --format latex > table.tex
    """
    if as_json and form not in (None, "json"):
        raise InputError(f"--json and --format {form} ask for different outputs: give one")
    cases = table_cases(rows or None, sequences)
    with progress_bar() as progress:
        results = verify_cases(cases, options, progress)
    entries = [
        ReportedCase.of(result, case.family) for result, case in zip(results, cases, strict=True)
    ]
    _print(entries, "json" if as_json else form or "text")
    sys.exit(exit_code(result.verdict for result in results))


def _print(entries: Sequence[ReportedCase], form: str) -> None:
    if form == "text":
        show_table(entries)
    elif form == "json":
        print_json([entry.result for entry in entries])
    elif form == "csv":
        print_document(table_as_csv(entries))
    elif form == "markdown":
        print_document(as_markdown([formula_table(entries, stacked=False)]))
    else:
        print_document(as_latex([formula_table(entries, stacked=True)]))
