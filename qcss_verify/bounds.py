"""Welch's lower bound ϑ_opt on the largest correlation of any set of a given shape."""

from fractions import Fraction
from math import sqrt


def welch_bound(
    shape: tuple[int, int, int], kind: str = "periodic", zone: int | None = None
) -> float | None:
    """ϑ_opt, or None where the bound is not positive (without a zone: where M ≤ K).

    The Z shifts 0..Z−1 of each member are M·Z vectors of squared norm K·N whose inner products
    are the correlations with |τ| < Z. In dimension D, Welch's bound on those is

        ϑ² ≥ (K·N)²·(M·Z/D − 1)/(M·Z − 1).

    D is K·N for cyclic and negacyclic shifts. Aperiodic shifts need D = K·(N + Z − 1), and
    without a zone they are the 2N − 1 cyclic shifts of the members padded to that length.

    >>> welch_bound((18, 9, 9))
    6.3836...
    """
    M, K, N = shape
    Z = N if zone is None else min(zone, N)
    D = K * (N + Z - 1) if kind == "aperiodic" else K * N
    if kind == "aperiodic" and Z == N:
        Z = 2 * N - 1
    if M * Z <= D:
        return None
    return K * N * sqrt(Fraction(M * Z - D, D * (M * Z - 1)))
