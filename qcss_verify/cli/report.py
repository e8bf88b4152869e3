"""`qcss-verify report`: a sweep's store as a summary, an export or a figure."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack

import click

from ..api.reports import (
    FIGURE_FORMATS,
    FORMATS,
    best_document,
    document,
    extension_of,
    require_destination,
    summary_of,
)
from ..errors import InputError
from ..formats.atomic import atomic_path
from ..reporting.cases import ReportedCase
from ..reporting.sentences import superseded, totals
from .common import FAILED, FILE, ROW, echo, exit_code, print_document, warn
from .documents import form_of


@click.command("report")
@click.argument("store", type=FILE, metavar="[STORE]", default="results.db")
@click.option(
    "--format",
    "form",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="By default what the extension of --output says, else text.",
)
@click.option(
    "-o", "--output", type=FILE, metavar="FILE", help="Write to FILE, not to standard output."
)
@click.option(
    "--plot", type=FILE, metavar="FILE", help="Also draw the ratios, as .png, .pdf or .svg."
)
@click.option("--rows", type=ROW, metavar="LIST", help="Only these rows, as in 10..16,S3,gold.")
@click.option("--best", is_flag=True, help="Give only the best parameters for each shape.")
@click.option("--json", "as_json", is_flag=True, help="The same as --format json.")
def command(
    store: str,
    form: str | None,
    output: str | None,
    plot: str | None,
    rows: str | None,
    best: bool,
    as_json: bool,
) -> None:
    """Summarise, export or plot the STORE of a sweep, which may still be running.

    STORE is results.db by default, as for sweep.

    \b
    qcss-verify report results.db
    qcss-verify report results.db --format html -o report.html
    qcss-verify report results.db --rows 16..18 -o tables.tex --plot ratios.pdf

    Exits with 1 if a reported claim is violated, else with 3 if a case is undecided or failed.
    """
    output = None if output == "-" else output
    _check_destinations(store, output, plot)
    form = form_of(form, as_json, output)
    summary = summary_of(store, rows, warn)
    write = best_document if best else document
    text = write(summary, form, "utf-8" if output else sys.stdout.encoding)
    for sentence in superseded(summary.superseded) if form in ("json", "csv") else ():
        warn(sentence)
    # A failure to write either file leaves both as they were.
    with ExitStack() as files:
        if output is not None:
            files.enter_context(atomic_path(output)).write_bytes(click.unstyle(text).encode())
        if plot is not None:
            from ..reporting.plots.files import figure_bytes
            from ..reporting.plots.ratios import panels_figure

            figure = files.enter_context(atomic_path(plot))
            figure.write_bytes(
                figure_bytes(lambda: panels_figure(summary.rows), extension_of(plot))
            )
    if output is None and form == "text":
        echo(text, end="")
    elif output is None:
        print_document(text)
    sys.exit(_ending(summary.entries, form, seen=form == "text" and output is None and not best))


def _check_destinations(store: str, output: str | None, plot: str | None) -> None:
    if plot is not None and extension_of(plot) not in FIGURE_FORMATS:
        raise InputError(f"--plot needs a file that ends in .png, .pdf or .svg, not {plot!r}")
    if output is not None and extension_of(output) in FIGURE_FORMATS:
        raise InputError(f"--output writes text, not a figure: use --plot {output}")
    for name in filter(None, (output, plot)):
        require_destination(name, store)


def _ending(entries: Sequence[ReportedCase], form: str, seen: bool) -> int:
    """Return the exit code, and explain it on standard error unless the summary has been seen."""
    verdicts = {entry.verdict for entry in entries}
    code = exit_code(verdicts) or (FAILED if "failed" in verdicts else 0)
    if code and not seen:
        omitted = form == "json" and "failed" in verdicts
        warn(totals(entries) + (" JSON omits the failed ones; CSV has them." if omitted else ""))
    return code
