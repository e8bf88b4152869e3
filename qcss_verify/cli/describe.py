"""`qcss-verify describe`: whether a set is usable, on one screen."""

from typing import Any

import click

from ..api.describing import describe_source
from ..correlation.plan.options import Options
from ..reporting.terminal.result import show_description
from ..scope import KINDS
from .common import (
    FILE,
    KIND_LIST,
    ROW,
    engine_options,
    print_json,
    progress_bar,
    require_plottable,
)
from .source_options import opened, source_options

kinds_option = click.option(
    "--kind",
    type=KIND_LIST,
    default=",".join(KINDS),
    metavar="LIST",
    help="The correlations to measure, by default periodic,aperiodic,odd.",
)


@click.command("describe")
@click.argument("words", type=ROW, nargs=-1, required=True, metavar="SOURCE [NAME=VALUE]...")
@kinds_option
@click.option(
    "--plot", type=FILE, metavar="FILE", help="Draw the worst pair of each kind as png, pdf or svg."
)
@click.option("--json", "as_json", is_flag=True, help="Print the description as JSON.")
@source_options
@engine_options
def command(
    words: tuple[str, ...],
    kind: str,
    plot: str | None,
    as_json: bool,
    flags: dict[str, Any],
    options: Options,
) -> None:
    """Give every kind of correlation, the zero zones and the peak power of one set.

    SOURCE is a file, or a family with its parameters.

    \b
      qcss-verify describe 17 N=43
      qcss-verify describe codes.txt --kind aperiodic
    """
    options = options.at(kind=kind)
    require_plottable(plot)
    with progress_bar() as progress:
        description = describe_source(opened(words, flags, options, progress), options, progress)
    if as_json:
        print_json(description.to_json())
    else:
        show_description(description)
    if plot is not None:
        from ..reporting.plots.files import save_figure

        save_figure(description.plot, plot)
