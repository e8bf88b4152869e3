"""`qcss-verify list`: what the catalogue says of the families."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import click

from ..errors import InputError
from ..families.catalogue import FAMILIES, Family, families_named
from ..families.errata import erratum_text
from ..families.family import PAPER, READ_AS_BOUND, SECTIONS, TABLE_2
from ..families.limit import limit_along
from ..families.parameters.spelling import assignments
from ..families.paths import Path, listed_paths
from ..families.resolve import example_case, first_cases
from ..reporting.terminal.console import Terminal, shape
from ..scope import Scope
from .common import ROW

_EXAMPLES = 4


@click.command("list")
@click.argument("row", type=ROW, required=False)
def command(row: str | None) -> None:
    """Summarise every family, or describe one, such as 16, S3, gold or mine.py:squares."""
    terminal = Terminal()
    if row is None:
        _summarise(terminal)
        return
    for index, family in enumerate(families_named(row)):
        if index:
            terminal.print()
        title = f"{family.title.replace('row ', 'Row ')}: {family.name}"
        terminal.print(terminal.text(title, "bold"))
        terminal.labelled(_description(family))


def _summarise(terminal: Terminal) -> None:
    for section in SECTIONS:
        families = [family for family in FAMILIES.values() if family.section == section]
        # A row that goes by name needs no second name, so its kinds take that column.
        in_paper, lines = families[0].in_paper, []
        for family in families:
            row = f"{family.row}{'*' if family.misprints else ''}"
            kind = family.kinds[0] + "+" * (len(family.kinds) > 1)
            claim = _claim(family) + (f", Z = {family.zone.text}" if family.zone else "")
            lines.append((row, family.name if in_paper else kind, family.shape_text, claim))
        headings = ("row", "family" if in_paper else "kind", "(M, K, N)", "claim")
        terminal.print(terminal.text(section, "bold"))
        terminal.table(headings, lines, left=headings, wrapping=["family"])
        terminal.print()
    legend = (
        f"The tables are those of {PAPER}. Their claims are periodic, and row 17's is aperiodic "
        "too. Rows 1 to 15 and most of Table 2 are reconstructions. The other formulas were "
        "derived or restated here.\n"
        "q = p^n. μ: the least prime factor of N (of N + 1 for florentine). *: has errata. "
        "+: both kinds. Z: the zone.\n"
        "`qcss-verify list ROW` gives the formula, its origin, its parameters and the first sets."
    )
    terminal.print(terminal.text(legend, "dim"))


def _description(family: Family) -> Iterator[tuple[str, str]]:
    theta = "θ" if family.is_sequence_set else "ϑ"
    if family.definition:
        yield "formula", family.definition
    yield "origin", family.origin
    if family.in_paper:
        yield "paper", PAPER
    if family.digest:
        yield "digest", family.digest
    yield "(M, K, N)", family.shape_text
    yield "alphabet", family.alphabet.text
    yield "claim", f"{theta}_max {_claim(family)}" if family.claim else "none"
    if not isinstance(family.equality, bool):
        yield "equality", f"where {family.equality.text}"
    yield "kind", " and ".join(family.kinds)
    if family.zone:
        yield "zone", f"|τ| < {family.zone.text}"
    if family.doppler:
        yield "Doppler", f"|f| < {family.doppler.text}"
    yield from _group("where", list(family.letters))
    rules = [family.size.rule, *(clause.text for clause in family.size_conditions)]
    rules += (choice.rule for choice in family.choices)
    if family.is_quasi_complementary:
        rules.append("M > K > 1 and N > 1")
    yield from _group("constraints", rules)
    examples = [
        f"{assignments(case.params)}: {shape(*case.shape, case.alphabet)}"
        for case in islice(first_cases(family), _EXAMPLES)
    ]
    yield from _group("first sets", examples)
    yield from _group("limits", list(_limits(family, theta)))
    yield from _group("errata", [erratum_text(vars(each.erratum)) for each in family.misprints])
    yield from _group("remarks", [*family.remarks, *[READ_AS_BOUND] * (family.section == TABLE_2)])


def _limits(family: Family, theta: str) -> Iterator[str]:
    for kind in family.kinds:
        bound = "the weighted aperiodic bound" if Scope(kind).is_aperiodic else f"{theta}_opt"
        paths: tuple[Path, ...] = ()
        with suppress(InputError):  # there may be no case
            paths = listed_paths(family, kind)
        for path in paths:
            try:
                limit = limit_along(path)
            except InputError as error:
                yield f"claimed/{bound} has no limit that can be given: {error}"
                continue
            end = (
                f"is undecided ({limit.reason})" if limit.reason else f"tends to {limit.limit_text}"
            )
            yield f"claimed/{bound} {end} along {path.name}"


def _claim(family: Family) -> str:
    """Return the claim at the row's usual size. Errata and remarks name the exceptions."""
    try:
        return example_case(family).claim.statement
    except InputError as error:
        return f"{'=' if family.equality is True else '≤'} {family.claim} ({error})"


def _group(label: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    return ((label if index == 0 else "", line) for index, line in enumerate(lines))
