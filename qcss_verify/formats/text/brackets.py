"""Nested lists, as JSON holds them and as Python, Magma, Sage and MATLAB print them."""

import itertools
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...errors import InputError, excerpt
from ..core.file_limits import LISTS, require_shallow
from ..core.layout import table_of_chosen
from ..core.request import ReadRequest, listed
from ..core.table import RawTable, require_equal_lengths
from ..core.variables import chosen_table
from .lines import is_heading, note_headings
from .numerals import note_loose_signs, number_table
from .words import may_hold_words, word_table

# --- Nested lists, from JSON or from brackets, as a table.


@dataclass(slots=True)
class Leaf:
    """An innermost list."""

    cells: list[str]
    quoted: bool
    line: int | None = None


Node = Leaf | list["Node"]


def nested_table(root: Node, request: ReadRequest, alphabet: int | None) -> RawTable:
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
    """Return the size of the first list at each depth."""
    return (len(root), *shape_of(root[0])) if isinstance(root, list) else (len(root.cells),)


def _table(root: Node, request: ReadRequest, alphabet: int | None) -> RawTable:
    shape, leaves = _leaves(root)
    place = partial(_place, leaves, shape)
    first = leaves[0]
    table = None
    if first.quoted or may_hold_words(first.cells, request, alphabet):
        words = [[cell.strip() for cell in leaf.cells] for leaf in leaves]
        listed_as = "strings" if first.quoted else "numbers"
        table = word_table(words, place, request, alphabet, listed_as=listed_as)
    if table is None:
        table = number_table((leaf.cells for leaf in leaves), place, request)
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
    """Return the sizes of the outer levels, and the innermost lists in order."""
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


# --- Matrices whose rows are marked by layout alone: MATLAB's, Magma's and Sage's.

_NUMPY_WIDTH = 74
_BLANK_LINE = re.compile(r"\n[ \t]*\n")


@dataclass(slots=True)
class PrintedItem:
    """One list within a list, with what is needed to group it by its layout."""

    node: Node
    line: int
    name: str | None = None
    gap: str = ""  # the commas and white space after it


def innermost_list(text: str, line: int, request: ReadRequest, *, outermost: bool) -> Node:
    """Read what one pair of brackets holds: a row, or the rows of a MATLAB matrix."""
    body = text.strip()
    line += text.count("\n", 0, len(text) - len(text.lstrip()))
    # NumPy wraps a long row, and MATLAB starts a new one, with the same bare line break.
    broken = outermost and "\n" in body and not re.search(r",\s*\n|[\"']", body)
    if ";" not in body and not broken:
        return _leaf(body, line)
    if ";" not in body and _is_wrapped_by_numpy(text):
        request.assume("a vector that NumPy has wrapped over several lines is one sequence")
        return _leaf(body, line)
    rows = [
        _leaf(part, number)
        for number, text_line in enumerate(body.split("\n"), start=line)
        for part in text_line.split(";")
        if part.strip()
    ]
    if not rows:
        return _leaf("", line)
    if ";" in body:
        request.assume("semicolons inside brackets end rows, as in MATLAB")
        return list(rows)
    widths = [len(row.cells) for row in rows]
    if len(set(widths[:-1])) == 1 and widths[-1] < widths[0]:
        request.warn(
            f"the list from line {line} is read as one wrapped sequence. If its lines are rows, "
            f"line {rows[-1].line} is too short"
        )
        return _leaf(body, line)
    request.warn(
        f"each line of the list from line {line} is read as a row, as in MATLAB. If it is one "
        "wrapped sequence, join its lines"
    )
    return list(rows)


def _is_wrapped_by_numpy(text: str) -> bool:
    """Tell whether the text between two brackets is laid out as NumPy prints a long vector.

    That indents by one space, and breaks a line only where a further entry would pass column 74.
    """
    lines = f" {text}".split("\n")
    counts = [len(each.split()) for each in lines]
    if len(set(counts[:-1])) > 1 or not 0 < counts[-1] <= counts[0]:
        return False
    # Spaces within a complex number have been closed up by now.
    spare = max(map(len, lines[0].split())) * counts[0] // 2 if "j" in text else 0
    width = max(map(len, lines[:-1]))
    is_full = width <= _NUMPY_WIDTH < (width + spare) * (1 + 1 / counts[0])
    return is_full and all(each.startswith(" ") for each in lines)


