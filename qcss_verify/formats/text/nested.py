"""Nested lists, from JSON or from brackets, as a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...errors import InputError
from ..core.layout import table_of_chosen
from ..core.request import Request
from ..core.table import RawTable, require_equal_lengths
from .numerals import number_table
from .strings import may_hold_words, word_table


@dataclass(slots=True)
class Leaf:
    """An innermost list."""

    cells: list[str]
    quoted: bool
    line: int | None = None


Node = Leaf | list["Node"]


def nested_table(root: Node, request: Request, alphabet: int | None) -> RawTable:
    if isinstance(root, list):
        holds_rows = isinstance(root[0], Leaf) and not root[0].quoted
        per_member = (request.flock or 1) if holds_rows else 1
        build = partial(_table, request=request, alphabet=alphabet)
        return table_of_chosen(build, root, per_member, request)
    if not root.quoted:
        return _table(root, request, alphabet)
    strings = root
    return table_of_chosen(
        lambda cells: _table(replace(strings, cells=cells), request, alphabet),
        strings.cells,
        request.flock or 1,
        request,
    )


def shape_of(root: Node) -> tuple[int, ...]:
    """The sizes of the first list at each depth."""
    return (len(root), *shape_of(root[0])) if isinstance(root, list) else (len(root.cells),)


def _table(root: Node, request: Request, alphabet: int | None) -> RawTable:
    shape, leaves = _leaves(root)
    place = partial(_place, leaves, shape)
    first = leaves[0]
    table = None
    if first.quoted or may_hold_words(first.cells, request, alphabet):
        words = [[cell.strip() for cell in leaf.cells] for leaf in leaves]
        listed_as = "strings" if first.quoted else "numbers"
        table = word_table(words, place, request, alphabet, listed_as=listed_as)
    if table is None:
        table = number_table((leaf.cells for leaf in leaves), place)
        table.format, table.lines = "nested lists", np.arange(len(leaves))
    assert table.lines is not None
    counts = np.bincount(table.lines, minlength=len(leaves)).tolist()
    require_equal_lengths(counts, place, "sequences")
    # A list of strings is a list of sequences, even if it has only one.
    if counts[0] > 1 or (first.quoted and len(first.cells) == 1):
        shape = [*shape, counts[0]]
    lines = np.array([leaf.line or 0 for leaf in leaves])
    table.lines = None if first.line is None else lines[table.lines]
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
