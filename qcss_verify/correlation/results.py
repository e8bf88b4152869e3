"""What a measurement returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Witness:
    """Members i ≤ j, counted from 0, and the shift τ at which |R_ij(τ)| is `theta_max`."""

    i: int
    j: int
    tau: int


@dataclass(frozen=True)
class Bin:
    """`count` correlations have magnitudes from `low` to `high`; low = high for one value."""

    low: float
    high: float
    count: int


@dataclass(frozen=True)
class Measurement:
    """The largest nontrivial correlation of a set. lower ≤ the true ϑ_max ≤ upper, always."""

    theta_max: float
    theta_auto: float  # 0 where there is no such correlation, as for N = 1
    theta_cross: float  # likewise for M = 1
    lower: float
    upper: float
    witness: Witness | None  # None only where there is no nontrivial correlation at all
    proof: str  # "exact" where the witness is proven to be the maximum, else "enclosure"
    kind: str
    zone: int | None
    method: str  # the kernel that ran
    reduction: str  # "none", "coset", "separable" or "separable+coset"
    evaluated: int  # correlations computed
    covered: int  # correlations that the result speaks for, over ordered pairs
    seconds: float
    distribution: tuple[Bin, ...] | None = None
    symmetries: tuple[str, ...] = ()  # of "product", "maps", "index-2" and "conjugates"
