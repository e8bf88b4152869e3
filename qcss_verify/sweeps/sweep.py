"""The sweep as a Python function."""

import os
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import run_here
from ..errors import InputError, excerpt
from ..families.catalogue import Rows
from ..families.own import record_of
from ..scope import Kinds
from .builders import BuilderWatch, timeout_of, with_builders
from .jobs import JobQueue, PendingJobs, require_cases
from .plan.plans import SweepPlan, plan_of
from .session import Session
from .storage.shared_store import SharedStore
from .storage.store import CURRENT, FORMULAS, PATH, Context
from .summary import Observer, Summary
from .waiting import Deadline, OutOfTime

if TYPE_CHECKING:
    from distributed import Client

MAX_PLANNED = 10_000  # cases that a dry run lists
_MAX_LOOKS = 200_000  # combinations after which it lists no more


def sweep(
    rows: Rows = (),
    *,
    db: str | os.PathLike[str] = "results.db",
    plan: str | os.PathLike[str] | None = None,
    budget: str | float | timedelta | None = None,
    builder_timeout: str | float | timedelta | None = None,
    until: float | None = None,
    kind: Kinds | None = None,
    scheduler: "str | os.PathLike[str] | Client | None" = None,
    dry_run: bool = False,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    exact: bool = False,
    distribution: bool | str = False,
    **values: int | str | Iterable[int],
) -> Summary:
    """Verify many cases, cheapest first, into a store. Calling it again resumes.

    The keywords method, symmetry, threads, memory, exact and distribution are as for `measure`.

    Args:
        rows: A row, your own `family`, a list, text such as "1..8 gold", or "all" for 1 to 18.
        values: Each further keyword gives a parameter its values: a number, a list, a `range`, or
            text such as "3..31", whose ends count, or a formula such as "(p-1)/2". A parameter
            that is a list takes several as a list of lists. Without a size, rows climb their
            optimal paths.
        db: The store, an SQLite file.
        plan: A TOML file that stands for rows and values.
        budget: Stop after this long: "8h", a timedelta, or seconds.
        builder_timeout: A case fails if one call of your own builder takes longer. The default is
            ten minutes, or a third of the budget if that is less.
        until: A climbing row stops once its measured and claimed ratios are at most this.
        kind: "periodic", "aperiodic" or "odd", or several; by default each family's own.
        scheduler: Run on Dask workers: an address, a scheduler file or a Client.
        dry_run: Write nothing, and list the cases still to run in the summary's `planned`.

    Returns:
        The counts of this run. A violation or a failed case raises nothing, so read `verdicts` and
            `failed`.

    Raises:
        InputError: If a value, the plan or the store is bad, or the scheduler cannot be used.
        OSError: If the disk is full, or the scheduler is lost.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     summary = sweep(10, p="3..7", n=2, K=[2, 4], db=f"{folder}/results.db")
        >>> summary.measured, summary.skipped, dict(summary.verdicts)
        (6, 4, {'attained': 6})
    """
    options = Options(method, symmetry, threads, memory, exact=exact, distribution=distribution)
    if not isinstance(db, str | os.PathLike):
        raise InputError(f"db must be a file name, not {excerpt(db)}")
    chosen = plan_of(
        rows, values, plan, budget=budget, builder_timeout=builder_timeout, until=until, kind=kind
    )
    summary = Summary(Path(db).absolute())
    if dry_run:
        list_plan(chosen, options, summary)
    else:
        run_plan(chosen, options, scheduler, summary, Observer())
    return summary


def run_plan(
    plan: SweepPlan, options: Options, scheduler: object, summary: Summary, observer: Observer
) -> None:
    """Run a sweep. It fills in `summary` as it goes, so that the counts survive an interruption."""
    deadline = Deadline(plan.budget)
    options = plan.applied_to(options)
    plan.require_an_end()
    require_cases(plan, deadline)
    with suppress(OutOfTime), ExitStack() as stack:
        workers = None
        if scheduler is not None:
            from .cluster.connection import connected

            workers = stack.enter_context(connected(scheduler, deadline))
        store = stack.enter_context(closing(SharedStore(summary.db, deadline)))
        watch = BuilderWatch(timeout_of(plan), deadline)
        plan = with_builders(plan, store.context(), watch, stack)
        store.save_context(_context_of(plan))
        session = Session(plan, options, deadline, store, summary, observer)
        watch.poll = session.poll
        with suppress(OutOfTime):
            if workers is None:
                while job := session.take():
                    session.record([(job, session.measure(job, run_here))])
            else:
                from .cluster.dispatch import Cluster

                Cluster(workers, session, watch.timeout).run()
            summary.complete = True
        session.save_refused()


def _context_of(plan: SweepPlan) -> Context:
    """Collect what a report of these cases will need: users' formulas, and the paths that are
    swept.
    """
    context: Context = {}
    for selection in plan.selections:
        family, row = selection.family, str(selection.family.row)
        if family.is_own:
            if context.setdefault((row, CURRENT), family.key) != family.key:
                raise InputError(f"two different families are called {row}: rename one of them")
            context[str(family.key), FORMULAS] = record_of(family)
        if selection.formulas:
            context[row, PATH + selection.path().text] = selection.path().text
    return context


def list_plan(plan: SweepPlan, options: Options, summary: Summary) -> None:
    """Put into `summary.planned` the cases that would run. Nothing is written."""
    options = plan.applied_to(options)
    require_cases(plan, Deadline(None))
    with ExitStack() as stack:
        store = None
        if os.path.exists(summary.db):
            store = stack.enter_context(
                closing(SharedStore(summary.db, Deadline(None), create=False))
            )
        watch = BuilderWatch(timeout_of(plan), Deadline(None))
        plan = with_builders(plan, store.context() if store else {}, watch, stack)
        pending = PendingJobs(plan, options, store, summary, Observer())
        job_queue = JobQueue(pending.streams(), pending.correction, poll=lambda: None)
        total = 0.0
        while job := job_queue.take():
            case, seconds = job.case, pending.correction.expected(job)
            total += seconds
            enough = len(summary.planned) == MAX_PLANNED or job_queue.looks > _MAX_LOOKS
            if (enough and summary.planned) or total > (plan.budget or total):
                return
            summary.planned.append(
                {"row": case.row, "params": case.params, "kind": job.options.scope.kind}
                | dict(zip("MKN", case.shape, strict=True))
                | {"alphabet": case.alphabet, "seconds": seconds, "bytes": job.bytes}
            )
        summary.complete = True
