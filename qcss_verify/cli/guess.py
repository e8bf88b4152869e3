"""`qcss-verify guess`: a formula for the maxima in a sweep's store."""

import click

from ..api.guessing import conjectures_in
from ..guessing.conjectures import LEAST_TESTED, Conjecture
from ..reporting.terminal.console import Terminal
from ..reporting.wording import counted, row_title
from .common import FILE, ROW, print_json, progress_bar, warn


@click.command("guess")
@click.argument("store", type=FILE, metavar="[STORE]", default="results.db")
@click.option("--rows", type=ROW, metavar="LIST", help="Only these rows, as in 10..16,S3,gold.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list.")
def command(store: str, rows: str | None, as_json: bool) -> None:
    """Propose a formula for ϑ_max from the measurements in STORE. It is only a conjecture.

    STORE is results.db by default, as for sweep. After sweep --distribution, the magnitudes and
    their counts get formulas too.

    \b
      qcss-verify sweep mine.py:squares p=5..60 --distribution
      qcss-verify guess
    """
    with progress_bar():
        found = conjectures_in(store, rows, warn)
    if as_json:
        print_json([each.to_json() for each in found])
        return
    terminal = Terminal()
    for each in found:
        terminal.print(terminal.text(f"{row_title(each.row)}, {each.kind} correlation", "bold"))
        terminal.labelled(_lines(each))
        terminal.print()
    advice = (
        f"A conjecture is not a proof. It must agree with at least {LEAST_TESTED} cases that were "
        "held out of its fit, so more cases may give one where none was found. A "
        "parameter that is a list must have only one value."
    )
    terminal.print(terminal.text(advice, "dim"))


def _lines(found: Conjecture) -> list[tuple[str, str]]:
    lines = [("Conjecture", f"ϑ_max = {found.claim}")]
    evidence = f"fitted to {counted(found.fitted, 'case')}, and agrees with {found.tested} more"
    if found.claim is None:
        lines, evidence = [("Conjecture", "none found")], counted(found.fitted, "case")
    lines += [("Where", found.where or "every case"), ("Evidence", evidence)]
    for n, each in enumerate(found.distribution or ()):
        text = f"|R| = {each['value'] or '?'} occurs {each['count'] or '?'} times"
        lines.append(("" if n else "Counts", text))
    return lines
