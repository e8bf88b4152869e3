"""The summary for a terminal, within 80 columns."""

import io
import textwrap

import click
import rich.table
from rich.console import Console
from rich.text import Text

from ..blocks import Block, Heading, Items, Paragraph, Table
from ..outline import brief_outline
from ..printable import printable
from ..summary import StoreSummary

_WIDTH = 80
_COLOURS = {"violated": "red", "undecided": "yellow", "failed": "yellow"}


def as_text(summary: StoreSummary) -> str:
    """With ANSI styles in the headings, which `click.echo` drops unless it writes to a terminal."""
    parts = [_heading(f"QCSS sweep: {summary.source}", "")]
    parts += map(_written, brief_outline(summary))
    return "\n".join(parts) + "\n"


def _written(block: Block) -> str:
    if isinstance(block, Heading):
        return "\n" + _heading(block.text, block.tone)
    if isinstance(block, Paragraph):
        return _wrapped(block.text, "  ")
    if isinstance(block, Items):
        return "\n".join(_wrapped(text, "  - ") for text in block.texts)
    assert isinstance(block, Table)
    return textwrap.indent(table_text(block), "  ")


def _heading(text: str, tone: str) -> str:
    return click.style(_wrapped(text, ""), bold=True, fg=_COLOURS.get(tone))


def _wrapped(text: str, lead: str) -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
    )


def table_text(table: Table) -> str:
    grid = rich.table.Table(box=None, pad_edge=False)
    for column in table.columns:
        justify: rich.console.JustifyMethod = "right" if column.numeric else "left"
        grid.add_column(column.title, justify=justify, no_wrap=column.numeric, overflow="fold")
    for line in table.lines:
        grid.add_row(*(Text(printable(cell)) for cell in line))
    text = io.StringIO()
    # With a height too, since rich ignores a lone width under TERM=dumb.
    Console(file=text, width=_WIDTH - 2, height=25, color_system=None).print(grid)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
