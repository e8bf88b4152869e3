"""`qcss-verify list`: what the catalogue says of the families."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import click
from rich.table import Table

from ..errors import InputError
from ..families.catalogue import FAMILIES, Family, families_named
from ..families.family import PAPER, READ_AS_BOUND, SECTIONS, TABLE_2
from ..families.limit import limit_along
from ..families.parameters.spelling import assignments
from ..families.paths import listed_paths
from ..families.suggestions import example_case, first_cases
from ..report.terminal.console import Terminal, erratum, shape

_EXAMPLES = 4


@click.command("list")
@click.argument("row", required=False)
def command(row: str | None) -> None:
    """Summarise every family, or describe one, such as 16, S3, gold or mine.py:squares."""
    terminal = Terminal()
    if row is None:
        _summarise(terminal)
        return
    for index, entry in enumerate(families_named(row)):
        if index:
            terminal.print()
        title = f"{entry.title.replace('row ', 'Row ')}: {entry.name}"
        terminal.print(terminal.text(title, "bold"))
        terminal.labelled(_description(entry))


def _summarise(terminal: Terminal) -> None:
    for section in SECTIONS:
        table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
        entries = [entry for entry in FAMILIES.values() if entry.section == section]
        # A row that goes by name needs no second one, and its kinds take that room.
        in_paper = entries[0].in_paper
        for heading in ("row", "family" if in_paper else "kind", "(M, K, N)", "claim"):
            table.add_column(heading, no_wrap=heading != "family", overflow="fold")
        for entry in entries:
            mark = "*" if entry.misprints else ""
            kind = entry.kinds[0] + "+" * (len(entry.kinds) > 1)
            zone = f", Z = {entry.zone.text}" if entry.zone else ""
            cells = (entry.name if in_paper else kind, entry.shape_text, _claim(entry) + zone)
            table.add_row(*map(terminal.text, (f"{entry.row}{mark}", *cells)))
        terminal.print(terminal.text(section, "bold"))
        terminal.print(table)
        terminal.print()
    legend = (
        f"The tables are those of {PAPER}. Their claims are periodic, and row 17's is aperiodic "
        "too. Rows 1 to 15 and most of Table 2 are reconstructions. The other formulas were "
        "derived or restated here.\n"
        "q = p^n. μ: the least prime factor of N (of N + 1 for florentine). *: has errata. "
        "+: both kinds. Z: the zone.\n"
        "`qcss-verify list ROW` gives the formula, its origin, its letters and the first sets."
    )
    terminal.print(terminal.text(legend, "dim"))


def _description(entry: Family) -> Iterator[tuple[str, str]]:
    theta = "θ" if entry.plain else "ϑ"
    if entry.definition:
        yield "formula", entry.definition
    yield "origin", entry.origin
    if entry.in_paper:
        yield "paper", PAPER
    if entry.digest:
        yield "digest", entry.digest
    yield "(M, K, N)", entry.shape_text
    yield "alphabet", entry.alphabet.text
    yield "claim", f"{theta}_max {_claim(entry)}"
    if not isinstance(entry.equality, bool):
        yield "equality", f"where {entry.equality.text}"
    yield "kind", " and ".join(entry.kinds)
    if entry.zone:
        yield "zone", f"|τ| < {entry.zone.text}"
    if entry.doppler:
        yield "Doppler", f"|f| < {entry.doppler.text}"
    yield from _group("where", list(entry.letters))
    rules = [entry.size.rule, *(clause.text for clause in entry.size_conditions)]
    rules += (choice.rule for choice in entry.choices)
    if entry.is_quasi_complementary:
        rules.append("M > K > 1 and N > 1")
    yield from _group("constraints", rules)
    examples = [
        f"{assignments(case.params)}: {shape(*case.shape, case.alphabet)}"
        for case in islice(first_cases(entry), _EXAMPLES)
    ]
    yield from _group("first sets", examples)
    yield from _group("limits", list(_limits(entry, theta)))
    yield from _group("errata", [erratum(vars(each.erratum)) for each in entry.misprints])
    yield from _group("remarks", [*entry.remarks, *[READ_AS_BOUND] * (entry.section == TABLE_2)])


def _limits(entry: Family, theta: str) -> Iterator[str]:
    for kind in entry.kinds:
        bound = "the weighted aperiodic bound" if kind == "aperiodic" else f"{theta}_opt"
        for path in listed_paths(entry, kind):
            with suppress(InputError):  # there may be no bound
                limit = limit_along(path)
                end = (
                    f"is undecided ({limit.reason})"
                    if limit.reason
                    else f"tends to {limit.limit_text}"
                )
                yield f"claimed/{bound} {end} along {path.name}"


def _claim(entry: Family) -> str:
    """The relation at the row's usual size. Errata and remarks name the exceptions."""
    return example_case(entry).claim.statement


def _group(label: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    return ((label if index == 0 else "", line) for index, line in enumerate(lines))
