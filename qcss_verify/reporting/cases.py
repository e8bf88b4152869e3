"""The cases of a report, which come from a store's records or from fresh results."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..bounds import KINDS, best_bound, reference_bound
from ..errors import InputError, excerpt
from ..families.catalogue import FAMILIES, Family
from ..families.own import from_record
from ..families.parameters.spelling import value_text
from ..families.resolve import Case, resolve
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
from .wording import row_title, scope_text

# --- Checks a store's record once, so that every writer can rely on its fields.

VERDICTS = ("violated", "undecided", "attained", "below")
ERRATUM_KEYS = ("where", "printed", "built", "reason")


def _is_whole(value: object) -> bool:
    return type(value) is int and abs(value) < 2**63


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e100  # false for NaN too


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _has(value: object, keys: Iterable[str], test: Callable[[object], bool]) -> bool:
    return isinstance(value, dict) and all(test(value.get(key)) for key in keys)


_Rule = tuple[str, Callable[[Any], bool]]
_TEXT: _Rule = "text", _is_text
_SIZE: _Rule = "a positive whole number", lambda value: _is_whole(value) and value > 0
_NUMBER: _Rule = "a finite number", _is_number
_CASE: dict[str, _Rule] = {
    "row": ("a number or a name", lambda value: type(value) in (int, str)),
    "params": ("an object", lambda value: isinstance(value, dict)),
    "kind": (f"one of {', '.join(KINDS)}", lambda value: value in KINDS),
}


def _or_null(rule: _Rule) -> _Rule:
    return f"{rule[0]}, or null", lambda value: value is None or rule[1](value)


_TEXTS: _Rule = (
    "a list of texts",
    lambda value: isinstance(value, list) and all(map(_is_text, value)),
)
_BOUND = _or_null(("a positive number", lambda value: _is_number(value) and value > 1e-100))
_RECORD = {
    **_CASE,
    "result": _or_null(_CASE["params"]),
    **dict.fromkeys(("failure", "polynomial"), _or_null(_TEXT)),
    **dict.fromkeys(("version", "machine", "finished"), _TEXT),
}
_RESULT: dict[str, _Rule] = {
    **_CASE,
    **dict.fromkeys(("M", "K", "N", "alphabet"), _SIZE),
    **dict.fromkeys(("theta_max", "lower", "upper"), _NUMBER),
    "seconds": _NUMBER,
    "zone": _or_null(_SIZE),
    "theta_opt": _BOUND,
    "perfect": _or_null(("true or false", lambda value: type(value) is bool)),
    **dict.fromkeys(("theta_auto", "theta_cross", "claimed", "ratio"), _or_null(_NUMBER)),
    **dict.fromkeys(("proof", "method", "reduction"), _TEXT),
    "claim": _or_null(_TEXT),
    "verdict": _or_null((f"one of {', '.join(VERDICTS)}", lambda value: value in VERDICTS)),
    "witness": _or_null(
        ("an object of i, j and tau", lambda value: _has(value, ("i", "j", "tau"), _is_whole))
    ),
    "errata": (
        f"a list of objects with the texts {', '.join(ERRATUM_KEYS)}",
        lambda value: (
            isinstance(value, list) and all(_has(item, ERRATUM_KEYS, _is_text) for item in value)
        ),
    ),
    "notes": _TEXTS,
}
_NEWER: dict[str, _Rule] = {
    **dict.fromkeys(("symmetries", "assumptions"), _TEXTS),
    **dict.fromkeys(("origin", "best_bound_name", "digest", "version"), _or_null(_TEXT)),
    "doppler": _or_null(_SIZE),
    "best_bound": _BOUND,
    "best_ratio": _or_null(_NUMBER),
}


def fault_of(record: Record) -> str | None:
    """Describe the first field of a record that is missing or has the wrong type, if
    there is one.
    """
    if fault := _broken_rule(vars(record), _RECORD):
        return fault
    if record.result is None:
        return "it has neither a result nor a reason" if record.failure is None else None
    newer = {name: rule for name, rule in _NEWER.items() if name in record.result}
    return _broken_rule(record.result, _RESULT | newer)


def _broken_rule(values: dict[str, Any], rules: dict[str, _Rule]) -> str | None:
    for name, (wanted, test) in rules.items():
        if name not in values:
            return f"it has no field {name}"
        if not test(values[name]):
            return f"{name} must be {wanted}, not {excerpt(values[name])}"
    return None


PROVENANCE_KEYS = ("polynomial", "version", "machine", "finished")
_LISTED = 16  # entries of a list-valued parameter that a table has room for


@dataclass(frozen=True, eq=False)
class ReportedCase:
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
    def of(cls, result: Result, family: Family) -> "ReportedCase":
        """Make the case of a family's result that comes from no store."""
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
        """The measured ϑ_max over the reference bound, which is what is plotted and fitted."""
        bound = reference_bound(self.result)
        return self.result["theta_max"] / bound if bound else None

    @property
    def claimed_ratio(self) -> float | None:
        """The claim over the same bound as in `ratio`."""
        bound, claimed = reference_bound(self.result), self.result.get("claimed")
        return claimed / bound if bound and claimed is not None else None

    def assignments(self, whole: bool = False) -> str:
        """Write the parameters as a command takes them. Long lists are cut unless `whole`."""
        return " ".join(f"{name}={_written(value, whole)}" for name, value in self.params.items())

    def equations(self) -> list[str]:
        """Write the parameters as a paper does."""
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
        if fault := fault_of(record):
            raise InputError(
                f"{source}: the record of row {excerpt(record.row)} with parameters "
                f"{excerpt(record.params)} cannot be reported: {fault}"
            )
        family = families.get(record.row)
        entries.append(_entry(record, family, swept, is_current(record.row, context)))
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
    record: Record, family: Family | None, swept: Mapping[str, tuple[str, ...]], current: bool
) -> ReportedCase:
    row = family.row if family and current else record.row
    result = _with_newer_keys(record) if record.result else {}
    kind, zone = result.get("kind", record.kind), result.get("zone")
    provenance = {name: getattr(record, name) for name in PROVENANCE_KEYS}
    paths = swept.get(str(family.row), ()) if family else ()
    return ReportedCase(
        row, record.params, kind, zone, result, record.failure, provenance, family, paths, current
    )


def _with_newer_keys(record: Record) -> dict[str, Any]:
    """Add the keys that older stores lack, which follow from the rest of the record."""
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


def _order(entry: ReportedCase) -> tuple[object, ...]:
    size = [entry.result[name] for name in "MKN"] if entry.result else []
    row, parameters = _natural(str(entry.row)), _natural(entry.assignments(whole=True))
    return row, not size, KINDS.index(entry.kind), size, parameters, entry.zone or 0


def _natural(text: str) -> list[tuple[int, str]]:
    """Return a sort key that puts S2 before S10."""
    parts = re.split(r"([0-9]+)", text)
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]
