"""What the commands that end in one result share: its flags, its origin, and its files."""

import os
import re
import sys
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any, NoReturn

import click

from ..api.sources import Source
from ..api.tables import case_title
from ..correlation.plan.options import Options
from ..errors import InputError
from ..formats.atomic import require_writable
from ..members import ProductMembers
from ..qcss import QCSS, members_of
from ..reporting.terminal.result import case_lines, reading_lines
from ..verification.result import Result
from . import interrupts
from .common import FAILED, FILE, KIND_LIST, Command, exit_code, progress_bar, tell


def _together(*options: Command) -> Command:
    return lambda command: reduce(lambda so_far, add: add(so_far), reversed(options), command)


def _seconds(context: click.Context, option: click.Parameter, text: str | None) -> object:
    return float(text) if text and re.fullmatch(r"\d{1,9}(\.\d+)?", text) else text


scope_options = _together(
    click.option(
        "--kind",
        type=KIND_LIST,
        metavar="LIST",
        help="periodic (the default), aperiodic or odd; or several: a,b.",
    ),
    click.option("--zone", type=int, metavar="Z", help="Only shifts smaller than Z in size."),
    click.option(
        "--doppler", type=int, metavar="D", help="Also the Doppler shifts smaller than D."
    ),
)
outcome_options = _together(
    click.option(
        "--plot", type=FILE, metavar="FILE", help="Draw the correlations as png, pdf or svg."
    ),
    click.option(
        "--certificate", type=FILE, metavar="FILE.zip", help="Write a proof for a referee to check."
    ),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option("-v", "--verbose", is_flag=True, help="Also print the method, proof and source."),
)
search_options = _together(
    click.option(
        "-o",
        "--output",
        required=True,
        type=FILE,
        metavar="FILE",
        help="The file to write: npz, mat, json, csv, tex, h, mem or coe.",
    ),
    scope_options,
    click.option(
        "--budget",
        metavar="TIME",
        callback=_seconds,
        help="How long to search, as in 90s or 8h; 10s by default.",
    ),
    click.option(
        "--seed", type=int, metavar="S", help="The seed of the search; by default a new one."
    ),
    outcome_options,
)


def origin_lines(source: Source, in_full: Result | None = None) -> list[tuple[str, str]]:
    """Say where a set came from, and what was done to it."""
    lines = [*reading_lines(source.name, source.reading)] if source.reading else []
    lines += case_lines(source.case, in_full) if source.case else []
    # Interleaving has lines of its own.
    done = [each for each in source.operations if not each.startswith(("--interl", "--phases"))]
    return lines + [("Changed by", " ".join(done))] * bool(done)


def as_read(source: Source) -> dict[str, Any]:
    reading = source.reading
    qcss = reading.qcss if reading else source.sequences or source.shaped
    return {
        "file": source.name if reading else None,
        "format": reading.format if reading else None,
        **dict(zip("MKN", qcss.shape, strict=True)),
        "alphabet": qcss.alphabet,
        "assumptions": reading.assumptions if reading else (),
        "warnings": reading.warnings if reading else (),
    }


def check_keys(source: Source) -> dict[str, Any]:
    """Return the keys that the JSON of `check` has beyond those of a result."""
    return {"input": as_read(source)} | dict.fromkeys(("interleave", "members", "against", "pair"))


def require_no_input(output: str, *inputs: str | None) -> None:
    """Refuse a file that cannot be written, or that is one of those which are read."""
    require_writable(output)
    for name in filter(None, inputs):
        if os.path.isfile(name) and os.path.isfile(output) and os.path.samefile(name, output):
            raise InputError(f"{output} is an input, which would be lost: give another name")


def require_certifiable(path: str | None, qcss: QCSS, options: Options) -> None:
    if path is not None:
        from ..certificates import writing

        members = members_of(qcss)
        if isinstance(members, ProductMembers) and options.reduces and options.scope.bins == 1:
            members = members.sequences
        writing.require_certifiable(path, members.shape, qcss.alphabet)


def finish(
    result: Result, source: Source, options: Options, plot: str | None, certificate: str | None
) -> NoReturn:
    """Write the files, if any, and exit. The result is printed by now, so it cannot be lost."""

    def draw(path: str) -> None:
        from ..api.figures import correlations_of
        from ..reporting.plots.correlations import correlation_figure
        from ..reporting.plots.files import save_figure

        with progress_bar() as progress:
            correlations = correlations_of(source.qcss, result, options, progress)
        case = source.case
        name = case_title(case.row, case.params) if case else Path(source.name).name
        title = " ".join([name, *source.operations])
        save_figure(lambda: correlation_figure(title, result, correlations), path)

    code = exit_code([result.verdict])
    files: list[tuple[str, str | None, Callable[[str], None]]] = [
        ("certificate", certificate, result.write_certificate),
        ("plot", plot, draw),
    ]
    for name, path, write in files:
        try:
            if path is not None:
                write(path)
        except Exception as error:
            if interrupts.requested():
                raise
            tell(f"Error: the result stands, but the {name} failed: {str(error) or repr(error)}")
            code = code or FAILED
    sys.exit(code)
