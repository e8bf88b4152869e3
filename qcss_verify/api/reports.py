"""`report`: a sweep's store as a summary, a document or a figure."""

import json
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError, file_name
from ..families.catalogue import Rows, families_named, words_of
from ..families.own import ADDRESS
from ..families.parameters.spelling import assignments
from ..formats.atomic import atomic_path, require_writable
from ..notebook import TableList
from ..reporting.cases import read_cases
from ..reporting.outline import full_outline, paper_outline
from ..reporting.sentences import rows_text
from ..reporting.summary import StoreSummary
from ..reporting.tables import best_table
from ..reporting.writers.latex import as_latex
from ..reporting.writers.markdown import as_markdown
from ..reporting.writers.plain_text import as_text, blocks_text
from ..reporting.writers.records import as_csv, as_json, csv_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("text", "json", "csv", "markdown", "latex", "html")
FIGURE_FORMATS = ("png", "pdf", "svg")
_EXTENSIONS = {name: name for name in FORMATS} | {"md": "markdown", "tex": "latex", "htm": "html"}


class Report:
    """What a store held when `report` read it. A notebook shows it as the HTML report.

    Examples:
        >>> import qcss_verify as qv
        >>> summary = qv.sweep(17, N=[3, 5], db="small.db")
        >>> "2 cases: 2 attained." in str(report("small.db"))
        True
    """

    def __init__(self, _store: str, _summary: StoreSummary) -> None:
        self._store, self._summary = _store, _summary

    def plot(self) -> "Figure":
        """Return the figure of `report --plot`: measured and claimed ratios against N.

        Examples:
            >>> import qcss_verify as qv
            >>> summary = qv.sweep(17, N=[3, 5], db="small.db")
            >>> report("small.db").plot().savefig("ratios.pdf")
        """
        from ..reporting.plots.ratios import panels_figure

        return panels_figure(self._summary.rows)

    def best(self) -> list[dict[str, Any]]:
        """Return the best parameters for each shape, as `report --best --json` prints them.

        Examples:
            >>> import qcss_verify as qv
            >>> summary = qv.sweep(18, N=5, delete=[0, 1], db="best.db")
            >>> report("best.db").best()[0]["params"]
            [{'N': 5}, {'N': 5, 'delete': 1}]
        """
        return TableList(self._summary.best(), ("row", "M", "K", "N", "theta_max", "params"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report to `path`, as .html, .md, .tex, .csv or .json, or else as text.

        Raises:
            InputError: If the path cannot be written, is the store, or names an image.

        Examples:
            >>> import qcss_verify as qv
            >>> summary = qv.sweep(17, N=[3, 5], db="small.db")
            >>> report("small.db").save("report.html")
        """
        name = file_name("the path", path)
        if extension_of(name) in FIGURE_FORMATS:
            raise InputError(f"save writes text, not a figure: use plot().savefig({name!r})")
        require_destination(name, self._store)
        text = click.unstyle(document(self._summary, format_of(name)))
        with atomic_path(name) as temporary:
            temporary.write_bytes(text.encode())

    def __repr__(self) -> str:
        return click.unstyle(as_text(self._summary))

    def _repr_html_(self) -> str:
        from ..reporting.writers.html_page import as_html

        return as_html(self._summary, whole_page=False)


def report(db: str | os.PathLike[str] = "results.db", rows: Rows | None = None) -> Report:
    """Read a sweep's store, as `qcss-verify report` does. The sweep may still be running.

    Args:
        db: The store.
        rows: Only these rows, as in "10..16,gold"; by default all.

    Returns:
        The report, which you can print, plot or save.

    Raises:
        InputError: If the store is missing or damaged, or has none of the `rows`.

    Examples:
        >>> import qcss_verify as qv
        >>> summary = qv.sweep([17, 18], N=[3, 5], db="two.db")
        >>> "Row 18" in str(report("two.db", rows=17))
        False
    """
    store = file_name("db", db)
    summary = summary_of(store, rows, lambda message: warnings.warn(message, stacklevel=4))
    return Report(os.path.abspath(store), summary)


def summary_of(store: str, rows: Rows | None, warn: Callable[[str], None]) -> StoreSummary:
    """Read the cases of these rows, and warn if that leaves out a row or a violation."""
    stored = read_cases(store)
    entries = [entry for entry in stored if entry.is_current]
    if rows is None:
        earlier = [entry for entry in stored if not entry.is_current]
        return StoreSummary(Path(store).name, entries, superseded=earlier)
    wanted = _rows_in(rows, [entry.row for entry in stored])
    kept = [entry for entry in stored if entry.row in wanted]
    if not kept:
        held = rows_text(entry.row for entry in entries) or "none"
        raise InputError(f"{store} holds no case of the rows {rows_text(wanted)}. Its rows: {held}")
    if absent := set(wanted) - {entry.row for entry in kept}:
        warn(f"{store} holds no case of these rows: {rows_text(absent)}.")
    left_out = [entry for entry in entries if entry.row not in wanted]
    if violated := [entry.row for entry in left_out if entry.verdict == "violated"]:
        warn(f"--rows leaves out violated claims, in these rows: {rows_text(violated)}.")
    return StoreSummary(Path(store).name, kept, is_cut=len(kept) < len(stored))


def _rows_in(rows: Rows, held: Sequence[int | str]) -> list[int | str]:
    """List the rows that were asked for. A user's file is not run: its name in the store serves."""
    wanted: list[int | str] = []
    for word in list(words_of(rows)) or [rows]:
        if isinstance(word, str) and ("@" in word or ADDRESS.fullmatch(word)):
            name = Path(word).name
            in_file = (
                row for row in held if str(row).startswith(f"{name}:") and "@" not in str(row)
            )
            wanted += list(in_file) or [name]
        else:
            wanted += (family.row for family in families_named(word))
    return wanted


def extension_of(name: str) -> str:
    return Path(name).suffix.lower().removeprefix(".")


def format_of(name: str | None) -> str:
    """Return the format that a file's extension names, or "text"."""
    return _EXTENSIONS.get(extension_of(name or ""), "text")


def require_destination(name: str, store: str) -> None:
    """Refuse a file that cannot be written, or that is the store or its journal."""
    if _same_file(name, store) or _same_file(name, os.path.realpath(store) + "-journal"):
        raise InputError(f"cannot write {name}: that would overwrite the store {store}")
    require_writable(name)


def _same_file(one: str, other: str) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def document(summary: StoreSummary, form: str, encoding: str = "utf-8") -> str:
    """Write the report in one of the FORMATS."""
    title = f"QCSS sweep: {summary.source}"
    if form == "html":
        from ..reporting.writers.html_page import as_html  # loads matplotlib

        return as_html(summary)
    if form in ("json", "csv"):
        return (as_json if form == "json" else as_csv)(summary.entries)
    if form == "markdown":
        return as_markdown(full_outline(summary, plots=False), title)
    return (
        as_latex(paper_outline(summary), title) if form == "latex" else as_text(summary, encoding)
    )


def best_document(summary: StoreSummary, form: str, encoding: str) -> str:
    """Write the best parameters for each shape. JSON and CSV list all that reach the maximum."""
    found = summary.best()
    if form == "json":
        return json.dumps(found, indent=2) + "\n"
    if form == "csv":
        lines = (each | {"params": assignments(one)} for each in found for one in each["params"])
        return csv_text([*found[0]] if found else [], lines)
    if form == "html":
        raise InputError("--best is written as text, json, csv, markdown or latex, not html")
    blocks = [best_table(found)]
    if form == "text":
        return blocks_text(blocks, encoding)
    return as_markdown(blocks) if form == "markdown" else as_latex(blocks)
