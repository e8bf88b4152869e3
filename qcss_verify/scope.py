"""Which correlations are meant: the kinds, the zone and the Doppler range.

    AF_ij(τ, f) = Σ_k Σ_t x_i[k, t]·conj(x_j[k, t + τ])·exp(2πi·f·t/N),   and R_ij(τ) = AF_ij(τ, 0).

The kinds differ only in the terms whose t + τ lies outside 0..N − 1. Other code asks a `Scope` for
that, and does not look at the name of a kind.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from .errors import InputError, excerpt, whole_number

# The factor of each term that wraps round the end of a row.
_WRAP = {"periodic": 1, "aperiodic": 0, "odd": -1}
KINDS = PERIODIC, APERIODIC, ODD = tuple(_WRAP)
Kinds = str | Iterable[str]  # one kind, a list of them, or text such as "periodic,odd"


@dataclass(frozen=True)
class Scope:
    """The correlations of these kinds with |τ| < zone and |f| < doppler.

    With `oversample`, f runs over |f| ≤ doppler − 1 in steps of 1/oversample, and all of i = j at
    τ = 0 is left out. The values are checked when the object is made.

    >>> scope = Scope(["odd", "periodic"], zone=3, doppler=2, oversample=2)
    >>> scope.text, scope.each()[0].count_shifts(10), scope.frequencies(10)
    ('periodic and odd, |τ| < 3, |f| ≤ 1 in steps of 1/2', 5, range(-2, 3))
    """

    kind: Any = PERIODIC  # given as `Kinds`, and held as text with commas, in the order of KINDS
    zone: int | None = None
    doppler: int | None = None
    oversample: int | None = None

    def __post_init__(self) -> None:
        if type(self.kind) is not str or self.kind not in _WRAP:
            object.__setattr__(self, "kind", ",".join(_kinds_in(self.kind)))
        for name in ("zone", "doppler", "oversample"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, whole_number(name, value, least=1))
        if self.oversample and not self.doppler:
            raise InputError("oversample applies only together with doppler")

    @classmethod
    def of(cls, measured: Any) -> "Scope":
        """Return the scope of a result, which has its four values as attributes."""
        return cls(measured.kind, measured.zone, measured.doppler, measured.oversample)

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(self.kind.split(","))

    def each(self) -> list["Scope"]:
        """Return a scope for each one of the kinds."""
        return [replace(self, kind=kind) for kind in self.kinds] if "," in self.kind else [self]

    @property
    def wrap(self) -> int:
        """The factor of the terms that wrap round. Only a scope of one kind has it."""
        return _WRAP[self.kind]

    @property
    def is_periodic(self) -> bool:
        return self.kind == PERIODIC

    @property
    def is_aperiodic(self) -> bool:
        return self.kind == APERIODIC

    def period(self, N: int) -> int:
        """Return the number of different shifts. The shift τ is also τ − period."""
        return N if self.wrap else 2 * N - 1

    def count_shifts(self, N: int) -> int:
        return min(2 * min(self.zone or N, N) - 1, self.period(N))

    def effective_zone(self, N: int) -> int | None:
        """Return the zone, or None if it leaves out no shift.

        >>> Scope(PERIODIC, 3).effective_zone(5), Scope(APERIODIC, 3).effective_zone(5)
        (None, 3)
        """
        return None if self.count_shifts(N) == self.period(N) else self.zone

    def opposite(self, tau: int, N: int) -> int:
        """Return the shift −τ as results give it: from 0 to N − 1 where terms wrap round."""
        return -tau % N if self.wrap else -tau

    @property
    def bins(self) -> int:
        """The number of whole Doppler shifts from 0 on."""
        return self.doppler or 1

    @property
    def steps(self) -> int:
        """The number of Doppler shifts from one whole bin to the next, or 0 for whole bins only."""
        return self.oversample if self.oversample and self.bins > 1 else 0

    def frequencies(self, N: int) -> range:
        """List the Doppler shifts in ascending order, in units of one step.

        Since f and f + N are one shift, none is listed twice.
        """
        S = self.steps or 1
        count = min(2 * (self.bins - 1) * S + 1, N * S)
        return range(-((count - 1) // 2), count // 2 + 1)

    def includes(self, other: "Scope", N: int) -> bool:
        """Tell whether a claim about this scope covers the other: its kinds, at the same shifts."""
        zones = ((each, replace(each, zone=self.zone)) for each in other.each())
        same_shifts = all(a.effective_zone(N) == b.effective_zone(N) for a, b in zones)
        has_bins = other.bins <= self.bins and other.steps <= 1
        return same_shifts and has_bins and set(other.kinds) <= set(self.kinds)

    @property
    def name(self) -> str:
        """The kinds in words: "periodic and odd"."""
        return " and ".join(self.kinds).replace(" and ", ", ", max(len(self.kinds) - 2, 0))

    @property
    def limits(self) -> str:
        """The zone and the Doppler range in symbols; empty if there is neither."""
        doppler = f"|f| < {self.doppler}"
        if self.steps:
            doppler = f"|f| ≤ {self.bins - 1} in steps of 1/{self.steps}"
        return ", ".join([f"|τ| < {self.zone}"] * bool(self.zone) + [doppler] * bool(self.doppler))

    @property
    def text(self) -> str:
        return ", ".join(filter(None, (self.name, self.limits)))


def _kinds_in(given: object) -> list[str]:
    names = [each.strip() for each in given.split(",")] if isinstance(given, str) else given
    names = list(names) if isinstance(names, Iterable) else [names]
    for name in names or [given]:
        if not isinstance(name, str) or name not in KINDS:
            raise InputError(
                f"kind must be one of {', '.join(KINDS)}, or several as in periodic,odd; not "
                f"{excerpt(name)}"
            )
    return [kind for kind in KINDS if kind in names]
