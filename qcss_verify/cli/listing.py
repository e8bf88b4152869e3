"""`qcss-verify list`: what the catalogue says of the families."""

from collections.abc import Iterator
from itertools import islice

import click
from rich.table import Table

from ..families.catalogue import FAMILIES, Family, family
from ..families.family import PAPER, SECTIONS
from ..families.parameters.spelling import assignments
from ..families.paths import listed_paths
from ..families.resolve import resolve
from ..families.suggestions import first_cases
from ..report.terminal.console import Terminal, erratum, shape

_EXAMPLES = 4


@click.command("list")
@click.argument("row", required=False)
def command(row: str | None) -> None:
    """Summarise every family, or describe one, such as 16, S3 or gold."""
    terminal = Terminal()
    if row is None:
        _summarise(terminal)
    else:
        entry = family(row)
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
            cells = (entry.name if in_paper else kind, entry.shape.text, _claim(entry) + zone)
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
    yield "formula", entry.definition
    yield "origin", entry.origin
    if entry.in_paper:
        yield "paper", PAPER
    yield "(M, K, N)", entry.shape.text
    yield "alphabet", entry.alphabet.text
    yield "claim", f"{theta}_max {_claim(entry)}"
    yield "kind", " and ".join(entry.kinds)
    if entry.zone:
        yield "zone", f"|τ| < {entry.zone.text}"
    yield from _group("where", list(entry.letters))
    rules = [entry.size.rule, *(choice.rule for choice in entry.choices)]
    if entry.is_quasi_complementary:
        rules.append("M > K > 1 and N > 1")
    yield from _group("constraints", rules)
    examples = [
        f"{assignments(case.params)}: {shape(*case.shape, case.alphabet)}"
        for case in islice(first_cases(entry), _EXAMPLES)
    ]
    yield from _group("first sets", examples)
    limits = [
        f"claimed/{'best aperiodic bound' if kind == 'aperiodic' else f'{theta}_opt'} "
        f"tends to {path.limit_text} along {path.name}"
        for kind in entry.kinds
        for path in listed_paths(entry, kind)
    ]
    yield from _group("limits", limits)
    yield from _group("errata", [erratum(vars(each.erratum)) for each in entry.misprints])
    yield from _group("remarks", [remark.text for remark in entry.remarks])


def _claim(entry: Family) -> str:
    """The relation at the row's usual size. Errata and remarks name the exceptions."""
    return resolve(entry.row, entry.table_params).claim.statement


def _group(label: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    return ((label if index == 0 else "", line) for index, line in enumerate(lines))
