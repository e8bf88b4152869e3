"""A family along one series of parameters: what a sweep climbs and a report fits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import sqrt

from .. import limits
from ..errors import TooLargeError
from .case import Case
from .completion import simplest
from .family import Family
from .parameters.sizes import ascending
from .parameters.values import Values
from .series import Series


@dataclass(frozen=True)
class Path:
    family: Family = field(repr=False)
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
                    limits.require_within_limits(*case.built_shape, alphabet=1)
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


def listed_paths(family: Family) -> tuple[Path, ...]:
    """One path for each of the family's series. The first is the optimal one."""
    return tuple(Path(family, series.name, series) for series in family.series)


def paths_of(case: Case) -> tuple[Path, ...]:
    """The paths that pass through the case, the family's listed ones first."""
    family, v = case.family, case.values
    series = (*family.series, *family.series_through(v))
    paths = dict.fromkeys(Path(family, each.name, each) for each in series)
    size = Values(v.p, v.n, v.q, v.N)
    return tuple(path for path in paths if path.case_at(size) == case)
