"""Many results, a line each, with their errata and notes as footnotes."""

from collections.abc import Sequence

from rich.table import Table

from .. import sentences, wording
from ..cases import ReportedCase
from .console import VERDICT_STYLES, Terminal, erratum, letter


def show_table(entries: Sequence[ReportedCase]) -> None:
    terminal = Terminal()
    theta = "θ" if all(letter(entry.row) == "θ" for entry in entries) else "ϑ"
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column("row", no_wrap=True)
    table.add_column("parameters", overflow="fold")
    for heading in ("M×K×N", "A", "claimed", "measured", f"{theta}_opt", "ratio"):
        table.add_column(terminal.text(heading), justify="right", no_wrap=True)
    table.add_column("verdict", no_wrap=True)

    footnotes: list[tuple[str, str]] = []
    for entry in entries:
        result, remarks = entry.result, _remarks(entry)
        footnotes += [(f"*{entry.row}", remark) for remark in remarks]
        decimals = wording.decimals_apart(result, 2)
        cells = (
            f"{entry.row}{'*' if remarks else ''}",
            entry.assignments(),
            "{M}×{K}×{N}".format_map(result),
            str(result["alphabet"]),
            *(_fixed(result[name], decimals) for name in ("claimed", "theta_max")),
            _fixed(result["theta_opt"], 2),
            _fixed(result["ratio"], 3),
        )
        verdict = terminal.text(entry.verdict, VERDICT_STYLES.get(entry.verdict, ""))
        table.add_row(*map(terminal.text, cells), verdict)
    terminal.print(table)
    terminal.print()
    legend = f"A: alphabet. {sentences.legend(entries, theta)}"
    terminal.print(terminal.text(legend, "dim"))
    terminal.print(terminal.text(sentences.source(entries, marked=False)))
    if footnotes:
        terminal.labelled(footnotes, indent=max(len(mark) for mark, _ in footnotes) + 2)


def _remarks(entry: ReportedCase) -> list[str]:
    """What the line has no room for, and then each erratum."""
    result, parts = entry.result, []
    if wording.slack(result) is not None:
        parts.append(f"{wording.verdict_text(result).capitalize()}.")
    if entry.scope:
        parts.append(f"{entry.scope.capitalize()}.")
    parts += sentences.case_bounds(entry) + wording.notes_beside_errata(result)
    return [*filter(None, [" ".join(parts)]), *map(erratum, result["errata"])]


def _fixed(value: float | None, places: int) -> str:
    return "-" if value is None else f"{value:.{places}f}"