def matrices(items: list[PrintedItem], request: ReadRequest, *, outermost: bool) -> Node:
    """Return the items as a list, or as a list of matrices where their layout groups the rows."""
    nodes = [item.node for item in items]
    commas = ["," in item.gap for item in items[:-1]]
    blanks = [bool(_BLANK_LINE.search(item.gap)) for item in items[:-1]]
    if not all(isinstance(node, Leaf) for node in nodes) or (all(commas) and not outermost):
        return nodes
    lines = [list(group) for _, group in itertools.groupby(items, lambda item: item.line)]
    if len(lines) == 1:
        return nodes
    # A comma ends a matrix only where the rows within a matrix have none.
    by_commas = not all(commas)
    bands: list[list[list[PrintedItem]]] = [[]]
    for row in lines:
        bands[-1].append(row)
        if _BLANK_LINE.search(row[-1].gap) or (by_commas and any("," in i.gap for i in row)):
            bands.append([])
    side_by_side = len(lines) < len(items) and by_commas
    if not side_by_side and not any(blanks) and not (by_commas and any(commas)):
        return nodes
    members: list[Node] = []
    for band in filter(None, bands):
        if not side_by_side:
            members.append([item.node for row in band for item in row])
            continue
        if len({len(row) for row in band}) > 1:
            raise InputError(f"the matrices side by side from line {band[0][0].line} are ragged")
        members.extend([item.node for item in column] for column in zip(*band, strict=True))
    if side_by_side:
        request.assume("matrices stand side by side, as Sage prints them, and each is a member")
    elif len(members) == len(items):
        return nodes
    else:
        request.assume("blank lines or commas separate the bracketed rows into members")
    return members


def _leaf(text: str, line: int) -> Leaf:
    body = text.strip().removesuffix(",").rstrip()
    quoted = '"' in body or "'" in body
    if "," not in body:
        cells = body.split()
    elif re.search(r"[^\s,]\s+[^\s,]", body):
        # Python joins adjacent strings, and "1,0 -1,0" has decimal commas: neither is guessed.
        raise InputError(f"the list on line {line} has commas between only some of its entries")
    else:
        cells = body.split(",")
    if quoted:
        cells = [cell.strip().strip("\"'") for cell in cells]
    # Equal cells share one string, so that an entry costs only a pointer.
    return Leaf(list(map(sys.intern, cells)), quoted, line)


# --- Nested brackets, as Python, NumPy, Magma, Sage and MATLAB print or write them.

_CLOSERS = {"[": "]", "(": ")", "{": "}", "<": ">"}
_CALL = r"(?:(?:np|numpy)\.)?(?:array|[mM]atrix|[vV]ector)\("
_NAME = r"([A-Za-z_][\w.]{0,80})[ \t]*:?="
# A line that opens a list, unless it is a title such as "(18, 9, 9) example" or has a label "(a)".
_OPENING = re.compile(
    rf"^[ \t]*(?:{_NAME}[ \t]*)?(?:{_CALL}|\\?[\[({{<])"
    r"(?![^\[\](){}\n]*[\])][ \t-]*[A-Za-z]{2}|[\w.]{1,12}[\])][ \t,;:|]*[^\s,;:|\[\](){}<>])",
    re.MULTILINE,
)
_TOKEN = re.compile(
    rf"(?P<leaf>[\[({{<][^\[\](){{}}<>]*+[\])}}>])|(?P<open>{_CALL}|[\[({{<])|(?P<close>[\])}}>])"
    rf"|(?P<gap>[\s,;]+)|{_NAME}|[^\s,;\[\](){{}}<>]+"
)
# NumPy's remarks, and the marks of Magma's lists, indexed sets and compact sequences.
_DECORATION = re.compile(
    r"dtype=[\w.]+|shape=\([0-9, ]*\)|(?<=\[)\*|\*(?=\])|(?<=\{)@|@(?=\})|\\(?=\[)"
)


