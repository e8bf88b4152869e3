"""What a sweep tells its caller: while it runs, and at its end."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..notebook import RESULT_KEYS, TableList, short_table
from ..verification.result import Result
from .storage.store import Record, is_current, read_context, read_records

UNJUDGED = "unjudged"  # measured for a kind that the claim does not cover


@dataclass
class Summary:
    """The counts of one run of `sweep`.

    Attributes:
        db: The store.
        verdicts: How often each verdict occurs among the measured and the stored cases; a case that
            was measured for a kind outside its claim counts as "unjudged".
        measured: The number of cases that this run finished.
        stored: The number whose result was in the store already.
        failed: The number that failed or are too large.
        skipped: The number of inadmissible combinations.
        complete: False if the budget, or a dry run's list, ended before the cases did.
        planned: From a dry run: each case's row, params, kind, M, K, N and alphabet, and its
            estimated seconds and bytes.
        reached: The rows whose ratios have reached `until`.

    Examples:
        >>> import qcss_verify as qv
        >>> summary = qv.sweep(17, N="3..5", dry_run=True, db="none.db")
        >>> [case["params"] for case in summary.planned], summary.skipped
        ([{'N': 3}, {'N': 5}], 1)
    """

    db: Path
    verdicts: Counter[str] = field(default_factory=Counter)
    measured: int = 0
    stored: int = 0
    failed: int = 0
    skipped: int = 0
    complete: bool = False
    planned: list[dict[str, Any]] = field(default_factory=list)
    reached: list[int | str] = field(default_factory=list)

    def results(self) -> list[dict[str, Any]]:
        """Return every result in the store, from any run, with the keys of `verify --json`.

        Examples:
            >>> import tempfile, qcss_verify as qv
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     results = qv.sweep(17, N=5, db=f"{folder}/results.db").results()
            >>> [(each["params"], each["theta_max"]) for each in results]
            [({'N': 5}, 5.0)]
        """
        records, context = read_records(self.db), read_context(self.db)
        current = (each for each in records if is_current(each.row, context))
        return TableList((each.result for each in current if each.result), RESULT_KEYS)

    def _repr_html_(self) -> str:
        verdicts = ", ".join(f"{count:,} {name}" for name, count in sorted(self.verdicts.items()))
        names = ("measured", "stored", "failed", "skipped", "complete", "reached")
        counts = [("store", self.db.name), *((name, getattr(self, name)) for name in names)]
        remarks = [each for each in (("verdicts", verdicts), *counts) if each[1] not in ("", [])]
        keys = ("row", "params", "kind", "M", "K", "N", "seconds")
        return short_table(self.planned, keys, remarks)


@dataclass(frozen=True)
class Status:
    """How far a running sweep has come."""

    done: int  # cases that this run has dealt with
    total: int | None  # None while unknown
    elapsed: float
    left: float | None  # seconds
    activity: str
    step_left: float | None = None  # seconds, of the step that `activity` names


class Observer:
    """Hears of a sweep's progress. It may raise a BaseException to stop the sweep."""

    def recorded(self, record: Record) -> None:
        """Called once a record is safely in the store."""

    def refused(self, record: Record) -> None:
        """Called once the record of a case that could not start is in the store."""

    def violated_before(self, result: Result) -> None:
        """Called for each of the sweep's cases that an earlier run found violated."""

    def interrupted(self, status: Status) -> None:
        """Called if the sweep stops in the middle of a case."""

    def status(self, status: Status) -> None:
        """Called several times a second."""
