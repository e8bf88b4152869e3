"""What a reader needs beside the results: whose claims they are, and what the words mean."""

from collections.abc import Collection, Iterable, Sequence

from ..families.catalogue import FAMILIES
from ..families.family import PAPER
from ..families.parameters.sizes import FieldSize
from .entries import Entry
from .series import LEAST_SIZES, LEAST_SPAN
from .summary import RECONSTRUCTION_MARK, RowSummary
from .tables import counted
from .wording import beats_welch, largest_set_size, row_title, slack

PROVEN = (
    "Two things are proven apart: the limit of the claim's formula, which is derived symbolically, "
    "and the claim itself at each size that is measured. That the claim holds at every size is a "
    "theorem, which no measurement replaces."
)
EVIDENCE = (
    f"{PROVEN} Last is the measured ratio at the greatest length N, and Least the smallest. Limit "
    "is that of the claimed ratio, and Rate the power of N by which it is approached; a series of "
    "one case has neither. Decay is the power fitted to the distance of the measured ratio from "
    "the limit (or from 1, where it says so); of two branches it takes the farther. It is "
    f"numerical evidence, not proof, and needs {LEAST_SIZES} lengths that span a factor of "
    f"{LEAST_SPAN}."
)


def rows_text(rows: Iterable[int | str]) -> str:
    """The rows in the catalogue's order, with three or more neighbours as a range.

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


def _row_phrase(rows: Collection[int | str]) -> str:
    return f"{'rows' if len(rows) > 1 else 'row'} {rows_text(rows)}"


def source(entries: Sequence[Entry], marked: bool = True) -> str:
    """Names the paper, and the rows that are not simply its own. `marked` explains their sign."""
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
            listed.append(f"{lead}{_row_phrase(rows)}")
    if listed:
        mark = f" ({RECONSTRUCTION_MARK})" if marked else ""
        text += (
            f" Reconstructions{mark}: {' and '.join(listed)}. The paper gives no formula for "
            "these sets, so the ones measured here may differ from their authors'."
        )
    if outside:
        text += f" Not from the paper: {rows_text(outside)}."
    return text


def definitions(entries: Sequence[Entry]) -> list[str]:
    """What a reader needs who has never used the program."""
    texts = [
        "A set has M members of K sequences of length N, over an alphabet of size A. ϑ_max is its "
        "largest correlation in magnitude, leaving out each member with itself at shift 0.",
        "Verdicts: attained, a correlation equals the claim; below, all are proven to be less; "
        "violated, one exceeds it, or all are less than a claimed equality; undecided, the "
        "interval that holds ϑ_max holds the claim too.",
        "Proof: every correlation is covered, with bounded rounding error, and the largest is "
        "evaluated exactly. Attained proves that ϑ_max equals the claim, unless it says “to "
        "within”: then ϑ_max may be larger by that much.",
        "Bound: Ratio is ϑ_max/ϑ_opt, for Welch's lower bound ϑ_opt on any set of the same size.",
    ]
    if any(beats_welch(entry.result) for entry in entries):
        texts[-1] += " Best ratio is against a stronger lower bound, where one applies."
    if any(entry.kind == "aperiodic" and entry.ratio is not None for entry in entries):
        texts[-1] += (
            " Series, figures and least ratios of aperiodic sets use the best bound, "
            "and their limits Levenshtein's weighted one."
        )
    if any(largest_set_size(entry.result) is not None for entry in entries):
        texts[-1] += " Most M is the most members that a set with the same zero zone can have."
    return texts


def legend(entries: Sequence[Entry], theta: str = "ϑ") -> str:
    """The definitions in brief, for one table: only of the verdicts that it holds."""
    meanings = {
        "attained": f"{theta}_max is proven to equal the claim",
        "below": f"{theta}_max is proven to be less than the claim",
        "violated": "a correlation exceeds the claim, or all are less than a claimed equality",
        "undecided": f"the interval that holds {theta}_max holds the claim too",
    }
    if any(slack(entry.result) is not None for entry in entries):
        meanings["attained"] += ", but “to within” means that it may be larger by that much"
    verdicts = {entry.verdict for entry in entries}
    parts = [f"Ratio: measured {theta}_max over Welch's lower bound {theta}_opt."]
    parts += [f"{name.title()}: {text}." for name, text in meanings.items() if name in verdicts]
    return " ".join(parts)


def letters(entries: Iterable[Entry]) -> list[str]:
    """What the formulas of the entries' families use besides their parameters."""
    one_a_row = {entry.row: entry for entry in entries}
    rows_by_text: dict[str, list[int | str]] = {}
    meanings_of_q = set()
    for row, entry in one_a_row.items():
        if family := entry.family:
            for text in family.letters:
                rows_by_text.setdefault(text, []).append(row)
            formulas = (*family.shape, family.alphabet, family.claim)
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
        *(f"{text} ({_row_phrase(rows)})" for text, rows in rows_by_text.items()),
    ]


def origins(rows: Iterable[RowSummary]) -> list[str]:
    """Where each formula comes from, but for the plain reconstructions, which `source` lists."""
    return [
        f"{row_title(row.row)}. {row.family.origin}"
        for row in rows
        if row.family and not row.family.reconstruction
    ]


def provenance(entries: Sequence[Entry]) -> str:
    versions = ", ".join(sorted({entry.provenance["version"] for entry in entries}))
    machines = sorted({entry.provenance["machine"] for entry in entries})
    where = "; ".join(machines) if len(machines) <= 3 else counted(len(machines), "machine")
    last = max(entry.provenance["finished"] for entry in entries)
    return f"Recorded by qcss-verify {versions} on {where}. The last case finished at {last}."
