"""Many results, a line each, with their errata and notes as footnotes."""

from collections.abc import Sequence

from rich.table import Table

from ...verification.result import Result
from .console import VERDICT_STYLES, Terminal, erratum, letter


def show_table(results: Sequence[Result], labels: Sequence[str]) -> None:
    """`labels` are the cases as `verify` takes them."""
    terminal, theta = Terminal(), letter(results[0].row)
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
    table.add_column("row", no_wrap=True)
    table.add_column("parameters", overflow="fold")
    for heading in ("M×K×N", "A", "claimed", "measured", f"{theta}_opt", "ratio"):
        table.add_column(terminal.text(heading), justify="right", no_wrap=True)
    table.add_column("verdict", no_wrap=True)

    footnotes: list[tuple[str, str]] = []
    for result, label in zip(results, labels, strict=True):
        remarks = [erratum(each) for each in result.errata]
        if result.notes:
            remarks.append(" ".join(result.notes))
        footnotes += [(f"*{result.row}", remark) for remark in remarks]
        cells = (
            f"{result.row}{'*' if remarks else ''}",
            label.partition(" ")[2],
            f"{result.M}×{result.K}×{result.N}",
            str(result.alphabet),
            *(_fixed(each, 2) for each in (result.claimed, result.theta_max, result.theta_opt)),
            _fixed(result.ratio, 3),
        )
        verdict = result.verdict or "-"
        style = VERDICT_STYLES.get(verdict, "")
        table.add_row(*map(terminal.text, cells), terminal.text(verdict, style))
    terminal.print(table)
    terminal.print()
    legend = f"A: alphabet. {theta}_opt: Welch's bound. ratio: measured {theta}_max / {theta}_opt."
    terminal.print(terminal.text(legend, "dim"))
    if footnotes:
        terminal.labelled(footnotes, indent=5)


def _fixed(value: float | None, places: int) -> str:
    return "-" if value is None else f"{value:.{places}f}"
