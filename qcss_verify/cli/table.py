"""`qcss-verify table`: every family at one size."""

import sys

import click

from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..errors import InputError
from ..families.catalogue import FAMILIES
from ..families.resolve import Case, resolve
from ..report.terminal.table import show_table
from ..verification.result import Result
from ..verification.verifying import verify_case
from .common import engine_options, exit_code, print_json, progress_bar


@click.command("table")
@click.option("--sequences", is_flag=True, help="The sequence sets of Table 2 instead.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list of the results.")
@engine_options
def command(sequences: bool, as_json: bool, options: Options) -> None:
    """Verify every row of the paper's Table 1 at one size, with its errata as footnotes."""
    cases = [
        resolve(row, family.table_params)
        for row, family in FAMILIES.items()
        if isinstance(row, str) == sequences
    ]
    with progress_bar() as progress:
        results = [_verify(case, options, progress) for case in cases]
    if as_json:
        print_json([result.to_json() for result in results])
    else:
        show_table(results, [case.label for case in cases])
    sys.exit(exit_code(result.verdict for result in results))


def _verify(case: Case, options: Options, progress: Progress) -> Result:
    def of_row(label: str, done: int, total: int) -> None:
        progress(f"Row {case.row}: {label}", done, total)

    try:
        return verify_case(case, options, progress=of_row)
    except InputError as error:
        raise InputError(f"row {case.label}: {error}") from None
