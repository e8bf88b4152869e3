"""Named tables in C, C++, Python, MATLAB, Magma and Julia: find them, and read the chosen one."""

import re
from collections import defaultdict

from ...errors import InputError, shown
from ..core.layout import times
from ..core.request import Request, listed
from ..core.table import RawTable
from .nested import Node, nested_table, shape_of
from .numerals import close_up_numbers
from .source_assignments import INDEX, Assignment, find_assignments
from .source_lexing import bare_code, language_of
from .source_literals import literal_of, looks_like_table

# One row of a table: [3], {3} or (3,:).
_ROW_INDEX = re.compile(r"[\[({]\s*([0-9]+)\s*(?:,\s*:\s*)?[\])}]\s*")
# Python's c.append(…) and Julia's push!(c, …), for the name that is filled in.
_MUTATION = r"(?<![\w.]){0}\.(?:append|extend|insert|pop|remove|reverse|sort|update)\(|!\({0}\b"
_MOST_LISTED = 40


def read_source(text: str, suffix: str, request: Request) -> RawTable | None:
    """The chosen table, or None if the code names none."""
    language = language_of(text, suffix)
    code = close_up_numbers(bare_code(text, language, join_string_lines=bool(request.length)))
    assignments = find_assignments(code, language)
    tables = _tables(assignments, language, request)
    if not tables:
        return None
    name = _chosen(tables, language, request)
    parts = tables[name]
    nodes = [literal_of(part, language, request) for part in parts]
    lines = listed(part.line for part in parts)
    request.assume(f"{name} is read from line{'s' * (len(parts) > 1)} {lines} of {language} code")
    _note_changes(parts, assignments, code, tables, request)
    root = nodes[0] if len(parts) == 1 else _stacked(nodes)
    if language == "C":
        _note_declared_shape(parts[0], root, request)
    table = nested_table(root, request, request.alphabet)
    table.format = f"{language} source"
    return table


def _tables(
    assignments: list[Assignment], language: str, request: Request
) -> dict[str, list[Assignment]]:
    """The assignments that make each table. A name's later tables are called NAME@LINE."""
    tables: dict[str, list[Assignment]] = {}
    rows: defaultdict[str, dict[int, Assignment]] = defaultdict(dict)
    for each in assignments:
        if not each.is_plain or not looks_like_table(each.value, request):
            continue
        if not each.index or language == "C":
            tables[f"{each.name}@{each.line}" if each.name in tables else each.name] = [each]
        elif match := _ROW_INDEX.fullmatch(each.index):
            rows[each.name].setdefault(int(match[1][:18]), each)
    for name, numbered in rows.items():
        tables.setdefault(name, [numbered[number] for number in sorted(numbered)])
    # Whatever else --variable names is tried too, so that it is refused with a reason.
    for each in assignments:
        if each.name == request.variable and each.is_plain:
            tables.setdefault(each.name, [each])
    return tables


def _chosen(tables: dict[str, list[Assignment]], language: str, request: Request) -> str:
    request.applied.add("variable")
    if request.variable in tables:
        return request.variable
    first_ones = [name for name in tables if "@" not in name]
    if request.variable is None and len(first_ones) == 1:
        return first_ones[0]
    if request.variable is not None:
        raise InputError(
            f"--variable {shown(request.variable)} is not a table in the code, which has "
            + listed(tables, most=_MOST_LISTED)
        )
    known = (_described(name, parts, language) for name, parts in tables.items())
    raise InputError(
        f"the code has several tables: {listed(known, most=_MOST_LISTED)}. Choose one with "
        "--variable, or several as in --variable a,b"
    )


def _described(name: str, parts: list[Assignment], language: str) -> str:
    try:
        nodes = [literal_of(part, language, Request()) for part in parts]
    except InputError:
        return f"{name} (not a plain list, line {parts[0].line})"
    root = nodes[0] if len(nodes) == 1 else _stacked(nodes)
    return f"{name} ({times(shape_of(root))}, line {parts[0].line})"


def _stacked(nodes: list[Node]) -> Node:
    """The rows of a table that is assigned piece by piece. MATLAB's [1 1;] is one row."""
    return [node[0] if isinstance(node, list) and len(node) == 1 else node for node in nodes]


def _note_changes(
    parts: list[Assignment],
    assignments: list[Assignment],
    code: str,
    tables: dict[str, list[Assignment]],
    request: Request,
) -> None:
    name, first_line = parts[0].name, parts[0].line
    mention = re.compile(rf"(?<![\w.]){re.escape(name)}\b")
    read = set(map(id, parts))
    # A table that is assigned row by row may also have rows before the first one read.
    is_piecewise = bool(_ROW_INDEX.fullmatch(parts[0].index))
    lines = set()
    for each in assignments:
        outside_indices = re.sub(rf"(?<=\w){INDEX}", "", each.left)
        is_target = each.name == name or mention.search(outside_indices)
        is_later = each.line >= first_line or (is_piecewise and each.index)
        if is_target and is_later and id(each) not in read:
            lines.add(each.line)
    for match in re.finditer(_MUTATION.format(re.escape(name)), code):
        if (line := code.count("\n", 0, match.start()) + 1) >= first_line:
            lines.add(line)
    if later := sorted(lines):
        others = [other for other in tables if other.startswith(f"{name}@")]
        which = "later" if later[0] >= first_line else "other"
        request.warn(
            f"{which} code assigns to {name}, on line{'s' * (len(later) > 1)} {listed(later)}. It "
            f"is not run: the table is read as line {first_line} gives it"
            + (f". --variable also takes {listed(others)}" if others else "")
        )


def _note_declared_shape(assignment: Assignment, root: Node, request: Request) -> None:
    """C fills a short initialiser with zeros, and takes a flat one for any shape."""
    declared, written = re.findall(r"\[\s*([^\]]*?)\s*\]", assignment.index), shape_of(root)
    if not declared or '"' in assignment.value:
        return
    sizes = zip(declared, written, strict=False)
    if len(declared) == len(written):
        agrees = all(not size.isdigit() or size == str(count) for size, count in sizes)
    else:
        agrees = bool(request.length or request.iq)
    if not agrees:
        request.warn(
            f"{assignment.name} is declared as {assignment.index.strip()}, but is read as it is "
            f"written, {times(written)}. --length cuts a flat list into sequences"
        )
