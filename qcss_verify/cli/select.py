"""`qcss-verify select`: the best members of a pool."""

from dataclasses import replace
from typing import Any

import click

from ..api.sources import Source
from ..correlation.plan.options import Options
from ..formats.writing import require_exportable, save
from ..reporting.terminal.result import show_result
from ..scope import PERIODIC
from .common import ROW, engine_options, print_json, progress_bar, require_plottable
from .outcome import (
    check_keys,
    finish,
    origin_lines,
    require_certifiable,
    require_no_input,
    search_options,
)
from .source_options import opened, source_options


@click.command("select")
@click.argument("words", type=ROW, nargs=-1, required=True, metavar="SOURCE [NAME=VALUE]...")
@click.option("--users", type=int, metavar="M", help="The number of members to choose.")
@click.option("--below", metavar="X", help="Choose as many as have a ϑ_max strictly under X.")
@click.option("--shifts", is_flag=True, help="Also choose a cyclic shift for each member.")
@search_options
@source_options
@engine_options
def command(
    words: tuple[str, ...],
    users: int | None,
    below: str | None,
    shifts: bool,
    output: str,
    kind: str | None,
    budget: str | float | None,
    seed: int | None,
    plot: str | None,
    certificate: str | None,
    as_json: bool,
    verbose: bool,
    flags: dict[str, Any],
    options: Options,
    **limits: int | None,
) -> None:
    """Choose the members of a pool that have the least ϑ_max, and measure them.

    SOURCE is a file, or a family with its parameters. Without --shifts, the choice from a pool of
    up to 64 members is always proven to be the best.

    \b
      qcss-verify select pool.mat --below 40 -o chosen.npz
      qcss-verify select weil p=1009 --cut 1000 --users 20 --kind periodic,odd \\
          --shifts -o codes.npz
    """
    from ..api.designing import DEFAULT_SECONDS, run_selection  # loads Numba

    require_no_input(output, words[0])
    options = options.at(kind=PERIODIC if kind is None else kind, zone=limits["zone"])
    with progress_bar() as progress:
        pool = opened(words, flags, options, progress, prefers_file=True)
        options = replace(options, scope=pool.scope(kind, **limits))
        as_large = pool.shaped[: max(users or len(pool.shaped), 1)]
        require_exportable(as_large, output, None)
        require_plottable(plot)
        require_certifiable(certificate, as_large, options)
        budget = DEFAULT_SECONDS if budget is None else budget
        result = run_selection(pool, options, users, below, shifts, budget, seed, progress)
    save(result.qcss, output)
    if as_json:
        print_json(result.to_json() | check_keys(pool))
    else:
        lines = [*origin_lines(pool), ("Chosen", ", ".join(map(str, result.chosen)))]
        lines += [("Shifts", ", ".join(map(str, result.shifts)))] * shifts
        proof = "proven to be the best" if result.proven else "the best that was found, not proven"
        lines += [("Choice", f"{proof}, among {len(pool.shaped)} members"), ("Saved in", output)]
        show_result(result, lines, verbose)
    finish(result, Source(output, result.qcss), options, plot, certificate)
