"""The cases of a report, which come from a store's records or from fresh results."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..bounds import reference_bound
from ..errors import InputError, excerpt
from ..families.catalogue import FAMILIES, Family
from ..families.own import from_record
from ..families.parameters.spelling import value_text
from ..families.resolve import Case, resolve
from ..scope import KINDS, Scope
from ..sweeps.storage.results import checked_result
from ..sweeps.storage.store import (
    FORMULAS,
    PATH,
    Context,
    Record,
    is_current,
    read_context,
    read_records,
)
from ..sweeps.summary import UNJUDGED
from ..verification.result import Result
from .wording import row_title

PROVENANCE_KEYS = ("polynomial", "version", "machine", "finished")
_LISTED = 16  # entries of a list-valued parameter that a table has room for


@dataclass(frozen=True, eq=False)
class ReportedCase:
    """One case, measured for one kind and zone. A failed case has no `result`."""

    row: int | str
    params: dict[str, Any]
    kind: str
    zone: int | None
    result: Result | None
    failure: str | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)
    family: Family | None = None  # None for a row that only another version knows
    swept: tuple[str, ...] = ()  # the equations of the paths along which its row was swept
    is_current: bool = True  # False if its builder has been edited, and swept again, since
    stored: Mapping[str, Any] = field(default_factory=dict)  # which may have a later release's keys

    @classmethod
    def of(cls, result: Result, family: Family) -> "ReportedCase":
        """Make the case of a family's result that comes from no store."""
        assert result.row is not None and result.params is not None
        return cls(result.row, result.params, result.kind, result.zone, result, family=family)

    @property
    def found(self) -> Result:
        """The result of a case that is known not to have failed."""
        assert self.result is not None
        return self.result

    def to_json(self) -> dict[str, Any]:
        return {**self.stored, **self.found.to_json()}

    @cached_property
    def case(self) -> Case | None:
        try:
            # By its family, since its row could name a file, and a store must run no code.
            return resolve(self.family, self.params) if self.family else None
        except InputError:  # too large, or another version's row or parameters
            return None

    @property
    def reconstruction(self) -> bool:
        known = self.case or self.family
        return known is not None and known.reconstruction

    @property
    def verdict(self) -> str:
        return (self.result.verdict or UNJUDGED) if self.result else "failed"

    @property
    def ratio(self) -> float | None:
        """The measured ϑ_max over the reference bound, which is what is plotted and fitted."""
        bound = reference_bound(self.result) if self.result else None
        return self.found.theta_max / bound if bound else None

    @property
    def claimed_ratio(self) -> float | None:
        """The claim over the same bound as in `ratio`."""
        bound = reference_bound(self.result) if self.result else None
        return self.found.claimed / bound if bound and self.found.claimed is not None else None

    def assignments(self, whole: bool = False) -> str:
        """Write the parameters as a command takes them. Long lists are cut unless `whole`."""
        return " ".join(f"{name}={_written(value, whole)}" for name, value in self.params.items())

    def equations(self) -> list[str]:
        """Write the parameters as a paper does."""
        return [f"{name} = {_written(value, False)}" for name, value in self.params.items()]

    @property
    def scope(self) -> Scope:
        return Scope.of(self.result) if self.result else Scope(self.kind, self.zone)

    @property
    def unusual_scope(self) -> str:
        """The scope in words, or "" for the usual one: periodic, at every shift."""
        return "" if self.scope == Scope() else self.scope.text

    @property
    def setting(self) -> str:
        """What tells the case from the others of its row: "N=9 (aperiodic)"."""
        return self.assignments() + (f" ({self.unusual_scope})" if self.unusual_scope else "")

    @property
    def label(self) -> str:
        return f"{row_title(self.row)} {self.setting}".strip()


def results_of(entries: Iterable[ReportedCase]) -> list[Result]:
    """List the results of the cases that did not fail."""
    return [entry.result for entry in entries if entry.result]


def _written(value: object, whole: bool) -> str:
    if isinstance(value, list) and not whole and len(value) > _LISTED:
        value = [*value[:_LISTED], "…"]
    return value_text(value)


def read_cases(store: str | os.PathLike[str]) -> list[ReportedCase]:
    return cases_of(read_records(store), os.fspath(store), read_context(store))


def cases_of(
    records: Iterable[Record], source: str, context: Context | None = None
) -> list[ReportedCase]:
    """Check the records, and sort them by row, kind and size, with the failed ones last in their
    row.
    """
    entries, context = [], context or {}
    families, swept = _families_and_paths(context, source)
    for record in records:
        try:
            result = checked_result(record)
        except InputError as fault:
            raise InputError(
                f"{source}: the record of row {excerpt(record.row)} with parameters "
                f"{excerpt(record.params)} cannot be reported: {fault}"
            ) from None
        family = families.get(record.row)
        entries.append(_entry(record, result, family, swept, is_current(record.row, context)))
    ranks = {row: rank for rank, row in enumerate(FAMILIES)}
    return sorted(entries, key=lambda entry: (ranks.get(entry.row, len(ranks)), _order(entry)))


def _families_and_paths(
    context: Context, source: str
) -> tuple[dict[int | str, Family], dict[str, tuple[str, ...]]]:
    """Return the families by their keys, and the paths that were swept by their rows."""
    families = dict(FAMILIES)
    swept: dict[str, tuple[str, ...]] = {}
    for (row, subject), value in context.items():
        try:
            if subject == FORMULAS:
                families[row] = from_record(value)
            elif subject.startswith(PATH):
                swept[row] = (*swept.get(row, ()), str(value))
        except (InputError, LookupError, TypeError, AttributeError) as error:
            raise InputError(
                f"{source}: the formulas of {excerpt(row)} cannot be read: {error}"
            ) from None
    return families, swept


def _entry(
    record: Record,
    result: Result | None,
    family: Family | None,
    swept: Mapping[str, tuple[str, ...]],
    current: bool,
) -> ReportedCase:
    row = family.row if family and current else record.row
    kind, zone = (result.kind, result.zone) if result else (record.kind, None)
    provenance = {name: getattr(record, name) for name in PROVENANCE_KEYS}
    paths = swept.get(str(family.row), ()) if family else ()
    return ReportedCase(
        row,
        record.params,
        kind,
        zone,
        result,
        record.failure,
        provenance,
        family,
        paths,
        current,
        record.result or {},
    )


def _order(entry: ReportedCase) -> tuple[object, ...]:
    size = [getattr(entry.result, name) for name in "MKN"] if entry.result else []
    row, parameters = _natural(str(entry.row)), _natural(entry.assignments(whole=True))
    return row, not size, [*map(KINDS.index, entry.scope.kinds)], size, parameters, entry.zone or 0


def _natural(text: str) -> list[tuple[int, str]]:
    """Return a sort key that puts S2 before S10."""
    parts = re.split(r"([0-9]+)", text)
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]
