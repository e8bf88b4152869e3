"""The table of `qcss-verify table --format`: the paper's formulas, with the measured values."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..families.catalogue import default_rows, sequence_rows
from ..version import __version__
from . import explanations, sentences
from .blocks import Table
from .entries import Entry
from .tables import ERRATUM_MARK, Line, label_of, result_lines, table_of
from .wording import row_title

_TITLES = (
    *("Row", "Parameters", "Kind", "M", "K", "N", "A"),
    *("Claimed", "Measured", "Ratio", "Best ratio", "Verdict"),
)
_SEPARATING_COMMA = re.compile(r", (?![^()]*\))")  # not one inside a part, as in gcd(e, n)


def formulas_of(entry: Entry) -> dict[str, str]:
    """The catalogue's formulas for M, K, N and A."""
    assert entry.family is not None
    M, K, N = _SEPARATING_COMMA.split(entry.family.shape.text[1:-1])
    return {"M": M, "K": K, "N": N, "A": entry.family.alphabet.text}


def formula_table(entries: Sequence[Entry], stacked: bool) -> Table:
    """`stacked` puts each value under its formula, which halves the width for a printed page."""
    # The notes give every best ratio. It has a column where Welch's ratio alone would mislead.
    with_best_ratios = any(entry.kind == "aperiodic" for entry in entries)
    lines = []
    for entry, values in zip(entries, result_lines(entries), strict=True):
        formulas = formulas_of(entry) | {"Claimed": entry.result["claim"]}
        values["Measured"] = values["ϑ_max"]
        if not with_best_ratios:
            values.pop("Best ratio", None)
        lines += _two_lines(entry, formulas, values) if stacked else [_one_line(formulas, values)]
    rows = [entry.row for entry in entries]
    return replace(
        table_of(_caption(rows), _TITLES, lines, missing=""),
        label=_label(rows),
        notes=_notes(entries),
        lines_per_case=2 if stacked else 1,
    )


def _one_line(formulas: Line, values: Line) -> Line:
    line = dict(values)
    for title, formula in formulas.items():
        is_number = formula.lstrip("=≤ ").isdigit()
        line[title] = formula if is_number else f"{formula} = {values[title]}"
    return line


def _two_lines(entry: Entry, formulas: Line, values: Line) -> list[Line]:
    upper = dict.fromkeys(values, "") | formulas | {"Row": values["Row"]}
    lower = values | {"Row": ""}
    # The widest texts are spread over both lines.
    equations = entry.equations()
    half = (len(equations) + 1) // 2
    upper["Parameters"] = ", ".join(equations[:half])
    lower["Parameters"] = ", ".join(equations[half:])
    for title, separator in (("Kind", ", "), ("Verdict", " ")):
        if separator in values.get(title, ""):
            upper[title], lower[title] = values[title].split(separator, 1)
    return [upper, lower]


def _caption(rows: list[int | str]) -> str:
    which = {"table1": "of Table 1 in", "table2": "of Table 2 in"}.get(_name(rows))
    subject = (
        f"The families {which} Luo, Ezerman and Ling" if which else "Families of sequence sets"
    )
    return f"{subject}: their formulas, and the claimed and measured ϑ_max at one size each"


def _name(rows: list[int | str]) -> str:
    return "table1" if rows == default_rows() else "table2" if rows == sequence_rows() else "table"


def _label(rows: list[int | str]) -> str:
    name = _name(rows)
    return label_of(name, rows if name == "table" else ())


def _notes(entries: Sequence[Entry]) -> list[str]:
    where = "; ".join(["A is the alphabet size", *explanations.letters(entries)])
    notes = [
        f"Here {where}. {explanations.legend(entries)} Measured by qcss-verify {__version__}.",
        explanations.source(entries),
    ]
    remarks = []
    for entry in entries:
        notes += [f"{ERRATUM_MARK} {text}" for text in sentences.errata([entry])]
        origin = [entry.family.origin] if entry.family and not entry.family.in_paper else []
        if texts := origin + sentences.case_bounds(entry) + sentences.notes([entry]):
            remarks.append(f"{row_title(entry.row)}: {' '.join(texts)}")
    return notes + remarks
