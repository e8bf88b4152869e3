"""Bounds E with |computed |R| − true |R|| ≤ E, for each kernel. See docs/error-bounds.md."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import inf, sqrt
from typing import NamedTuple

from ...algebra.integers import factors
from ...algebra.roots import ROOT_ERROR
from .radices import axes_of, is_convolved

DOUBLE, SINGLE = 2.0**-53, 2.0**-24  # unit roundoffs
# Covers every rounding after the sums: scaling, squaring, weighing and the square root.
_EPILOGUE_ROUNDINGS = 8
_POWER_OF_TWO_ROUNDINGS = {1: 0, 2: 1, 4: 2, 8: 6}  # in a butterfly of each radix


def _gamma(roundings: int, u: float) -> float:
    """Return γ_n = n·u/(1 − n·u), which bounds the relative error of n roundings."""
    return roundings * u / (1 - roundings * u) if roundings * u < 1 else inf


def _compounded(total: float) -> float:
    """Bound Π(1 + ε_i) − 1 by S/(1 − S), where S = Σ ε_i < 1 is `total`."""
    return total / (1 - total) if total < 1 else inf


class DftError(NamedTuple):
    """The relative error of a transform in two senses, each as a sum of ε_i to be compounded."""

    in_norm: float  # of all outputs together, over their own 2-norm
    each: float  # of any one output, over the sum of the magnitudes of the inputs


def _total(errors: Iterable[DftError]) -> DftError:
    return DftError(*map(sum, zip(DftError(0, 0), *errors, strict=True)))


def _root_error(u: float) -> float:
    return ROOT_ERROR if u == DOUBLE else ROOT_ERROR + u


def _twiddle_error(u: float) -> float:
    return sqrt(2) * _gamma(2, u) + _root_error(u)


def _butterfly_error(r: int, u: float) -> DftError:
    if r in _POWER_OF_TWO_ROUNDINGS:
        return DftError(*[_gamma(_POWER_OF_TWO_ROUNDINGS[r], u)] * 2)
    if len(parts := factors(r)) > 1:
        return _total(_butterfly_error(prime**power, u) for prime, power in parts)
    term = _gamma(r // 2 + 3, u) + _root_error(u)
    return DftError(sqrt(r) * term, sqrt(2) * term)


def _convolution_error(r: int, u: float) -> DftError:
    inner = dft_error(r - 1, u)
    middle = _twiddle_error(u) + u
    return DftError(2 * inner.in_norm + middle, sqrt(r) * (2 * inner.each + middle))


@lru_cache(maxsize=1024)
def dft_error(L: int, u: float) -> DftError:
    errors = []
    for axis in axes_of(L):
        of_radix = _convolution_error if is_convolved(axis) else _butterfly_error
        errors += [of_radix(r, u) for r in axis]
        errors += [DftError(*[_twiddle_error(u)] * 2)] * (len(axis) - 1)
    return _total(errors)


def spectral_error(
    K: int, energy: float, sides: Sequence[int], padded: bool, u: float, paired: bool = False
) -> float:
    """Bound the error of |R| by the spectral method.

    `sides` has the transform's length, or its two sides in the four-step form.

    `energy` is K·N for roots of unity. `paired` real members share each transform.
    """
    between = 2 * _twiddle_error(u) * (len(sides) - 1)
    in_norm, each = _total(dft_error(side, u) for side in sides)
    forward = _root_error(u) + in_norm + between
    product = sqrt(2) * _gamma(2 * K + 1, u)
    inverse = each + between + padded * len(sides) * _twiddle_error(u)
    if paired:
        forward, inverse = forward + u, 2 * (inverse + u)
    total = 2 * forward + product + inverse + _EPILOGUE_ROUNDINGS * u
    return (2 if padded else 1) * energy * _compounded(total)


def energy_factor(r: int, u: float) -> float:
    """Return c such that no computed |y_q|² of a last butterfly exceeds c·(computed Σ|x_i|²)."""
    outputs = _butterfly_error(r, u).each + _twiddle_error(u) + _EPILOGUE_ROUNDINGS * u
    return r * (1 + _compounded(2 * outputs + 2 * _gamma(2 * r + 4, u)))


def fraction_bits(terms: int) -> int:
    """Return the binary places that a sum of this many roots can keep in 64-bit integers."""
    return 62 - terms.bit_length()


def fixed_point_error(terms: int) -> float:
    """Bound the error of a sum of this many roots that was taken in fixed point."""
    table = ROOT_ERROR + 2.0 ** -fraction_bits(terms)
    return terms * _compounded(table + _EPILOGUE_ROUNDINGS * DOUBLE)


def weighted_error(row_error: float, K: int, N: int) -> float:
    """Bound the error of a row's |R| ≤ N times a weight ≤ K that was summed in fixed point."""
    weight_error = fixed_point_error(K)
    return (K + weight_error) * row_error + N * weight_error + _EPILOGUE_ROUNDINGS * DOUBLE * K * N
