"""The records for other programs, with every digit: JSON and CSV."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

from ...errors import InputError
from ...families.family import PAPER
from ..cases import PROVENANCE_KEYS, ReportedCase
from ..formula_table import conditions_of, formulas_of, source_of
from ..printable import printable
from ..wording import slack

# Programs may read these by position, so new columns go at the end.
_CSV_COLUMNS = (
    *("row", "params", "M", "K", "N", "alphabet", "theta_max", "theta_auto", "theta_cross"),
    *("lower", "upper", "witness_i", "witness_j", "witness_tau", "proof", "claimed", "claim"),
    *("verdict", "theta_opt", "ratio", "errata", "notes", "method", "reduction", "seconds"),
    *("failure", *PROVENANCE_KEYS),
    *("kind", "zone", "best_bound", "best_bound_name", "best_ratio", "symmetries", "within"),
    *("origin", "reconstruction", "paper", "digest", "doppler", "witness_f", "witness_kind"),
    *("theta_exact", "optimal"),
)
_TABLE_COLUMNS = (
    *("row", "family", "M_formula", "K_formula", "N_formula", "A_formula", "claim", "params"),
    *("kind", "zone", "M", "K", "N", "alphabet", "claimed", "theta_max", "lower", "upper"),
    *("verdict", "proof", "within", "theta_opt", "ratio", "best_bound", "best_bound_name"),
    *("best_ratio", "errata", "notes", "origin", "reconstruction", "paper", "digest"),
    *("conditions", "source", "theta_exact", "optimal"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def as_json(entries: Sequence[ReportedCase]) -> str:
    """Write a list of results, one on each line. A failed case has none."""
    lines = ",\n".join(_json_line(entry) for entry in entries if entry.result)
    return f"[\n{lines}\n]\n" if lines else "[]\n"


def _json_line(entry: ReportedCase) -> str:
    try:
        return json.dumps(entry.to_json() | {"provenance": entry.provenance}, allow_nan=False)
    except ValueError:
        raise InputError(f"{entry.label}: its result holds a number that is not finite") from None


def as_csv(entries: Sequence[ReportedCase]) -> str:
    """Write a line for each case, failed ones too."""
    return csv_text(_CSV_COLUMNS, map(_csv_values, entries))


def table_as_csv(entries: Sequence[ReportedCase]) -> str:
    """Write a line for each family, with its formulas."""
    lines = (
        _csv_values(entry)
        | {f"{name}_formula": text for name, text in formulas_of(entry).items()}
        | {"conditions": ", ".join(conditions_of(entry)), "source": source_of(entry)}
        for entry in entries
    )
    return csv_text(_TABLE_COLUMNS, lines)


def csv_text(columns: Sequence[str], lines: Iterable[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for values in lines:
        writer.writerow(_inert(values.get(name)) for name in columns)
    return text.getvalue()


def _csv_values(entry: ReportedCase) -> dict[str, Any]:
    result, family = entry.to_json() if entry.result else {}, entry.family
    errata = (
        "{where}: printed {printed}; built {built}".format_map(erratum)
        for erratum in result.get("errata", ())
    )
    witness = result.get("witness") or {}
    return {
        **result,
        **{f"witness_{name}": witness.get(name) for name in ("i", "j", "tau", "f", "kind")},
        **entry.provenance,
        "row": entry.row,
        "family": family.name if family else None,
        "kind": entry.kind,
        "zone": entry.zone,
        "params": entry.assignments(whole=True),
        "verdict": result.get("verdict", "failed"),
        "within": entry.result and slack(entry.result),
        "symmetries": " ".join(result.get("symmetries", ())),
        "reconstruction": entry.reconstruction,
        "paper": PAPER if family and family.in_paper else None,
        "errata": " | ".join(errata),
        "notes": " | ".join(result.get("notes", ())),
        "failure": entry.failure,
    }


def _inert(value: object) -> object:
    """Escape a cell so that no spreadsheet runs it as a formula."""
    if not isinstance(value, str):
        return value
    text = printable(" ".join(value.split()))
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each.
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part
        for part in text.split(";")
    )
