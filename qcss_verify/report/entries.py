"""A store's records, checked once so that every writer can rely on their fields."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError, shown
from ..sweeps.storage.records import Record

VERDICTS = ("violated", "undecided", "attained", "below")
ERRATUM_KEYS = ("where", "printed", "built", "reason")
_LISTED = 16  # entries of a list-valued parameter that a table has room for


@dataclass(frozen=True, eq=False)
class Entry:
    """A record whose fields have the documented types. A failed case has an empty `result`."""

    record: Record
    result: dict[str, Any]

    @property
    def verdict(self) -> str:
        return self.result.get("verdict", "failed")

    @property
    def ratio(self) -> float | None:
        return self.result.get("ratio")

    @property
    def claimed_ratio(self) -> float | None:
        bound = self.result.get("theta_opt")
        return self.result["claimed"] / bound if bound else None

    def assignments(self, whole: bool = False) -> str:
        """The parameters as a command takes them; long lists are cut unless `whole`."""
        params = self.record.params.items()
        return " ".join(f"{name}={_written(value, whole)}" for name, value in params)

    @property
    def label(self) -> str:
        return f"Row {self.record.row} {self.assignments()}".strip()


def _written(value: object, whole: bool) -> str:
    if not isinstance(value, list):
        return str(value)
    items = value if whole or len(value) <= _LISTED else [*value[:_LISTED], "…"]
    return ",".join(map(str, items))


def entries_of(records: Iterable[Record], source: str) -> list[Entry]:
    """The records by row and then by size, with the failed ones last in their row."""
    entries = []
    for record in records:
        if fault := _fault(record):
            raise InputError(
                f"{source}: the record of row {shown(record.row)} with parameters "
                f"{shown(record.params)} cannot be reported: {fault}"
            )
        entries.append(Entry(record, record.result or {}))
    return sorted(entries, key=_order)


def _order(entry: Entry) -> tuple[object, ...]:
    size = [entry.result[name] for name in "MKN"] if entry.result else []
    return _natural(str(entry.record.row)), not size, size, _natural(entry.assignments(True))


def _natural(text: str) -> list[tuple[int, str]]:
    """A key that puts S2 before S10."""
    parts = re.split(r"([0-9]+)", text)
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]


def _is_index(value: object) -> bool:
    return type(value) is int and 0 <= value < 2**63


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e100  # false for NaN too


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _has(value: object, keys: Iterable[str], test: Callable[[object], bool]) -> bool:
    return isinstance(value, dict) and all(test(value.get(key)) for key in keys)


_Rule = tuple[str, Callable[[Any], bool]]
_TEXT: _Rule = "text", _is_text
_SIZE: _Rule = "a positive whole number", lambda value: _is_index(value) and value > 0
_NUMBER: _Rule = "a finite number", _is_number
_CASE: dict[str, _Rule] = {
    "row": ("a number or a name", lambda value: type(value) in (int, str)),
    "params": ("an object", lambda value: isinstance(value, dict)),
}


def _or_null(rule: _Rule) -> _Rule:
    return f"{rule[0]}, or null", lambda value: value is None or rule[1](value)


_RECORD = {
    **_CASE,
    "result": _or_null(_CASE["params"]),
    **dict.fromkeys(("failure", "polynomial"), _or_null(_TEXT)),
    **dict.fromkeys(("version", "machine", "finished"), _TEXT),
}
_RESULT: dict[str, _Rule] = {
    **_CASE,
    **dict.fromkeys(("M", "K", "N", "alphabet"), _SIZE),
    **dict.fromkeys(("theta_max", "theta_auto", "theta_cross", "lower", "upper"), _NUMBER),
    **dict.fromkeys(("claimed", "seconds"), _NUMBER),
    "theta_opt": _or_null(
        ("a positive number", lambda value: _is_number(value) and value > 1e-100)
    ),
    "ratio": _or_null(_NUMBER),
    **dict.fromkeys(("claim", "proof", "method", "reduction"), _TEXT),
    "verdict": (f"one of {', '.join(VERDICTS)}", lambda value: value in VERDICTS),
    "witness": _or_null(
        ("an object of i, j and tau", lambda value: _has(value, ("i", "j", "tau"), _is_index))
    ),
    "errata": (
        f"a list of objects with the texts {', '.join(ERRATUM_KEYS)}",
        lambda value: (
            isinstance(value, list) and all(_has(item, ERRATUM_KEYS, _is_text) for item in value)
        ),
    ),
    "notes": (
        "a list of texts",
        lambda value: isinstance(value, list) and all(map(_is_text, value)),
    ),
}


def _fault(record: Record) -> str | None:
    if fault := _broken_rule(vars(record), _RECORD):
        return fault
    if record.result is None:
        return "it has neither a result nor a reason" if record.failure is None else None
    return _broken_rule(record.result, _RESULT)


def _broken_rule(values: dict[str, Any], rules: dict[str, _Rule]) -> str | None:
    for name, (wanted, test) in rules.items():
        if name not in values:
            return f"it has no field {name}"
        if not test(values[name]):
            return f"{name} must be {wanted}, not {shown(values[name])}"
    return None
