"""The records for other programs, with every digit: JSON and CSV."""

import csv
import io
import json
from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ..entries import Entry
from ..printable import printable

_PROVENANCE = ("polynomial", "version", "machine", "finished")
_CSV_COLUMNS = (
    *("row", "params", "M", "K", "N", "alphabet", "theta_max", "theta_auto", "theta_cross"),
    *("lower", "upper", "witness_i", "witness_j", "witness_tau", "proof", "claimed", "claim"),
    *("verdict", "theta_opt", "ratio", "errata", "notes", "method", "reduction", "seconds"),
    *("failure", *_PROVENANCE),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def as_json(entries: Sequence[Entry]) -> str:
    """A list of results, one a line. A failed case has none."""
    lines = ",\n".join(_json_line(entry) for entry in entries if entry.result)
    return f"[\n{lines}\n]\n" if lines else "[]\n"


def _json_line(entry: Entry) -> str:
    try:
        return json.dumps(entry.result | {"provenance": _provenance(entry)}, allow_nan=False)
    except ValueError:
        raise InputError(f"{entry.label}: its result holds a number that is not finite") from None


def _provenance(entry: Entry) -> dict[str, str | None]:
    return {name: getattr(entry.record, name) for name in _PROVENANCE}


def as_csv(entries: Sequence[Entry]) -> str:
    """A line for each case, failed ones too."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_CSV_COLUMNS)
    for entry in entries:
        values = _csv_values(entry)
        writer.writerow(_inert(values.get(name)) for name in _CSV_COLUMNS)
    return text.getvalue()


def _csv_values(entry: Entry) -> dict[str, Any]:
    result = entry.result
    errata = (
        "{where}: printed {printed}; built {built}".format_map(erratum)
        for erratum in result.get("errata", ())
    )
    witness = result.get("witness") or {}
    return {
        **result,
        **{f"witness_{name}": witness.get(name) for name in ("i", "j", "tau")},
        **_provenance(entry),
        "row": entry.record.row,
        "params": entry.assignments(whole=True),
        "verdict": entry.verdict,
        "errata": " | ".join(errata),
        "notes": " | ".join(result.get("notes", ())),
        "failure": entry.record.failure,
    }


def _inert(value: object) -> object:
    """A cell that no spreadsheet runs as a formula."""
    if not isinstance(value, str):
        return value
    text = printable(" ".join(value.split()))
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each.
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part
        for part in text.split(";")
    )
