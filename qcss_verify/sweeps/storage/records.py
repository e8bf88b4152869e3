"""What a store holds about one case."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Record:
    """A finished case with its result, or a failed one with its reason."""

    row: int | str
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
