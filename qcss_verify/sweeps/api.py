"""The sweep as a Python function."""

import os
from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from ..correlation.options import DEFAULT_MEMORY, Options, bytes_of
from ..errors import InputError, shown
from .plan_file import plan_of
from .running import list_plan, run_plan
from .summary import Observer, Summary

if TYPE_CHECKING:
    from distributed import Client


def sweep(
    rows: int | str | Iterable[int | str] = (),
    *,
    db: str | os.PathLike[str] = "results.db",
    plan: str | os.PathLike[str] | None = None,
    budget: str | float | timedelta | None = None,
    scheduler: "str | os.PathLike[str] | Client | None" = None,
    dry_run: bool = False,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    exact: bool = False,
    **values: int | str | Iterable[int],
) -> Summary:
    """Verify many cases, cheapest first, into the store `db`. Calling it again resumes.

    `rows` is a row, a list of rows or "all". Each further keyword gives a parameter its values: a
    number, a list, a `range`, or text such as "3..31", whose ends are inclusive. Without any, the
    rows climb their optimal paths until `budget` ("8h", or seconds) is spent. `plan` names a TOML
    file that stands for rows and values. `scheduler` is a Dask address, scheduler file or Client.

    Bad input raises ValueError, and a full disk or a lost scheduler OSError. A violation or a
    failed case raises nothing: see the summary's `verdicts` and `failed`.
    """
    options = Options(
        method=method, symmetry=symmetry, threads=threads, memory=bytes_of(memory), exact=exact
    )
    if not isinstance(db, str | os.PathLike):
        raise InputError(f"db must be a file name, not {shown(db)}")
    chosen, summary = plan_of(rows, values, plan, budget), Summary(Path(db).absolute())
    if dry_run:
        list_plan(chosen, options, summary)
    else:
        run_plan(chosen, options, scheduler, summary, Observer())
    return summary
