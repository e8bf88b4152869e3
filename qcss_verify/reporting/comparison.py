"""The table of `compare`, in each of its formats."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..families.errata import erratum_text
from ..verification.description import PERCENTILES, Description
from .tables import MISSING, Column, Heading, Items, Table
from .writers.latex import as_latex
from .writers.markdown import as_markdown
from .writers.plain_text import blocks_text
from .writers.records import csv_text

_LEGEND = (
    "dB is 20·log10 of ϑ_max/(K·N). The rms and the percentiles are those of the magnitudes of all "
    "nontrivial correlations. Ratio is ϑ_max over the best lower bound."
)


def comparison_document(sets: Sequence[Description], form: str) -> str:
    """Write the sets as text, json, csv, markdown or latex."""
    if form == "json":
        return json.dumps([each.to_json() for each in sets], indent=2, allow_nan=False) + "\n"
    if form == "csv":
        lines = [
            {name: getattr(each, name) for name in ("source", "M", "K", "N", "alphabet")}
            | {"kind": kind, **vars(figures), "pmepr": each.pmepr, "papr": each.papr}
            | {f"percentile_{p}": value for p, value in (figures.percentiles or {}).items()}
            for each in sets
            for kind, figures in each._figures().items()
        ]
        return csv_text([name for name in lines[0] if name != "percentiles"], lines)
    tables, notes = _tables(sets), [_LEGEND]
    for n, each in enumerate(sets, 1):
        remarks = [*(f"Assumed: {text}." for text in each.assumptions), *each.notes]
        notes += [f"Set {n}: {text}" for text in (*remarks, *map(erratum_text, each.errata))]
    if form == "text":
        blocks = [block for table in tables for block in (Heading(table.caption), table)]
        return blocks_text([*blocks, Heading("Notes"), Items(notes)])
    tables[-1] = replace(tables[-1], notes=notes)
    return (as_markdown if form == "markdown" else as_latex)(tables)


def _tables(sets: Sequence[Description]) -> list[Table]:
    """Make one table that numbers the sets, and one for each kind of correlation."""

    def table(name: str, caption: str, titles: Sequence[str], lines: Iterable[Iterable]) -> Table:
        columns = [Column(title, numeric=title != "Source") for title in ("Set", *titles)]
        cells = [[str(n), *map(_cell, line)] for n, line in enumerate(lines, 1)]
        return Table(caption, columns, cells, label=f"tab:qcss-compare-{name}")

    sizes = [[s.source, s.M, s.K, s.N, s.alphabet, s.pmepr, s.papr] for s in sets]
    tables = [table("sets", "The sets", ("Source", "M", "K", "N", "A", "PMEPR", "PAPR"), sizes)]
    titles = ("ϑ_max", "dB", "Auto", "Cross", "Ratio", "rms", *(f"{p}%" for p in PERCENTILES[1:]))
    for kind in sets[0]._figures():
        lines = [
            [f.theta_max, f.theta_max_db, f.theta_auto, f.theta_cross, f.best_ratio, f.rms]
            + [(f.percentiles or {})[p] for p in PERCENTILES[1:]]
            for f in (each._figures()[kind] for each in sets)
        ]
        tables.append(table(kind, f"{kind.capitalize()} correlation", titles, lines))
    return tables


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 or abs(value) >= 1e9 else f"{value:.0f}"
    return MISSING if value in (None, "") else str(value)
