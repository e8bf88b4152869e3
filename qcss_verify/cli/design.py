"""`qcss-verify design`: the best set that can be found for a shape."""

import os
from dataclasses import replace
from typing import Any

import click

from ..api.sources import Source
from ..correlation.plan.options import Options
from ..qcss import on_demand
from ..reporting.terminal.result import show_result
from ..scope import PERIODIC, Scope
from .common import (
    FILE,
    ROW,
    engine_options,
    print_json,
    progress_bar,
    quieten_dask,
    require_plottable,
    tell,
)
from .outcome import check_keys, finish, require_certifiable, search_options


@click.command("design")
@click.option("--users", type=int, required=True, metavar="M", help="The number of members.")
@click.option("--flock", type=int, default=1, metavar="K", help="The carriers; 1 by default.")
@click.option("--length", type=int, required=True, metavar="N", help="The length of a row.")
@click.option("--alphabet", type=int, required=True, metavar="A", help="The number of phases.")
@click.option("--objective", type=float, metavar="P", help="Minimise the sum of |R/N|^P instead.")
@click.option(
    "--balanced", is_flag=True, help="Each sequence has all symbols equally often, within 1."
)
@click.option(
    "--max-pmepr", type=float, metavar="X", help="The largest PMEPR, as a ratio and not in dB."
)
@click.option(
    "--start", "starts", type=ROW, multiple=True, metavar="SOURCE", help="A set to improve on."
)
@click.option("--steps", type=int, metavar="COUNT", help="Search for so many steps, not a time.")
@click.option(
    "--scheduler", type=FILE, metavar="ADDRESS", help="A Dask scheduler, or its scheduler file."
)
@search_options
@engine_options
def command(
    users: int,
    flock: int,
    length: int,
    alphabet: int,
    starts: tuple[str, ...],
    steps: int | None,
    scheduler: str | None,
    output: str,
    kind: str | None,
    zone: int | None,
    doppler: int | None,
    budget: str | float | None,
    seed: int | None,
    plot: str | None,
    certificate: str | None,
    as_json: bool,
    verbose: bool,
    options: Options,
    **wishes: Any,
) -> None:
    """Search for the set of least ϑ_max with this shape and alphabet, and measure it.

    The result is never worse than the catalogue's nearest sets, or than a --start. FILE always
    holds the best set so far, and a better set that is in it already is kept.

    \b
      qcss-verify design --users 24 --flock 4 --length 64 --alphabet 4 -o set.npz
      qcss-verify design --users 31 --length 1000 --alphabet 2 --kind periodic,odd \\
          --balanced --budget 8h -o codes.npz
    """
    # These load Numba, which --help does not need.
    from ..api.designing import run_design
    from ..designing.goal import Goal

    options = replace(options, scope=Scope(PERIODIC if kind is None else kind, zone, doppler))
    goal = Goal(users, flock, length, alphabet, options.scope, **wishes)
    require_plottable(plot)
    require_certifiable(certificate, on_demand(goal.shape, alphabet, lambda some: some), options)
    if scheduler is not None:
        quieten_dask()
    try:
        # Ctrl-C must not end the process while it writes the file.
        with progress_bar(exits_at_once=False) as progress:
            settings = budget, steps, seed, output, scheduler
            result = run_design(goal, options, starts, *settings, progress)
    except KeyboardInterrupt:
        if os.path.isfile(output):
            tell(f"{output} holds the best set so far.")
        raise
    source = Source(output, result.qcss)
    if as_json:
        print_json(result.to_json() | check_keys(source))
    else:
        searched = f"{result.steps:,} steps with the seed {result.seed}"
        how = f"search, in {searched}" if result.found_by == "search" else result.found_by
        how += f"; not beaten in {searched}" * bool(result.steps and result.found_by != "search")
        lines = [("Saved in", output), ("Found by", how)]
        lines += [("Constraints", f"met: {goal.constraints}")] * bool(goal.constraints)
        lines += [("Quality", "optimal, since no maximum is under 0")] * bool(
            result.perfect and not verbose
        )
        if result.objective:
            lines.append(
                ("Objective", f"Σ|R/N|^{result.objective:g} = {result.objective_value:.6g}")
            )
        show_result(result, lines, verbose)
    finish(result, source, options, plot, certificate)
