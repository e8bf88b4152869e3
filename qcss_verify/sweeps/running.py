"""Carrying out a plan, or only listing it."""

import os
from contextlib import ExitStack, closing, suppress
from dataclasses import replace

from ..correlation.options import Options
from .agenda import Agenda
from .checkpoints import compute_here
from .halting import Deadline, OutOfTime
from .intake import Intake, require_cases
from .plans import Plan
from .session import Session
from .store import Store
from .summary import Observer, Summary

MAX_PLANNED = 10_000  # cases that a dry run lists
_MAX_LOOKS = 200_000  # combinations after which it lists no more


def run_plan(
    plan: Plan, options: Options, scheduler: object, summary: Summary, observer: Observer
) -> None:
    """Fills in `summary` as it goes, so that its counts outlive an interruption."""
    deadline = Deadline(plan.budget)
    options = replace(options, exact=options.exact or plan.exact)
    plan.require_an_end()
    require_cases(plan, deadline)
    with ExitStack() as stack:
        client = None
        if scheduler is not None:
            from .connection import connected

            client = stack.enter_context(connected(scheduler))
        store = stack.enter_context(closing(Store(summary.db)))
        session = Session(plan, options, deadline, store, summary, observer)
        with suppress(OutOfTime):
            if client is None:
                while job := session.take():
                    session.settle([(job, session.measure(job, compute_here))])
            else:
                from .cluster import Cluster

                Cluster(client, session).run()
            summary.complete = True
        session.save_refused()


def list_plan(plan: Plan, options: Options, summary: Summary) -> None:
    """Put into `summary.planned` the cases that would run. Nothing is written."""
    options = replace(options, exact=options.exact or plan.exact)
    require_cases(plan, Deadline(None))
    with ExitStack() as stack:
        store = None
        if os.path.exists(summary.db):
            store = stack.enter_context(closing(Store(summary.db, create=False)))
        intake = Intake(options, store, summary, Observer())
        agenda = Agenda(intake.lanes(plan), intake.pace, pulse=lambda: None)
        total = 0.0
        while job := agenda.take():
            case, seconds = job.case, intake.pace.expected(job)
            total += seconds
            enough = len(summary.planned) == MAX_PLANNED or agenda.looks > _MAX_LOOKS
            if (enough and summary.planned) or total > (plan.budget or total):
                return
            summary.planned.append(
                {"row": case.row, "params": case.params}
                | dict(zip("MKN", case.shape, strict=True))
                | {"alphabet": case.alphabet, "seconds": seconds, "bytes": job.bytes}
            )
        summary.complete = True
