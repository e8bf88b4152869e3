"""Turns a stored result, of this release or of an earlier one, back into a `Result`.

Its fields are checked here once, so that every output can rely on them.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import MISSING, fields
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from ...bounds import best_bound
from ...correlation.results import Bin, Witness, witness_of
from ...errors import InputError, excerpt
from ...families.catalogue import FAMILIES
from ...scope import Scope
from ...verification.result import VERDICTS, Result
from .store import Record

# Older stores have no codes. These are the sentences of the notes that an output must recognise.
_OLD_NOTES = {
    "falls-short": "ϑ_max is proven to be less than the value",
    "scaled": "The entries' common modulus",
    "misprint": r"The paper prints |\w+ is printed as \d+, and built as ",
}
_ERRATUM_KEYS = ("where", "printed", "built", "reason")
_NOUNS = {int: "a whole number", float: "a finite number", str: "text", bool: "true or false"}
_NOUNS |= {type(None): "null", list: "a list", tuple: "a list"}

# What a field must satisfy beyond its type, unless it is null.
_RULES: dict[str, tuple[str, Callable[[Any], bool]]] = {
    **dict.fromkeys(
        ("M", "K", "N", "alphabet", "zone", "doppler", "oversample", "theta_opt", "best_bound"),
        ("positive", lambda value: value > 1e-100),
    ),
    "verdict": (f"one of {', '.join(VERDICTS)}", VERDICTS.__contains__),
    "errata": (
        f"a list of objects with {', '.join(_ERRATUM_KEYS)}",
        lambda value: all(each.keys() >= {*_ERRATUM_KEYS} for each in value),
    ),
}


def result_of(stored: Mapping[str, Any], version: str | None = None) -> Result:
    """Make the result, or raise an InputError that names the first field that is wrong.

    What an older store lacks is worked out from the rest. Keys of a later release are left out.
    """
    values = {name: stored[name] for name in _types(Result) if name in stored}
    _require_fields(Result, values)
    for name, (wanted, holds) in _RULES.items():
        if values.get(name) is not None and not holds(values[name]):
            raise InputError(f"{name} must be {wanted}, not {excerpt(values[name])}")
    if null := next((name for name in ("row", "params", "alphabet") if values[name] is None), None):
        raise InputError(f"{null} must be given, not null")
    scope = Scope(*map(values.get, ("kind", "zone", "doppler", "oversample")))
    if witness := values["witness"]:
        values["witness"] = witness_of(*map(witness.get, ("i", "j", "tau", "f", "kind")))
    if (bins := values.get("distribution")) is not None:
        values["distribution"] = [Bin(each["low"], each["high"], each["count"]) for each in bins]
    if len(values.get("note_codes", ())) != len(values["notes"]):
        values["note_codes"] = list(map(_old_code, values["notes"]))
    values.setdefault("version", version)
    if values.get("origin") is None and values["row"] in FAMILIES:
        values["origin"] = FAMILIES[values["row"]].origin
    if None in map(values.get, ("best_bound", "best_bound_name", "best_ratio")):
        best = best_bound((values["M"], values["K"], values["N"]), scope, values["alphabet"])
        values["best_bound"], values["best_bound_name"] = best or (None, None)
        values["best_ratio"] = values["theta_max"] / best.value if best else None
    for name in values.keys() & {
        "distribution",
        "symmetries",
        "assumptions",
        "note_codes",
        "operations",
    }:
        values[name] = values[name] if values[name] is None else tuple(values[name])
    return Result(**values)


def checked_result(record: Record) -> Result | None:
    """Check a record's own fields, and return its result unless the case failed."""
    _require_fields(
        Record, {name: value for name, value in vars(record).items() if name != "files"}
    )
    Scope(record.kind)
    if record.result is None and record.failure is None:
        raise InputError("it has neither a result nor a reason")
    return None if record.result is None else result_of(record.result, record.version)


def _old_code(note: str) -> str:
    return next((code for code, start in _OLD_NOTES.items() if re.match(start, note)), "other")


_types = cache(get_type_hints)


def _require_fields(record_type: type, values: Mapping[str, Any]) -> None:
    for each in fields(record_type):
        hint = _types(record_type)[each.name]
        if each.name not in values:
            if each.default is MISSING and each.default_factory is MISSING:
                raise InputError(f"it has no field {each.name}")
        elif not _fits(values[each.name], hint):
            options = get_args(hint) if isinstance(hint, UnionType) else [hint]
            wanted = " or ".join(_NOUNS.get(get_origin(n) or n, "an object") for n in options)
            raise InputError(f"{each.name} must be {wanted}, not {excerpt(values[each.name])}")


def _fits(value: Any, hint: Any) -> bool:
    """Tell whether a JSON value has this type."""
    origin, parts = get_origin(hint), get_args(hint)
    if origin is UnionType:
        return any(_fits(value, each) for each in parts)
    if origin in (list, tuple):
        return isinstance(value, list) and all(_fits(each, parts[0]) for each in value)
    if origin is dict:
        return isinstance(value, dict) and all(_fits(each, parts[1]) for each in value.values())
    if hint in (Witness, Bin) and isinstance(value, dict):
        with suppress(InputError):
            _require_fields(hint, value)
            return _fits(value.get("f", 0), float)
    if hint in (int, float):  # The comparison is false for NaN too.
        return type(value) in (int, hint) and abs(value) < 1e100
    return hint is Any or type(value) is hint
