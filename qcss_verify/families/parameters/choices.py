"""Parameters that are chosen once the size is known: a number, a list of numbers, or a switch."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, shown, whole_number
from .values import Values

Given = Mapping[str, object]


class Choice(ABC):
    """One parameter. A family settles its choices in order, so each may read the earlier ones."""

    name: str
    rule: str  # as `list` and the messages state it
    required = False
    is_list = False

    @abstractmethod
    def choose(self, v: Values, given: Given) -> Values:
        """`v` with this parameter as given, or with its default."""

    def options(self, v: Values) -> Sequence[int]:
        """Every admissible value in ascending order, for a parameter that `find` may vary."""
        return ()

    def is_spelt(self, v: Values) -> bool:
        """Whether the case's params name it. Stores key on those, so this must never change."""
        return True


@dataclass(frozen=True)
class Number(Choice):
    """A whole number among the ascending `admissible` ones."""

    name: str
    rule: str
    admissible: Callable[[Values], Sequence[int]]
    default: Callable[[Values], int]
    optional: bool = False  # params leave its default out

    def options(self, v: Values) -> Sequence[int]:
        return self.admissible(v)

    def choose(self, v: Values, given: Given) -> Values:
        value = whole_number(self.name, given.get(self.name, self.default(v)))
        if value not in (options := self.options(v)):
            raise InputError(
                f"{self.rule}, but {self.name} = {shown(value)}.{nearby_text(value, options)}"
            )
        return v.with_(**{self.name: value})

    def is_spelt(self, v: Values) -> bool:
        return not self.optional or getattr(v, self.name) != self.default(v)


@dataclass(frozen=True)
class NumberList(Choice):
    """Whole numbers that each pass `allows`, in the order given. `default` is a tuple or range."""

    name: str
    rule: str
    allows: Callable[[Values, int], bool]
    default: Callable[[Values], Sequence[int]]
    any_length: bool = False  # else as many as the default has
    may_repeat: bool = False
    is_list = True

    def choose(self, v: Values, given: Given) -> Values:
        chosen = self.default(v)
        if self.name in given:
            value = given[self.name]
            # A command line cannot tell a list of one number from the number.
            entries = listed(self.name, [value] if isinstance(value, int | np.integer) else value)
            if fault := self._fault(v, entries):
                raise InputError(f"{self.rule}, but it {fault}")
            if len(entries) != len(chosen) or entries != list(chosen):
                chosen = tuple(entries)
        return v.with_(**{self.name: chosen})

    def _fault(self, v: Values, entries: list[int]) -> str | None:
        count = len(self.default(v))
        if self.any_length and not entries:
            return "is empty"
        if not self.any_length and len(entries) != count:
            return f"has {len(entries)} entries instead of {count}"
        seen = set()
        for entry in entries:
            if not self.allows(v, entry):
                return f"contains {shown(entry)}"
            if entry in seen and not self.may_repeat:
                return f"repeats {entry}"
            seen.add(entry)
        return None

    def is_spelt(self, v: Values) -> bool:
        return bool(getattr(v, self.name) != self.default(v))


@dataclass(frozen=True)
class Switch(Choice):
    """True or false, or 1 or 0. It is off by default."""

    name: str
    rule: str

    def choose(self, v: Values, given: Given) -> Values:
        value = given.get(self.name, False)
        if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
            raise InputError(f"{self.name} must be true or false, not {shown(value)}")
        return v.with_(**{self.name: bool(value)})

    def is_spelt(self, v: Values) -> bool:
        return bool(getattr(v, self.name))


def nearby_text(value: int, options: Sequence[int], what: str = "admissible values") -> str:
    """A sentence that offers up to two of the ascending options on each side of the value."""
    place = bisect_left(options, value)
    nearby = options[max(place - 2, 0) : place + 2]
    return f" Nearby {what}: {', '.join(map(str, nearby))}."


def listed(name: str, value: object, in_order: bool = True) -> list[int]:
    """The whole numbers of a list or array, or of a set where their order does not matter."""
    unordered = isinstance(value, Mapping) or (in_order and isinstance(value, Set))
    scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    if unordered or scalar or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list of whole numbers, not {shown(value)}")
    return [whole_number(f"each entry of {name}", entry) for entry in value]
