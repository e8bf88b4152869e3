"""`qcss-verify list`: what the catalogue says of the families."""

from collections.abc import Iterator
from itertools import islice

import click
from rich.table import Table

from ..families.catalogue import FAMILIES, Family, family
from ..families.parameters.spelling import assignments
from ..families.paths import listed_paths
from ..families.resolve import resolve
from ..families.suggestions import first_cases
from ..report.terminal.console import Terminal, erratum, letter, shape

_EXAMPLES = 4


@click.command("list")
@click.argument("row", required=False)
def command(row: str | None) -> None:
    """Summarise every family, or describe one: 1 to 18 of Table 1, S1 to S11 of Table 2."""
    terminal = Terminal()
    if row is None:
        _summarise(terminal)
    else:
        entry = family(row)
        title = f"{entry.title[0].upper()}{entry.title[1:]}: {entry.name}"
        terminal.print(terminal.text(title, "bold"))
        terminal.labelled(_description(entry))


def _summarise(terminal: Terminal) -> None:
    for plain, title in ((False, "Table 1: QCSS families"), (True, "Table 2: sequence sets")):
        table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
        for heading in ("row", "family", "(M, K, N)", "claim"):
            table.add_column(heading, no_wrap=heading != "family", overflow="fold")
        for entry in (entry for entry in FAMILIES.values() if entry.plain == plain):
            mark = "*" if entry.misprints else ""
            cells = (f"{entry.row}{mark}", entry.name, entry.shape.text, _claim(entry))
            table.add_row(*map(terminal.text, cells))
        terminal.print(terminal.text(title, "bold"))
        terminal.print(table)
        terminal.print()
    legend = (
        "q = p^n. μ: the least prime factor of N. s = |2K − q|. *: has errata.\n"
        "`qcss-verify list ROW` gives the formula, constraints, errata and first parameters."
    )
    terminal.print(terminal.text(legend, "dim"))


def _description(entry: Family) -> Iterator[tuple[str, str]]:
    yield "formula", entry.definition
    yield "origin", entry.origin
    yield "(M, K, N)", entry.shape.text
    yield "alphabet", entry.alphabet.text
    yield "claim", f"{letter(entry.row)}_max {_claim(entry)}"
    yield from _group("where", list(entry.letters))
    rules = [entry.size.rule, *(choice.rule for choice in entry.choices)]
    yield from _group("constraints", rules if entry.plain else [*rules, "M > K > 1 and N > 1"])
    examples = [
        f"{assignments(case.params)}: {shape(*case.shape, case.alphabet)}"
        for case in islice(first_cases(entry), _EXAMPLES)
    ]
    yield from _group("first sets", examples)
    ratio = f"claimed/{letter(entry.row)}_opt"
    limits = [
        f"{ratio} tends to {path.limit_text} along {path.name}" for path in listed_paths(entry)
    ]
    yield from _group("limits", limits)
    yield from _group("errata", [erratum(vars(each.erratum)) for each in entry.misprints])
    yield from _group("remarks", [remark.text for remark in entry.remarks])


def _claim(entry: Family) -> str:
    """The relation at the row's usual size. Errata and remarks name the exceptions."""
    return resolve(entry.row, entry.table_params).claim.statement


def _group(label: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    return ((label if index == 0 else "", line) for index, line in enumerate(lines))
