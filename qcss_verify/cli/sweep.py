"""`qcss-verify sweep`: many cases into a store that can be resumed."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from types import FrameType

import click

from ..correlation.plan.options import KINDS, Options
from ..sweeps.plan.plan_file import plan_of
from ..sweeps.plan.plans import split_words
from ..sweeps.stop_reasons import Breakdown
from ..sweeps.summary import Summary
from ..sweeps.sweep import list_plan, run_plan
from .common import FAILED, engine_options, exit_code, tell
from .sweep_display import Display, show_planned, show_summary


@click.command("sweep")
@click.argument("words", nargs=-1, metavar="ROW... [NAME=VALUES]...")
@click.option(
    "--db", default="results.db", metavar="FILE", help="The store; results.db by default."
)
@click.option("--budget", metavar="TIME", help="Stop after this long: 90s, 10m, 8h.")
@click.option("--until", metavar="RATIO", help="Stop each climbing row at this ratio: 1.01.")
@click.option(
    "--kind", type=click.Choice(KINDS), help="The correlation; by default each row's own."
)
@click.option("--plan", metavar="FILE", help="Take rows and parameters from a TOML file.")
@click.option("--dry-run", is_flag=True, help="List the cases with estimated time and memory.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler, or its scheduler file.")
@engine_options
def command(
    words: tuple[str, ...],
    db: str,
    budget: str | None,
    until: str | None,
    kind: str | None,
    plan: str | None,
    dry_run: bool,
    scheduler: str | None,
    options: Options,
) -> None:
    """Verify many cases, cheapest first, into a store. The same command again resumes.

    ROW is 1 to 18, S1 to S11, a range of those, a name from `list`, all (1..18), or your own
    family, as in mine.py:squares. VALUES are numbers and inclusive ranges, or a formula in the
    other parameters. An omitted K means every admissible one. Without a size, the rows climb their
    optimal paths until the budget is spent, or their ratios reach --until.

    \b
      qcss-verify sweep 10 p=3..31 n=1..2 K=2,4 --db results.db
      qcss-verify sweep 15 p=5..43 "K=(p-1)/2"
      qcss-verify sweep all --budget 8h --until 1.01
    """
    chosen = plan_of(*split_words(words), plan, budget=budget, until=until, kind=kind)
    summary = Summary(Path(db))
    if dry_run:
        list_plan(chosen, options, summary)
        show_planned(summary)
        return
    if scheduler is not None:
        _quieten_dask()
    broken = False
    try:
        with closing(Display()) as display, _stopping_on_signals(display):
            run_plan(chosen, options, scheduler, summary, display)
    except Breakdown as error:
        tell(f"Error: {error}")
        ending, broken = "Stopped", True
    except (KeyboardInterrupt, SystemExit):
        show_summary(summary, chosen, "Stopped")
        raise
    else:
        ending = "Complete" if summary.complete else "Out of time"
    show_summary(summary, chosen, ending)
    sys.exit(exit_code(summary.verdicts) or (FAILED if summary.failed or broken else 0))


def _quieten_dask() -> None:
    """Dask logs a traceback for each lost connection, where the sweep says what it means."""
    with suppress(ImportError):
        import distributed  # noqa: F401  (which sets its loggers' levels)
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)


@contextmanager
def _stopping_on_signals(display: Display) -> Iterator[None]:
    """Make SIGTERM and a closed terminal end the sweep as Ctrl-C does: with its tiles saved."""

    def stop(number: int, frame: FrameType | None) -> None:
        if display.stop is None:
            # The display raises it again, in case a callback of the compiler swallows this one.
            display.stop = SystemExit(128 + number)
            raise display.stop

    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # nohup ignores SIGHUP, and so must we.
    taken = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
