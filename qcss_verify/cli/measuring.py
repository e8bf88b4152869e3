"""What `verify` and `check` share: their options, and the files that follow a result."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, NoReturn

import click

from ..bounds import KINDS
from ..correlation.plan.options import Options
from ..verification.result import Result
from ..verification.verifying import set_of
from . import interrupts
from .common import FAILED, FILE, Command, engine_options, exit_code, progress_bar, tell


def measure_options(command: Command) -> Command:
    """Add the flags behind a command's `options`, `kind`, `zone`, `plot`, `certificate`, `as_json`.

    `kind` and `zone` are None unless given. The command chooses defaults, and puts both in
    `options`.
    """

    @click.option(
        "--kind",
        type=click.Choice(KINDS),
        help="The correlation: periodic by default, or a family's own. Odd negates what wraps.",
    )
    @click.option("--zone", type=int, metavar="Z", help="Only shifts smaller than Z in size.")
    @click.option(
        "--doppler", type=int, metavar="D", help="Also the Doppler shifts smaller than D."
    )
    @click.option("--distribution", is_flag=True, help="Count how often each magnitude occurs.")
    @click.option(
        "--plot", type=FILE, metavar="FILE", help="Draw the correlations as png, pdf or svg."
    )
    @click.option(
        "--certificate", type=FILE, metavar="FILE.zip", help="Write a proof for a referee to check."
    )
    @click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
    @click.option("-v", "--verbose", is_flag=True, help="Also print the method, proof and source.")
    @engine_options
    @wraps(command)
    def with_options(
        *, options: Options, distribution: bool, doppler: int | None, **others: Any
    ) -> None:
        options = replace(options, distribution=distribution, doppler=doppler)
        if others["plot"] is not None:
            from ..reporting.plots.files import require_writable

            require_writable(others["plot"])
        command(options=options, **others)

    return with_options


def require_certifiable(
    path: str | None, shape: tuple[int, int, int], alphabet: int | None
) -> None:
    if path is not None:
        from ..certificates import writing

        writing.require_certifiable(path, shape, alphabet)


def finish(
    result: Result,
    options: Options,
    plot: str | None,
    certificate: str | None,
    title: str,
) -> NoReturn:
    """Write the files, if any, and exit. The result is printed by now, so it cannot be lost."""
    code = exit_code([result.verdict])
    files: list[tuple[str, str | None, Callable[[str], None]]] = [
        ("certificate", certificate, result.write_certificate),
        ("plot", plot, lambda path: _draw(result, options, path, title)),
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


def _draw(result: Result, options: Options, path: str, title: str) -> None:
    from ..api.figures import correlations_of
    from ..reporting.plots.correlations import correlation_figure
    from ..reporting.plots.files import save_figure

    qcss = set_of(result)
    assert qcss is not None
    with progress_bar() as progress:
        correlations = correlations_of(qcss, result, options, progress)
    save_figure(lambda: correlation_figure(title, result, correlations), path)
