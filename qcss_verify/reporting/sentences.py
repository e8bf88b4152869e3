"""The sentences of a report: what was found, whose claims they are, and what the words mean."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from ..families.catalogue import FAMILIES
from ..families.errata import erratum_text
from ..families.family import PAPER
from ..families.parameters.sizes import FieldSize
from ..sweeps.summary import UNJUDGED
from .cases import ReportedCase, results_of
from .summary import (
    LEAST_SIZES,
    LEAST_SPAN,
    RECONSTRUCTION_MARK,
    MeasuredSeries,
    RowSummary,
    with_least_ratio,
)
from .tables import claims, ratio_text, verdict_counts
from .wording import (
    VERDICT_MEANINGS,
    beats_welch,
    counted,
    falls_short,
    largest_set_size,
    notes_beside_errata,
    row_title,
    slack,
)

# --- What a reader needs beside the results: whose claims they are, and what the words mean.

PROVEN = (
    "Two things are proven separately: the limit of the claim's formula, which is derived "
    "symbolically, and the claim itself at each size that is measured. That the claim holds at "
    "every size is a theorem, which no measurement replaces."
)
_FINDINGS = {
    "violated": "The claim is violated in {}.",
    "held": "The claim held in every case of {}.",
    "nearly": "The claim held in {}, but in some cases only to within a rounding error.",
    "partly": "No violation was found in {}, but some cases have no verdict.",
    "unjudged": "No case of {} has a verdict.",
    "optimal": "The claimed ratio tends to 1 along a measured series of {}.",
}
OVERVIEW = (
    "A ratio is the largest correlation ϑ_max over a lower bound on any set of that size, so 1 is "
    "optimal. Limit is that of the claimed ratio as the sets grow along the series in the table, "
    "and Rate the power of the length N by which it is approached."
)
EVIDENCE = (
    f"{PROVEN} Last is the measured ratio at the greatest length N, and Least the smallest. Limit "
    "is that of the claimed ratio, and Rate the power of N by which it is approached; a series of "
    "one case has neither. Decay is the power fitted to the distance of the measured ratio from "
    "the limit (or from 1, where it says so); of two curves it follows the farther one. It is "
    f"numerical evidence, not proof, and needs {LEAST_SIZES} lengths that span a factor of "
    f"{LEAST_SPAN}."
)


def rows_text(rows: Iterable[int | str]) -> str:
    """List rows in the catalogue's order, with three or more neighbours as a range.

    >>> rows_text([3, 1, 2, 7, 8, "S1", "S2", "S3"])
    '1–3, 7, 8, S1–S3'
    """
    wanted = dict.fromkeys(rows)
    runs: list[list[int | str]] = []
    previous = None
    for row, family in FAMILIES.items():
        if row in wanted:
            follows = previous and previous.row in wanted and previous.section == family.section
            if follows and family.in_paper:
                runs[-1].append(row)
            else:
                runs.append([row])
        previous = family
    runs += [[row] for row in wanted if row not in FAMILIES]
    texts = (f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
    return ", ".join(texts)


def row_phrase(rows: Collection[int | str]) -> str:
    """Name some rows in a sentence. Only the paper's families are called rows."""
    is_paper = all(row in FAMILIES and FAMILIES[row].in_paper for row in rows)
    return ("" if not is_paper else "rows " if len(rows) > 1 else "row ") + rows_text(rows)


def source(entries: Sequence[ReportedCase], marked: bool = True) -> str:
    """Name the paper, and the rows that are not simply its own.

    If `marked`, explain their sign too.
    """
    families = {entry.row: entry.family for entry in entries}
    outside = [row for row, family in families.items() if family and not family.in_paper]
    if len(outside) == len(families):
        return f"No family here is from the tables of {PAPER}."
    text = f"The rows are those of the paper by {PAPER}."
    rebuilt = {entry.row for entry in entries if entry.reconstruction}
    own = {entry.row for entry in entries if not entry.reconstruction}
    listed = []
    for lead, rows in (("", rebuilt - own), ("some cases of ", rebuilt & own)):
        if rows:
            listed.append(f"{lead}{row_phrase(rows)}")
    if listed:
        mark = f" ({RECONSTRUCTION_MARK})" if marked else ""
        text += (
            f" Reconstructions{mark}: {' and '.join(listed)}. The paper gives no formula for "
            "these sets, so the ones measured here may differ from their authors'."
        )
    if outside:
        text += f" Not from the paper: {rows_text(outside)}."
    return text


def definitions(entries: Sequence[ReportedCase]) -> list[str]:
    """Explain the report's terms to a reader who has never used the program."""
    texts = [
        "A set has M members of K sequences of length N, over an alphabet of size A. ϑ_max is its "
        "largest correlation in magnitude, leaving out each member with itself at shift 0.",
        "Proof: every correlation is covered, with bounded rounding error, and the largest is "
        "evaluated exactly. Attained proves that ϑ_max equals the claim, unless it says “to "
        "within”: then ϑ_max may be larger by that much.",
        "Bound: Ratio is ϑ_max/ϑ_opt, for Welch's lower bound ϑ_opt on any set of the same size.",
    ]
    if any(beats_welch(each) for each in results_of(entries)):
        texts[-1] += " Best ratio is against a stronger lower bound, where one applies."
    if any(entry.scope.is_aperiodic and entry.ratio is not None for entry in entries):
        texts[-1] += (
            " Series, figures and least ratios of aperiodic sets use the best bound, "
            "and their limits Levenshtein's weighted one."
        )
    if any(largest_set_size(each) is not None for each in results_of(entries)):
        texts[-1] += " Most M is the most members that a set with the same zero zone can have."
    return texts


