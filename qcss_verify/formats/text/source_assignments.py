"""Find the assignments in source code that `bare_code` has reduced to its statements."""

import re
from dataclasses import dataclass

# Brackets, what may end a statement, and an = that is no comparison or arrow.
_MARK = re.compile(r"[\[\](){};,\n]|(?<![=!<>~])=(?![=>])")
INDEX = r"(?:\[[^\[\]]*\]|\([^()]*\)|\{[^{}]*\})"
# The end of a left-hand side: "c", "c(1,:)", "c[2][4] PROGMEM", "c +", or Magma's "c :".
_TARGET = re.compile(
    rf"(?P<name>[^\W\d][\w.]*)\s*(?P<index>(?:{INDEX}\s*)*)(?:(?<=\] )[A-Z_]+\s*)?"
    r"(?P<operator>\.?[-+*/^%&|]{0,2}):?\Z"
)
# Python's "c: list[int]" and Julia's "c::Vector{Int}".
_ANNOTATED = re.compile(r"\s*(?:const )?(?!else\b|try\b)([^\W\d][\w.]*) *::?[^:=]+\Z")
# C++ may leave out the =, as in "vector<int> c{1, -1}".
_BRACE_INITIALISER = re.compile(r"(?<=[>\w] )(\w+(?:\[\w*\])*) *(?=\{\s*(?:[-+0-9\"]|\{))")
_STRAY_DATA = re.compile(r"[\s\[]*[-+]?[0-9]")


@dataclass
class Assignment:
    line: int
    left: str  # all of the statement before the =
    name: str
    index: str  # what follows the name in brackets
    is_plain: bool  # unlike "a += …" and "a, b = …"
    value: str
    value_line: int


def find_assignments(code: str, language: str) -> list[Assignment]:
    """Every assignment that is a statement, and not a keyword argument.

    There are none if numbers stand outside all of them: that is a printout, and not code.
    """
    if language == "C":
        code = _BRACE_INITIALISER.sub(r"\1 = ", code)
    enders = {"C": ";,", "Magma": ";", "MATLAB": ";,\n"}.get(language, ";\n")
    found: list[Assignment] = []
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


def _assignment(left: str, value: str, line: int, language: str) -> Assignment:
    annotated = _ANNOTATED.match(left) if language in ("Python", "Julia") else None
    targets = annotated[1] if annotated else left.rstrip()
    target = _TARGET.search(targets)
    name, index, operator = target.groups() if target else ("", "", "")
    is_one_of_several = target and targets[: target.start()].rstrip().endswith(",")
    is_plain = bool(name) and not (operator or is_one_of_several)
    value_line = line + value.count("\n", 0, len(value) - len(value.lstrip()))
    return Assignment(line, left, name, index, is_plain, value.strip(), value_line)
