"""`qcss-verify report`: a sweep's store as a summary, an export or a figure."""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import click

from ..errors import InputError
from ..formats.atomic import atomic_path
from ..report.entries import Entry, entries_of
from ..report.sentences import totals
from ..report.summary import StoreSummary
from ..report.writers.latex import as_latex
from ..report.writers.markdown import as_markdown
from ..report.writers.plain_text import as_text
from ..report.writers.records import as_csv, as_json
from ..sweeps.storage.store import read_records
from .common import FAILED, exit_code, warn

_FORMATS = ("text", "json", "csv", "markdown", "latex", "html")
_EXTENSIONS = {name: name for name in _FORMATS} | {"md": "markdown", "tex": "latex", "htm": "html"}
_PLOTS = ("png", "pdf", "svg")


@click.command("report")
@click.argument("store", metavar="[STORE]", default="results.db")
@click.option(
    "--format",
    "form",
    type=click.Choice(_FORMATS, case_sensitive=False),
    help="By default what the extension of --output says, else text.",
)
@click.option("-o", "--output", metavar="FILE", help="Write to FILE, not to standard output.")
@click.option("--plot", metavar="FILE", help="Also draw the ratios, as .png, .pdf or .svg.")
def command(store: str, form: str | None, output: str | None, plot: str | None) -> None:
    """Summarise, export or plot the STORE of a sweep, which may still be running.

    STORE is results.db by default, as for sweep.

    \b
    qcss-verify report results.db
    qcss-verify report results.db --format html -o report.html
    qcss-verify report results.db --plot ratios.pdf

    Exits with 1 if a claim in the store is violated, else with 3 if a case is undecided or failed.
    """
    output = None if output == "-" else output
    _check_destinations(store, output, plot)
    form = form or _EXTENSIONS.get(_extension(output or ""), "text")
    entries = entries_of(read_records(store), store)
    summary = StoreSummary(Path(store).name, entries)
    text = _written(summary, form)
    # A failure to write either file leaves both as they were.
    with ExitStack() as files:
        if output is not None:
            files.enter_context(atomic_path(output)).write_text(click.unstyle(text), "utf-8")
        if plot is not None:
            from ..report.plots.ratios import plot_bytes

            figure = files.enter_context(atomic_path(plot))
            figure.write_bytes(plot_bytes(summary.rows, _extension(plot)))
    if output is None:
        # Redirected, these formats are files, and HTML declares UTF-8 whatever the locale.
        as_file = form != "text" and not sys.stdout.isatty()
        click.echo(text.encode() if as_file else text, nl=False)
    sys.exit(_ending(entries, form, seen=form == "text" and output is None))


def _extension(name: str) -> str:
    return Path(name).suffix.lower().removeprefix(".")


def _check_destinations(store: str, output: str | None, plot: str | None) -> None:
    if plot is not None and _extension(plot) not in _PLOTS:
        raise InputError(f"--plot needs a file that ends in .png, .pdf or .svg, not {plot!r}")
    if output is not None and _extension(output) in _PLOTS:
        raise InputError(f"--output writes text, not a figure: use --plot {output}")
    journal = os.path.realpath(store) + "-journal"
    for name in filter(None, (output, plot)):
        if _same_file(name, store) or _same_file(name, journal):
            raise InputError(f"cannot write {name}: that would overwrite the store {store}")


def _same_file(one: str, other: str) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def _written(summary: StoreSummary, form: str) -> str:
    if form == "html":
        from ..report.writers.html_page import as_html  # loads matplotlib

        return as_html(summary)
    if form in ("json", "csv"):
        return (as_json if form == "json" else as_csv)(summary.entries)
    return {"text": as_text, "markdown": as_markdown, "latex": as_latex}[form](summary)


def _ending(entries: Sequence[Entry], form: str, seen: bool) -> int:
    """The exit code, explained on standard error unless the summary has been seen."""
    verdicts = {entry.verdict for entry in entries}
    code = exit_code(verdicts) or (FAILED if "failed" in verdicts else 0)
    if code and not seen:
        omitted = form == "json" and "failed" in verdicts
        warn(totals(entries) + (" JSON omits the failed ones; CSV has them." if omitted else ""))
    return code
