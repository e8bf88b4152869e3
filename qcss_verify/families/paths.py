"""A family along one series of parameters: what a sweep climbs and a report fits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import sqrt
from typing import TYPE_CHECKING

from .. import limits
from ..errors import TooLargeError
from .case import Case
from .series import Series
from .settling import simplest
from .sizes import ascending
from .values import Values

if TYPE_CHECKING:
    from .family import Family


@dataclass(frozen=True)
class Path:
    family: "Family" = field(repr=False)
    name: str
    series: Series = field(repr=False, compare=False)

    @property
    def limit(self) -> float:
        """The limit of claimed/ϑ_opt."""
        return sqrt(self.series.limit_squared)

    @property
    def limit_text(self) -> str:
        square = self.series.limit_squared
        if square.denominator > 1:
            return f"√({square})"
        return f"{self.limit:.0f}" if self.limit.is_integer() else f"√{square}"

    def cases(self) -> Iterator[Case]:
        """Every case on the path by growing size, up to the size limits."""
        for size in ascending(self.family.size):
            if case := self.case_at(size):
                try:
                    limits.require_within_limits(*case.shape, alphabet=1)
                except TooLargeError:
                    return
                # The shape only grows, but a later prime power may have a smaller alphabet.
                if case.alphabet <= limits.MAX_ALPHABET:
                    yield case

    def case_at(self, size: Values) -> Case | None:
        if not self.series.includes(size):
            return None
        case = simplest(self.family, size, self.series.choices(size))
        return case if case and case.shape[0] > case.shape[1] else None


def paths_of(case: Case) -> tuple[Path, ...]:
    """The paths that pass through the case, the family's listed ones first."""
    family, v = case.family, case.values
    series = (*family.series, *family.series_through(v))
    paths = dict.fromkeys(Path(family, each.name, each) for each in series)
    size = Values(v.p, v.n, v.q, v.N)
    return tuple(path for path in paths if path.case_at(size) == case)
