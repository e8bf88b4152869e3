"""What is known of a family, whether it is the catalogue's or a user's own."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import ModuleType
from typing import Any, NamedTuple

from ..formulas.formula import Formula, Scope
from .errata import Misprint
from .parameters.choices import Choice
from .parameters.sizes import Shape, Size, Values
from .process import Host

PAPER = (
    "Luo, Ezerman and Ling, “New Interleaving Constructions of Asymptotically Optimal Periodic "
    "Quasi-Complementary Sequence Sets”"
)
TABLE_1 = "Table 1: QCSS families"
TABLE_2 = "Table 2: sequence sets"
FURTHER = "Further QCSS families"
CLASSICAL = "Classical sets"
SECTIONS = (TABLE_1, TABLE_2, FURTHER, CLASSICAL)  # of the catalogue
OWN = "Your own families"

READ_AS_BOUND = "Table 2 prints its values without ≤. They are read as upper bounds."
RECONSTRUCTED = "A reconstruction: the paper gives only parameters and a citation."


class ShapeFormulas(NamedTuple):
    M: Formula
    K: Formula
    N: Formula

    def at(self, v: Values) -> Shape:
        return self.M.whole(v), self.K.whole(v), self.N.whole(v)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Family:
    """A builder and its formulas. `declaring.py` makes one from a decorated function."""

    row: int | str
    section: str
    name: str
    definition: str  # the formula of the entries, for a reader
    origin: str  # where that comes from, in a sentence or two
    source: str  # the same in a few words, for a table

    size: Size
    size_defaults: Mapping[str, int]
    choices: tuple[Choice, ...]
    where: tuple[Formula, ...]  # every clause of the condition on the parameters
    # the clauses on the size that `size` does not check itself
    size_conditions: tuple[Formula, ...]
    example: Mapping[str, Any] | None  # the case that `table` measures

    scope: Scope  # the letters that its formulas may use
    letters: tuple[str, ...]  # the meanings of those that are no parameters: "s = |2K − q|"
    shape: ShapeFormulas
    alphabet: Formula
    claim: Formula | None
    equality: Formula | bool  # where the claim is ϑ_max = …, and not only a bound
    kinds: tuple[str, ...]  # that the claim covers; the first is the default
    zone: Formula | None  # the claim covers the shifts with |τ| < zone
    doppler: Formula | None  # and of the Doppler shifts with |f| < doppler

    builder: Callable[..., Any] | None  # None if it is in another process, or was read from a store
    arguments: tuple[str, ...]  # the builder's
    declaration: Mapping[str, Any]  # the keywords that it was declared with

    # Only a user's own family has these.
    location: str = ""  # of its decorator: "mine.py, line 3"
    file: str | None = None
    digest: str | None = None  # of its code and its formulas
    modules: Mapping[str, ModuleType] = field(default_factory=dict)  # of the user's, that it uses
    host: Host | None = None  # where its builder runs, unless that is in this process

    # Only the catalogue's families have the rest.
    spelt_out: Formula | bool = False  # the cases that the paper itself defines
    misprints: tuple[Misprint, ...] = ()
    remarks: Mapping[str, Formula] = field(default_factory=dict)  # and the cases of each
    field_extension: int = 0  # α generates GF(q^field_extension); 0 where no α is recorded
    product: bool = False  # built as two factors, to which the size limits then apply
    of_complete_codes: bool = False  # each set is a union of complete complementary codes

    # Paths to infinity, each as equations such as "n = 2". paths.py explains these three.
    series: tuple[str, ...] = ()
    holds: tuple[str, ...] = ("",)
    series_names: Mapping[str, str] = field(default_factory=dict)
    where_at_any_size: str = ""  # for `limit`, if `where` also keeps the sets within our limits
    optimal_while: str = ""  # a condition of the paper's that `limit` cannot derive

    # For time estimates only: measuring finds its reductions in the data.
    classes: Formula | None = None
    orbit: Formula | None = None

    @property
    def is_own(self) -> bool:
        return self.section == OWN

    @property
    def key(self) -> int | str:
        """The name under which a store files its cases.

        An edited builder has another digest, and so another key.
        """
        return f"{self.row}@{self.digest}" if self.digest else self.row

    @property
    def address(self) -> str:
        """The word by which a command finds it, even from another folder than its file's."""
        return f"{self.file}:{str(self.row).rpartition(':')[2]}" if self.file else str(self.row)

    @cached_property
    def choices_as_spelt(self) -> tuple[Choice, ...]:
        """The choices in the order in which they are written.

        `phases` is settled before K, whose rule reads it, but is written last.
        """
        return tuple(sorted(self.choices, key=lambda choice: choice.name == "phases"))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names that the row accepts, those of its size first."""
        return (*self.size.names, *(choice.name for choice in self.choices_as_spelt))

    def choice(self, name: str) -> Choice | None:
        return next((choice for choice in self.choices if choice.name == name), None)

    @cached_property
    def chosen_sides(self) -> tuple[bool, ...]:
        """Whether a choice enters the formula of K, and whether one enters that of N."""
        names = {choice.name for choice in self.choices}
        return tuple(bool(side.parameters & names) for side in self.shape[1:])

    @cached_property
    def is_sequence_set(self) -> bool:
        """Whether its members are single sequences: K = 1."""
        return self.shape.K.text == "1"

    @cached_property
    def is_quasi_complementary(self) -> bool:
        """Whether its sets must have M > K > 1."""
        return self.section in (TABLE_1, FURTHER) and not self.doppler

    @property
    def in_paper(self) -> bool:
        return self.section in (TABLE_1, TABLE_2)

    @property
    def reconstruction(self) -> bool:
        """Whether the paper lists the family without its formula. A case can say more."""
        return self.in_paper and not self.spelt_out

    @property
    def title(self) -> str:
        return f"row {self.row}" if isinstance(self.row, int) else self.row

    @property
    def shape_texts(self) -> tuple[str, str, str]:
        """M, K and N for a reader. An interleaved row's M is that of one phase, as in the paper."""
        M, K, N = self.shape
        has_phases = self.in_paper and "phases" in self.parameters
        return (M.sides[1] if has_phases else M).text, K.text, N.text

    @property
    def shape_text(self) -> str:
        return f"({', '.join(self.shape_texts)})"

    @property
    def conditions(self) -> list[str]:
        """What makes parameters admissible, in brief."""
        clauses = [re.sub(r"^(\w+) mod 2 = ([01])$", _parity, clause.text) for clause in self.where]
        of_size = [] if "p = 2" in clauses else [self.size.condition]
        texts = (*of_size, *clauses, *(choice.condition for choice in self.choices))
        return [*filter(None, texts)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.row)

    def __repr__(self) -> str:
        return f"Family({self.row}: {self.name})"


def _parity(match: re.Match[str]) -> str:
    return f"{match[1]} {'odd' if match[2] == '1' else 'even'}"
