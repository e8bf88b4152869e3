"""The cases of a report, from a store's records or from fresh results."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..bounds import best_bound
from ..correlation.plan.options import KINDS
from ..errors import InputError, shown
from ..families.catalogue import FAMILIES, Family
from ..families.own import from_record
from ..families.resolve import Case, resolve
from ..sweeps.storage.records import FORMULAS, PATH, Context, Record, is_current
from ..sweeps.storage.store import read_context, read_records
from ..verification.result import Result
from .record_checks import fault_of
from .wording import UNJUDGED, row_title, scope_text

PROVENANCE_KEYS = ("polynomial", "version", "machine", "finished")
_LISTED = 16  # entries of a list-valued parameter that a table has room for


@dataclass(frozen=True, eq=False)
class Entry:
    """One case, measured for one kind and zone. A failed case has an empty `result`."""

    row: int | str
    params: dict[str, Any]
    kind: str
    zone: int | None
    result: dict[str, Any]  # as `Result.to_json` gives it
    failure: str | None = None
    provenance: Mapping[str, Any] = field(default_factory=dict)
    family: Family | None = None  # None for a row that only another version knows
    swept: tuple[str, ...] = ()  # the equations of the paths along which its row was swept
    is_current: bool = True  # False if its builder has been edited, and swept again, since

    @classmethod
    def of(cls, result: Result, family: Family) -> "Entry":
        """A family's result that comes from no store."""
        assert result.row is not None and result.params is not None
        return cls(
            result.row, result.params, result.kind, result.zone, result.to_json(), family=family
        )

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
        return self.result.get("verdict", "failed") or UNJUDGED

    @property
    def ratio(self) -> float | None:
        """What is plotted and fitted. No large aperiodic set comes near Welch's bound."""
        return self.result.get("best_ratio" if self.kind == "aperiodic" else "ratio")

    @property
    def claimed_ratio(self) -> float | None:
        """The claim over the same bound as in `ratio`."""
        bound = self.result.get("best_bound" if self.kind == "aperiodic" else "theta_opt")
        claimed = self.result.get("claimed")
        return claimed / bound if bound and claimed is not None else None

    def assignments(self, whole: bool = False) -> str:
        """The parameters as a command takes them; long lists are cut unless `whole`."""
        return " ".join(f"{name}={_written(value, whole)}" for name, value in self.params.items())

    def equations(self) -> list[str]:
        """The parameters as a paper writes them."""
        return [f"{name} = {_written(value, False)}" for name, value in self.params.items()]

    @property
    def scope(self) -> str:
        """The kind and zone, or "" for the usual ones: periodic, at every shift."""
        text = scope_text(self.kind, self.zone, self.result.get("doppler"))
        return "" if text == "periodic" else text

    @property
    def setting(self) -> str:
        """What tells the case from the others of its row: "N=9 (aperiodic)"."""
        return f"{self.assignments()} ({self.scope})" if self.scope else self.assignments()

    @property
    def label(self) -> str:
        return f"{row_title(self.row)} {self.setting}".strip()


def _written(value: object, whole: bool) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, list):
        return str(value)
    items = value if whole or len(value) <= _LISTED else [*value[:_LISTED], "…"]
    return ",".join(map(str, items))


def read_entries(store: str | os.PathLike[str]) -> list[Entry]:
    return entries_of(read_records(store), os.fspath(store), read_context(store))


def entries_of(
    records: Iterable[Record], source: str, context: Context | None = None
) -> list[Entry]:
    """The records by row, kind and size, with the failed ones last in their row."""
    entries, context = [], context or {}
    families, swept = _families_and_paths(context, source)
    for record in records:
        if fault := fault_of(record):
            raise InputError(
                f"{source}: the record of row {shown(record.row)} with parameters "
                f"{shown(record.params)} cannot be reported: {fault}"
            )
        family = families.get(record.row)
        entries.append(_entry(record, family, swept, is_current(record.row, context)))
    ranks = {row: rank for rank, row in enumerate(FAMILIES)}
    return sorted(entries, key=lambda entry: (ranks.get(entry.row, len(ranks)), _order(entry)))


def _families_and_paths(
    context: Context, source: str
) -> tuple[dict[int | str, Family], dict[str, tuple[str, ...]]]:
    """The families by their keys, and the paths that were swept by their rows."""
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
                f"{source}: the formulas of {shown(row)} cannot be read: {error}"
            ) from None
    return families, swept


def _entry(
    record: Record, family: Family | None, swept: Mapping[str, tuple[str, ...]], current: bool
) -> Entry:
    row = family.row if family and current else record.row
    result = _with_newer_keys(record) if record.result else {}
    kind, zone = result.get("kind", record.kind), result.get("zone")
    provenance = {name: getattr(record, name) for name in PROVENANCE_KEYS}
    paths = swept.get(str(family.row), ()) if family else ()
    return Entry(
        row, record.params, kind, zone, result, record.failure, provenance, family, paths, current
    )


def _with_newer_keys(record: Record) -> dict[str, Any]:
    """Older stores lack these keys, but they follow from the rest of the record."""
    row, result = record.row, dict(record.result or {})
    result.setdefault("symmetries", [])
    result.setdefault("digest", None)
    result.setdefault("doppler", None)
    result.setdefault("version", record.version)
    result.setdefault("assumptions", [])
    if result.get("origin") is None:
        result["origin"] = FAMILIES[row].origin if row in FAMILIES else None
    if None in map(result.get, ("best_bound", "best_bound_name", "best_ratio")):
        shape = result["M"], result["K"], result["N"]
        best = best_bound(
            shape, result["kind"], result["zone"], result["alphabet"], result["doppler"]
        )
        result["best_bound"], result["best_bound_name"] = best or (None, None)
        result["best_ratio"] = result["theta_max"] / best.value if best else None
    return result


def _order(entry: Entry) -> tuple[object, ...]:
    size = [entry.result[name] for name in "MKN"] if entry.result else []
    row, parameters = _natural(str(entry.row)), _natural(entry.assignments(whole=True))
    return row, not size, KINDS.index(entry.kind), size, parameters, entry.zone or 0


def _natural(text: str) -> list[tuple[int, str]]:
    """A key that puts S2 before S10."""
    parts = re.split(r"([0-9]+)", text)
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]
