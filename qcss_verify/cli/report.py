"""`qcss-verify report`: a sweep's store as a summary, an export or a figure."""

import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import click

from ..errors import InputError
from ..families.catalogue import families_named, words_of
from ..families.own import ADDRESS
from ..formats.atomic import atomic_path, require_writable
from ..report.cases import ReportedCase, read_cases
from ..report.outline import full_outline, paper_outline
from ..report.sentences import rows_text, superseded, totals
from ..report.summary import StoreSummary
from ..report.writers.latex import as_latex
from ..report.writers.markdown import as_markdown
from ..report.writers.plain_text import as_text
from ..report.writers.records import as_csv, as_json
from .common import FAILED, echo, exit_code, warn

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
@click.option("--rows", metavar="LIST", help="Only these rows, as in 10..16,S3,gold.")
def command(
    store: str, form: str | None, output: str | None, plot: str | None, rows: str | None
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
    form = form or _EXTENSIONS.get(_extension(output or ""), "text")
    summary = _summary(store, rows)
    text = _written(summary, form, "utf-8" if output else sys.stdout.encoding)
    for sentence in superseded(summary.superseded) if form in ("json", "csv") else ():
        warn(sentence)
    # A failure to write either file leaves both as they were.
    with ExitStack() as files:
        if output is not None:
            files.enter_context(atomic_path(output)).write_bytes(click.unstyle(text).encode())
        if plot is not None:
            from ..report.plots.files import figure_bytes
            from ..report.plots.ratios import panels_figure

            figure = files.enter_context(atomic_path(plot))
            figure.write_bytes(figure_bytes(lambda: panels_figure(summary.rows), _extension(plot)))
    if output is None and form == "text":
        echo(text, end="")
    elif output is None:
        print_document(text)
    sys.exit(_ending(summary.entries, form, seen=form == "text" and output is None))


def print_document(text: str) -> None:
    """Redirected, the text is a file, and so UTF-8 whatever the locale."""
    if sys.stdout.isatty():
        echo(text, end="")
    else:
        click.echo(text.encode(), nl=False)


def _summary(store: str, rows: str | None) -> StoreSummary:
    stored = read_cases(store)
    entries = [entry for entry in stored if entry.is_current]
    if rows is None:
        earlier = [entry for entry in stored if not entry.is_current]
        return StoreSummary(Path(store).name, entries, superseded=earlier)
    wanted = _rows_in(rows, [entry.row for entry in stored])
    kept = [entry for entry in stored if entry.row in wanted]
    if not kept:
        held = rows_text(entry.row for entry in entries) or "none"
        raise InputError(f"{store} holds no case of the rows {rows_text(wanted)}. Its rows: {held}")
    if absent := set(wanted) - {entry.row for entry in kept}:
        warn(f"{store} holds no case of these rows: {rows_text(absent)}.")
    if violated := [
        one.row for one in entries if one.verdict == "violated" and one.row not in wanted
    ]:
        warn(f"--rows leaves out violated claims, in these rows: {rows_text(violated)}.")
    return StoreSummary(Path(store).name, kept, is_cut=len(kept) < len(stored))


def _rows_in(text: str, held: Sequence[int | str]) -> list[int | str]:
    """A user's family is known by its name in the store. Its file is not needed, and not run."""
    wanted: list[int | str] = []
    for word in map(str, list(words_of(text)) or [text]):
        if "@" in word or ADDRESS.fullmatch(word):
            name = Path(word).name
            in_file = (
                row for row in held if str(row).startswith(f"{name}:") and "@" not in str(row)
            )
            wanted += list(in_file) or [name]
        else:
            wanted += (family.row for family in families_named(word))
    return wanted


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
        require_writable(name)


def _same_file(one: str, other: str) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def _written(summary: StoreSummary, form: str, encoding: str) -> str:
    if form == "html":
        from ..report.writers.html_page import as_html  # loads matplotlib

        return as_html(summary)
    if form in ("json", "csv"):
        return (as_json if form == "json" else as_csv)(summary.entries)
    if form == "markdown":
        return as_markdown(full_outline(summary, plots=False), f"QCSS sweep: {summary.source}")
    return as_latex(paper_outline(summary)) if form == "latex" else as_text(summary, encoding)


def _ending(entries: Sequence[ReportedCase], form: str, seen: bool) -> int:
    """The exit code, explained on standard error unless the summary has been seen."""
    verdicts = {entry.verdict for entry in entries}
    code = exit_code(verdicts) or (FAILED if "failed" in verdicts else 0)
    if code and not seen:
        omitted = form == "json" and "failed" in verdicts
        warn(totals(entries) + (" JSON omits the failed ones; CSV has them." if omitted else ""))
    return code
