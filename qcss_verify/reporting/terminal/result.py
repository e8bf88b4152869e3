"""One result in full, as `verify` and `check` print it."""

import re
from collections.abc import Iterable, Iterator

from rich.text import Text

from ...bounds import short_name, welch_bound
from ...families.case import Case
from ...families.errata import erratum_text
from ...families.family import PAPER
from ...formats.reading import Reading
from ...scope import Scope
from ...verification.description import Description
from ...verification.result import Result
from .. import wording
from ..tables import distribution_table
from ..wording import counted
from .console import Terminal, interval, letter, number, shape

Lines = Iterator[tuple[str, str]]

_OPTIMAL = ": optimal"
_PROOFS = {
    "exact": "exact: the witness is proven to be the maximum",
    "enclosure": "enclosure: the maximum is proven to lie in the interval",
}
_SYMMETRIES = {
    "product": "the set is a product of two factors, measured one by one",
    "maps": "maps of the set onto itself make pairs alike",
    "index-2": "the members form cosets of a subgroup of index 2",
    "conjugates": "ties were decided by their algebraic conjugates",
}


def reading_lines(name: str, reading: Reading) -> Lines:
    """Say how a file was read, with every assumption that was made."""
    sizes = shape(*reading.qcss.shape, reading.qcss.alphabet)
    yield "File", f"{name} ({reading.format}): {sizes}"
    yield from (("Assumed", each) for each in reading.assumptions)


def case_lines(case: Case, result: Result | None) -> Lines:
    """Say which family and parameters were built. With a result, say what the paper prints."""
    family = case.family
    rebuilt = ", a reconstruction" if case.reconstruction else ""
    yield "Family", f"{case.label} ({family.name}{rebuilt})"
    if result is None:
        return
    paper = f"{PAPER}. " if family.in_paper else ""
    yield "Source", paper + family.origin + (f" Digest: {family.digest}." if family.digest else "")
    if printed := result.printed:
        sizes = shape(printed["M"], printed["K"], printed["N"], printed["alphabet"])
        phases = (result.params or {}).get("phases")
        scaled = f" (the paper's M times {phases} phases)" if phases else ""
        theta = f"{letter(result.row)}_max {number(printed['theta'])}"
        yield "Printed", f"{sizes}, {theta}{scaled}"


def interleaving_lines(sequences: Result, phases: int, result: Result) -> Lines:
    """Say what `check --interleave` made, and how the sequences themselves correlate."""
    sizes = shape(result.M, result.K, result.N, result.alphabet)
    yield "Interleaved", sizes + (f", {phases} phases" if phases > 1 else "")
    yield "Input θ_max", f"{number(sequences.theta_max)} ({Scope.of(sequences).text})"


def show_result(
    result: Result, origin: Iterable[tuple[str, str]] = (), verbose: bool = False
) -> None:
    """Print the verdict, the lines that say where the set came from, and the main figures."""
    terminal = Terminal()
    verdict, finding = headline(result)
    terminal.print(Text.assemble(terminal.verdict(verdict), terminal.text(finding)))
    figures = _in_full(result) if verbose else _in_brief(result)
    notes = [("Note", note) for note in wording.notes_beside_errata(result)]
    errata = [("Erratum", erratum_text(each, with_reason=verbose)) for each in result.errata]
    terminal.labelled([*origin, ("Set", _size_in_words(result)), *figures, *notes, *errata])
    if result.distribution is not None:
        table = distribution_table(result)
        terminal.print()
        terminal.table([column.title for column in table.columns], table.lines, gap=2)


def headline(result: Result) -> tuple[str, str]:
    """Return the verdict, and the rest of a sentence with the measured and the claimed value."""
    if result.witness is None:
        return "", "There is no correlation to measure at these shifts."
    decimals = wording.decimals_apart(result, 6)
    measured, claimed = number(result.theta_max, decimals), number(result.claimed, decimals)
    if result.proof != "exact" and number(result.upper, decimals) != measured:
        measured = f"in {interval(result.lower, result.upper)}"
    subject = f"largest {Scope.of(result).name.replace(' and ', ' or ')} correlation"
    if shifts := Scope.of(result).limits:
        subject += f" for {shifts}"
    if "scaled" in result.note_codes:
        subject += ", with the entries scaled to modulus 1,"
    if result.verdict is None:
        return "", f"The {subject} is {measured}; no claim was judged."
    relation = {
        "attained": "equal to" if result.proof == "exact" else "that close to",
        "below": "under",
        "violated": "under" if wording.falls_short(result) else "over",
        "undecided": "too near to tell from",
    }[result.verdict]
    if claimed == measured and relation in ("under", "over"):  # they differ beyond a float's digits
        relation, claimed = f"just {relation}", (result.claim or "")[2:]
    verdict = wording.verdict_text(result).capitalize()
    return verdict, f": the {subject} is {measured}, {relation} the claimed {claimed}."


def show_description(description: Description) -> None:
    terminal, sizes = Terminal(), (description.M, description.K, description.N)
    lines = [("Set", f"{description.source}: {shape(*sizes, description.alphabet)}")]
    terminal.labelled(lines + [("Assumed", each) for each in description.assumptions])
    headings, *rows = description._table()
    terminal.print()
    terminal.table(headings, rows, left=[""], gap=2)
    terminal.print()
    lines = [*description._peak_powers(), *(("Note", note) for note in description.notes)]
    terminal.labelled(lines + [("Erratum", erratum_text(each)) for each in description.errata])


