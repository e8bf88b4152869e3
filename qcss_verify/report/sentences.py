"""The sentences that say what was found: totals, problems, errata, notes and bounds."""

import re
from collections import Counter
from collections.abc import Sequence

from .entries import Entry
from .explanations import letters
from .record_checks import ERRATUM_KEYS
from .series import MeasuredSeries, with_least_ratio
from .summary import RowSummary
from .tables import claims, counted, ratio_text, verdict_counts
from .wording import beats_welch, falls_short, largest_set_size, notes_beside_errata

_LONGEST_REASON = 500
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")


def totals(entries: Sequence[Entry]) -> str:
    if not entries:
        return "The store holds no cases yet."
    return f"{counted(len(entries), 'case')}: {verdict_counts(entries)}."


def superseded(entries: Sequence[Entry]) -> list[str]:
    """For each earlier version of a builder, what the report leaves out and how to see it."""
    versions: dict[int | str, list[Entry]] = {}
    for entry in entries:
        versions.setdefault(entry.row, []).append(entry)
    return [
        f"Left out, as the builder has changed since: {totals(cases)} --rows {key} shows them."
        for key, cases in versions.items()
    ]


def row_claim(row: RowSummary) -> str:
    """The claim's formula, and where the family's comes from."""
    parts = []
    if stated := claims(row):
        zone = row.family and row.family.zone
        text = " or ".join(f"ϑ_max {claim}" for claim in stated)
        text += f" for |τ| < {zone.text}" if zone else ""
        doppler = row.family and row.family.doppler
        text += f" at the Doppler shifts |f| < {doppler.text}" if doppler else ""
        where = "; ".join(letters(row.entries))
        parts.append(f"Claim: {text}, where {where}." if where else f"Claim: {text}.")
    if origin := row.family.origin if row.family else row.entries[0].result.get("origin"):
        parts.append(origin)
    if row.family and row.family.digest:
        parts.append(f"Digest of its code and formulas: {row.family.digest}.")
    return " ".join(parts)


def row_totals(row: RowSummary) -> str:
    least = with_least_ratio(row.entries)
    if least is None:
        return f"{totals(row.entries)} None has a ratio."
    against = " against the best bound" if least.kind == "aperiodic" else ""
    ratio = ratio_text(least.ratio)
    return f"{totals(row.entries)} Least ratio {ratio}{against}, at {least.setting}."


def problem(entry: Entry) -> str:
    """Why a case is violated, undecided or failed."""
    if not (result := entry.result):
        reason = " ".join((entry.failure or "no reason was recorded").split())
        cut = "…" if len(reason) > _LONGEST_REASON else ""
        return f"{entry.label}: {reason[:_LONGEST_REASON]}{cut}"
    # Every digit: the two may differ only in the last.
    claim = f"the claimed {result['claimed']!r} (ϑ_max {result['claim']})"
    if entry.verdict == "undecided":
        interval = f"[{result['lower']!r}, {result['upper']!r}]"
        return f"{entry.label}: ϑ_max lies in {interval}, which does not settle {claim}."
    witness = None if falls_short(result) else result["witness"]
    where = ", at members {i} and {j}, shift {tau}".format_map(witness) if witness else ""
    return f"{entry.label}: ϑ_max = {result['theta_max']!r} violates {claim}{where}."


def errata(entries: Sequence[Entry]) -> list[str]:
    found = Counter(
        tuple(erratum[key] for key in ERRATUM_KEYS)
        for entry in entries
        for erratum in entry.result.get("errata", ())
    )
    return [
        f"Erratum in the paper's {where}{_share(count, entries)}: "
        f"printed {printed}; built {built}. {reason.removesuffix('.')}."
        for (where, printed, built, reason), count in found.items()
    ]


def notes(entries: Sequence[Entry]) -> list[str]:
    """Notes that differ only in their numbers are given once, by an example."""
    alike: dict[str, list[tuple[Entry, str]]] = {}
    for entry in entries:
        for note in notes_beside_errata(entry.result):
            alike.setdefault(_NUMBER.sub("0", note), []).append((entry, note))
    texts = []
    for group in alike.values():
        entry, note = group[0]
        example = f", such as {entry.setting}" if any(other != note for _, other in group) else ""
        texts.append(f"Note{_share(len(dict(group)), entries, example)}: {note}")
    return texts


def _share(count: int, entries: Sequence[Entry], example: str = "") -> str:
    return f" ({counted(count, 'case')}{example})" if len(entries) > 1 else ""


def case_bounds(entry: Entry) -> list[str]:
    """What `bounds` says of a row, for a table that has one case of it."""
    result, texts = entry.result, []
    if beats_welch(result):
        bound = f"{result['best_bound']:.6g} ({result['best_bound_name']})"
        texts.append(f"Best bound {bound}: ratio {ratio_text(result['best_ratio'])}.")
    if (most := largest_set_size(result)) is not None:
        texts.append(f"M = {result['M']}, and the zero zone allows at most {most}.")
    return texts


def bounds(entries: Sequence[Entry]) -> list[str]:
    """The bounds that beat Welch's, and how full the zero zones are."""
    names = Counter(one.result["best_bound_name"] for one in entries if beats_welch(one.result))
    texts = [f"Best bound{_share(count, entries)}: {name}." for name, count in names.items()]
    zones = [(one, most) for one in entries if (most := largest_set_size(one.result)) is not None]
    if zones:
        entry, most = zones[-1]
        example = f", such as {entry.assignments()}"
        texts.append(
            f"Zero zone{_share(len(zones), entries, example)}: "
            f"M = {entry.result['M']}, of at most {most}."
        )
    return texts


def not_tending_to_one(series: Sequence[MeasuredSeries]) -> list[str]:
    others = [(one.name, one.limit) for one in series if one.limit and one.misses_one]
    listed = "; ".join(f"{name} (limit {limit.limit_text})" for name, limit in others)
    return [f"The claimed ratio does not tend to 1 along {listed}."] if others else []
