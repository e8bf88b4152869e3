"""`qcss-verify describe`: whether a set is usable, on one screen."""

from typing import Any

import click

from ..api.describing import describe_set, names_a_file
from ..bounds import KINDS
from ..correlation.plan.options import Options
from ..errors import InputError
from ..families.parameters.spelling import parse_assignments
from ..families.resolve import resolve
from ..reporting.terminal.result import show_description
from .common import FILE, ROW, engine_options, print_json, progress_bar, warn
from .reading_options import reading_options


@click.command("describe")
@click.argument("source", type=ROW, metavar="FILE | ROW")
@click.argument("assignments", nargs=-1, metavar="[NAME=VALUE]...")
@click.option(
    "--kind",
    "kinds",
    default=",".join(KINDS),
    metavar="LIST",
    help="The correlations to measure, by default periodic,aperiodic,odd.",
)
@click.option(
    "--plot", type=FILE, metavar="FILE", help="Draw the worst pair of each kind as png, pdf or svg."
)
@click.option("--json", "as_json", is_flag=True, help="Print the description as JSON.")
@reading_options
@engine_options
def command(
    source: str,
    assignments: tuple[str, ...],
    kinds: str,
    plot: str | None,
    as_json: bool,
    reading_flags: dict[str, Any],
    options: Options,
) -> None:
    """Give every kind of correlation, the zero zones and the peak power of one set.

    The set is a FILE as `check` reads it, or a ROW with its parameters as `verify` takes them.

    \b
      qcss-verify describe 17 N=43
      qcss-verify describe codes.txt --kind aperiodic
    """
    if plot is not None:
        from ..reporting.plots.files import require_writable, save_figure

        require_writable(plot)
    case = None
    if not assignments and (source == "-" or names_a_file(source)):
        from ..formats.reading import read

        reading = read(source, **reading_flags)
        qcss = reading.qcss
        for warning in reading.warnings:
            warn(f"{source}: {warning}")
    elif given := [name for name, flag in reading_flags.items() if flag not in (None, False)]:
        raise InputError(f"--{given[0]} says how to read a file, but {source} is taken for a row")
    else:
        case = resolve(source, parse_assignments(assignments))
        qcss = case.build()
    with progress_bar() as progress:
        description = describe_set(qcss, kinds.split(","), options, case, progress)
    if as_json:
        print_json(description.to_json())
    else:
        show_description(case.label if case else source, description)
    if plot is not None:
        save_figure(description.plot, plot)
