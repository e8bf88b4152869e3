"""What the commands share: the engine's options, exit codes, JSON and the progress bar."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import wraps
from typing import Any

import click
from click.shell_completion import CompletionItem

from ..correlation.plan.options import METHODS, SPLIT, Options
from ..correlation.plan.stages import Progress
from ..reporting.printable import printable
from ..scope import KINDS
from . import interrupts

VIOLATED = 1
BAD_INPUT = 2
FAILED = 3

Command = Callable[..., Any]


class _Completed(click.types.StringParamType):
    """Text that a shell completes as the name of a file or, where `is_row`, as a row."""

    def __init__(self, is_row: bool) -> None:
        self._is_row = is_row

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        rows = []
        if self._is_row:
            from ..families.catalogue import FAMILIES

            rows = [
                CompletionItem(str(row), help=family.name)
                for row, family in FAMILIES.items()
                if str(row).lower().startswith(incomplete.lower())
            ]
        return rows or [CompletionItem(incomplete, type="file")]  # which may hold a user's family


class _Kinds(click.Choice):
    """One kind of correlation, or several with commas. `Scope` checks them."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value


FILE, ROW, KIND_LIST = _Completed(is_row=False), _Completed(is_row=True), _Kinds(KINDS)


def engine_options(command: Command) -> Command:
    """Add the engine's flags to a command, which receives them as one `options: Options`."""

    @click.option(
        "--method",
        type=click.Choice(METHODS),
        default="auto",
        help="The kernel; auto, the default, picks the fastest.",
    )
    @click.option("--threads", type=int, metavar="T", help="Threads to use; by default every core.")
    @click.option(
        "--memory",
        default="2GiB",
        metavar="SIZE",
        help="Working memory, 2GiB by default. Larger sets are streamed.",
    )
    @click.option("--no-symmetry", is_flag=True, help="Evaluate every pair; use no reduction.")
    @click.option("--exact", is_flag=True, help="Decide every near-tie of the maximum exactly.")
    @wraps(command)
    def with_options(
        *arguments: Any,
        method: str,
        threads: int | None,
        memory: str,
        no_symmetry: bool,
        exact: bool,
        **others: Any,
    ) -> Any:
        options = Options(
            method=method,
            symmetry=not no_symmetry,
            threads=threads,
            memory=memory,
            exact=exact,
        )
        return command(*arguments, options=options, **others)

    return with_options


def distribution_options(command: Command) -> Command:
    """Add --distribution and --split to a command, which receives one `distribution`."""

    @click.option("--distribution", is_flag=True, help="Count how often each magnitude occurs.")
    @click.option("--split", is_flag=True, help="Count them apart for auto, cross and shift 0.")
    @wraps(command)
    def with_distribution(*arguments: Any, distribution: bool, split: bool, **others: Any) -> Any:
        return command(*arguments, distribution=SPLIT if split else distribution, **others)

    return with_distribution


def is_assignment(word: str) -> bool:
    """Tell a parameter, as in p=5, from the name of a family or a file."""
    return "=" in word and word.partition("=")[0].isidentifier() and not os.path.isfile(word)


def require_plottable(path: str | None) -> None:
    """Refuse before the work a file of --plot that could not be written after it."""
    if path is not None:
        from ..reporting.plots.files import require_writable  # loads matplotlib

        require_writable(path)


def quieten_dask() -> None:
    """Silence Dask's traceback for each lost connection, since the command says what it means."""
    with suppress(ImportError):
        import distributed  # noqa: F401  (which sets its loggers' levels)
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)


def exit_code(verdicts: Iterable[str | None]) -> int:
    """Return the exit code for these verdicts.

    >>> exit_code(["below", None]), exit_code(["undecided"]), exit_code(["undecided", "violated"])
    (0, 3, 1)
    """
    seen = set(verdicts)
    return VIOLATED if "violated" in seen else FAILED if "undecided" in seen else 0


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def echo(text: str, end: str = "\n") -> None:
    """Print to standard output, with styles only on a terminal.

    Left to itself, click.echo would write UTF-8 to an ASCII stream, and not spell symbols out.
    """
    click.echo(text + end, file=sys.stdout, nl=False)


def print_document(text: str) -> None:
    """Print a document.

    If standard output is redirected, it is a file, and so UTF-8 whatever the locale.
    """
    if sys.stdout.isatty():
        echo(text, end="")
    else:
        click.echo(text.encode(), nl=False)


def tell(message: str) -> None:
    """Print to standard error. Unlike click.echo, this respects an ASCII stream."""
    print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


@contextmanager
def progress_bar(exits_at_once: bool = True) -> Iterator[Progress]:
    """Yield a Progress that draws on standard error, if that is a terminal and the work is long.

    By default Ctrl-C inside the block ends the process at once, unless the command has installed a
    handler of its own. So write files, and print results, after it.
    """
    with interrupts.exit_at_once() if exits_at_once else nullcontext():
        if not sys.stderr.isatty():
            yield lambda label, done, total: None
            return
        from ..reporting.terminal.progress import ProgressBar

        bar = ProgressBar()
        try:
            yield bar.update
        finally:
            bar.close()
