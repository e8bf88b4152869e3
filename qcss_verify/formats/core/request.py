"""The options of one read, and the notes that the readers make on the way."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ... import limits
from ...errors import InputError, shown, whole_number
from ...members import Indices

NOTATIONS = (
    "exponents",
    "values",
    "radians",
    "degrees",
    "hex",
    "octal",
    "decimal",
    "base64",
    "runs",
)
PADDINGS = ("start", "end")

_SPAN = re.compile(r"\s*([0-9]{1,18})\s*(?:\.\.\s*([0-9]{1,18})\s*)?")


@dataclass(frozen=True)
class MemberSelection:
    """Inclusive spans of members, in the order given."""

    spans: tuple[tuple[int, int], ...]

    @classmethod
    def parse(cls, select: str | Iterable[int]) -> "MemberSelection":
        if isinstance(select, str):
            spans = [_span(part) for part in select.split(",")]
        elif isinstance(select, Iterable) and not isinstance(select, bytes):
            some = itertools.islice(select, limits.MAX_MEMBERS + 1)
            spans = [(whole_number("a member in --select", m, least=0),) * 2 for m in some]
        else:
            raise InputError(f'--select must be like "0,3,5..9" or a list, not {shown(select)}')
        if not spans:
            raise InputError("--select names no member")
        for (_, last), (first, _) in itertools.pairwise(sorted(spans)):
            if first <= last:
                raise InputError(f"--select names member {shown(first)} twice")
        return cls(tuple(spans))

    def indices(self, count: int) -> Indices:
        """The chosen indices among `count` members."""
        largest = max(last for _, last in self.spans)
        if largest >= count:
            raise InputError(
                f"--select names member {shown(largest)}, but the file has only members "
                f"0..{count - 1}"
            )
        return np.concatenate([np.arange(first, last + 1) for first, last in self.spans])


def _span(text: str) -> tuple[int, int]:
    match = _SPAN.fullmatch(text)
    if not match:
        raise InputError(
            f"--select takes members counted from 0, as in 15..32 or 0,3,5..9, not {shown(text)}"
        )
    first, last = int(match[1]), int(match[2] or match[1])
    if last < first:
        raise InputError(f"--select {first}..{last} runs backwards")
    return first, last


@dataclass
class Request:
    alphabet: int | None = None
    variable: str | None = None
    transpose: bool = False
    flock: int | None = None
    length: int | None = None
    padding: str | None = None
    selection: MemberSelection | None = None
    notation: str | None = None
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The options that a reader has applied itself. The others are applied last, or refused.
    applied: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        for name in ("alphabet", "flock", "length"):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, whole_number(f"--{name}", value, least=1))
        limits.require_at_most("--alphabet", self.alphabet or 1, limits.MAX_ALPHABET)
        limits.require_at_most("--length", self.length or 1, limits.MAX_MEMBER_ENTRIES)
        limits.require_at_most("--flock", self.flock or 1, limits.MAX_MEMBER_ENTRIES)
        if self.padding not in (None, "start", "end"):
            raise InputError(f"--padding must be start or end, not {shown(self.padding)}")
        if not isinstance(self.variable, str | None):
            raise InputError(f"--variable must be a name, not {shown(self.variable)}")
        if self.transpose not in (True, False):
            raise InputError(f"--transpose must be True or False, not {shown(self.transpose)}")

    def assume(self, note: str) -> None:
        if note not in self.assumptions:
            self.assumptions.append(note)

    def warn(self, note: str) -> None:
        if note not in self.warnings:
            self.warnings.append(note)


def listed(items: Iterable[object], most: int = 8) -> str:
    """A list as a message gives it: short, whatever its size."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