def verdict_meanings(entries: Sequence[ReportedCase], theta: str = "ϑ") -> list[str]:
    """Explain those verdicts that occur among these cases."""
    meanings = dict(VERDICT_MEANINGS)
    if any(slack(each) is not None for each in results_of(entries)):
        meanings["attained"] += ", but “to within” means that it may be larger by that much"
    meanings[UNJUDGED] = "there is no claim about this kind of correlation at these shifts"
    verdicts = {entry.verdict for entry in entries}
    return [
        f"{name.title()}: {text.replace('ϑ', theta)}."
        for name, text in meanings.items()
        if name in verdicts
    ]


def legend(entries: Sequence[ReportedCase], theta: str = "ϑ") -> str:
    """Explain the ratio and the verdicts of one table."""
    ratio = f"Ratio: measured {theta}_max over Welch's lower bound {theta}_opt."
    return " ".join([ratio, *verdict_meanings(entries, theta)])


def letters(entries: Iterable[ReportedCase]) -> list[str]:
    """Explain the letters that the families' formulas use besides their parameters."""
    one_a_row = {entry.row: entry for entry in entries}
    rows_by_text: dict[str, list[int | str]] = {}
    meanings_of_q = set()
    for row, entry in one_a_row.items():
        if family := entry.family:
            for text in family.letters:
                rows_by_text.setdefault(text, []).append(row)
            formulas = [*family.shape, family.alphabet, *filter(None, [family.claim])]
            size = family.size
            if isinstance(size, FieldSize) and any("q" in each.tree.letters for each in formulas):
                meanings_of_q.add(f"q = {size.only_p or 'p'}^n")
    if len(meanings_of_q) > 1:
        meanings_of_q = {"q = p^n, with the row's own p where none is given"}
    if len(one_a_row) == 1:
        return [*meanings_of_q, *rows_by_text]
    # Families may give one letter different meanings.
    return [
        *meanings_of_q,
        *(f"{text} ({row_phrase(rows)})" for text, rows in rows_by_text.items()),
    ]


def origins(rows: Iterable[RowSummary]) -> list[str]:
    """Say where each formula comes from, except for the reconstructions, which `source` lists."""
    return [
        f"{row_title(row.row)}. {row.family.origin}"
        for row in rows
        if row.family and not row.family.reconstruction
    ]


def provenance(entries: Sequence[ReportedCase]) -> str:
    versions = ", ".join(sorted({entry.provenance["version"] for entry in entries}))
    machines = sorted({entry.provenance["machine"] for entry in entries})
    where = "; ".join(machines) if len(machines) <= 3 else counted(len(machines), "machine")
    last = max(entry.provenance["finished"] for entry in entries)
    return f"Recorded by qcss-verify {versions} on {where}. The last case finished at {last}."


# --- The sentences that say what was found: totals, problems, errata, notes and bounds.

_OPTIMAL = "ϑ_max meets a lower bound."
_LONGEST_REASON = 500
_NUMBER = re.compile(r"[0-9]+(?:\.[0-9]+)?")


def totals(entries: Sequence[ReportedCase]) -> str:
    if not entries:
        return "The store holds no cases yet."
    return f"{counted(len(entries), 'case')}: {verdict_counts(entries)}."


def conclusion(rows: Sequence[RowSummary]) -> str:
    """Say in which rows the claim held, and in which its formula is asymptotically optimal."""
    findings: dict[str, list[int | str]] = {name: [] for name in _FINDINGS}
    for row in rows:
        verdicts = {entry.verdict for entry in row.entries}
        if "violated" in verdicts:
            findings["violated"].append(row.row)
            continue
        if not verdicts <= {"attained", "below"}:
            finding = "partly" if verdicts & {"attained", "below"} else "unjudged"
        else:
            is_proven = all(slack(each) is None for each in results_of(row.entries))
            finding = "held" if is_proven else "nearly"
        findings[finding].append(row.row)
        # A limit other than 1 is a fact about one series, and not about its row. The table has it.
        if any(series.limit and not series.misses_one for series in row.series):
            findings["optimal"].append(row.row)
    return " ".join(
        _FINDINGS[name].format(row_phrase(some)) for name, some in findings.items() if some
    )


def superseded(entries: Sequence[ReportedCase]) -> list[str]:
    """Say, for each earlier version of a builder, what the report leaves out and how to see it."""
    versions: dict[int | str, list[ReportedCase]] = {}
    for entry in entries:
        versions.setdefault(entry.row, []).append(entry)
    return [
        f"Left out, as the builder has changed since: {totals(cases)} --rows {key} shows them."
        for key, cases in versions.items()
    ]


