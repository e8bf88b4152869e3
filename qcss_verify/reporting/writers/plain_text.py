"""The summary for a terminal, within 80 columns."""

import io
import textwrap
from collections.abc import Iterable

import click
import rich.table
from rich.console import Console
from rich.text import Text

from ..outline import brief_outline
from ..printable import printable, spelled_out
from ..summary import StoreSummary
from ..tables import Block, Heading, Items, Paragraph, Table

_WIDTH = 80
_COLOURS = {"violated": "red", "undecided": "yellow", "failed": "yellow"}


def as_text(summary: StoreSummary, encoding: str = "utf-8") -> str:
    """Write the summary for a terminal.

    Its headings have ANSI styles, which `click.echo` drops unless it writes to one.

    What the encoding lacks is spelled out before the layout, so that columns stay aligned.
    """
    blocks = [Heading(f"QCSS sweep: {summary.source}"), *brief_outline(summary)]
    return blocks_text(blocks, encoding)


def blocks_text(blocks: Iterable[Block], encoding: str = "utf-8") -> str:
    return "\n".join(_written(block, encoding) for block in blocks).removeprefix("\n") + "\n"


def _written(block: Block, encoding: str) -> str:
    def wrapped(text: str, lead: str) -> str:
        return textwrap.fill(
            spelled_out(printable(text), encoding),
            _WIDTH,
            initial_indent=lead,
            subsequent_indent=" " * len(lead),
            break_on_hyphens=False,
        )

    if isinstance(block, Heading):
        return "\n" + click.style(wrapped(block.text, ""), bold=True, fg=_COLOURS.get(block.tone))
    if isinstance(block, Paragraph):
        return wrapped(block.text, "  ")
    if isinstance(block, Items):
        return "\n".join(wrapped(text, "  - ") for text in block.texts)
    assert isinstance(block, Table)
    return textwrap.indent(table_text(block, encoding), "  ")


def table_text(table: Table, encoding: str) -> str:
    grid = rich.table.Table(box=None, pad_edge=False)
    for column in table.columns:
        justify: rich.console.JustifyMethod = "right" if column.numeric else "left"
        grid.add_column(column.title, justify=justify, no_wrap=column.numeric, overflow="fold")
    for line in table.lines:
        grid.add_row(*(Text(spelled_out(printable(cell), encoding)) for cell in line))
    text = io.StringIO()
    # With a height too, since rich ignores a lone width under TERM=dumb.
    Console(file=text, width=_WIDTH - 2, height=25, color_system=None).print(grid)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
