"""How far a kernel's magnitude can be from the truth. docs/error-bounds.md derives these."""

from collections.abc import Sequence
from math import inf, sqrt

from ...algebra.roots import ROOT_ERROR

DOUBLE, SINGLE = 2.0**-53, 2.0**-24  # unit roundoffs
# Covers every rounding after the sums: scaling, squaring, weighing and the square root.
_EPILOGUE_ROUNDINGS = 8


def _gamma(roundings: int, u: float) -> float:
    return roundings * u / (1 - roundings * u) if roundings * u < 1 else inf


def _compounded(total: float) -> float:
    """Π(1 + ε_i) − 1 ≤ S/(1 − S), for S = Σ ε_i < 1."""
    return total / (1 - total) if total < 1 else inf


def spectral_error(
    K: int, energy: float, radices: Sequence[int], padded: bool, u: float, paired: bool = False
) -> float:
    """`energy` is K·N for roots of unity. `paired` real members share each transform."""
    root = ROOT_ERROR if u == DOUBLE else ROOT_ERROR + u
    twiddle = sqrt(2) * _gamma(2, u) + root
    butterflies = [(r, sqrt(2) * (_gamma(r // 2 + 3, u) + root)) for r in radices]
    forward = root + sum(sqrt(r) * eta + twiddle for r, eta in butterflies)
    product = sqrt(2) * _gamma(2 * K + 1, u)
    inverse = sum(eta + twiddle for _, eta in butterflies)
    if paired:
        forward, inverse = forward + u, 2 * (inverse + u)
    total = 2 * forward + product + inverse + _EPILOGUE_ROUNDINGS * u
    return (2 if padded else 1) * energy * _compounded(total)


def fraction_bits(terms: int) -> int:
    """The binary places that a sum of this many roots can keep in 64-bit integers."""
    return 62 - terms.bit_length()


def fixed_point_error(terms: int) -> float:
    table = ROOT_ERROR + 2.0 ** -fraction_bits(terms)
    return terms * _compounded(table + _EPILOGUE_ROUNDINGS * DOUBLE)


def weighted_error(row_error: float, K: int, N: int) -> float:
    """For the product of a row's |R| ≤ N and a weight ≤ K that was summed in fixed point."""
    weight_error = fixed_point_error(K)
    return (K + weight_error) * row_error + N * weight_error + _EPILOGUE_ROUNDINGS * DOUBLE * K * N
