"""JSON objects, such as {"alphabet": 4, "exponents": [...]}, and lists of records.

A bare list of numbers is read as brackets.
"""

import functools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...errors import InputError, excerpt
from ...qcss import QCSS
from ..core.file_limits import LETTERS, LISTS, MAX_NESTING, Budget, require_shallow
from ..core.request import ReadRequest, listed
from ..core.table import Origin, RawTable
from ..core.variables import beside, chosen_table, declared_alphabet
from .brackets import Leaf, Node, nested_table
from .numerals import parse_number

_WHOLE_OBJECT = "the whole object"
_MAX_NUMBER_CHARACTERS = 400
_SEQUENCE_STRING = re.compile(r"[+0-]{3,}|(?:0x)?[0-9a-fA-F]{4,}")


class _Number(str):
    """A JSON number, with its digits as they were printed."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def read_json(text: str, request: ReadRequest) -> RawTable:
    request.budget.spend(text.count("[") + text.count("{"), LISTS)
    document = _parse(text)
    if _are_records(document):
        document = _by_field(document, request.budget)
    fields = dict(_flattened(document, request.budget))
    numbered = {name: value for name, value in fields.items() if isinstance(value, dict)}
    lists = [
        name
        for name, value in fields.items()
        if isinstance(value, list | dict)
        and (not isinstance(value, _Field) or value.holds_sequences)
        and (name == _WHOLE_OBJECT or (name.rpartition(".")[0] or _WHOLE_OBJECT) not in numbered)
    ]
    return chosen_table(list(fields), lists, functools.partial(_field_table, fields), request)


def _field_table(fields: dict[str, Any], name: str, request: ReadRequest) -> RawTable:
    if isinstance(numbered := fields[name], dict):
        keys = sorted(numbered, key=float)
        request.assume(f"its values are read in the order of their keys: {listed(keys)}")
        fields[name] = [numbered[key] for key in keys]
    if isinstance(fields[name], _Field):
        if None in fields[name]:
            raise InputError(f"record {fields[name].index(None)} (counted from 0) has no {name}")
        request.assume(f"the {name} of each record is a member")
    if not isinstance(fields[name], list):
        raise InputError(f"{name} must be a list, not {excerpt(fields[name])}")
    alphabet = fields.get(beside(name, "alphabet"))
    if alphabet is None and isinstance(fields[name], _Field):  # It may stand beside the records.
        alphabet = fields.get(beside(name.rpartition(".")[0], "alphabet"))
    if alphabet is not None:
        alphabet = declared_alphabet(float(alphabet) if isinstance(alphabet, _Number) else alphabet)
    table = nested_table(_node(fields[name], name, 1), request, alphabet or request.alphabet)
    table.format, table.alphabet = "JSON", alphabet
    table.are_exponents = name == beside(name, "exponents")
    table.shape_is_declared = table.are_exponents and alphabet is not None
    return table


def write_json(qcss: QCSS, path: Path, origin: Origin | None) -> None:
    head = {"row": origin.row, "params": origin.params} if origin else {}
    compact = json.JSONEncoder(separators=(",", ":")).encode
    with path.open("w", encoding="ascii", newline="\n") as file:
        # A member at a time: the whole set as Python lists takes ten times its size.
        file.write(compact({**head, "alphabet": qcss.alphabet})[:-1] + ',"exponents":[')
        for index, member in enumerate(qcss.exponents):
            file.write((",\n" if index else "\n") + compact(member.tolist()))
        file.write("\n]}\n")


def _parse(text: str) -> Any:
    # A set has few distinct numbers, so each is made once and an entry costs only a pointer.
    number = functools.cache(_number)
    try:
        return json.loads(
            text,
            parse_int=number,
            parse_float=number,
            parse_constant=number,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno} is not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        require_shallow(MAX_NESTING + 1)
        raise


def _number(text: str) -> _Number:
    if len(text) > _MAX_NUMBER_CHARACTERS:
        raise InputError("the JSON holds a number with too many digits")
    return _Number(text)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the JSON key {excerpt(key)} appears twice")
        fields[key] = value
    return fields


def _are_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(type(each) is dict for each in value)


class _Field(list[Any]):
    """One field of every record. It may be the set only if each value is a whole sequence."""

    @property
    def holds_sequences(self) -> bool:
        return any(
            isinstance(each, list) or (type(each) is str and _SEQUENCE_STRING.fullmatch(each))
            for each in self
        )


def _by_field(records: list[dict[str, Any]], budget: Budget) -> dict[str, Any]:
    """Turn a list of records into a list for each field. An alphabet that all share stays one."""
    fields: dict[str, Any] = {}
    keys = dict.fromkeys(key for each in records for key in each)
    budget.spend(len(keys) * len(records), LETTERS)
    for key in keys:
        values = _Field(_as_list(each.get(key)) for each in records)
        fields[key] = (
            values[0] if key == "alphabet" and values.count(values[0]) == len(values) else values
        )
        if key == "alphabet" and fields[key] is values:
            raise InputError("the records declare different alphabets")
    return fields


def _as_list(value: Any) -> Any:
    """Read a text of three or more numbers, such as "1 -1 1" or "[1, -1, 1]", as a list."""
    words = value.strip("[]() ").replace(",", " ").split() if type(value) is str else []
    is_list = len(words) > 2 and all(parse_number(each) is not None for each in words)
    return [*map(_number, words)] if is_list else value


def _flattened(
    fields: dict[str, Any], budget: Budget, prefix: str = "", depth: int = 1
) -> Iterator[tuple[str, Any]]:
    """Yield the values by their dotted names.

    An object that is keyed by numbers also stands for a list.
    """
    require_shallow(depth)
    is_numbered = len(fields) > 1 and all(key.isdecimal() for key in fields)
    if is_numbered and {type(value) for value in fields.values()} in ({list}, {str}):
        yield prefix.removesuffix(".") or _WHOLE_OBJECT, fields
    for key, value in fields.items():
        budget.spend(len(prefix) + len(key), LETTERS)
        if _are_records(value):
            yield from _flattened(_by_field(value, budget), budget, f"{prefix}{key}.", depth + 1)
        elif isinstance(value, dict):
            yield from _flattened(value, budget, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def _node(items: list[Any], name: str, depth: int) -> Node:
    require_shallow(depth)
    types = set(map(type, items))
    if types == {list}:
        return [_node(item, f"{name}[{i}]", depth + 1) for i, item in enumerate(items)]
    if types & {list, dict}:
        odd = next(i for i, item in enumerate(items) if isinstance(item, list | dict))
        kind = "an object" if isinstance(items[odd], dict) else "a list among single values"
        raise InputError(f"{name}[{odd}] is {kind}, where a set has only lists of numbers")
    if types == {_Number}:
        return Leaf(items, quoted=False)
    cells = [str(item) for item in items]
    cells = [cell.replace(" ", "") if cell.endswith(("i", "j")) else cell for cell in cells]
    return Leaf(cells, quoted=types == {str})
