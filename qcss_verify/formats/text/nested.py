"""Nested lists, from JSON or from brackets, as a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...errors import InputError
from ..core.request import Request
from ..core.table import RawTable, require_equal_lengths
from .numerals import number_table
from .strings import is_plainly_hex, string_table


@dataclass(slots=True)
class Leaf:
    """An innermost list."""

    cells: list[str]
    quoted: bool
    line: int | None = None


Node = Leaf | list["Node"]


def nested_table(root: Node, request: Request, alphabet: int | None) -> RawTable:
    shape, leaves = _leaves(root)
    place = partial(_place, leaves, shape)
    table = _as_strings(leaves, shape, request, alphabet)
    if table is None:
        table = number_table((leaf.cells for leaf in leaves), place)
        table.format = "nested lists"
        rows_each = 1
    else:
        rows_each = len(leaves[0].cells)
        shape = [*shape, rows_each]
    if leaves[0].line is not None:
        table.lines = np.repeat([leaf.line or 0 for leaf in leaves], rows_each)
    # Brackets around the whole of a set add nothing.
    while len(shape) > 2 and shape[0] == 1:
        shape = shape[1:]
    table.reshape_rows(shape)
    return table


def _leaves(root: Node) -> tuple[list[int], list[Leaf]]:
    """The sizes of the outer levels, and the innermost lists in order."""
    shape: list[int] = []
    level = [root]
    while True:
        lists = [node for node in level if isinstance(node, list)]
        if not lists:
            return shape, [node for node in level if isinstance(node, Leaf)]
        if len(lists) < len(level):
            odd = next(i for i, node in enumerate(level) if isinstance(node, Leaf))
            raise InputError(
                f"ragged nesting: {_place(level, shape, odd)} holds no lists, but others "
                "at its depth do"
            )
        require_equal_lengths(list(map(len, lists)), partial(_place, lists, shape), "lists")
        shape.append(len(lists[0]))
        level = [child for node in lists for child in node]


def _place(level: Sequence[Node], shape: list[int], position: int) -> str:
    node = level[position]
    while isinstance(node, list):
        node = node[0]
    index = "".join(f"[{i}]" for i in np.unravel_index(position, shape)) if shape else ""
    name = f"list {index}" if index else "the list"
    return name if node.line is None else f"{name} on line {node.line}"


def _as_strings(
    leaves: list[Leaf], shape: list[int], request: Request, alphabet: int | None
) -> RawTable | None:
    """The table if each cell is a whole sequence, as in ["0110", "1010"] or [0x5D, 0x4C]."""
    first = leaves[0].cells
    bare_hex = request.length not in (None, len(first)) and any(
        is_plainly_hex(cell.strip()) for leaf in leaves for cell in leaf.cells
    )
    bare_signs = all(re.fullmatch(r"[+-]{2,}", cell.strip()) for cell in first)
    if not first or not (leaves[0].quoted or bare_hex or bare_signs or request.padding):
        return None
    counts = [len(leaf.cells) for leaf in leaves]
    require_equal_lengths(counts, partial(_place, leaves, shape))

    def place(row: int) -> str:
        leaf, word = divmod(row, len(first))
        return f"{_place(leaves, shape, leaf)}, string {word + 1}"

    words = [cell.strip() for leaf in leaves for cell in leaf.cells]
    return string_table(words, place, request, alphabet)
