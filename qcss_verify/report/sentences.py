"""The sentences of a report: what went wrong, what the paper misprints, where it was run."""

import re
from collections import Counter
from collections.abc import Sequence

from .entries import ERRATUM_KEYS, Entry
from .series import LEAST_SIZES, LEAST_SPAN, MeasuredSeries, best_of
from .summary import RowSummary
from .tables import counted, ratio_text, verdict_counts

EVIDENCE = (
    "The series are numerical evidence, not proof. A ratio is ϑ_max/ϑ_opt. Last is the measured "
    "ratio at the greatest length N, and Best the least. Limit is that of the claimed ratio. "
    "Decay is the power of N fitted to the distance of the measured ratio from the limit (or "
    f"from 1, where it says so); of two branches it takes the farther. It needs "
    f"{LEAST_SIZES} lengths that span a factor of {LEAST_SPAN}."
)
_LONGEST_REASON = 500
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")


def totals(entries: Sequence[Entry]) -> str:
    if not entries:
        return "The store holds no cases yet."
    return f"{counted(len(entries), 'case')}: {verdict_counts(entries)}."


def row_totals(row: RowSummary) -> str:
    best = best_of(row.entries)
    if best is None:
        return f"{totals(row.entries)} None has a ratio."
    return f"{totals(row.entries)} Best ratio {ratio_text(best.ratio)}, at {best.assignments()}."


def problem(entry: Entry) -> str:
    """Why a case is violated, undecided or failed."""
    if not (result := entry.result):
        reason = " ".join((entry.record.failure or "no reason was recorded").split())
        cut = "…" if len(reason) > _LONGEST_REASON else ""
        return f"{entry.label}: {reason[:_LONGEST_REASON]}{cut}"
    # Every digit: the two may differ only in the last.
    claim = f"the claimed {result['claimed']!r} ({result['claim']})"
    if entry.verdict == "undecided":
        interval = f"[{result['lower']!r}, {result['upper']!r}]"
        return f"{entry.label}: ϑ_max lies in {interval}, which does not settle {claim}."
    witness = result["witness"]
    where = ", at members {i} and {j}, shift {tau}".format_map(witness) if witness else ""
    return f"{entry.label}: ϑ_max = {result['theta_max']!r} violates {claim}{where}."


def errata(row: RowSummary) -> list[str]:
    found = Counter(
        tuple(erratum[key] for key in ERRATUM_KEYS)
        for entry in row.entries
        for erratum in entry.result.get("errata", ())
    )
    return [
        f"Erratum in the paper's {where} ({counted(count, 'case')}): "
        f"printed {printed}; built {built}. {reason.removesuffix('.')}."
        for (where, printed, built, reason), count in found.items()
    ]


def notes(row: RowSummary) -> list[str]:
    """Notes that differ only in their numbers are given once, by an example."""
    alike: dict[str, list[tuple[Entry, str]]] = {}
    for entry in row.entries:
        for note in entry.result.get("notes", ()):
            alike.setdefault(_NUMBER.sub("0", note), []).append((entry, note))
    texts = []
    for group in alike.values():
        entry, note = group[0]
        example = f", such as {entry.assignments()}" if any(n != note for _, n in group) else ""
        texts.append(f"Note ({counted(len(group), 'case')}{example}): {note}")
    return texts


def not_tending_to_one(series: Sequence[MeasuredSeries]) -> list[str]:
    paths = [one.path for one in series if not one.tends_to_one]
    listed = "; ".join(f"{path.name} (limit {path.limit_text})" for path in paths)
    return [f"The claimed ratio does not tend to 1 along {listed}."] if paths else []


def provenance(entries: Sequence[Entry]) -> str:
    records = [entry.record for entry in entries]
    versions = ", ".join(sorted({record.version for record in records}))
    machines = sorted({record.machine for record in records})
    where = "; ".join(machines) if len(machines) <= 3 else counted(len(machines), "machine")
    last = max(record.finished for record in records)
    return f"Recorded by qcss-verify {versions} on {where}. The last case finished at {last}."
