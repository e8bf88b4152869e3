"""Tables of literals in source code: find them with their names, and read the chosen ones.

One scan serves every language. It looks for `name = value` among the tokens, and `literals.py`
decides whether the value is a table.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from ...errors import InputError
from ..core.layout import times
from ..core.request import ReadRequest, listed
from ..core.table import RawTable
from ..core.variables import chosen_table
from .brackets import Node, nested_table, shape_of
from .literals import Language, Literal, Token, language_of, leaves, token_tree

_MUTATION = re.compile(
    r"(?i)(.+)\.(?:add|append|clear|emplace|erase|extend|insert|pop|push|remove|resize|reverse|set"
    r"|sort|swap|truncate|update)(?:_back|_front)?"
)
_BLOCK_WORDS = ("if", "elif", "else", "for", "while", "with", "try", "except", "case")
_BEFORE_STATEMENTS = ("begin", "end", "initial", "assign", "then", "else", "do", "(", ":")
_LONGEST_LEFT = 200  # tokens before an = that can have to do with it
_MOST_LISTED = 40


@dataclass
class _Binding:
    """`left = value`. A row of a table has a `key`: its place, or the label of its case."""

    name: str
    left: list[Token]
    index: list[Token]  # the brackets after the name
    value: list[Token]
    line: int
    key: str | None = None
    # Of `c[1][2] = …` or `c(1,2,:) = …`, the numbers; None for a colon before them.
    place: tuple[int | None, ...] = ()


_Writes = list[tuple[int, _Binding | None]]  # the lines that write to a name, and their bindings


def read_source(text: str, suffix: str, request: ReadRequest) -> RawTable | None:
    """Read the chosen table of some source code, or return None if the code has none."""
    language = language_of(text, suffix)
    scan = _Scan(language)
    scan.statements(token_tree(text, language, request.budget))
    tables = {} if scan.has_stray_data else _tables(scan.bindings, language, request)
    if not tables:
        return None
    first_ones = [name for name in tables if "@" not in name]
    if request.variable is None and len(first_ones) > 1:
        known = (
            _described(name, parts, language, request) if place < _MOST_LISTED else name
            for place, (name, parts) in enumerate(tables.items())
        )
        raise InputError(
            f"the code has several tables: {listed(known, most=_MOST_LISTED)}. Choose one with "
            "--variable, or several as in a,b or a*"
        )
    # Whatever else --variable names is tried too, so that it is refused with a reason.
    asked = set((request.variable or "").replace(" ", "").split(","))
    for each in scan.bindings:
        if each.name in asked:
            tables.setdefault(each.name, [each])

    def load(name: str, request: ReadRequest) -> RawTable:
        parts = tables[name]
        root, transpose = _root(parts, language, request)
        lines = f"line{'s' * (len(parts) > 1)} {listed(part.line for part in parts)}"
        request.assume(f"{name} is read from {lines} of {language.name} code")
        _note_changes(parts, scan.writes[parts[0].name], tables, request)
        if language.name == "C" and not parts[0].place:
            _note_declared_shape(parts[0], root, request)
        sizes = (each.text for each in leaves(scan.sizes.get(name, [])) if each.text.isdigit())
        if parts[0].place and (made := [*sizes]) and {*map(int, made)} - {1, *shape_of(root)}:
            request.warn(
                f"{name} is made with the size {' × '.join(made)}, but is read as it is assigned, "
                f"{times(shape_of(root))}. If that leaves out some of it, write it out"
            )
        # --select counts the members of the table as its transpose leaves it.
        as_written = replace(request, select=None) if transpose else request
        table = nested_table(root, as_written, request.alphabet)
        table.format = f"{language.name} source"
        return _transposed(table, name, transpose, request) if transpose else table

    chosen = replace(request, variable=request.variable or first_ones[0])
    return chosen_table(list(tables), first_ones, load, chosen)


class _Scan:
    """Collects the bindings of a file, and the lines on which each name is written to."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self.bindings: list[_Binding] = []
        self.writes: defaultdict[str, _Writes] = defaultdict(list)
        self.sizes: dict[str, list[Token]] = {}  # with which each name was made, to be filled later
        self._after_comma = False  # whether a C declaration goes on, as in int a[2] = …, b[2] = …
        self.has_stray_data = False  # numbers outside all statements, as in a printout

    def statements(self, tokens: list[Token]) -> None:
        language, rest = self._language, iter(tokens)
        has_blocks = not language.ends_at_line and language.name != "Magma"
        binders = ("=", ":=", "<=") if language.name in ("VHDL", "Verilog") else ("=", ":=", ".=")
        left: list[Token] = []
        self._after_comma = False
        for token in rest:
            is_sign = token.kind == "sign"
            if is_sign and token.text in binders:
                goes_on = self._after_comma
                self._bind(left, self._value(rest), token.line, goes_on)
            elif is_sign and token.text == "=>" and language.name == "Rust":  # an arm of a match
                self._bind([*left, token, Token("name", "match", 0)], self._value(rest), token.line)
            elif is_sign and token.text.endswith("=") and token.text[0] not in "=!<>~":
                self._write(left, token.line, None)
                self._value(rest)
            elif token.kind == "group" and token.text == "{" and has_blocks:
                follows_name = left and (left[-1].kind == "name" or left[-1].text == "[")
                if language.name == "C" and follows_name and _starts_with_data(token):
                    self._bind(left, [token], token.line)  # C++ may leave out the =
                else:
                    self.statements(token.items)
            elif token.kind == "directive" or (is_sign and token.text == ";"):
                names = [n for n, each in enumerate(left) if each.kind == "name"]
                if language.name == "C" and len(names) > 1 and left[-1].text == "[":  # int c[8];
                    self.sizes[left[names[-1]].text] = left[names[-1] + 1 :]
            elif token.kind != "break":
                self.has_stray_data |= not (left or has_blocks) and _starts_with_data(token)
                self._note_call(left, token)
                left.append(token)
                continue
            elif has_blocks:
                continue
            left = []

    def _value(self, rest: Iterator[Token]) -> list[Token]:
        ends = ";" if self._language.name in ("Python", "Julia", "Magma") else ";,"
        value: list[Token] = []
        for token in rest:
            ends_line = token.kind == "break" and self._language.ends_at_line and value
            if ends_line or (token.kind == "sign" and token.text in ends):
                self._after_comma = token.text == "," and not self._language.ends_at_line
                break
            if token.kind == "sign" and token.text == "=":  # as in for k = 1:3 c(k) = …
                self._write([each for each in value if each.kind == "name"][-1:], token.line, None)
            if token.kind != "break":
                value.append(token)
        return value

    def _note_call(self, left: list[Token], token: Token) -> None:
        """Record a call that changes a table, such as Python's c.append(…) or Julia's
        push!(c, …).
        """
        if token.kind == "group" and left and left[-1].kind == "name":
            if method := _MUTATION.fullmatch(left[-1].text):
                self.writes[method[1]].append((token.line, None))
            elif left[-1].text.endswith("!"):
                self._write(token.items[:1], token.line, None)
            elif self._language.name == "Magma" and token.items and token.items[0].text == "~":
                self._write(token.items[1:2], token.line, None)

    def _write(self, targets: list[Token], line: int, binding: _Binding | None) -> None:
        """Record a write to each name on the left of MATLAB's `[c, d] = …` or Python's
        `c, d = …`.
        """
        outer = targets[0].items if len(targets) == 1 and targets[0].kind == "group" else targets
        for name in {token.text.partition("::")[0] for token in outer if token.kind == "name"}:
            self.writes[name].append((line, binding))

    def _bind(
        self, left: list[Token], value: list[Token], line: int, goes_on: bool = False
    ) -> None:
        language, target, key = self._language, left[-_LONGEST_LEFT:], None
        marks = [
            n
            for n, token in enumerate(target)
            if token.text in (":", "=>") and token.kind == "sign"
        ]
        if marks and marks[-1] and language.name != "C":
            before, after = target[: marks[-1]], target[marks[-1] + 1 :]
            if target[marks[-1]].text == "=>" or not language.type_follows:
                target, key = after, before[-1].text  # the label of a case
            else:
                target = after if target[0].text in _BLOCK_WORDS else target[: marks[0]]
        if language.name == "C" and len(target) > 2 and target[-1].text == "PROGMEM":
            target = target[:-1]
        names = [n for n, token in enumerate(target) if token.kind == "name"]
        name, index = (target[names[-1]], target[names[-1] + 1 :]) if names else (None, [])
        is_one_of_several = language.type_follows and any(each.text == "," for each in target)
        binding = None
        if name and value and not is_one_of_several and all(each.kind == "group" for each in index):
            # Where types are declared, int c[3] = … gives a size and no place.
            previous = target[names[-1] - 1] if names[-1] else None
            is_statement = previous is None or previous.text.lower() in _BEFORE_STATEMENTS
            place = _place(index) if language.ends_at_line or (is_statement and not goes_on) else ()
            key = str(place) if place else key
            if "::" in name.text and language.name == "Julia":
                index = []
            title = (
                name.text.partition("::")[0]
                if language.name == "Julia"
                else name.text.rpartition("::")[2]
            )
            binding = _Binding(title, left[-_LONGEST_LEFT:], index, value, line, key, place)
            self.bindings.append(binding)
            if not place and re.search(r"(?:zeros|ones|empty)$", value[0].text):
                self.sizes[title] = value[1:2]
            self.writes[title].append((line, binding))
        else:
            self._write(target, line, None)


