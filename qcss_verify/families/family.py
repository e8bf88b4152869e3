"""What the catalogue holds for one row. Commands, sweeps and tests all read it from here."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from ..algebra.surds import Surd
from ..qcss import QCSS
from .errata import Misprint
from .parameters.choices import Choice
from .parameters.sizes import Size
from .parameters.values import Shape, Values
from .series import GROWING_Q, Series

T = TypeVar("T")

PAPER = (
    "Luo, Ezerman and Ling, “New Interleaving Constructions of Asymptotically Optimal Periodic "
    "Quasi-Complementary Sequence Sets”"
)
TABLE_1 = "Table 1: QCSS families"
TABLE_2 = "Table 2: sequence sets"
FURTHER = "Further QCSS families"
CLASSICAL = "Classical sets"
SECTIONS = (TABLE_1, TABLE_2, FURTHER, CLASSICAL)

RECONSTRUCTED = "A reconstruction: the paper gives only parameters and a citation."
MU = "μ is the least prime factor of N"


def always(v: Values) -> bool:
    return True


@dataclass(frozen=True)
class Formula(Generic[T]):
    """As a reader sees it, and as a function of the parameters."""

    text: str
    at: Callable[[Values], T]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Family:
    """One entry of the catalogue. docs/families.md shows how to write one."""

    row: int | str
    section: str = FURTHER
    name: str
    definition: str
    origin: str  # where the formula comes from, in a sentence or two
    spelt_out: Callable[[Values], bool] | None = None  # the cases that the paper itself defines
    plain: bool = False  # a sequence set: K = 1

    size: Size
    choices: tuple[Choice, ...] = ()
    table_params: Mapping[str, int]  # the case that `table` measures

    shape: Formula[Shape]
    alphabet: Formula[int]
    claim: Formula[Surd]
    letters: tuple[str, ...] = ()  # what the formulas use besides the parameters: "s = |2K − q|"
    equality: Callable[[Values], bool] = lambda v: False
    kinds: tuple[str, ...] = ("periodic",)  # that the claim speaks of; the first is the default
    zone: Formula[int] | None = None  # the claim speaks of the shifts with |τ| < zone
    misprints: tuple[Misprint, ...] = ()
    remarks: tuple[Formula[bool], ...] = ()  # a sentence, and the cases that it concerns

    builder: Callable[[Values], QCSS]
    field_extension: int = 1  # α generates GF(q^field_extension); 0 where there is no α

    series: tuple[Series, ...] = (GROWING_Q,)  # the first is the optimal one
    series_through: Callable[[Values], Iterable[Series]] = lambda v: ()

    product: bool = False  # built as two factors, to which the size limits then apply

    # For time estimates only: measuring finds its reductions in the data.
    classes: Callable[[Values], int] | None = None
    orbit: Callable[[Values], int] = lambda v: 1

    @cached_property
    def choices_as_spelt(self) -> tuple[Choice, ...]:
        """In their order, but for phases: K's rule reads it, yet it is written after K."""
        return tuple(sorted(self.choices, key=lambda choice: choice.name == "phases"))

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names that the row accepts, those of its size first."""
        return (*self.size.names, *(choice.name for choice in self.choices_as_spelt))

    @property
    def is_quasi_complementary(self) -> bool:
        """Whether its sets must have M > K > 1."""
        return self.section in (TABLE_1, FURTHER) and not self.plain

    @property
    def in_paper(self) -> bool:
        return self.section in (TABLE_1, TABLE_2)

    @property
    def reconstruction(self) -> bool:
        """Whether the paper lists the family without its formula. A case can say more."""
        return self.in_paper and self.spelt_out is None

    @property
    def title(self) -> str:
        return f"row {self.row}" if isinstance(self.row, int) else self.row

    def __repr__(self) -> str:
        return f"Family({self.row}: {self.name})"