@dataclass
class _Open:
    bracket: str
    line: int
    items: list[PrintedItem] = field(default_factory=list)


def find_brackets(text: str) -> int | None:
    """Return the position of the first line that opens a list, or None."""
    match = _OPENING.search(text) if any(bracket in text for bracket in _CLOSERS) else None
    return match.start() if match else None


def read_brackets(text: str, start: int, request: ReadRequest) -> RawTable:
    request.budget.spend(sum(map(text.count, _CLOSERS)), LISTS)
    above = [(n, line) for n, line in enumerate(text[:start].split("\n"), 1) if line.strip()]
    for number, line in above:
        if not is_heading(line):
            raise InputError(f"line {number} stands outside the brackets: {excerpt(line.strip())}")
    note_headings(above, request)
    items = outermost_lists(text[start:], text.count("\n", 0, start) + 1, request)
    note_loose_signs([text[start:]], request)

    def table_of(lists: list[PrintedItem], request: ReadRequest) -> RawTable:
        root = lists[0].node if len(lists) == 1 else matrices(lists, request, outermost=True)
        return nested_table(root, request, request.alphabet)

    by_name: dict[str, list[PrintedItem]] = {}
    for item in items:
        if item.name:
            by_name.setdefault(item.name, []).append(item)
    if request.variable is not None and (names := list(by_name)):
        return chosen_table(names, names, lambda name, r: table_of(by_name[name], r), request)
    if len(by_name) > 1:
        request.warn(f"{listed(by_name)} are read together as one set; --variable picks one")
    return table_of(items, request)


def outermost_lists(text: str, line: int, request: ReadRequest) -> list[PrintedItem]:
    """Parse a text that holds only lists, and starts on the given line."""
    stack = [_Open("", line)]
    name = None
    for token in _TOKEN.finditer(_DECORATION.sub("", text)):
        word, kind, top = token[0], token.lastgroup, stack[-1]
        node: Node | None = None
        if kind == "gap":
            if top.items:
                top.items[-1].gap += word
        elif kind == "open":
            stack.append(_Open(word, line))
            require_shallow(len(stack) - 1)
        elif kind == "leaf":
            _require_pair(_Open(word[0], line), word[-1], line + word.count("\n"))
            node = innermost_list(word[1:-1], line, request, outermost=len(stack) == 1)
        elif kind == "close":
            _require_pair(top, word, line)
            node = _closed(stack.pop(), request)
        elif len(stack) == 1 and word.endswith("="):
            name = word.rstrip(":= \t")
        elif word in ("...", "…"):
            raise InputError(f"line {line} has an ellipsis: the printout leaves rows out")
        else:
            where = "outside the brackets" if len(stack) == 1 else "among lists"
            raise InputError(f"line {line}: {excerpt(word)} stands {where}")
        if node is not None:
            stack[-1].items.append(PrintedItem(node, line, name if len(stack) == 1 else None))
        line += word.count("\n")
    if len(stack) > 1:
        raise InputError(f"the {stack[-1].bracket} on line {stack[-1].line} is never closed")
    return stack[0].items


def _require_pair(opened: _Open, closer: str, line: int) -> None:
    if not opened.bracket:
        raise InputError(f"the {closer} on line {line} closes nothing")
    if _CLOSERS[opened.bracket[-1]] != closer:
        raise InputError(
            f"the {opened.bracket} on line {opened.line} is closed by {closer} on line {line}"
        )


def _closed(opened: _Open, request: ReadRequest) -> Node:
    if not opened.items:
        return Leaf([], quoted=False, line=opened.line)
    if len(opened.bracket) > 1 and len(opened.items) == 1:
        return opened.items[0].node
    return matrices(opened.items, request, outermost=False)