def _place(index: list[Token]) -> tuple[int | None, ...]:
    """Read the indices of an assignment, or return none unless all are numbers or colons."""
    text = ",".join("".join(each.text for each in group.items) for group in index)
    words = re.sub(r"(?:, *:)+$", "", text).replace(" ", "").split(",")
    try:
        place = tuple(None if word == ":" else _index_number(word) for word in words)
    except ValueError:
        return ()
    return place if place[-1] is not None and None not in place[place.count(None) :] else ()


def _index_number(word: str) -> int:
    digits = re.sub(r"^[0-9]*'d|^0+(?=[0-9])", "", re.sub(r"^[0-9]*'h", "0x", word))
    if not digits[:1].isdigit() or len(digits) > 12:
        raise ValueError(word)
    return int(re.sub(r"^[0-9]*'b", "0b", digits), 0)


def _starts_with_data(token: Token) -> bool:
    while token.kind == "group" and token.text != "(":
        first = next((each for each in token.items if each.kind != "break"), None)
        if first is None:
            return False
        if first.kind == "string":
            return token.text == "{"
        token = first
    return token.kind in ("number", "run")


def _tables(
    bindings: list[_Binding], language: Language, request: ReadRequest
) -> dict[str, list[_Binding]]:
    """Group the bindings that make each table. A name's later tables are called NAME@LINE."""
    tables: dict[str, list[_Binding]] = {}
    rows: defaultdict[str, dict[str, _Binding]] = defaultdict(dict)
    single: defaultdict[str, dict[str, _Binding]] = defaultdict(dict)
    for each in bindings:
        literal = Literal(each.value, each.left, language, request)
        if each.place and literal.is_number:
            single[each.name].setdefault(str(each.key), each)
        elif not (literal.is_table() or (each.place and literal.is_sequence)):
            continue
        elif each.key is None and not (each.index and language.ends_at_line):
            tables[f"{each.name}@{each.line}" if each.name in tables else each.name] = [each]
        elif each.key not in (None, "default", "others", "_"):
            rows[each.name].setdefault(str(each.key), each)
    # Code sets many single numbers, so those make a table only where there is no other, or by name.
    asked = (request.variable or "").split(",")
    for name, by_key in single.items():
        if len(by_key) > 1 and name not in rows and (name in asked or not (tables or rows)):
            rows[name] = by_key
    for name, by_key in rows.items():
        parts = list(by_key.values())
        if all(each.place for each in parts):
            if len(parts) > 1 or Literal(parts[0].value, [], language, request).is_table():
                ordered = sorted(parts, key=lambda each: [n or 0 for n in each.place])
                tables.setdefault(name, ordered)
        else:  # the branches of a case statement, which win over a plain assignment to the name
            tables[name] = parts
    return tables


