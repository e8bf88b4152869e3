"""JSON objects, such as {"alphabet": 4, "exponents": [...]}. A bare list is read as brackets."""

import functools
import json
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

_WHOLE_OBJECT = "the whole object"
_MAX_NUMBER_CHARACTERS = 400


class _Number(str):
    """A JSON number, with its digits as they were printed."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def read_json(text: str, request: ReadRequest) -> RawTable:
    request.budget.spend(text.count("[") + text.count("{"), LISTS)
    fields = dict(_flattened(_parse(text), request.budget))
    numbered = {name: value for name, value in fields.items() if isinstance(value, dict)}
    lists = [
        name
        for name, value in fields.items()
        if isinstance(value, list | dict)
        and (name == _WHOLE_OBJECT or (name.rpartition(".")[0] or _WHOLE_OBJECT) not in numbered)
    ]
    return chosen_table(list(fields), lists, functools.partial(_field_table, fields), request)


def _field_table(fields: dict[str, Any], name: str, request: ReadRequest) -> RawTable:
    if isinstance(numbered := fields[name], dict):
        keys = sorted(numbered, key=float)
        request.assume(f"its values are read in the order of their keys: {listed(keys)}")
        fields[name] = [numbered[key] for key in keys]
    if not isinstance(fields[name], list):
        raise InputError(f"{name} must be a list, not {excerpt(fields[name])}")
    alphabet = fields.get(beside(name, "alphabet"))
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


def _parse(text: str) -> dict[str, Any]:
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
        if isinstance(value, dict):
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
