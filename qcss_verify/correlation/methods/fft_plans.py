"""Plans for the DFT kernel: lengths, radices, the order of passes, and their tables."""

from functools import lru_cache
from math import prod

import numpy as np

from ...algebra.integers import factors
from ...algebra.roots import as_pairs, roots_of_unity
from ...kernels.fft import OUTPUT_BLOCK, UNROLLED_RADICES, Pass, Transform, pass_routine

# A radix costs its size for each point, so beyond this a padded length always wins.
LARGEST_RADIX = 601
# A block of this many points, and everything under it, is finished while it is in the L1 cache.
_CACHED_POINTS = 320


@lru_cache(maxsize=1024)
def _axes(L: int) -> list[list[int]]:
    """The radices of each prime power in L, from the outermost axis in."""
    twos = (L & -L).bit_length() - 1
    even = [[], [2], [4]][twos % 3] + [8] * (twos // 3)
    if even[:2] == [2, 8]:
        even[:2] = [4, 4]
    odd = [[prime] * power for prime, power in factors(L >> twos)]
    # A large radix has the arithmetic to hide the wait for data that is not in cache.
    return sorted([even] * (twos > 0) + odd, key=max, reverse=True)


def radices_of(L: int) -> tuple[int, ...]:
    return tuple(r for axis in _axes(L) for r in axis)


def twiddled_radices(L: int) -> list[int]:
    """Those of the passes that end with twiddle factors: all but the last of each axis."""
    return [r for axis in _axes(L) for r in axis[:-1]]


@lru_cache(maxsize=1024)
def operations_per_point(L: int) -> float:
    """Vector operations, with a load or a store counted as half of one."""

    def of_pass(r: int) -> float:
        if r % 2 == 0:
            return {2: 6, 4: 6.5, 8: 9}[r]
        return r + (3 if r in UNROLLED_RADICES else 8)

    return sum(map(of_pass, radices_of(L))) + 3.5 * len(twiddled_radices(L))


@lru_cache(maxsize=1024)
def padded_length(N: int, unit: int = 1) -> int:
    """The cheapest smooth L ≥ 2N − 1 that is a multiple of `unit`."""
    least, lengths = -(-max(2 * N - 1, 2) // unit), [1]
    for prime in (3, 5, 7):
        powers = [prime**power for power in range(least.bit_length() + 1)]
        lengths = [each * power for each in lengths for power in powers if each * power < 2 * least]
    lengths = [unit * odd << ((least - 1) // odd).bit_length() for odd in lengths]
    near = sorted(lengths)[:12]
    return min(near, key=lambda L: L * (operations_per_point(L) + 16))


def make_transform(L: int, real: type, lanes: int) -> Transform:
    """The prime factor algorithm, with each prime power done by decimation in frequency.

    For coprime Q with product L, put t = Σ t_Q·L/Q mod L and f_Q = f mod Q. Then f·t/L is
    Σ f_Q·t_Q/Q mod 1, so the DFT is one along each axis Q, with no twiddles between the axes.
    """
    roots, index = roots_of_unity(L).conj(), np.arange(L)
    entry, place = np.zeros(L, np.int32), np.zeros(L, np.int32)
    twiddles, coefficients, levels = [roots[:0]], [roots[:0]], []
    span = L
    for radices in _axes(L):
        Q = prod(radices)
        stride = span // Q
        entry += index * pow(L // Q, -1, Q) % Q * stride
        digits = index % Q
        for r in radices:
            span //= r
            twiddled = span > stride
            code = pass_routine(r, twiddled, np.finfo(real).bits, lanes)
            tables = sum(map(len, twiddles)), sum(map(len, coefficients))
            levels.append(Pass(code, r, span, 0, 1, *tables))
            if twiddled:
                j_along_axis, points = np.arange(span) // stride, r * span // stride
                exponents = np.outer(j_along_axis, np.arange(1, r)).ravel()
                twiddles.append(roots[exponents * (L // points)])
            coefficients.append(roots[_coefficient_exponents(r) * (L // r)])
            digits, digit = np.divmod(digits, r)
            place += digit * span
    return Transform(
        np.array(_depth_first(levels, 0, L), np.int64).reshape(-1, len(Pass._fields)),
        as_pairs(np.concatenate(twiddles), real),
        as_pairs(np.concatenate(coefficients), real),
        entry,
        place,
    )


def _coefficient_exponents(r: int) -> np.ndarray:
    if r in UNROLLED_RADICES:
        return np.arange(r)
    h = r // 2
    q = 1 + np.arange(-(-h // OUTPUT_BLOCK) * OUTPUT_BLOCK).reshape(-1, 1, OUTPUT_BLOCK)
    return (q * np.arange(1, h + 1)[:, None] % r).ravel()


def _depth_first(levels: list[Pass], start: int, points: int) -> list[Pass]:
    """The passes over these points, so ordered that a part that fits the cache stays in it."""
    if not levels:
        return []
    top, *lower = levels
    passes = [top._replace(start=start, blocks=points // (top.radix * top.span))]
    step = max(1, _CACHED_POINTS // top.span) * top.span
    for done in range(0, points, step):
        passes += _depth_first(lower, start + done, min(step, points - done))
    return passes