def _root(parts: list[_Binding], language: Language, request: ReadRequest) -> tuple[Node, str]:
    """Return the nested lists of a table, and the sign of its final transpose if it has one."""
    name = parts[0].name
    if parts[0].place and Literal(parts[0].value, [], language, request).is_number:
        parts = _rows_of_numbers(parts, language, request)
    literals = [Literal(part.value, part.left, language, request) for part in parts]
    nodes = [each.node(name, part.line) for each, part in zip(literals, parts, strict=True)]
    if len(parts) == 1:
        return nodes[0], literals[0].transpose
    if any(each.transpose for each in literals):
        raise InputError(f"the rows of {name} are transposed one by one: write them out")
    # MATLAB's [1 1;] is one row.
    nodes = [node[0] if isinstance(node, list) and len(node) == 1 else node for node in nodes]
    if not all(part.place for part in parts):
        return nodes, ""
    if parts[0].place[0] is None:
        request.warn(f"each part of {name} that is assigned is read as a member, not as a column")
    for depth in range(len(parts[0].place) - 1, parts[0].place.count(None) - 1, -1):
        groups = _by_leading_indices(parts, depth, language, request)
        parts, nodes = (
            [parts[each[0]] for each in groups],
            [[nodes[n] for n in each] for each in groups],
        )
    return nodes[0], ""


