"""Named tables in C, C++, Python, MATLAB, Magma and Julia: find them, and read the chosen one."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass

from ...errors import InputError, shown
from ..core.layout import times
from ..core.request import Request, listed
from ..core.table import RawTable
from .brackets import outermost_lists
from .nested import Leaf, Node, nested_table, shape_of
from .numerals import close_up_numbers, parse_number
from .source_lexing import bare_code, language_of

_MARK = re.compile(r"[\[\](){};,\n]|(?<![=!<>~])=(?![=>])")
_INDEX = r"(?:\[[^\[\]]*\]|\([^()]*\)|\{[^{}]*\})"
_TARGET = re.compile(
    rf"(?P<name>[^\W\d][\w.]*)\s*(?P<index>(?:{_INDEX}\s*)*)(?:(?<=[\]\s])[A-Z_]+\s*)?"
    r"(?P<operator>\.?[-+*/^%&|]{0,2}):?\Z"
)
_ANNOTATED = re.compile(r"\s*(?:const )?(?!else\b|try\b)([^\W\d][\w.]*) *::?[^:=]+\Z")
_BRACE_INITIALISER = re.compile(r"(?<=[>\w] )(\w+(?:\[\w*\])*) *(?=\{\s*(?:[-+0-9\"]|\{))")
_ROW_INDEX = re.compile(r"[\[({]\s*([0-9]+)\s*(?:,\s*:\s*)?[\])}]\s*")
# Calls that only choose a container or a type, and Julia's typed brackets.
_NEUTRAL = r"(?:u?int|float|complex)[0-9]*|double|single"
_WRAPPER = re.compile(
    rf"(?:(?:\w+\.)?(?:(?:as)?array|[mM]atrix|[vV]ector|tensor|tuple|list|{_NEUTRAL})\s*\((.*)\)"
    r"|(?:Dict|(?:U?Int|Float|ComplexF)[0-9]*)([\[(].*)|\(\s*([\"'][^\"']*[\"'])\s*\))",
    re.DOTALL,
)
_TYPE_ARGUMENT = re.compile(rf"\s*(?:,\s*(?:dtype\s*=\s*[\w.\"]+|(?:\w+\.)?(?:{_NEUTRAL}))?\s*)*")
_KEY = re.compile(r"""(?<=[{(,])(\s*)("[^"]*"|-?[0-9]+)\s*(?::|=>)""")
_STRING = re.compile(r"""["']([^"']*)["']""")
_SEQUENCE_STRING = re.compile(r"[+-]{2,}|(?:0x)?[0-9a-fA-F]{2,}")
_INNER_LIST = re.compile(r"(?<![\w\])])[\[{][^\[\]{}]*[\]}]")
_MUTATION = r"(?<![\w.]){0}\.(?:append|extend|insert|pop|remove|reverse|sort|update)\(|!\({0}\b"
_STRAY_DATA = re.compile(r"[\s\[]*[-+]?[0-9]")
_LONG_STRING = 8
_SAMPLE_CHARACTERS = 10_000
_MOST_LISTED = 40


@dataclass
class _Assignment:
    line: int
    left: str
    name: str
    index: str  # what follows the name in brackets
    is_plain: bool  # unlike "a += …" and "a, b = …"
    value: str
    value_line: int


def read_source(text: str, suffix: str, request: Request) -> RawTable | None:
    """The chosen table, or None if the code names none."""
    language = language_of(text, suffix)
    code = close_up_numbers(bare_code(text, language, join_string_lines=bool(request.length)))
    assignments = _assignments(code, language)
    tables = _tables(assignments, language, request)
    if not tables:
        return None
    name = _chosen(tables, language, request)
    parts = tables[name]
    nodes = [_literal(part, language, request) for part in parts]
    lines = listed(part.line for part in parts)
    request.assume(f"{name} is read from line{'s' * (len(parts) > 1)} {lines} of {language} code")
    _note_changes(parts, assignments, code, tables, request)
    root = nodes[0] if len(parts) == 1 else _stacked(nodes)
    if language == "C":
        _note_declared_shape(parts[0], root, request)
    table = nested_table(root, request, request.alphabet)
    table.format = f"{language} source"
    return table


def _assignments(code: str, language: str) -> list[_Assignment]:
    """Every assignment that is a statement, and not a keyword argument.

    There are none if numbers stand outside all of them: that is a printout, and not code.
    """
    if language == "C":
        code = _BRACE_INITIALISER.sub(r"\1 = ", code)
    enders = {"C": ";,", "Magma": ";", "MATLAB": ";,\n"}.get(language, ";\n")
    found: list[_Assignment] = []
    equals = None  # the position of the = whose value is being passed over
    depth = start = 0
    line = first_line = 1
    for mark in _MARK.finditer(code + "\n;"):
        sign, position = mark[0], mark.start()
        # Outside a value, C's braces hold statements.
        is_block = language == "C" and equals is None and sign in "{}\n"
        if sign in "[({" and not is_block:
            depth += 1
        elif sign in "])}" and not is_block:
            depth = max(0, depth - 1)
        elif sign == "=" and depth == 0 and equals is None:
            equals, first_line = position, line
        elif equals is None:
            if depth == 0 and (is_block or sign in enders + "\n"):
                if language != "C" and _STRAY_DATA.match(code, start, position):
                    return []
                start = position + 1
        elif (depth == 0 and sign in enders) or position > len(code):
            left, value = code[start:equals][-200:], code[equals + 1 : position]
            if value.strip():
                found.append(_assignment(left, value, first_line, language))
                start, equals = position + 1, None
        line += sign == "\n"
    return found


def _assignment(left: str, value: str, line: int, language: str) -> _Assignment:
    annotated = _ANNOTATED.match(left) if language in ("Python", "Julia") else None
    targets = annotated[1] if annotated else left.rstrip()
    target = _TARGET.search(targets)
    name, index, operator = target.groups() if target else ("", "", "")
    is_plain = bool(
        target and not operator and not targets[: target.start()].rstrip().endswith(",")
    )
    value_line = line + value.count("\n", 0, len(value) - len(value.lstrip()))
    return _Assignment(line, left, name, index, is_plain, value.strip(), value_line)


def _tables(
    assignments: list[_Assignment], language: str, request: Request
) -> dict[str, list[_Assignment]]:
    """The assignments that make each table. A name's later tables are called NAME@LINE."""
    tables: dict[str, list[_Assignment]] = {}
    rows: defaultdict[str, dict[int, _Assignment]] = defaultdict(dict)
    for each in assignments:
        if not each.is_plain or not _looks_like_table(each.value, request):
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


def _looks_like_table(value: str, request: Request) -> bool:
    """Whether a value is or holds a list that is mostly numbers or sequence strings."""
    value = _unwrapped(value)
    if match := _STRING.fullmatch(value):
        is_long = len(match[1]) >= _LONG_STRING or 4 * len(match[1]) >= (request.length or math.inf)
        return is_long and _is_data(value, request)
    if value.startswith(("[", "(", "{")) and _is_mostly_data(value, 2, request):
        return True
    return any(_is_mostly_data(match[0], 3, request) for match in _INNER_LIST.finditer(value))


def _is_mostly_data(text: str, least: int, request: Request) -> bool:
    words = re.findall(r"[^\s,;:\[\](){}]+", text[:_SAMPLE_CHARACTERS])
    data = sum(_is_data(word, request) for word in words)
    is_long_string = len(words) == data == 1 and len(words[0]) > _LONG_STRING
    return is_long_string or (data >= least and 2 * data >= len(words))


def _is_data(word: str, request: Request) -> bool:
    if word[0] not in "\"'":
        return word[0].isdigit() or parse_number(word) is not None
    is_free_text = request.notation in ("base64", "runs")
    return is_free_text or bool(_SEQUENCE_STRING.fullmatch(word.strip("\"'")))


def _chosen(tables: dict[str, list[_Assignment]], language: str, request: Request) -> str:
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


def _described(name: str, parts: list[_Assignment], language: str) -> str:
    try:
        nodes = [_literal(part, language, Request()) for part in parts]
    except InputError:
        return f"{name} (not a plain list, line {parts[0].line})"
    root = nodes[0] if len(nodes) == 1 else _stacked(nodes)
    return f"{name} ({times(shape_of(root))}, line {parts[0].line})"


def _stacked(nodes: list[Node]) -> Node:
    """The rows of a table that is assigned piece by piece. MATLAB's [1 1;] is one row."""
    return [node[0] if isinstance(node, list) and len(node) == 1 else node for node in nodes]


def _unwrapped(value: str) -> str:
    """The value without calls such as np.array(…, dtype=int) around it."""
    while match := _WRAPPER.fullmatch(value):
        inner = (match[1] or match[2] or match[3] or "").strip()
        end = _end_of_first(inner)
        if not end or not _TYPE_ARGUMENT.fullmatch(inner, end):
            break
        value = inner[:end]
    return value


def _end_of_first(text: str) -> int:
    """Where the list, call or string that starts a text ends, or 0."""
    if match := _STRING.match(text):
        return match.end()
    depth = 0
    for bracket in re.finditer(r"[\[\](){}]", text):
        depth += 1 if bracket[0] in "[({" else -1
        if depth == 0:
            return bracket.end()
    return 0


def _literal(assignment: _Assignment, language: str, request: Request) -> Node:
    name, value = assignment.name, _unwrapped(assignment.value)
    line = assignment.value_line + assignment.value.count("\n", 0, assignment.value.find(value))
    if match := _STRING.fullmatch(value):
        return Leaf([match[1]], quoted=True, line=line)
    is_one_list = value[0] in "[({" and _end_of_first(value) == len(value)
    has_operator = re.search(r"[+-]\s+[0-9]|[+-]\s*[\[({]|[\])}]\s*[-+*/'.]", value)
    if not is_one_list or has_operator:
        raise InputError(
            f"{name} on line {assignment.line} is an expression, and code is never run: "
            f"{shown(' '.join(assignment.value[:200].split()))}. Write out or save its values"
        )
    value = _without_keys(value, name, request)
    if language in ("MATLAB", "Julia"):
        value = _with_rows_ended(value, language, name, request)
    if language == "C" and not assignment.index and re.match(r"\{\{\s*\{", value):
        value = value[1:-1]  # std::array takes a second pair of braces
    try:
        (item,) = outermost_lists(value, line, request)
    except InputError as error:
        raise type(error)(f"{name} is not a plain list: {error}") from None
    return item.node


def _without_keys(value: str, name: str, request: Request) -> str:
    """A dict as the list of its values."""
    keys = [key for _, key in _KEY.findall(value)] if value[0] in "{(" else []
    if not keys:
        return value
    if len(set(keys)) < len(keys):
        raise InputError(f"{name} is a dict in which a key repeats")
    note = f"the values of {name} are read in the order of the file, with the keys {listed(keys)}"
    if all(key.strip('"').isdigit() for key in keys):
        request.assume(note)
    else:
        request.warn(f"{note}: check that each is a member")
    return _KEY.sub(r"\1", value)


def _with_rows_ended(value: str, language: str, name: str, request: Request) -> str:
    """Spell out that a line break in square brackets ends a row."""
    side_by_side = r"\][ ,]*\[" if language == "MATLAB" else r"\] *\["
    if value[0] == "[" and re.search(side_by_side, value):
        request.warn(f"the lists in {name} are read as rows, though {language} would join them")

    def ended(match: re.Match[str]) -> str:
        is_julia_vector = language == "Julia" and "," in match[0]
        has_rows = "\n" in match[0][1:-1].strip()
        return match[0].replace("\n", ";\n") if has_rows and not is_julia_vector else match[0]

    return re.sub(r"\[[^\[\]{}]*\]", ended, value)


def _note_changes(
    parts: list[_Assignment],
    assignments: list[_Assignment],
    code: str,
    tables: dict[str, list[_Assignment]],
    request: Request,
) -> None:
    name, first_line = parts[0].name, parts[0].line
    mention = re.compile(rf"(?<![\w.]){re.escape(name)}\b")
    read = set(map(id, parts))
    lines = {
        each.line
        for each in assignments
        if id(each) not in read and mention.search(re.sub(rf"(?<=\w){_INDEX}", "", each.left))
    }
    for match in re.finditer(_MUTATION.format(re.escape(name)), code):
        lines.add(code.count("\n", 0, match.start()) + 1)
    if later := sorted(line for line in lines if line >= first_line):
        others = [other for other in tables if other.startswith(f"{name}@")]
        request.warn(
            f"later code assigns to {name}, on line{'s' * (len(later) > 1)} {listed(later)}. It "
            f"is not run: the table is read as line {first_line} gives it"
            + (f". --variable also takes {listed(others)}" if others else "")
        )


def _note_declared_shape(assignment: _Assignment, root: Node, request: Request) -> None:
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
