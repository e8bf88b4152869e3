"""The options of one read, and the notes that the readers make on the way."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ... import limits
from ...errors import InputError, excerpt, whole_number
from ...members import Indices, InputChanges
from ...spans import spans_of
from .file_limits import Budget

ENTRY_NOTATIONS = ("exponents", "values", "radians", "degrees", "turns")  # a number is one entry
PACKED_NOTATIONS = ("hex", "octal", "decimal", "base64", "runs")  # a word is many bits
NOTATIONS = ENTRY_NOTATIONS + PACKED_NOTATIONS
PADDINGS = ("start", "end", "none")
# The keywords of `load` that only a file can take.
READING_FLAGS = (
    *("notation", "alphabet", "variable", "transpose", "flock", "length", "padding", "columns"),
    *("iq", "raw"),
)
RAW_TYPES = ("int8", "int16", "float32", "float64", "complex64", "complex128")


@dataclass(frozen=True)
class IndexList:
    """Inclusive spans of members or columns, in the order given."""

    flag: str
    noun: str
    spans: tuple[tuple[int, int], ...]

    @classmethod
    def parse(cls, flag: str, noun: str, given: str | Iterable[int]) -> "IndexList":
        if isinstance(given, str):
            spans = [(span[0], span[-1]) for span in spans_of(flag, given)]
        elif isinstance(given, Iterable) and not isinstance(given, bytes):
            some = itertools.islice(given, limits.MAX_MEMBERS + 1)
            spans = [(whole_number(f"a {noun} in {flag}", m, least=0),) * 2 for m in some]
        else:
            raise InputError(f'{flag} must be like "0,3,5..9" or a list, not {excerpt(given)}')
        if not spans:
            raise InputError(f"{flag} names no {noun}")
        for (_, last), (first, _) in itertools.pairwise(sorted(spans)):
            if first <= last:
                raise InputError(f"{flag} names {noun} {excerpt(first)} twice")
        return cls(flag, noun, tuple(spans))

    def indices(self, count: int, holder: str = "the file") -> Indices:
        """List the chosen indices, and refuse any that is not under `count`."""
        largest = max(last for _, last in self.spans)
        if largest >= count:
            raise InputError(
                f"{self.flag} names {self.noun} {excerpt(largest)}, but {holder} has only "
                f"{self.noun}s 0..{count - 1}"
            )
        return np.concatenate([np.arange(first, last + 1) for first, last in self.spans])


@dataclass
class ReadRequest:
    """The keywords of `load` for one read, with the assumptions and warnings that arise
    on the way.
    """

    alphabet: int | None = None
    variable: str | None = None
    transpose: bool = False
    flock: int | None = None
    length: int | None = None
    padding: str | None = None
    select: IndexList | None = None
    notation: str | None = None
    columns: IndexList | None = None
    iq: bool = False
    raw: str | None = None
    may_pad: bool = False  # Zeros at the end of a row change no aperiodic correlation.
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The options that a reader has applied itself. The others are applied last, or refused.
    applied: set[str] = field(default_factory=set)
    budget: Budget = field(default_factory=Budget)
    moved: float = 0.0  # this and the scale are as in `InputChanges`
    scale: float = 1.0

    def __post_init__(self) -> None:
        for name in ("alphabet", "flock", "length"):
            if (value := getattr(self, name)) is not None:
                setattr(self, name, whole_number(f"--{name}", value, least=1))
        limits.require_at_most("--alphabet", self.alphabet or 1, limits.MAX_ALPHABET)
        limits.require_at_most("--length", self.length or 1, limits.MAX_MEMBER_ENTRIES)
        limits.require_at_most("--flock", self.flock or 1, limits.MAX_MEMBER_ENTRIES)
        for name, choices in (("padding", PADDINGS), ("notation", NOTATIONS), ("raw", RAW_TYPES)):
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(
                    f"--{name} must be one of {', '.join(choices)}, not {excerpt(value)}"
                )
        for name in ("transpose", "iq"):
            if (value := getattr(self, name)) not in (True, False):
                raise InputError(f"--{name} must be True or False, not {excerpt(value)}")
        if not isinstance(self.variable, str | None):
            raise InputError(f"--variable must be a name, not {excerpt(self.variable)}")
        if self.notation == "values" and self.alphabet:
            raise InputError("--notation values takes entries as they are, with no --alphabet")
        if self.iq and self.notation not in (None, "values"):
            raise InputError(f"--iq contradicts --notation {self.notation}")

    @property
    def may_be_packed(self) -> bool:
        """Whether the flags allow a word such as "BEEF" to be data."""
        return self.notation in PACKED_NOTATIONS or bool(self.length and not self.notation)

    def chosen_members(self, count: int) -> Indices:
        """Apply --select to `count` members."""
        assert self.select is not None
        chosen = self.select.indices(count)
        self.assume(f"--select keeps {len(chosen)} of {count} members, renumbered from 0")
        return chosen

    @property
    def changes(self) -> InputChanges:
        notes = tuple(self.assumptions), tuple(self.warnings)
        return InputChanges(*notes, self.moved, self.scale, is_declared=self.alphabet is not None)

    def take_notes(self, other: "ReadRequest") -> None:
        """Take over the notes of a trial read that has succeeded."""
        self.applied |= other.applied
        self.assumptions += [note for note in other.assumptions if note not in self.assumptions]
        self.warnings += [note for note in other.warnings if note not in self.warnings]

    def assume(self, note: str) -> None:
        if note not in self.assumptions:
            self.assumptions.append(note)

    def warn(self, note: str) -> None:
        if note not in self.warnings:
            self.warnings.append(note)


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join items for a message, cut short if there are many."""
    names = [str(item)[:200] for item in items]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
