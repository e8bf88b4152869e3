"""`qcss-verify limit`: where the claimed ratio tends, derived from the formulas."""

import sys
from collections.abc import Iterator
from dataclasses import replace

import click

from ..errors import InputError
from ..families.catalogue import Family, default_rows, families_named
from ..families.limit import WEIGHTED, Limit, limit_of
from ..families.parameters.spelling import parse_assignments
from ..reporting.sentences import PROVEN
from ..reporting.tables import limits_table
from ..reporting.terminal.console import Terminal
from ..reporting.writers.latex import as_latex
from ..reporting.writers.markdown import as_markdown
from ..reporting.writers.plain_text import table_text
from ..scope import KINDS
from .common import FAILED, ROW, print_document, print_json


@click.command("limit")
@click.argument("words", type=ROW, nargs=-1, metavar="[ROW]... [NAME=FORMULA]...")
@click.option("--kind", type=click.Choice(KINDS), help="The correlation; by default the row's own.")
@click.option(
    "--format",
    "form",
    type=click.Choice(("text", "json", "markdown", "latex"), case_sensitive=False),
    help="text by default.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON: an object for one row.")
def command(words: tuple[str, ...], kind: str | None, form: str | None, as_json: bool) -> None:
    """Derive the limit of claimed ϑ_max over the lower bound, and its leading term.

    A row follows its optimal path, except for the parameters that are given a number or a formula.
    Without a row, all 18 are tabulated. Nothing is measured.

    \b
      qcss-verify limit 3
      qcss-verify limit 15 "K=(p-1)/2"
      qcss-verify limit --format latex > limits.tex
    """
    if as_json and form not in (None, "json"):
        raise InputError(f"--json and --format {form} ask for different outputs: give one")
    rows = [word for word in words if "=" not in word]
    params = parse_assignments([word for word in words if "=" in word])
    if params and not rows:
        raise InputError("parameters need a row, as in limit 15 K=2")
    families = families_named(rows or default_rows())
    limits = [limit_of(family, params, kind) for family in families]
    _print(limits, families, "json" if as_json else form or "text")
    sys.exit(FAILED if any(limit.reason for limit in limits) else 0)


def _print(limits: list[Limit], families: list[Family], form: str) -> None:
    reasons = [f"{each.row} is undecided: {each.reason}." for each in limits if each.reason]
    reasons += [f"Assumed for {each.row}: {each.assumed}" for each in limits if each.assumed]
    bounds = " or ".join(dict.fromkeys(_bound_text(each) for each in limits))
    notes = [f"The lower bound is {bounds}. {PROVEN}", *reasons]
    table = replace(limits_table(limits, families), notes=notes)
    if form == "json":
        print_json(limits[0].to_json() if len(limits) == 1 else [*map(Limit.to_json, limits)])
    elif form != "text":
        print_document((as_latex if form == "latex" else as_markdown)([table]))
    elif len(limits) == 1:
        Terminal().labelled(_described(limits[0], families[0]))
    else:
        terminal = Terminal()
        for text in (table_text(table, sys.stdout.encoding), "", *notes):
            terminal.print(terminal.text(text))


def _bound_text(limit: Limit) -> str:
    return "Levenshtein's weighted one" if limit.bound == WEIGHTED else "Welch's"


def _described(limit: Limit, family: Family) -> Iterator[tuple[str, str]]:
    yield "Family", f"{family.title}: {family.name}"
    relation = "=" if family.equality is True else "≤"
    yield (
        "Claim",
        f"ϑ_max {relation} {family.claim} at (M, K, N) = {family.shape_text}, {limit.kind}",
    )
    yield "Path", limit.path
    yield "Bound", _bound_text(limit)
    if limit.reason:
        yield "Limit", f"undecided: {limit.reason}"
        return
    if limit.expansion != limit.limit_text:
        yield "Ratio", f"{limit.expansion} + …"
    value = f" ≈ {limit.limit:.6f}" if limit.limit and "√" in limit.limit_text else ""
    condition = limit.condition or ""
    condition = condition and f", {'for' if condition.endswith('fixed') else 'while'} {condition}"
    yield "Limit", f"{limit.limit_text}{value}{condition}"
    if limit.limit is not None and limit.limit < 1:
        yield "Note", "The claim falls under the lower bound, so no large set can meet it."
    yield (
        "Proven",
        "The limit of the claim's formula. `verify` proves the claim, one size at a time.",
    )
    if limit.assumed:
        yield "Assumed", limit.assumed
