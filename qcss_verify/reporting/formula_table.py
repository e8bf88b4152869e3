"""The table of `qcss-verify table --format`: the paper's formulas, with the measured values."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from ..errors import InputError
from ..families.catalogue import default_rows, sequence_rows
from ..families.limit import limit_of
from ..version import __version__
from . import sentences
from .cases import ReportedCase
from .tables import ERRATUM_MARK, Line, Table, label_of, result_lines, table_of
from .wording import row_title

_TITLES = (
    *("Row", "Parameters", "Kind", "M", "K", "N", "A"),
    *("Claimed", "Measured", "Ratio", "Best ratio", "Verdict", "Conditions", "Source"),
)


def formulas_of(entry: ReportedCase) -> dict[str, str]:
    """Return the family's formulas for M, K, N and A."""
    assert entry.family is not None
    M, K, N = entry.family.shape_texts
    return {"M": M, "K": K, "N": N, "A": entry.family.alphabet.text}


@lru_cache(maxsize=256)
def conditions_of(entry: ReportedCase) -> list[str]:
    """List what the parameters must satisfy and, as in the paper, what the limit asks of them."""
    family = entry.family
    assert family is not None
    if family.optimal_while:
        return [*family.conditions, family.optimal_while]
    if any(choice.required for choice in family.choices):
        with suppress(InputError):  # there may be no ratio
            if (condition := limit_of(family, {}).condition) and "o(" in condition:
                return [*family.conditions, condition]
    return family.conditions


def source_of(entry: ReportedCase) -> str:
    assert entry.family is not None
    return entry.family.source


def formula_table(entries: Sequence[ReportedCase], stacked: bool) -> Table:
    """Tabulate formulas and values.

    `stacked` puts each value under its formula, which halves the width for a printed page.
    """
    # The notes give every best ratio. It has a column where Welch's ratio alone would mislead.
    with_best_ratios = any(entry.scope.is_aperiodic for entry in entries)
    lines = []
    for entry, values in zip(entries, result_lines(entries), strict=True):
        formulas = formulas_of(entry) | {"Claimed": entry.found.claim or ""}
        values["Measured"] = values["ϑ_max"]
        values["Conditions"], values["Source"] = ", ".join(conditions_of(entry)), source_of(entry)
        if entry.family and entry.family.is_own:  # a paper has no use for the name of a file
            values["Row"] = entry.family.name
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
        is_number = formula.lstrip("=≤ ").isdigit() or not formula
        line[title] = formula if is_number else f"{formula} = {values[title]}"
    return line


def _two_lines(entry: ReportedCase, formulas: Line, values: Line) -> list[Line]:
    upper = dict.fromkeys(values, "") | formulas | {"Row": values["Row"]}
    lower = values | {"Row": ""}
    # The widest texts are spread over both lines.
    for title, parts in (("Parameters", entry.equations()), ("Conditions", conditions_of(entry))):
        half = (len(parts) + 1) // 2
        upper[title], lower[title] = ", ".join(parts[:half]), ", ".join(parts[half:])
    upper["Source"], lower["Source"] = values["Source"], ""
    for title, separator in (("Kind", ", "), ("Verdict", " "), ("Source", " by ")):
        if separator in values.get(title, ""):
            upper[title], lower[title] = values[title].split(separator, 1)
            upper[title] += separator.rstrip(", ")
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


def _notes(entries: Sequence[ReportedCase]) -> list[str]:
    where = "; ".join(["A is the alphabet size", *sentences.letters(entries)])
    notes = [
        f"Here {where}. {sentences.legend(entries)} Measured by qcss-verify {__version__}.",
        sentences.source(entries),
    ]
    remarks = []
    for entry in entries:
        notes += [f"{ERRATUM_MARK} {text}" for text in sentences.errata([entry])]
        family = entry.family
        origin = [family.origin] if family and not family.in_paper else []
        if texts := origin + sentences.case_bounds(entry) + sentences.notes([entry]):
            remarks.append(f"{row_title(entry.row)}: {' '.join(texts)}")
    return notes + remarks
