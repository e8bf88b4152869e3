"""`qcss-verify sweep`: verify many cases into a store that can be resumed."""

import shlex
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import Any

import click
from rich import progress
from rich.table import Column

from ..correlation.plan.options import Options
from ..families.parameters.spelling import assignments
from ..reporting.printable import printable
from ..reporting.terminal.console import number
from ..reporting.terminal.progress import transient_bar
from ..reporting.wording import counted, decimals_apart, falls_short, slack, to_within
from ..scope import Scope
from ..sweeps.plan.durations import duration_text
from ..sweeps.plan.plans import SweepPlan, plan_of, split_words
from ..sweeps.storage.results import result_of
from ..sweeps.storage.store import Record
from ..sweeps.summary import UNJUDGED, Observer, Status, Summary
from ..sweeps.sweep import list_plan, run_plan
from ..sweeps.waiting import SweepFailure
from ..verification.result import Result
from .common import (
    FAILED,
    FILE,
    KIND_LIST,
    ROW,
    distribution_options,
    echo,
    engine_options,
    exit_code,
    quieten_dask,
    tell,
)


@click.command("sweep")
@click.argument("words", type=ROW, nargs=-1, metavar="ROW... [NAME=VALUES]...")
@click.option(
    "--db",
    default="results.db",
    type=FILE,
    metavar="FILE",
    help="The store; results.db by default.",
)
@click.option("--budget", metavar="TIME", help="Stop after this long: 90s, 10m, 8h.")
@click.option(
    "--builder-timeout", metavar="TIME", help="Fail a case whose builder takes longer; 10m or less."
)
@click.option("--until", metavar="RATIO", help="Stop each climbing row at this ratio: 1.01.")
@click.option(
    "--kind",
    type=KIND_LIST,
    metavar="LIST",
    help="periodic, aperiodic or odd, or several; by default a row's own.",
)
@click.option(
    "--plan", type=FILE, metavar="FILE", help="Take rows and parameters from a TOML file."
)
@distribution_options
@click.option("--dry-run", is_flag=True, help="List the cases with estimated time and memory.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask scheduler, or its scheduler file.")
@engine_options
def command(
    words: tuple[str, ...],
    db: str,
    budget: str | None,
    builder_timeout: str | None,
    until: str | None,
    kind: str | None,
    plan: str | None,
    distribution: bool | str,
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
    chosen = plan_of(
        *split_words(words),
        plan,
        budget=budget,
        builder_timeout=builder_timeout,
        until=until,
        kind=kind,
    )
    summary, options = Summary(Path(db)), replace(options, distribution=distribution)
    if dry_run:
        list_plan(chosen, options, summary)
        show_planned(summary)
        return
    if scheduler is not None:
        quieten_dask()
    broken, display = False, Display()
    try:
        with closing(display), _stopping_on_signals(display):
            run_plan(chosen, options, scheduler, summary, display)
    except SweepFailure as error:
        tell(f"Error: {error}")
        ending, broken = "Stopped", True
    except (KeyboardInterrupt, SystemExit):
        show_summary(summary, chosen, "Stopped", display.unfinished)
        raise
    else:
        ending = "Complete" if summary.complete else "Out of time"
    show_summary(summary, chosen, ending, display.unfinished)
    sys.exit(exit_code(summary.verdicts) or (FAILED if summary.failed or broken else 0))


@contextmanager
def _stopping_on_signals(display: "Display") -> Iterator[None]:
    """Make SIGTERM and a closed terminal end the sweep as Ctrl-C does: with its tiles saved."""

    def stop(received: int, frame: FrameType | None) -> None:
        if display.stop is None:
            # The display raises it again, in case a callback of the compiler swallows this one.
            display.stop = SystemExit(128 + received)
            raise display.stop

    names = ("SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # nohup ignores SIGHUP, and so must we.
    taken = [each for each in numbers if signal.getsignal(each) is signal.SIG_DFL]
    for each in taken:
        signal.signal(each, stop)
    try:
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)


# --- What `qcss-verify sweep` prints: a line for each case, progress, and the counts at the end.

_QUIET_SECONDS = 1.0
_LINE_INTERVAL = 60.0  # between lines of progress where there is no terminal
_MAX_REFUSED_SHOWN = 20


class Display(Observer):
    """Shows a running sweep: results on standard output, and progress on standard error."""

    def __init__(self) -> None:
        self.stop: BaseException | None = None
        self.unfinished: str | None = None  # how far the last case had come
        self._bar = _bar() if sys.stderr.isatty() else None
        # An early first line shows that the sweep has started, and where it has resumed.
        self._next_line = _LINE_INTERVAL / 6
        self._refused = 0

    def recorded(self, record: Record) -> None:
        if record.result is None:
            self._print(f"{'failed':<9} {_label(vars(record))}: {record.failure}")
        else:
            self._print(
                _line(result_of(record.result)), alarm=record.result["verdict"] == "violated"
            )

    def refused(self, record: Record) -> None:
        self._refused += 1
        if self._refused <= _MAX_REFUSED_SHOWN:
            self.recorded(record)
        elif self._refused == _MAX_REFUSED_SHOWN + 1:
            self._print("Further cases that cannot start go to the store without a line here.")

    def violated_before(self, result: Result) -> None:
        self._print(f"{_line(result)} (from an earlier run)", alarm=True)

    def interrupted(self, status: Status) -> None:
        self.unfinished = _activity(status)

    def status(self, status: Status) -> None:
        if self.stop is not None:
            raise self.stop
        # A resumed sweep counts from 0 again, which must not look as if results were lost.
        count = counted(status.done, "new case")
        if status.total is not None:
            count = f"{status.done:,} of {status.total:,} cases"
        left = (
            "time left unknown"
            if status.left is None
            else f"{duration_text(max(status.left, 1))} left"
        )
        if self._bar is not None:
            self._bar.update(
                self._bar.task_ids[0],
                description=_activity(status),
                completed=status.elapsed,
                total=None if status.left is None else status.elapsed + max(status.left, 1),
                counts=f"{count}, {left}",
            )
            if status.elapsed >= _QUIET_SECONDS:
                self._bar.start()
        elif status.elapsed >= self._next_line:
            self._next_line = status.elapsed + _LINE_INTERVAL
            tell(f"After {duration_text(status.elapsed)}: {count}, {left}; {_activity(status)}")

    def close(self) -> None:
        if self._bar is not None and self._bar.live.is_started:
            self._bar.stop()

    def _print(self, line: str, alarm: bool = False) -> None:
        line = printable(line)
        if self._bar is not None and self._bar.live.is_started:
            if sys.stdout.isatty() or alarm:  # above the bar; a violation even when redirected
                self._bar.console.out(line, style="bold red" if alarm else None, highlight=False)
            if sys.stdout.isatty():
                return
        echo(click.style(line, fg="red", bold=True) if alarm else line)


def _activity(status: Status) -> str:
    if status.step_left is None:
        return status.activity
    return f"{status.activity}, about {duration_text(max(status.step_left, 1))} more for this step"


def _bar() -> progress.Progress:
    activity = Column(ratio=1, no_wrap=True, overflow="crop")
    bar = transient_bar(
        progress.BarColumn(bar_width=12),
        progress.TextColumn("{task.fields[counts]}"),
        progress.TextColumn("{task.description}", "dim", markup=False, table_column=activity),
        expand=True,
    )
    bar.add_task("", counts="")
    return bar


def show_summary(summary: Summary, plan: SweepPlan, ending: str, unfinished: str | None) -> None:
    verdicts = ", ".join(f"{count:,} {name}" for name, count in sorted(summary.verdicts.items()))
    echo(f"{ending}: {_counts(summary, f'{summary.measured:,} measured')}.")
    if verdicts:
        echo(f"Verdicts: {verdicts}.")
    if plan.until is not None:
        rows = [path.family.row for path in plan.climbing]
        short = ", ".join(str(row) for row in rows if row not in summary.reached)
        count = f"{len(summary.reached)} of {len(plan.climbing)} rows"
        echo(f"Ratio {plan.until} reached by {count}{f'; not by {short}' if short else ''}.")
    if unfinished:
        echo(printable(f"Unfinished: {unfinished}."))
    if not summary.complete:
        echo("The same command resumes the sweep.")
    elif summary.failed:
        echo("The same command retries the failed cases.")
    echo(printable(f"Report: qcss-verify report {_quoted(str(summary.db))}"))


def _quoted(word: str) -> str:
    """Quote a word for the user's shell. cmd.exe knows only double quotes."""
    return subprocess.list2cmdline([word]) if sys.platform == "win32" else shlex.quote(word)


def show_planned(summary: Summary) -> None:
    echo(f"{'case':<28} {'M×K×N':>20} {'alphabet':>9} {'time':>9} {'memory':>10}")
    for case in summary.planned:
        echo(
            f"{_label(case):<28} {'{M}×{K}×{N}'.format(**case):>20} "
            f"{case['alphabet']:>9} {duration_text(case['seconds']):>9} "
            f"{max(1, round(case['bytes'] / 2**20)):>6} MiB"
        )
    seconds = sum(case["seconds"] for case in summary.planned)
    to_run = f"{len(summary.planned):,} to run in roughly {duration_text(seconds)}"
    echo(f"Dry run: {_counts(summary, to_run if summary.planned else '0 to run')}.")
    if not summary.complete:
        echo("More cases follow these.")


def _counts(summary: Summary, first: str) -> str:
    others = (
        (summary.stored, "already stored"),
        (summary.failed, "failed or too large"),
        (summary.skipped, "skipped as inadmissible"),
    )
    return ", ".join([first, *(f"{count:,} {what}" for count, what in others if count)])


def _line(result: Result) -> str:
    violated = result.verdict == "violated"
    verdict = "VIOLATED" if violated else result.verdict or UNJUDGED
    decimals = decimals_apart(result, 6)
    measured, claimed = (
        number(getattr(result, name), decimals) for name in ("theta_max", "claimed")
    )
    ratio = "-" if result.ratio is None else f"{result.ratio:.4f}"
    line = (
        f"{verdict:<9} {_label(vars(result)):<24} measured {measured:<11} "
        f"claimed {claimed:<11} ratio {ratio:<7} {duration_text(result.seconds):>7}"
    )
    if Scope.of(result).is_aperiodic and result.best_ratio is not None:
        line += f"  best ratio {result.best_ratio:.4f}"
    if (amount := slack(result)) is not None:
        line += f"  {to_within(amount)}"
    if violated and falls_short(result):
        line += "  below the claimed equality"
    elif violated and result.witness:
        line += f"  witness {assignments(vars(result.witness))}"
    return line


def _label(case: Mapping[str, Any]) -> str:
    """Name a case, given as a result, a record's fields or a planned case."""
    kind = "" if Scope(case["kind"]).is_periodic else f" {case['kind']}"
    return f"{str(case['row']).partition('@')[0]} {assignments(case['params'])}{kind}"
