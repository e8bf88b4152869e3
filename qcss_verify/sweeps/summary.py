"""What a sweep tells its caller: while it runs, and at its end."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .storage.records import Record
from .storage.store import read_records

NO_VERDICT = "unjudged"  # measured for a kind that the claim does not speak of


@dataclass
class Summary:
    """The counts of one run of a sweep."""

    db: Path
    verdicts: Counter[str] = field(default_factory=Counter)  # of the measured and the stored
    measured: int = 0  # cases that this run finished
    stored: int = 0  # cases whose result was in the store already
    failed: int = 0  # cases that failed or are too large
    skipped: int = 0  # inadmissible combinations
    complete: bool = False  # whether the run reached the end of its cases
    reached: list[int | str] = field(default_factory=list)  # the rows that `until` has stopped
    # From a dry run: row, params, M, K, N, alphabet, and the estimated seconds and bytes.
    planned: list[dict[str, Any]] = field(default_factory=list)

    def count_verdict(self, result: dict[str, Any]) -> None:
        self.verdicts[result["verdict"] or NO_VERDICT] += 1

    def results(self) -> list[dict[str, Any]]:
        """Every result in the store, as `report --format json` prints them."""
        return [record.result for record in read_records(self.db) if record.result is not None]


@dataclass(frozen=True)
class Status:
    done: int  # cases that this run has dealt with
    total: int | None  # None while unknown
    elapsed: float
    left: float | None  # seconds
    activity: str


class Observer:
    """Hears of a sweep's progress. It may raise a BaseException to stop the sweep."""

    def recorded(self, record: Record) -> None:
        """A record is safely in the store."""

    def refused(self, record: Record) -> None:
        """Likewise, for a case that could not start."""

    def violated_before(self, result: dict[str, Any]) -> None:
        """One of the sweep's cases has a violation from an earlier run."""

    def status(self, status: Status) -> None:
        """Called several times a second."""
