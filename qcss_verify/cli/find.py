"""`qcss-verify find`: the sets that best fit a system."""

import sys
from collections.abc import Sequence

import click
from rich.table import Table

from ..correlation.plan.options import Options
from ..families.case import Case
from ..report.terminal.console import VERDICT_STYLES, Terminal, erratum, shape
from ..search.best_fits import best_cases
from ..search.find import DEFAULT_LIMIT, described
from ..search.nearest_fits import nearest_cases
from ..search.requirements import DEFAULT_FLOCK, DEFAULT_MAX_LENGTH, Requirements
from ..verification.result import Result
from .common import engine_options, exit_code, print_json, progress_bar


@click.command("find", context_settings={"show_default": True})
@click.option("--users", default=1, metavar="M", help="The least set size.")
@click.option(
    "--flock", default=DEFAULT_FLOCK, metavar="K", help="Flock sizes, as in 4, 2..8 or 2,4,8."
)
@click.option("--max-length", default=DEFAULT_MAX_LENGTH, metavar="N", help="The longest length.")
@click.option("--max-alphabet", type=int, metavar="A", help="The largest alphabet; by default any.")
@click.option(
    "--limit",
    type=click.IntRange(min=1),
    default=DEFAULT_LIMIT,
    metavar="COUNT",
    help="How many sets to list.",
)
@click.option("--verify", is_flag=True, help="Measure the listed sets.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON list of the sets.")
@engine_options
def command(
    users: int,
    flock: str,
    max_length: int,
    max_alphabet: int | None,
    limit: int,
    verify: bool,
    as_json: bool,
    options: Options,
) -> None:
    """List the sets of least claimed ϑ_max/(K·N) that meet a system's needs.

    Every row of Table 1 is searched, with and without phases, from its formulas.

    \b
      qcss-verify find --users 1000 --flock 2..8 --max-length 400 --max-alphabet 4
    """
    requirements = Requirements.checked(users, flock, max_length, max_alphabet)
    wanted = f"M ≥ {users}, K in {flock}, N ≤ {max_length}"
    wanted += "" if max_alphabet is None else f", alphabet ≤ {max_alphabet}"
    cases = best_cases(requirements, limit)
    results = _verified(cases, options) if verify and cases else []
    if as_json:
        measured = [result.to_json() for result in results] or [{}] * len(cases)
        print_json([described(c).to_json() | m for c, m in zip(cases, measured, strict=True)])
    elif cases:
        _show(wanted, cases, results)
    if not cases:
        click.echo("\n".join([f"No set has {wanted}.", *_advice(requirements)]), err=as_json)
    sys.exit(exit_code(result.verdict for result in results))


def _verified(cases: Sequence[Case], options: Options) -> list[Result]:
    from ..verification.verifying import verify_case

    with progress_bar() as progress:
        return [verify_case(case, options, progress=progress) for case in cases]


def _show(wanted: str, cases: Sequence[Case], results: Sequence[Result]) -> None:
    terminal = Terminal()
    terminal.print(terminal.text(f"The best sets with {wanted}", "bold"))
    terminal.print()
    terminal.print(_table(terminal, cases, results))
    terminal.print()
    legend = "A: alphabet. score: claimed/(K·N). ratio: claimed/ϑ_opt."
    terminal.print(terminal.text(legend, "dim"))
    terminal.print()
    for number, case in enumerate(cases, 1):
        click.echo(f"{number:>{len(str(len(cases)))}} {described(case).command}")
    notes = [
        note for case in cases for note in (*map(erratum, map(vars, case.errata)), *case.remarks)
    ]
    if notes:
        terminal.print()
        terminal.labelled([("Note", note) for note in dict.fromkeys(notes)], indent=6)


def _table(terminal: Terminal, cases: Sequence[Case], results: Sequence[Result]) -> Table:
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
    headings = ["#", "row", "M×K×N", "A", "claimed", "score", "ratio"]
    for heading in headings + (["measured", "verdict"] if results else []):
        table.add_column(terminal.text(heading), justify="right", overflow="fold")
    for index, found in enumerate(map(described, cases)):
        cells = [
            *(str(index + 1), str(found.row), f"{found.M}×{found.K}×{found.N}"),
            *(str(found.alphabet), f"{found.claimed:.2f}", f"{found.score:.5f}"),
            f"{found.claimed_ratio:.3f}",
        ]
        texts = [terminal.text(cell) for cell in cells]
        if results:
            verdict = results[index].verdict or "-"
            texts.append(terminal.text(f"{results[index].theta_max:.2f}"))
            texts.append(terminal.text(verdict, VERDICT_STYLES.get(verdict, "")))
        table.add_row(*texts)
    return table


def _advice(requirements: Requirements) -> list[str]:
    lines = []
    for case in nearest_cases(requirements):
        M, K, N = case.shape
        values = {"users": M, "flock": K, "max_length": N, "max_alphabet": case.alphabet}
        flags = " ".join(
            f"--{n.replace('_', '-')} {values[n]}" for n in requirements.unmet_by(case)
        )
        lines.append(f"\nRelax to {flags} for {shape(M, K, N, case.alphabet)}:")
        lines.append(f"  {described(case).command}")
    return lines
