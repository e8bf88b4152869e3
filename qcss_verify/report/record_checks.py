"""Checks a store's record once, so that every writer can rely on its fields."""

from collections.abc import Callable, Iterable
from typing import Any

from ..correlation.plan.options import KINDS
from ..errors import shown
from ..sweeps.storage.records import Record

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
    """The first field that is missing or has the wrong type, in words."""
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
            return f"{name} must be {wanted}, not {shown(values[name])}"
    return None
