"""What a measurement returns: ϑ_max = |R_ij(τ)| at its witness, with lower ≤ ϑ_max ≤ upper.

Users' pickles name this module, so it keeps its name.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..notebook import html_table


@dataclass(frozen=True)
class Witness:
    """Members i ≤ j, counted from 0, and the shift `tau` at which |R_ij(τ)| is `theta_max`.

    It unpacks as (i, j, tau). With Doppler shifts it has a fourth field, `f`; with `oversample`
    that is a float, and i may exceed j. Where several kinds were measured, it also has a `kind`.

    Examples:
        >>> i, j, tau = Witness(i=0, j=3, tau=2)
        >>> j
        3
    """

    i: int
    j: int
    tau: int

    def __iter__(self) -> Iterator[int]:
        return iter((self.i, self.j, self.tau))


@dataclass(frozen=True)
class DopplerWitness(Witness):
    """The witness of a measurement with `doppler`, which also has the Doppler shift `f`.

    >>> i, j, tau, f = DopplerWitness(i=0, j=3, tau=2, f=-1)
    >>> f
    -1
    """

    f: float

    def __iter__(self) -> Iterator[Any]:
        return iter((self.i, self.j, self.tau, self.f))


@dataclass(frozen=True)
class KindWitness(Witness):
    kind: str


@dataclass(frozen=True)
class KindDopplerWitness(DopplerWitness):
    kind: str


def witness_of(
    i: int, j: int, tau: int, f: float | None = None, kind: str | None = None
) -> Witness:
    """Make the witness that has the given fields."""
    if kind is None:
        return Witness(i, j, tau) if f is None else DopplerWitness(i, j, tau, f)
    return KindWitness(i, j, tau, kind) if f is None else KindDopplerWitness(i, j, tau, f, kind)


@dataclass(frozen=True)
class Bin:
    """`count` correlations have magnitudes from `low` to `high`; low = high for one value.

    Examples:
        >>> import qcss_verify as qv
        >>> qv.measure(qv.QCSS([[0, 0, 1]], alphabet=2), distribution=True).distribution
        (Bin(low=1.0, high=1.0, count=2),)
    """

    low: float
    high: float
    count: int


@dataclass(frozen=True, repr=False)
class Measurement:
    """The largest nontrivial correlation of a set, as `measure` returns it.

    Attributes:
        theta_max: The largest |R_ij(τ)|, leaving out the trivial i = j, τ = 0.
        theta_auto: The largest with i = j; 0 where there is none, as for N = 1.
        theta_cross: The largest with i ≠ j; 0 for M = 1. Both are None with Doppler shifts.
        lower: The lower end of an interval that always contains the true maximum.
        upper: Its upper end.
        witness: Where the maximum is; None only without any nontrivial correlation.
        proof: "exact" where the witness is proven to be the maximum, else "enclosure".
        kind: The kind of correlation, or several as in "periodic,odd".
        zone: Only the shifts with |τ| < zone count, unless it is None.
        doppler: The Doppler shifts with |f| < doppler count too, unless it is None.
        oversample: The Doppler shifts go in steps of 1/oversample, unless it is None.
        method: The kernel that ran.
        reduction: "none", "coset", "separable" or "separable+coset".
        symmetries: Further structure that was used: "product", "maps", "index-2", "conjugates".
        evaluated: The number of correlations that were computed.
        covered: The number that the result covers, over ordered pairs.
        seconds: The time taken, which `==` ignores.
        distribution: A `Bin` for each magnitude, if that was asked for.
        distribution_split: With distribution="split", the lists "auto", "cross" and "zero_shift".
            They divide the count of each bin into i = j, i ≠ j at τ ≠ 0, and i ≠ j at τ = 0.

    Examples:
        >>> import qcss_verify as qv
        >>> qv.measure(qv.QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], alphabet=2))
        Measurement(kind='periodic', theta_max=4.0, witness=(1, 1, 2), proof='exact')
    """

    theta_max: float
    theta_auto: float | None
    theta_cross: float | None
    lower: float
    upper: float
    witness: Witness | None
    proof: str
    kind: str
    zone: int | None
    method: str
    reduction: str
    evaluated: int
    covered: int
    seconds: float = field(compare=False)
    distribution: tuple[Bin, ...] | None = None
    symmetries: tuple[str, ...] = ()
    doppler: int | None = None
    oversample: int | None = field(default=None, kw_only=True)
    distribution_split: dict[str, list[int]] | None = field(default=None, kw_only=True, hash=False)

    def _headline(self) -> dict[str, object]:
        """What `repr` shows, unless it is None."""
        return {
            "kind": self.kind,
            "zone": self.zone,
            "doppler": self.doppler,
            "oversample": self.oversample,
            "theta_max": self.theta_max,
            "witness": self.witness and tuple(self.witness),
            "proof": self.proof,
        }

    def _details(self) -> list[tuple[str, object]]:
        """What a notebook shows under the headline."""
        names = ("theta_auto", "theta_cross", "lower", "upper")
        return [(name, getattr(self, name)) for name in names]

    def __repr__(self) -> str:
        parts = [f"{name}={each!r}" for name, each in self._headline().items() if each is not None]
        return f"{type(self).__name__}({', '.join(parts)})"

    def _repr_html_(self) -> str:
        remarks = (*self._headline().items(), *self._details())
        return html_table(remarks=[(name, value) for name, value in remarks if value is not None])
