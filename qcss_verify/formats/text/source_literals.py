"""The value of an assignment as nested lists, if it is a literal and not an expression."""

import math
import re

from ...errors import InputError, shown
from ..core.request import Request, listed
from .brackets import outermost_lists
from .nested import Leaf, Node
from .numerals import parse_number
from .source_assignments import Assignment

_TYPE = r"(?:u?int|float|complex)[0-9]*|double|single"
# What only chooses a container or a type. The one group that matches holds the contents.
_WRAPPER = re.compile(
    rf"(?:\w+\.)?(?:(?:as)?array|[mM]atrix|[vV]ector|tensor|tuple|list|{_TYPE})\s*\((.*)\)"
    r"|(?:Dict|(?:U?Int|Float|ComplexF)[0-9]*)([\[(].*)"  # Julia's Int8[…] and Dict(…)
    r"""|\(\s*(["'][^"']*["'])\s*\)""",  # a string in parentheses
    re.DOTALL,
)
_TYPE_ARGUMENT = re.compile(rf"\s*(?:,\s*(?:dtype\s*=\s*[\w.\"]+|(?:\w+\.)?(?:{_TYPE}))?\s*)*")
_KEY = re.compile(r"""(?<=[{(,])(\s*)("[^"]*"|-?[0-9]+)\s*(?::|=>)""")
_STRING = re.compile(r"""["']([^"']*)["']""")
_SEQUENCE_STRING = re.compile(r"[+-]{2,}|(?:0x)?[0-9a-fA-F]{2,}")
# A list inside an expression. After a name or a bracket it would be an index.
_INNER_LIST = re.compile(r"(?<![\w\])])[\[{][^\[\]{}]*[\]}]")
# A sign apart from its number or before a list, or an operator after a list.
_OPERATOR = re.compile(r"[+-]\s+[0-9]|[+-]\s*[\[({]|[\])}]\s*[-+*/'.]")
_LONG_STRING = 8
_SAMPLE_CHARACTERS = 10_000


def looks_like_table(value: str, request: Request) -> bool:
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


def literal_of(assignment: Assignment, language: str, request: Request) -> Node:
    name, value = assignment.name, _unwrapped(assignment.value)
    line = assignment.value_line + assignment.value.count("\n", 0, assignment.value.find(value))
    if match := _STRING.fullmatch(value):
        return Leaf([match[1]], quoted=True, line=line)
    is_one_list = value[0] in "[({" and _end_of_first(value) == len(value)
    if not is_one_list or _OPERATOR.search(value):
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
