"""The `qcss-verify` command: it finds a subcommand, and turns every ending into an exit code."""

import io
import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, NoReturn

import click

from ..errors import InputError, near_words
from ..version import __version__
from . import interrupts, streams
from .common import BAD_INPUT, FAILED, tell

# The summaries stand here so that --help imports no command.
_COMMANDS = {
    "table": ("table", "Verify the 18 rows, or those named, at one size each."),
    "verify": ("check", "Verify one family at given parameters."),
    "list": ("listing", "Describe the families: formulas, constraints, claims and errata."),
    "limit": ("limit", "Derive the limit of a family's claimed ratio from its formulas."),
    "find": ("find", "Search the families for the sets that best fit a system."),
    "design": ("design", "Search for the best set of any shape, and measure it."),
    "select": ("select", "Choose the best members of a larger set."),
    "check": ("check", "Measure a set from a file."),
    "describe": ("describe", "Give every kind of correlation and the peak power of one set."),
    "compare": ("compare", "Put several sets side by side."),
    "export": ("export", "Write a set to a file, or convert a file."),
    "sweep": ("sweep", "Verify many cases into a store that can be resumed."),
    "report": ("report", "Summarise, export or plot a sweep's store."),
    "guess": ("guess", "Propose a formula for the maxima in a sweep's store."),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f".{_COMMANDS[cmd_name][0]}", __package__)
        return module.verify if cmd_name == "verify" else module.command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name = args[0]
        if name not in _COMMANDS and not name.startswith("-") and not ctx.resilient_parsing:
            ctx.fail(_no_such("command", name, near_words(name, _COMMANDS)))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, summary) in _COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError as error:  # click would exit with 1, and say nothing
            raise streams.OutputError(error.strerror) from None

    def main(self, *arguments: Any, **settings: Any) -> NoReturn:
        """Run a command and choose its exit code.

        Click's own errors exit with 1, which here means that a claim is violated.
        """
        settings["standalone_mode"] = False
        # On Windows click would glob every argument, and so turn 2*3 into a folder's name 2023.
        settings["windows_expand_args"] = False
        try:
            with _notices():
                try:
                    code = super().main(*arguments, **settings)
                except SystemExit as ending:
                    if not isinstance(ending.code, int | None):  # Python would exit with 1
                        raise
                    code = ending.code
            if sys.stdout is not None:
                sys.stdout.flush()
        except BaseException as error:
            code = _explain(error)
        sys.exit(code or 0)


def _no_such(what: str, name: str, near: list[str]) -> str:
    suggestion = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
    return f"No such {what} {name!r}.{suggestion}"


def _explain(error: BaseException) -> int:
    """Say on standard error why the command ended, and return the exit code."""
    if isinstance(error, click.Abort):  # click wraps KeyboardInterrupt and EOFError in this
        error = error.__cause__ or error
    if interrupts.requested() or isinstance(error, KeyboardInterrupt):
        tell("Interrupted.")
        return interrupts.INTERRUPTED
    if isinstance(error, click.NoSuchOption) and error.ctx:
        # Click counts the two dashes as a likeness, and so offers --raw for --format.
        parameters = error.ctx.command.get_params(error.ctx)
        flags = [flag[2:] for each in parameters for flag in each.opts if flag.startswith("--")]
        near = [f"--{flag}" for flag in near_words(error.option_name.lstrip("-"), flags)]
        error = click.UsageError(_no_such("option", error.option_name, near), error.ctx)
    if isinstance(error, click.ClickException):
        text = io.StringIO()
        error.show(text)
        tell(text.getvalue().rstrip("\n"))  # it may quote the user's arguments
        return BAD_INPUT
    if isinstance(error, InputError):
        tell(f"Error: {error}")
        return BAD_INPUT
    if isinstance(error, MemoryError):
        tell("Error: out of memory. A smaller --memory streams the set in blocks.")
    elif isinstance(error, streams.OutputError | OSError):  # the machine's fault, not the code's
        tell(f"Error: {error}")
    elif isinstance(error, ImportError):
        tell(f"Error: a library cannot be loaded: {error}")
    elif isinstance(error, RuntimeError) and "start new thread" in str(error):
        tell("Error: the system allows no further thread. See `ulimit -u` and `ulimit -v`.")
    else:
        traceback.print_exception(error)
        tell("Error: qcss-verify failed unexpectedly. This is not a verdict.")
    return FAILED


class _EachOnce(logging.Handler):
    """Prints each of the library's log messages once on standard error."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        # A sweep names each wait once, and may wait for the same thing again hours later.
        if message not in self._seen or record.name == "qcss_verify.sweeps.waiting":
            self._seen.add(message)
            tell(message)


@contextmanager
def _notices() -> Iterator[None]:
    logger, handler = logging.getLogger("qcss_verify"), _EachOnce()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@click.group("qcss-verify", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="qcss-verify")
def cli() -> None:
    """Build quasi-complementary sequence sets and certify their correlation.

    \b
    Exit codes: 0 fine, 1 a claim is violated, 2 bad input,
    3 undecided or failed, 130 interrupted.
    """


def run() -> None:
    """Run the command line. Unlike `cli`, this takes over the process's signals and streams."""
    streams.make_robust()
    with interrupts.handling_ctrl_c():
        cli(prog_name="qcss-verify")
