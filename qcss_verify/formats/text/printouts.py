"""Matrices whose rows are marked by layout alone: MATLAB's, Magma's and Sage's."""

import itertools
import re
import sys
from dataclasses import dataclass

from ...errors import InputError
from ..core.request import Request
from .nested import Leaf, Node

_BLANK_LINE = re.compile(r"\n[ \t]*\n")


@dataclass(slots=True)
class PrintedItem:
    """A list within a list."""

    node: Node
    line: int
    name: str | None = None
    gap: str = ""  # the commas and white space after it


def innermost_list(text: str, line: int, request: Request, *, outermost: bool) -> Node:
    """What one pair of brackets holds: a row, or the rows of a MATLAB matrix."""
    body = text.strip()
    line += text.count("\n", 0, len(text) - len(text.lstrip()))
    # NumPy wraps a long row, and MATLAB starts a new one, with the same bare line break.
    broken = outermost and "\n" in body and not re.search(r",\s*\n|[\"']", body)
    if ";" not in body and not broken:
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


def matrices(items: list[PrintedItem], request: Request, *, outermost: bool) -> Node:
    """The items as a list, or as a list of matrices where only their layout groups the rows."""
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
        request.assume("blank lines or commas part the bracketed rows into members")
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
