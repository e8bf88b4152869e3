"""The values that a sweep gives one parameter, such as 2,4,8..12. They are never listed out."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ...errors import InputError, TooLargeError, whole_number
from ...families.parameters.choices import Choice, Switch, listed
from ...families.parameters.spelling import parse_assignments
from ...formulas.formula import Formula
from ...spans import MAX_DIGITS, spans_of


@dataclass(frozen=True)
class ValueRanges:
    """Whole numbers in ascending order, each once.

    >>> list(values_of("K", "8..10, 2, 9"))
    [2, 8, 9, 10]
    """

    spans: tuple[range, ...]

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(self.spans)

    def __contains__(self, value: object) -> bool:
        return isinstance(value, int) and any(value in span for span in self.spans)

    @property
    def count(self) -> int:
        return sum(map(len, self.spans))


@dataclass(frozen=True)
class ValueLists:
    """The values of a parameter such as rho, each of which is a list."""

    lists: tuple[list[int], ...]

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self.lists)

    @property
    def count(self) -> int:
        return len(self.lists)


@dataclass(frozen=True)
class FormulaValue:
    """One value for each combination of the other parameters, as K = (p − 1)/2 gives."""

    formula: Formula
    count = 1

    def __iter__(self) -> Iterator[Formula]:
        return iter([self.formula])


Axis = ValueRanges | ValueLists | FormulaValue


def axis_of(name: str, given: object, choice: Choice | None) -> Axis:
    """Read the values of any parameter. Those that set the size have no `choice`."""
    if isinstance(given, Iterator):  # such as itertools.permutations(range(5))
        given = list(given)
    if choice and (choice.is_list or (choice.may_be_list and _has_lists(given))):
        return _lists_of(name, given)
    return values_of(name, _as_digits(given) if isinstance(choice, Switch) else given)


def _has_lists(given: object) -> bool:
    """Tell whether lists are meant, since 2,0,1 alone also stands for three numbers."""
    if isinstance(given, str):
        return given.lstrip().startswith(("[", "("))
    is_list = isinstance(given, list | tuple | np.ndarray)
    return is_list and any(isinstance(each, list | tuple | np.ndarray) for each in given)  # type: ignore[attr-defined]


def _lists_of(name: str, given: object) -> ValueLists:
    """Read one list, as `verify` takes it, or several, as in [2,0,1],[1,0,2]."""
    if isinstance(given, str):
        if ".." in given:
            raise InputError(f"{name} is one list, as in {name}=2,0,1, and takes no range")
        parts = re.split(r"(?<=[])])\s*,\s*(?=[\[(])", given)
        lists = [parse_assignments([f"{name}={part}"])[name] for part in parts]
        given = lists if len(lists) > 1 else lists[0]
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, int):
        given = [given]
    if isinstance(given, list | tuple) and any(isinstance(each, Iterable) for each in given):
        return ValueLists(tuple(listed(name, each) for each in given))
    return ValueLists((listed(name, given),))


def _as_digits(given: object) -> object:
    """Replace true by 1 and false by 0."""
    if isinstance(given, str):
        return given.lower().replace("true", "1").replace("false", "0")
    if isinstance(given, list | tuple | set):
        return [_as_digits(each) for each in given]
    return int(given) if isinstance(given, bool | np.bool_) else given


def values_of(name: str, given: object) -> ValueRanges:
    """Read whole numbers from a number, a range, text such as "2,4,8..12", or a list of those."""
    if isinstance(given, range) and given:
        # A range stays whole even if it has a step, so that it may be of any length.
        span = given if given.step > 0 else given[::-1]
        _bounded(name, span[0])
        _bounded(name, span[-1])
        return ValueRanges((span,))
    if isinstance(given, np.ndarray):
        given = given.tolist()
    items = given if isinstance(given, list | tuple | set | frozenset | range) else [given]
    spans = sorted((span for item in items for span in _spans(name, item)), key=lambda s: s.start)
    if not spans:
        raise InputError(f"{name} is given no values")
    return ValueRanges(_merged(spans))


def _spans(name: str, item: object) -> list[range]:
    if isinstance(item, str):
        return spans_of(name, item)
    number = _bounded(name, item)
    return [range(number, number + 1)]


def _bounded(name: str, value: object) -> int:
    number = whole_number(name, value, least=0)
    if number >= 10**MAX_DIGITS:
        raise TooLargeError(f"too large: a value of {name} has more than {MAX_DIGITS} digits")
    return number


def _merged(spans: Iterable[range]) -> tuple[range, ...]:
    merged: list[range] = []
    for span in spans:
        if merged and span.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, max(merged[-1].stop, span.stop))
        else:
            merged.append(span)
    return tuple(merged)
