"""A report, or one table, as GitHub-flavoured Markdown."""

import re
from collections.abc import Iterable

from ..printable import printable
from ..tables import Block, Heading, Items, Paragraph, Section, Table

_MARKUP = re.compile(
    r"""[\\`*\[\]|~$#@]
    | (?<![^\W_])_ | _(?![^\W_])  # an underscore inside a word is no emphasis
    | :(?=//) | (?<=www)\.        # bare links
    """,
    re.VERBOSE | re.IGNORECASE,
)
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def as_markdown(blocks: Iterable[Block], title: str = "") -> str:
    heading = [f"# {_escaped(title)}"] if title else []
    return "\n\n".join([*heading, *map(_written, blocks)]) + "\n"


def _escaped(text: str) -> str:
    """Escape text for use within a line.

    No block starts with a store's text, so list marks need no care.
    """
    line = printable(" ".join(text.split()))
    return _MARKUP.sub(r"\\\g<0>", line).translate(_ENTITIES)


def _written(block: Block) -> str:
    if isinstance(block, Section):
        return "\n\n".join(map(_written, [block.heading, *block.blocks]))
    if isinstance(block, Heading):
        return f"## {_escaped(block.text)}"
    if isinstance(block, Paragraph):
        return _escaped(block.text)
    if isinstance(block, Items):
        return "\n".join(f"- {_escaped(text)}" for text in block.texts)
    assert isinstance(block, Table)
    head = _line(column.title for column in block.columns)
    rule = _line("--:" if column.numeric else "---" for column in block.columns)
    grid = "\n".join([head, rule, *map(_line, block.lines)])
    return "\n\n".join([f"{_escaped(block.caption)}:", grid, *map(_escaped, block.notes)])


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_escaped, cells))} |"
