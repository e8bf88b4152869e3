"""Many results at once: `table`, and `results` from a sweep's store."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..correlation.plan.options import DEFAULT_MEMORY, Options, bytes_of
from ..correlation.plan.stages import Progress
from ..errors import InputError, shown
from ..families.catalogue import Rows, default_rows, families_named, sequence_rows
from ..families.parameters.spelling import assignments
from ..families.resolve import Case
from ..families.suggestions import example_case
from ..report.wording import row_title
from ..verification.result import Result
from ..verification.verifying import verify_case


def table(
    rows: Rows | None = None,
    *,
    sequences: bool = False,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    exact: bool = False,
) -> list[Result]:
    """Verifies families at one size each, as `qcss-verify table` does.

    rows       a list of rows and of your own families, or text such as "1..4,17,gold"; by
               default the paper's Table 1
    sequences  take the paper's Table 2 instead

    The other keywords are `measure`'s. `pandas.DataFrame` takes the list as it is.

    >>> [(result.row, result.verdict) for result in table([17, 18])]
    [(17, 'attained'), (18, 'attained')]
    """
    options = Options(method, symmetry, threads, bytes_of(memory), exact=exact)
    return verified(table_cases(rows, sequences), options)


def table_cases(rows: Rows | None, sequences: bool) -> list[Case]:
    """Each row at the size that the table shows."""
    if rows is None:
        rows = sequence_rows() if sequences else default_rows()
    elif sequences:
        raise InputError("give either rows or --sequences, not both")
    return [example_case(family) for family in families_named(rows)]


def case_title(row: int | str, params: Mapping[str, object]) -> str:
    return f"{row_title(row)} {assignments(params)}"


def verified(cases: list[Case], options: Options, progress: Progress | None = None) -> list[Result]:
    """The result of each case, for the kind and zone of its own claim."""
    return [_verified(case, options, progress) for case in cases]


def _verified(case: Case, options: Options, progress: Progress | None) -> Result:
    def of_row(label: str, done: int, total: int) -> None:
        if progress:
            progress(f"{row_title(case.row)}: {label}", done, total)

    kind, zone = case.scope(None, None)
    try:
        return verify_case(case, replace(options, kind=kind, zone=zone), progress=of_row)
    except InputError as error:
        raise type(error)(f"{case.family.title} {assignments(case.params)}: {error}") from None


def results(db: str | os.PathLike[str] = "results.db") -> list[dict[str, Any]]:
    """Every result in the sweep's store `db`, by row and size, as dicts with the JSON keys.

    Failed cases are left out, as are those of a builder from before its last edit. The store
    is only read, so a sweep may be running.
    `pandas.DataFrame` takes the list as it is.

    >>> import qcss_verify as qv
    >>> summary = qv.sweep(17, N=[3, 5], db="small.db")
    >>> [(result["N"], result["verdict"]) for result in results("small.db")]
    [(3, 'attained'), (5, 'attained')]
    """
    if not isinstance(db, str | os.PathLike):
        raise InputError(f"db must be a string or a Path, not {shown(db)}")
    # Imported late, as `table` has no need of them.
    from ..report.entries import read_entries

    return [entry.result for entry in read_entries(db) if entry.result and entry.is_current]
