"""A family along one series of parameters: what a sweep climbs and a report fits."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import sqrt

from .. import limits
from ..bounds import best_bound
from ..errors import TooLargeError
from .case import Case
from .completion import simplest
from .family import Family
from .parameters.sizes import ascending
from .parameters.values import Values
from .series import Series

_VERY_LONG = 10**6


@dataclass(frozen=True)
class Path:
    family: Family = field(repr=False)
    name: str
    series: Series = field(repr=False, compare=False)
    kind: str = "periodic"

    @property
    def limit(self) -> float:
        """The limit of claimed/ϑ_opt or, on an aperiodic path, of claimed over the best bound."""
        return sqrt(self._limit_squared)

    @property
    def limit_text(self) -> str:
        square = self._limit_squared
        if isinstance(square, float):
            return f"{self.limit:.4f}"
        if square.denominator > 1:
            return f"√({square})"
        return f"{self.limit:.0f}" if self.limit.is_integer() else f"√{square}"

    @cached_property
    def _limit_squared(self) -> Fraction | float:
        """For growing N, ϑ_opt² is K·N·(1 − K/M) to first order. Either bound² tends to K·N if M/K
        grows too. Otherwise the aperiodic bound has no closed form, and a very long set stands in.
        """
        F, excess = self.series.members_per_row, self.series.excess
        assert excess is not None, "the ratio has no limit on this path"
        if F is None:
            return Fraction(excess)
        if self.kind != "aperiodic":
            return excess * F / (F - 1)
        K = N = _VERY_LONG
        within_codes = 0.0 if self.series.of_complete_codes else None
        bound = best_bound((int(F * K), K, N), self.kind, within_codes=within_codes)
        assert bound is not None  # M > K
        return excess * K * N / bound.value**2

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
        if case is None or self.series.excess is None:
            return case
        M, K, _ = case.shape
        return case if M > K else None  # only then is there a ratio


def climbing_path(family: Family) -> Path:
    """The path that a sweep climbs: the optimal one, if the family has a ratio at all."""
    return Path(family, family.series[0].name, family.series[0], family.kinds[0])


def listed_paths(family: Family, kind: str | None = None) -> tuple[Path, ...]:
    """A path for each of the family's series on which the ratio has a limit, the best first."""
    return _paths(family, family.series, kind)


def paths_of(case: Case, kind: str | None = None) -> tuple[Path, ...]:
    """Such paths through the case, the family's listed ones first."""
    family, v = case.family, case.values
    size = family.size.read(case.params)
    paths = _paths(family, (*family.series, *family.series_through(v)), kind)
    return tuple(path for path in paths if path.case_at(size) == case)


def _paths(family: Family, series: Iterable[Series], kind: str | None) -> tuple[Path, ...]:
    """None for a kind that the claim does not speak of. By default, the family's own kind."""
    kind = kind or family.kinds[0]
    limited = (each for each in series if each.excess is not None and kind in family.kinds)
    return tuple(dict.fromkeys(Path(family, each.name, each, kind) for each in limited))
