"""What `table` and `compare` share: the choice of a format, and where the table goes."""

import sys
from functools import wraps
from typing import Any

import click

from ..api.reports import FIGURE_FORMATS, extension_of, format_of
from ..errors import InputError
from ..formats.atomic import atomic_path, require_writable
from ..reporting.printable import printable
from .common import FILE, Command, print_document


def document_options(command: Command) -> Command:
    """Add --format, --json and --output. The command receives `form` and `output`, both checked."""

    @click.option(
        "--format",
        "form",
        type=click.Choice(("text", "json", "csv", "markdown", "latex"), case_sensitive=False),
        help="By default what the extension of --output says, else text.",
    )
    @click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
    @click.option(
        "-o", "--output", type=FILE, metavar="FILE", help="Write to FILE, not to standard output."
    )
    @wraps(command)
    def with_options(*, form: str | None, as_json: bool, output: str | None, **others: Any) -> Any:
        output = None if output == "-" else output
        form = form_of(form, as_json, output)
        if output is not None:
            if form == "html" or extension_of(output) in FIGURE_FORMATS:
                raise InputError(f"a table is text, json, csv, markdown or latex, unlike {output}")
            require_writable(output)
        return command(form=form, output=output, **others)

    return with_options


def form_of(form: str | None, as_json: bool, output: str | None) -> str:
    if as_json and form not in (None, "json"):
        raise InputError(f"--json and --format {form} ask for different outputs: give one")
    return "json" if as_json else form or format_of(output)


def put_document(text: str, output: str | None, remark: str = "") -> None:
    """Print a document, or write it to a file and say so."""
    if output is None:
        print_document(text if sys.stdout.isatty() else click.unstyle(text))
        return
    with atomic_path(output) as temporary:
        temporary.write_bytes(click.unstyle(text).encode())
    print(f"Wrote {printable(output)}. {remark}".rstrip())
