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


@dataclass(frozen=True)
class Formula(Generic[T]):
    """As a reader sees it, and as a function of the parameters."""

    text: str
    at: Callable[[Values], T]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Family:
    row: int | str
    name: str
    definition: str
    origin: str = "A reconstruction: the paper gives only parameters and a citation."
    plain: bool = False  # a sequence set: K = 1

    size: Size
    choices: tuple[Choice, ...] = ()
    table_params: Mapping[str, int]

    shape: Formula[Shape]
    alphabet: Formula[int]
    claim: Formula[Surd]
    equality: Callable[[Values], bool] = lambda v: False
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
    def parameters(self) -> tuple[str, ...]:
        """The names that the row accepts."""
        names = (*self.size.names, *(choice.name for choice in self.choices))
        return tuple(sorted(names, key=Values._fields.index))

    @property
    def title(self) -> str:
        return f"row {self.row}" if isinstance(self.row, int) else self.row

    def __repr__(self) -> str:
        return f"Family({self.row}: {self.name})"