def row_claim(row: RowSummary) -> str:
    """Give the formula of a row's claim, and say where the family comes from."""
    parts = []
    if stated := claims(row):
        zone = row.family and row.family.zone
        text = " or ".join(f"ϑ_max {claim}" for claim in stated)
        text += f" for |τ| < {zone.text}" if zone else ""
        doppler = row.family and row.family.doppler
        text += f" at the Doppler shifts |f| < {doppler.text}" if doppler else ""
        where = "; ".join(letters(row.entries))
        parts.append(f"Claim: {text}, where {where}." if where else f"Claim: {text}.")
    if origin := getattr(row.family or row.entries[0].result, "origin", None):
        parts.append(origin)
    if row.family and row.family.digest:
        parts.append(f"Digest of its code and formulas: {row.family.digest}.")
    return " ".join(parts)


def row_totals(row: RowSummary) -> str:
    least = with_least_ratio(row.entries)
    if least is None:
        return f"{totals(row.entries)} None has a ratio."
    against = " against the best bound" if least.scope.is_aperiodic else ""
    ratio = ratio_text(least.ratio)
    return f"{totals(row.entries)} Least ratio {ratio}{against}, at {least.setting}."


def problem(entry: ReportedCase) -> str:
    """Say why a case is violated, undecided or failed."""
    if not (result := entry.result):
        reason = " ".join((entry.failure or "no reason was recorded").split())
        cut = "…" if len(reason) > _LONGEST_REASON else ""
        return f"{entry.label}: {reason[:_LONGEST_REASON]}{cut}"
    # Every digit: the two may differ only in the last.
    claim = f"the claimed {result.claimed!r} (ϑ_max {result.claim})"
    if entry.verdict == "undecided":
        interval = f"[{result.lower!r}, {result.upper!r}]"
        return f"{entry.label}: ϑ_max lies in {interval}, which does not settle {claim}."
    witness = None if falls_short(result) else result.witness
    where = ", at members {i} and {j}, shift {tau}".format_map(vars(witness)) if witness else ""
    return f"{entry.label}: ϑ_max = {result.theta_max!r} violates {claim}{where}."


def errata(entries: Sequence[ReportedCase]) -> list[str]:
    """Word each erratum once, with the number of cases that it concerns."""
    found = Counter(
        erratum_text(erratum) for each in results_of(entries) for erratum in each.errata
    )
    return [f"Erratum{_share(count, entries)}: {text}" for text, count in found.items()]


def notes(entries: Sequence[ReportedCase]) -> list[str]:
    """Word each note once. Notes that differ only in their numbers are given by an example."""
    alike: dict[str, list[tuple[ReportedCase, str]]] = {}
    for entry in entries:
        for note in notes_beside_errata(entry.result) if entry.result else ():
            alike.setdefault(_NUMBER.sub("0", note), []).append((entry, note))
    texts = []
    for group in alike.values():
        entry, note = group[0]
        example = f", such as {entry.setting}" if any(other != note for _, other in group) else ""
        texts.append(f"Note{_share(len(dict(group)), entries, example)}: {note}")
    return texts


def _share(count: int, entries: Sequence[ReportedCase], example: str = "") -> str:
    return f" ({counted(count, 'case')}{example})" if len(entries) > 1 else ""


def case_bounds(entry: ReportedCase) -> list[str]:
    """Give one case's better bound than Welch's, and the most members that its zero zone allows."""
    result, texts = entry.found, []
    if beats_welch(result):
        bound = f"{result.best_bound:.6g} ({result.best_bound_name})"
        texts.append(f"Best bound {bound}: ratio {ratio_text(result.best_ratio)}.")
    if (most := largest_set_size(result)) is not None:
        texts.append(f"M = {result.M}, and the zero zone allows at most {most}.")
    texts += [f"Optimal: {_OPTIMAL}"] * (result.optimal and not result.perfect)
    return texts


def bounds(entries: Sequence[ReportedCase]) -> list[str]:
    """Say which bounds beat Welch's in a row, and how full its zero zones are."""
    names = Counter(one.best_bound_name for one in results_of(entries) if beats_welch(one))
    texts = [f"Best bound{_share(count, entries)}: {name}." for name, count in names.items()]
    if count := sum(one.optimal and not one.perfect for one in results_of(entries)):
        texts.append(f"Optimal{_share(count, entries)}: {_OPTIMAL}")
    zones = [
        (one, most)
        for one in entries
        if one.result and (most := largest_set_size(one.result)) is not None
    ]
    if zones:
        entry, most = zones[-1]
        example = f", such as {entry.assignments()}"
        texts.append(
            f"Zero zone{_share(len(zones), entries, example)}: "
            f"M = {entry.found.M}, of at most {most}."
        )
    return texts


def not_tending_to_one(series: Sequence[MeasuredSeries]) -> list[str]:
    others = [(one.name, one.limit) for one in series if one.limit and one.misses_one]
    listed = "; ".join(f"{name} (limit {limit.limit_text})" for name, limit in others)
    return [f"The claimed ratio does not tend to 1 along {listed}."] if others else []
