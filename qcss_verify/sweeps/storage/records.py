"""What a store holds about one case."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Record:
    """A finished case with its result, or a failed one with its reason."""

    row: int | str  # the family's key, which for a user's own ends in its digest
    params: dict[str, Any]
    result: dict[str, Any] | None  # Result.to_json()
    failure: str | None
    polynomial: str | None
    version: str
    machine: str
    finished: str  # ISO 8601, UTC
    kind: str = "periodic"


def case_id(row: int | str, params: Mapping[str, Any], exact: bool, kind: str = "periodic") -> str:
    """Names the question asked, not the means used. Stores hold it, so it must never change."""
    # The first release knew only the periodic kind. The zone follows from the row and parameters.
    other_kind = [] if kind == "periodic" else [kind]
    question = json.dumps([str(row), params, exact, *other_kind], sort_keys=True)
    return hashlib.sha256(question.encode()).hexdigest()[:32]


# What a report needs beside the records, by row and subject:
#   (key, FORMULAS)    a user's family, as `own.record_of` gives it
#   (row, CURRENT)     the key of the version of that family that was swept last
#   (row, PATH + text) a path that was swept, with its equations as the value
Context = dict[tuple[str, str], Any]
FORMULAS, CURRENT, PATH = "formulas", "current", "path "


def is_current(row: int | str, context: Context) -> bool:
    """False for the key of a builder that has been edited, and swept again, since."""
    name = context.get((str(row), FORMULAS), {}).get("row")
    return name is None or context.get((name, CURRENT)) == row
