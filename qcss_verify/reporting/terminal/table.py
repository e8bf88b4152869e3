"""Many results, a line each, with their errata and notes as footnotes."""

from collections.abc import Sequence

from rich.text import Text

from ...families.errata import erratum_text
from .. import sentences, wording
from ..cases import ReportedCase
from .console import Terminal, letter


def show_table(entries: Sequence[ReportedCase], verbose: bool = False) -> None:
    """Print a line for each case. `verbose` adds the errata's reasons and every better bound."""
    terminal = Terminal()
    theta = "θ" if all(letter(entry.row) == "θ" for entry in entries) else "ϑ"
    lines, footnotes = [], []
    for entry in entries:
        result, remarks = entry.found, _remarks(entry, verbose)
        footnotes += [(f"*{entry.row}", remark) for remark in remarks]
        decimals = wording.decimals_apart(result, 2)
        cells: list[str | Text] = [
            f"{entry.row}{'*' if remarks else ''}",
            entry.assignments(),
            "{M}×{K}×{N}".format_map(vars(result)),
            str(result.alphabet),
            *(_fixed(getattr(result, name), decimals) for name in ("claimed", "theta_max")),
            _fixed(result.theta_opt, 2),
            _fixed(result.ratio, 3),
        ]
        lines.append([*cells, terminal.verdict(entry.verdict)])
    figures = ("M×K×N", "A", "claimed", "measured", f"{theta}_opt", "ratio")
    headings = ("row", "parameters", *figures, "verdict")
    terminal.table(headings, lines, left=("row", "parameters", "verdict"), wrapping=["parameters"])
    terminal.print()
    if verbose:
        terminal.print(terminal.text(f"A: alphabet. {sentences.legend(entries, theta)}", "dim"))
        terminal.print(terminal.text(sentences.source(entries, marked=False)))
    else:
        legend = f"A: alphabet. {theta}_opt: Welch's bound. ratio: measured/{theta}_opt."
        terminal.print(terminal.text(f"{legend} --verbose says more.", "dim"))
        if rebuilt := [entry.row for entry in entries if entry.reconstruction]:
            origin = "Reconstructed from the parameters that Luo, Ezerman and Ling list"
            terminal.print(terminal.text(f"{origin}: {sentences.row_phrase(rebuilt)}."))
    if footnotes:
        terminal.labelled(footnotes, indent=max(len(mark) for mark, _ in footnotes) + 2)


def _remarks(entry: ReportedCase, verbose: bool) -> list[str]:
    """List what a case's line has no room for, and then each erratum."""
    result, parts = entry.found, []
    if wording.slack(result) is not None:
        parts.append(f"{wording.verdict_text(result).capitalize()}.")
    if entry.unusual_scope:
        parts.append(f"{entry.unusual_scope.capitalize()}.")
    # For another kind or a zone, Welch's ratio alone would mislead.
    if verbose or entry.unusual_scope or result.optimal:
        parts += sentences.case_bounds(entry)
    parts += wording.notes_beside_errata(result)
    errata = (erratum_text(each, with_reason=verbose) for each in result.errata)
    return [*filter(None, [" ".join(parts)]), *errata]


def _fixed(value: float | None, places: int) -> str:
    return "-" if value is None else f"{value:.{places}f}"
