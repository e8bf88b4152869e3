"""`qcss-verify table`: families at one size each."""

import io
import json
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout

import click

from ..api.tables import table_cases, verify_cases
from ..correlation.plan.options import Options
from ..families.parameters.spelling import parse_assignments
from ..reporting.cases import ReportedCase
from ..reporting.formula_table import formula_table
from ..reporting.sentences import totals
from ..reporting.terminal.table import show_table
from ..reporting.writers.latex import as_latex
from ..reporting.writers.markdown import as_markdown
from ..reporting.writers.records import table_as_csv
from .common import ROW, engine_options, exit_code, is_assignment, progress_bar
from .documents import document_options, put_document


@click.command("table")
@click.argument("rows", type=ROW, nargs=-1, metavar="[ROW [NAME=VALUE]...]...")
@click.option("--sequences", is_flag=True, help="The sequence sets of Table 2 instead.")
@document_options
@click.option("-v", "--verbose", is_flag=True, help="Explain the verdicts, errata and bounds.")
@engine_options
def command(
    rows: tuple[str, ...],
    sequences: bool,
    form: str,
    output: str | None,
    verbose: bool,
    options: Options,
) -> None:
    """Verify each ROW at one size, with its errata as footnotes. By default, the paper's Table 1.

    Parameters apply to the rows just before them. csv, markdown and latex have the formulas too.
    For sets from files, see `compare`.

    \b
      qcss-verify table 10..16 gold
      qcss-verify table 2 p=13 17 18 N=9
      qcss-verify table 2 17 mine.py:squares --format latex > table.tex
      qcss-verify table -o table.csv
    """
    groups: list[tuple[list[str], list[str]]] = [([], [])]
    for word in rows:
        if groups[-1][1] and not is_assignment(word):
            groups.append(([], []))
        groups[-1][is_assignment(word)].append(word)
    cases = [
        case
        for named, words in groups
        for case in table_cases(named or None, sequences, parse_assignments(words))
    ]
    with progress_bar() as progress:
        results = verify_cases(cases, options, progress)
    entries = [
        ReportedCase.of(result, case.family) for result, case in zip(results, cases, strict=True)
    ]
    if form == "text" and output is None:
        show_table(entries, verbose)
    else:
        put_document(_document(entries, form, verbose), output, totals(entries))
    sys.exit(exit_code(result.verdict for result in results))


def _document(entries: Sequence[ReportedCase], form: str, verbose: bool) -> str:
    if form == "text":
        with redirect_stdout(io.StringIO()) as text:
            show_table(entries, verbose)
        return text.getvalue()
    if form == "json":
        return json.dumps([entry.to_json() for entry in entries], indent=2, allow_nan=False) + "\n"
    if form == "csv":
        return table_as_csv(entries)
    if form == "markdown":
        return as_markdown([formula_table(entries, stacked=False)])
    return as_latex([formula_table(entries, stacked=True)])
