"""Nested brackets, as Python, NumPy, Magma, Sage and MATLAB print or write them."""

import re
from dataclasses import dataclass, field

from ...errors import InputError, shown
from ..core.file_limits import LISTS, require_shallow
from ..core.request import Request, listed
from ..core.table import RawTable
from ..core.variables import chosen_table
from .headings import is_heading, note_headings
from .nested import Leaf, Node, nested_table
from .numerals import note_loose_signs
from .printouts import PrintedItem, innermost_list, matrices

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
    """Where the first line that opens a list starts, or None."""
    match = _OPENING.search(text) if any(bracket in text for bracket in _CLOSERS) else None
    return match.start() if match else None


def read_brackets(text: str, start: int, request: Request) -> RawTable:
    request.budget.spend(sum(map(text.count, _CLOSERS)), LISTS)
    above = [(n, line) for n, line in enumerate(text[:start].split("\n"), 1) if line.strip()]
    for number, line in above:
        if not is_heading(line):
            raise InputError(f"line {number} stands outside the brackets: {shown(line.strip())}")
    note_headings(above, request)
    items = outermost_lists(text[start:], text.count("\n", 0, start) + 1, request)
    note_loose_signs([text[start:]], request)

    def table_of(lists: list[PrintedItem], request: Request) -> RawTable:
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


def outermost_lists(text: str, line: int, request: Request) -> list[PrintedItem]:
    """The lists of a text that starts on the given line, and holds nothing else."""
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
            raise InputError(f"line {line}: {shown(word)} stands {where}")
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


def _closed(opened: _Open, request: Request) -> Node:
    if not opened.items:
        return Leaf([], quoted=False, line=opened.line)
    if len(opened.bracket) > 1 and len(opened.items) == 1:
        return opened.items[0].node
    return matrices(opened.items, request, outermost=False)
