"""The options of one read, and the notes that the readers make on the way."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from .. import limits
from ..errors import InputError, shown, whole_number
from .selection import Selection


@dataclass
class Request:
    alphabet: int | None = None
    variable: str | None = None
    transpose: bool = False
    flock: int | None = None
    length: int | None = None
    padding: str | None = None
    selection: Selection | None = None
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
