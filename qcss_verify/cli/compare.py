"""`qcss-verify compare`: several sets side by side."""

from typing import Any

import click

from ..api.describing import compare_sources
from ..api.sources import sources_of
from ..correlation.plan.options import Options
from ..errors import InputError
from ..families.parameters.spelling import parse_assignments
from ..reporting.comparison import comparison_document
from .common import FILE, ROW, engine_options, is_assignment, progress_bar, require_plottable, warn
from .describe import kinds_option
from .documents import document_options, put_document
from .source_options import source_options


@click.command("compare")
@click.argument("words", type=ROW, nargs=-1, required=True, metavar="(SOURCE [NAME=VALUE]...)...")
@kinds_option
@click.option("--plot", type=FILE, metavar="FILE", help="Draw the tails in dB as png, pdf or svg.")
@document_options
@source_options
@engine_options
def command(
    words: tuple[str, ...],
    kind: str,
    plot: str | None,
    form: str,
    output: str | None,
    flags: dict[str, Any],
    options: Options,
) -> None:
    """Put sets side by side: their maxima, rms and percentiles, for each kind of correlation.

    Each SOURCE is a file, or a family whose parameters follow it. The reading flags apply to every
    file, and the operations to every set.

    \b
      qcss-verify compare a.npz 17 N=5
      qcss-verify compare gold n=10 weil p=1021 --select 0..31 --plot tails.png
    """
    options = options.at(kind=kind)
    require_plottable(plot)
    groups: list[list[str]] = []
    for word in words:
        if not is_assignment(word):
            groups.append([word])
        elif groups:
            groups[-1].append(word)
        else:
            raise InputError(f"{word} must follow its family, as in compare 17 N=5 18 N=5")
    with progress_bar() as progress:
        given = [(first, parse_assignments(rest)) for first, *rest in groups]
        sources = sources_of(given, flags, options, progress)
        for doubt in (each for source in sources for each in source.doubts):
            warn(doubt)
        compared = compare_sources(sources, options, progress)
    put_document(comparison_document(compared, form), output)
    if plot is not None:
        from ..reporting.plots.files import save_figure

        save_figure(compared.plot, plot)