def _by_leading_indices(
    parts: list[_Binding],
    depth: int,
    language: Language,
    request: ReadRequest,
    are_entries: bool = False,
) -> list[list[int]]:
    """Group the parts that agree in the indices before `depth`, and look for gaps in that one."""
    name = parts[0].name
    if len({(len(each.place), each.place.count(None)) for each in parts}) > 1:
        raise InputError(f"{name} is assigned in parts of different shapes: write it out")
    by_start = groupby(range(len(parts)), key=lambda n: parts[n].place[:depth])
    groups = [list(group) for _, group in by_start]
    least = min(each.place[depth] or 0 for each in parts)
    first = least if language.first_index is None else min(least, language.first_index)
    if language.name == "Python" and not are_entries:  # The keys of a dict often start at 1.
        first = min(least, 1)
    for group in groups:
        found = [parts[n].place[depth] for n in group]
        gap = next((n for n, index in enumerate(found, first) if index != n), None)
        if gap is None:
            continue
        missing = (
            f"{name} has no literal at index {gap}, before line {parts[group[gap - first]].line}"
        )
        if are_entries or depth > parts[0].place.count(None):
            raise InputError(f"{missing}, and code is never run: write out or save its values")
        request.warn(f"{missing}. The members that it has are renumbered from 0")
    return groups


def _rows_of_numbers(
    parts: list[_Binding], language: Language, request: ReadRequest
) -> list[_Binding]:
    """Join the assignments of single numbers into one list for each row."""
    depth, comma = len(parts[0].place) - 1, Token("sign", ",", parts[0].line)
    # One whole number of many bits may be a sequence by itself, and then a gap loses no entry.
    are_entries = depth > 0 or not request.may_be_packed
    rows = []
    for group in _by_leading_indices(parts, depth, language, request, are_entries):
        first = parts[group[0]]
        items = [token for n in group for token in (*parts[n].value, comma)]
        value = [Token("group", "[", first.line, items=items, quote="]")]
        rows.append(replace(first, value=value, place=first.place[:depth]))
    return rows


def _described(name: str, parts: list[_Binding], language: Language, request: ReadRequest) -> str:
    try:
        root, _ = _root(parts, language, replace(request, assumptions=[], warnings=[]))
    except InputError:
        return f"{name} (not a plain list, line {parts[0].line})"
    return f"{name} ({times(shape_of(root))}, line {parts[0].line})"


def _transposed(table: RawTable, name: str, sign: str, request: ReadRequest) -> RawTable:
    """Apply the transpose that the code applies. A column is one sequence, just as a row is."""
    if sign == "'":  # which in MATLAB and Julia also conjugates
        table.values = table.values.conj()
    if table.values.size in table.values.shape:
        return table
    if table.values.ndim != 2:
        raise InputError(f"{name} is transposed, and has more than two dimensions")
    if not (request.transpose or request.flock):
        request.warn(
            f"the code transposes {name}, so the columns as written are read as the sequences. "
            "For the rows as written, give --transpose"
        )
    return replace(table, values=table.values.T, lines=None)


def _note_changes(
    parts: list[_Binding], writes: _Writes, tables: dict[str, list[_Binding]], request: ReadRequest
) -> None:
    """Warn if other code writes to the table's name, since that code is not run."""
    name, first_line, read = parts[0].name, parts[0].line, set(map(id, parts))
    # A table that is assigned row by row may also have rows before the first one read.
    is_piecewise = parts[0].key is not None
    later = sorted(
        {
            line
            for line, binding in writes
            if id(binding) not in read and not (binding and binding.key == "_")
            if line >= first_line or (is_piecewise and binding and binding.index)
        }
    )
    if later:
        others = [other for other in tables if other.startswith(f"{name}@")]
        which = "later" if later[0] >= first_line else "other"
        request.warn(
            f"{which} code assigns to {name}, on line{'s' * (len(later) > 1)} {listed(later)}. It "
            f"is not run: the table is read as line {first_line} gives it"
            + (f". --variable also takes {listed(others)}" if others else "")
        )


def _note_declared_shape(binding: _Binding, root: Node, request: ReadRequest) -> None:
    """Warn if a C array is declared with another shape than is written.

    C fills a short initialiser with zeros, and takes a flat one for any shape.
    """
    declared = ["".join(each.text for each in group.items) for group in binding.index]
    written = shape_of(root)
    if not declared or any(token.kind == "string" for token in leaves(binding.value)):
        return
    sizes = zip(declared, written, strict=False)
    if len(declared) == len(written):
        agrees = all(not size.isdigit() or size == str(count) for size, count in sizes)
    else:
        agrees = bool(request.length or request.iq)
    if not agrees:
        request.warn(
            f"{binding.name} is declared as [{']['.join(declared)}], but is read as it is "
            f"written, {times(written)}. --length cuts a flat list into sequences"
        )
