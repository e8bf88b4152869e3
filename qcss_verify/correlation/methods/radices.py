"""Factors a DFT of length L = ΠQ into butterflies, estimates its cost, and picks a padded length.

For coprime Q with product L, put t = Σ t_Q·L/Q mod L and f_Q = f mod Q. Then f·t/L is Σ f_Q·t_Q/Q
mod 1, so the DFT is one along each axis Q, with no twiddles between the axes (Good–Thomas). An axis
is done by one butterfly, by several with twiddles (Cooley–Tukey), or as a convolution (Rader).
"""

from functools import lru_cache
from math import prod

from ...algebra.integers import factors

# The cycles for each point of a pass, as measured with AVX2. A larger butterfly is a loop.
_UNROLLED_CYCLES = {2: 2.1, 3: 2.5, 4: 2.3, 5: 3.6, 6: 2.8, 7: 5.6, 8: 3.9, 9: 7}
_UNROLLED_CYCLES |= {10: 4.5, 11: 10.4, 12: 4.5, 13: 11.7, 14: 6.8, 15: 6}
_TWIDDLE_CYCLES = 1.8
LARGEST_UNROLLED = max(_UNROLLED_CYCLES)
# Beyond this prime a padded length is as fast, and has a smaller error bound.
LARGEST_RADIX = 601
# Above this radix, the energy test of kernels/last_pass.py seldom skips a butterfly.
_LARGEST_SKIPPED = 11


@lru_cache(maxsize=4096)
def axes_of(L: int) -> list[list[int]]:
    """Return the radices of each axis of L, from the outermost axis inwards."""
    axes = [_radices(prime, power) for prime, power in factors(L)]
    # The dearest butterfly that can be skipped comes last.
    axes.sort(key=lambda axis: -axis[-1] if axis[-1] <= _LARGEST_SKIPPED else axis[-1])
    last, rest = axes[:1], sorted(axes[1:], key=prod)
    if len(rest) > 1 and prod(rest[0] + rest[1]) <= LARGEST_UNROLLED:
        rest[:2] = [[prod(rest[0] + rest[1])]]
    # A large radix has the arithmetic to hide the wait for data that is not in cache.
    return sorted(rest, key=max, reverse=True) + last


def _radices(prime: int, power: int) -> list[int]:
    if prime == 2:
        radices = [[], [2], [4]][power % 3] + [8] * (power // 3)
        return [4, 4, *radices[2:]] if radices[:2] == [2, 8] else radices
    return [3] * (power % 2) + [9] * (power // 2) if prime == 3 else [prime] * power


def radices_of(L: int) -> tuple[int, ...]:
    return tuple(r for axis in axes_of(L) for r in axis)


def is_convolved(axis: list[int]) -> bool:
    """Tell whether this axis is a prime r that is faster as Rader's convolution of length r − 1."""
    r = axis[0]
    if len(axis) > 1 or r <= LARGEST_UNROLLED or max(radices_of(r - 1)) > LARGEST_UNROLLED:
        return False
    return _convolution_cycles(r) < _pass_cycles(r)


def _pass_cycles(r: int) -> float:
    return _UNROLLED_CYCLES.get(r, 0.6 * r + 6)


def _convolution_cycles(r: int) -> float:
    return 2 * cycles_per_point(r - 1) + _TWIDDLE_CYCLES


@lru_cache(maxsize=4096)
def cycles_per_point(L: int) -> float:
    """Estimate the processor's cycles for each complex vector of a transform that is in cache."""
    return sum(
        _convolution_cycles(axis[0])
        if is_convolved(axis)
        else sum(map(_pass_cycles, axis)) + _TWIDDLE_CYCLES * (len(axis) - 1)
        for axis in axes_of(L)
    )


@lru_cache(maxsize=1024)
def padded_length(N: int) -> int:
    """Return the cheapest length L ≥ 2N that has no prime factor above 7."""
    least, lengths = 2 * N, [1]
    for prime in (3, 5, 7):
        powers = [prime**power for power in range(least.bit_length() + 1)]
        lengths = [each * power for each in lengths for power in powers if each * power < 2 * least]
    lengths = [odd << ((least - 1) // odd).bit_length() for odd in lengths]
    near = sorted(lengths)[:12]
    return min(near, key=lambda L: L * (cycles_per_point(L) + 6))
