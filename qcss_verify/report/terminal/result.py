"""One result in full, as `verify` and `check` print it."""

import re
from collections.abc import Iterator, Sequence

from rich.table import Table
from rich.text import Text

from ...bounds import welch_bound
from ...correlation.results import Bin
from ...families.case import Case
from ...families.family import PAPER
from ...formats.reading import Reading
from ...verification.description import Description
from ...verification.result import Result
from .. import wording
from .console import VERDICT_STYLES, Terminal, erratum, interval, letter, number, shape

Lines = Iterator[tuple[str, str | Text]]

_MEANINGS = {
    "attained": "the witness equals the claim exactly",
    "below": "the whole interval lies under the claim",
    "violated": "the witness exceeds the claim, compared exactly",
    "undecided": "the interval contains the claim",
}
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


def show_reading(name: str, reading: Reading) -> None:
    lines = [
        ("File", f"{name} ({reading.format})"),
        ("Read", shape(*reading.qcss.shape, reading.qcss.alphabet)),
    ]
    Terminal().labelled(lines + [("Assumed", each) for each in reading.assumptions or ("nothing",)])


def show_case(case: Case, result: Result) -> None:
    family = case.family
    paper = f"{PAPER}. " if family.in_paper else ""
    digest = f" Digest: {family.digest}." if family.digest else ""
    lines = [
        ("Family", family.name),
        ("Source", paper + family.origin + digest),
        ("Case", case.label),
        ("Built", shape(result.M, result.K, result.N, result.alphabet)),
    ]
    if printed := result.printed:
        sizes = shape(printed["M"], printed["K"], printed["N"], printed["alphabet"])
        phases = (result.params or {}).get("phases")
        scaled = f" (the paper's M times {phases} phases)" if phases else ""
        theta = f"{letter(result.row)}_max {number(printed['theta'])}"
        lines.append(("Printed", f"{sizes}, {theta}{scaled}"))
    Terminal().labelled(lines)


def show_interleaving(sequences: Result, phases: int, result: Result) -> None:
    sizes = shape(result.M, result.K, result.N, result.alphabet)
    Terminal().labelled(
        [
            ("Interleaved", sizes + (f", {phases} phases" if phases > 1 else "")),
            ("Input θ_max", f"{number(sequences.theta_max)} ({_scope(sequences)})"),
        ]
    )


def show_result(result: Result) -> None:
    terminal = Terminal()
    terminal.labelled([*_measured(result), *_compared(result), *_judged(result, terminal)])
    if result.distribution is not None:
        terminal.print()
        terminal.print(_distribution(result.distribution, terminal))


def show_description(name: str, description: Description) -> None:
    terminal, sizes = Terminal(), (description.M, description.K, description.N)
    lines = [("Set", f"{name}: {shape(*sizes, description.alphabet)}")]
    terminal.labelled(lines + [("Assumed", each) for each in description.assumptions])
    heads, *rows = description._table()
    table = Table(box=None, pad_edge=False)
    for head in heads:
        table.add_column(terminal.text(head), justify="right" if head else "left")
    for row in rows:
        table.add_row(*map(terminal.text, row))
    for each in ("", table, ""):
        terminal.print(each)
    lines = [*description._peak_powers(), *(("Note", note) for note in description.notes)]
    terminal.labelled(lines + [("Erratum", erratum(each)) for each in description.errata])


def _scope(result: Result) -> str:
    return wording.scope_text(result.kind, result.zone, result.doppler)


def _measured(result: Result) -> Lines:
    theta = number(result.theta_max, wording.decimals_apart(vars(result), 6))
    parts = f"; auto {number(result.theta_auto)}, cross {number(result.theta_cross)}"
    parts = "" if result.theta_auto is None else parts
    yield f"{letter(result.row)}_max", f"{theta} ({_scope(result)}{parts})"
    yield "Interval", interval(result.lower, result.upper)
    if witness := result.witness:
        place = ", ".join(f"{name} = {n}" for name, n in zip("ijτf", witness, strict=False))
        yield "Witness", f"{place} (counted from 0)"
    else:
        yield "Witness", "none: there is no nontrivial correlation"
    yield "Proof", _PROOFS[result.proof]
    yield "Method", f"{result.method}, {result.seconds:.2f} s"
    counts = f"{result.evaluated:,} correlations evaluated, {result.covered:,} covered"
    yield "Reduction", f"{result.reduction}; {counts}"
    if result.symmetries:
        yield "Symmetries", "; ".join(_SYMMETRIES[name] for name in result.symmetries)


def _compared(result: Result) -> Lines:
    label = f"{letter(result.row)}_opt"
    if result.theta_opt is not None and result.ratio is not None:
        yield label, f"{number(result.theta_opt)} (Welch); ratio {result.ratio:.4f}"
    else:
        yield label, f"none, and no ratio: {_why_no_bound(result)}"
    if wording.beats_welch(vars(result)):
        bound = f"{number(result.best_bound)} ({result.best_bound_name})"
        yield "Best bound", f"{bound}; ratio {result.best_ratio:.4f}"
    if result.covered and (
        result.M * (result.doppler or 1) <= result.K or result.theta_opt is None
    ):
        perfect = "perfectly complementary" + ("" if result.zone is None else " within the zone")
        answers = {
            True: f"yes: the set is {perfect}",
            False: f"no: the set is not {perfect}",
            None: f"undecided: --exact decides whether the set is {perfect}",
        }
        yield "Perfect", answers[result.perfect]
    if (most := wording.largest_set_size(vars(result))) is not None:
        yield "Set size", f"M = {result.M}; with this K and N, the zero zone allows at most {most}"


def _why_no_bound(result: Result) -> str:
    if welch_bound((result.M, result.K, result.N), result.kind, result.zone, result.doppler):
        return "Welch's bound needs members of equal energy"
    why = "as M ≤ K" if result.M <= result.K and not result.doppler else "for this shape and zone"
    return f"Welch's bound is not positive, {why}"


def _judged(result: Result, terminal: Terminal) -> Lines:
    if result.claim is not None:
        claimed = number(result.claimed, wording.decimals_apart(vars(result), 6))
        value = "" if re.fullmatch(r". [\d.]+", result.claim) else f" = {claimed}"
        yield "Claim", f"{letter(result.row)}_max {result.claim}{value}"
    if result.verdict is not None:
        verdict = wording.verdict_text(vars(result))
        meaning = _MEANINGS[result.verdict]
        if wording.falls_short(vars(result)):
            meaning = "the whole interval lies under the claimed equality"
        if wording.slack(vars(result)) is not None:
            meaning += ", and no correlation exceeds it by more than that"
        styled = terminal.text(verdict, VERDICT_STYLES[result.verdict])
        yield "Verdict", Text.assemble(styled, terminal.text(f": {meaning}"))
    yield from (("Note", note) for note in wording.notes_beside_errata(vars(result)))
    yield from (("Erratum", erratum(each)) for each in result.errata)


def _distribution(bins: Sequence[Bin], terminal: Terminal) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column("|R|", justify="right")
    table.add_column("count", justify="right")
    for each in bins:
        span = number(each.low) + ("" if each.low == each.high else f" to {number(each.high)}")
        table.add_row(span, f"{each.count:,}")
    table.add_row(terminal.text("in all", "dim"), f"{sum(each.count for each in bins):,}")
    return table