def _size_in_words(result: Result) -> str:
    if result.K == 1:
        members = f"{counted(result.M, 'sequence')} of length {result.N}"
    else:
        each = "1 member" if result.M == 1 else f"{counted(result.M, 'member')}, each"
        members = f"{each} of {result.K} sequences of length {result.N}"
    return f"{members}; " + (f"alphabet {result.alphabet}" if result.alphabet else "plain values")


def _claim_line(result: Result) -> Lines:
    if result.claim is None and result.theta_exact and not result.theta_exact.isdigit():
        yield "Closed form", result.theta_exact
    if result.claim is not None:
        claimed = number(result.claimed, wording.decimals_apart(result, 6))
        value = "" if re.fullmatch(r". [\d.]+(e[+-]?\d+)?", result.claim) else f" = {claimed}"
        yield "Claim", f"{letter(result.row)}_max {result.claim}{value}"


def _in_brief(result: Result) -> Lines:
    yield from _claim_line(result)
    if result.witness is None:
        return
    i, j, tau, *doppler = result.witness
    pair = f"member {i} with itself" if i == j else f"members {i} and {j}"
    wraps_into_zone = result.zone is not None and tau >= result.zone
    shifts = f"shift {tau}" + f" (that is, −{result.N - tau})" * wraps_into_zone
    shifts += "".join(f" and Doppler shift {f:.10g}" for f in doppler)
    shifts += f", {result.witness.kind}" if hasattr(result.witness, "kind") else ""
    yield "Largest at", f"{pair} (counted from 0), {shifts}"
    if result.best_bound is not None:
        bound = f"{number(result.best_bound)} ({short_name(result.best_bound_name or '')})"
        yield "Lower bound", f"{bound}; ratio {result.best_ratio:.4f}" + _OPTIMAL * result.optimal
    yield from _zero_lines(result)
    proof = "exact" if result.proof == "exact" else f"within {interval(result.lower, result.upper)}"
    yield "Proof", f"{proof}, over all {counted(result.covered, 'correlation')}"


def _in_full(result: Result) -> Lines:
    theta = number(result.theta_max, wording.decimals_apart(result, 6))
    parts = f"; auto {number(result.theta_auto)}, cross {number(result.theta_cross)}"
    parts = "" if result.theta_auto is None else parts
    yield f"{letter(result.row)}_max", f"{theta} ({Scope.of(result).text}{parts})"
    yield "Interval", interval(result.lower, result.upper)
    if witness := result.witness:
        place = ", ".join(f"{name} = {n}" for name, n in vars(witness).items()).replace("tau", "τ")
        yield "Witness", f"{place} (counted from 0)"
    else:
        yield "Witness", "none: there is no nontrivial correlation"
    yield "Proof", _PROOFS[result.proof]
    yield "Method", f"{result.method}, {result.seconds:.2f} s"
    counts = f"{result.evaluated:,} correlations evaluated, {result.covered:,} covered"
    yield "Reduction", f"{result.reduction}; {counts}"
    if result.symmetries:
        yield "Symmetries", "; ".join(_SYMMETRIES[name] for name in result.symmetries)
    yield from _bound_lines(result)
    yield from _zero_lines(result)
    yield from _claim_line(result)
    if result.verdict is not None:
        meaning = wording.VERDICT_MEANINGS[result.verdict].replace("ϑ", letter(result.row))
        if wording.slack(result) is not None:
            meaning = "a correlation equals the claim, and none exceeds it by more than that"
        yield "Verdict", f"{wording.verdict_text(result)}: {meaning}"


def _bound_lines(result: Result) -> Lines:
    label = f"{letter(result.row)}_opt"
    if result.theta_opt is not None and result.ratio is not None:
        yield label, f"{number(result.theta_opt)} (Welch); ratio {result.ratio:.4f}"
    else:
        yield label, f"none, and no ratio: {_why_no_bound(result)}"
    if wording.beats_welch(result):
        bound = f"{number(result.best_bound)} ({result.best_bound_name})"
        yield "Best bound", f"{bound}; ratio {result.best_ratio:.4f}"
    if result.optimal:
        yield "Quality", "optimal: no set of this shape and alphabet has a lower maximum"


def _zero_lines(result: Result) -> Lines:
    """Say whether every correlation is 0, for a set that is small enough to be perfect."""
    scope = Scope.of(result)
    if result.covered and (result.M * scope.bins <= result.K or result.theta_opt is None):
        within = "" if result.zone is None else " within the zone"
        perfect = f"perfectly complementary{within} under {scope.name} correlation"
        answers = {
            True: f"yes: the set is {perfect}",
            False: f"no: the set is not {perfect}",
            None: f"undecided: --exact decides whether the set is {perfect}",
        }
        if {"moved", "doppler-rounding"} & {*result.note_codes}:
            answers[None] = f"undecided: the set is {perfect}, to within rounding"
        yield "Perfect", answers[result.perfect]
    if (most := wording.largest_set_size(result)) is not None:
        zone = f"the {scope.name} zero zone"
        yield "Set size", f"M = {result.M}; with this K and N, {zone} allows at most {most}"


def _why_no_bound(result: Result) -> str:
    if welch_bound((result.M, result.K, result.N), Scope.of(result)):
        return "Welch's bound needs members of equal energy"
    why = "as M ≤ K" if result.M <= result.K and not result.doppler else "for this shape and zone"
    return f"Welch's bound is not positive, {why}"
