"""`guess`: a formula for the maxima in a sweep's store."""

import os
import warnings
from collections.abc import Callable

from ..errors import InputError, file_name
from ..families.case import Case
from ..families.catalogue import Rows
from ..guessing.conjectures import Conjecture, Guesser
from ..notebook import TableList
from ..verification.result import Result
from .reports import summary_of


def guess(db: str | os.PathLike[str] = "results.db", rows: Rows | None = None) -> list[Conjecture]:
    """Propose a formula for ϑ_max, and for any stored distribution, from a sweep's measurements.

    Each formula agrees with at least two cases that were held out of its fit.

    Args:
        db: The store.
        rows: Only these rows, as in "10..16,gold"; by default all.

    Returns:
        A conjecture for each family and kind, or several if its cases must be split.

    Raises:
        InputError: If the store is missing or damaged, or has no measured case.

    Examples:
        >>> import qcss_verify as qv
        >>> summary = qv.sweep(2, p="5..31", db="row2.db")
        >>> for each in guess("row2.db"):
        ...     print(each.claim, "for", each.where)
        (p + √p)/2 for p ≥ 5 and p mod 4 = 1
        √(p·(p + 1))/2 for p ≥ 5 and p mod 4 = 3
    """
    found = conjectures_in(
        file_name("db", db), rows, lambda text: warnings.warn(text, stacklevel=5)
    )
    return TableList(found, ("row", "kind", "claim", "where", "fitted", "tested"))


def conjectures_in(store: str, rows: Rows | None, warn: Callable[[str], None]) -> list[Conjecture]:
    groups: dict[tuple[int | str, str], list[tuple[Case, Result]]] = {}
    for entry in summary_of(store, rows, warn).entries:
        if entry.result and entry.case:
            groups.setdefault((entry.row, entry.kind), []).append((entry.case, entry.result))
    if not groups:
        raise InputError(f"{store} holds no measured case to guess from. Sweep a family first")
    return [each for measured in groups.values() for each in Guesser(measured).conjectures()]
