"""Plans for the DFT kernel: lengths, radices, the order of passes, and their tables."""

from functools import lru_cache
from math import prod

import numpy as np

from ...algebra.integers import factors
from ...algebra.roots import as_pairs, roots_of_unity
from ...kernels.fft import OUTPUT_BLOCK, UNROLLED_RADICES, Transform

# A radix costs its size for each point, so beyond this a padded length always wins.
LARGEST_RADIX = 601
# A block of this many points, and everything under it, is finished while it is in the L1 cache.
_CACHED_POINTS = 256


@lru_cache(maxsize=1024)
def radices_of(L: int) -> tuple[int, ...]:
    twos = (L & -L).bit_length() - 1
    even = [8] * (twos // 3) + [[], [2], [4]][twos % 3]
    if even[-2:] == [8, 2]:
        even[-2:] = [4, 4]
    odd = [prime for prime, power in factors(L >> twos) for _ in range(power)]
    return tuple(sorted(even + odd))


def operations_per_point(L: int) -> float:
    """Vector operations, with a load or a store counted as half of one."""

    def of_pass(r: int) -> float:
        if r % 2 == 0:
            return {2: 8, 4: 9, 8: 12.5}[r]
        return r + (6 if r in UNROLLED_RADICES else 12) + (r > 8)

    return sum(map(of_pass, radices_of(L)))


@lru_cache(maxsize=1024)
def padded_length(N: int) -> int:
    """The cheapest smooth L ≥ 2N − 1."""
    least, lengths = max(2 * N - 1, 2), [1]
    for prime in (3, 5, 7):
        powers = [prime**power for power in range(least.bit_length() + 1)]
        lengths = [each * power for each in lengths for power in powers if each * power < 2 * least]
    lengths = [odd << ((least - 1) // odd).bit_length() for odd in lengths]
    near = sorted(lengths)[:12]
    return min(near, key=lambda L: L * (operations_per_point(L) + 16))


def make_transform(L: int, dtype: type) -> Transform:
    radices, roots = radices_of(L), roots_of_unity(L).conj()
    twiddles, coefficients, levels = [roots[:0]], [roots[:0]], []
    place, frequency = np.zeros(L, np.int32), np.arange(L, dtype=np.int32)
    for level, r in enumerate(radices):
        span = prod(radices[level + 1 :])
        levels.append((r, span, sum(map(len, twiddles)), sum(map(len, coefficients))))
        twiddles.append(
            roots[np.outer(np.arange(span), np.arange(1, r)).ravel() * (L // r // span)]
        )
        coefficients.append(roots[_coefficient_exponents(r) * (L // r)])
        frequency, digit = np.divmod(frequency, r)
        place += digit * span
    return Transform(
        np.array(_depth_first(levels, 0), np.int64).reshape(-1, 6),
        as_pairs(np.concatenate(twiddles), dtype),
        as_pairs(np.concatenate(coefficients), dtype),
        place,
    )


def _coefficient_exponents(r: int) -> np.ndarray:
    if r in UNROLLED_RADICES:
        return np.arange(r)
    h = r // 2
    q = 1 + np.arange(-(-h // OUTPUT_BLOCK) * OUTPUT_BLOCK).reshape(-1, 1, OUTPUT_BLOCK)
    return (q * np.arange(1, h + 1)[:, None] % r).ravel()


def _depth_first(levels: list[tuple[int, int, int, int]], start: int) -> list[tuple[int, ...]]:
    if not levels:
        return []
    r, span, *tables = levels[0]
    if span <= _CACHED_POINTS // 2:
        size = r * span
        return [(r, start, m, size // (r * m), *tables) for r, m, *tables in levels]
    below = (each for q in range(r) for each in _depth_first(levels[1:], start + q * span))
    return [(r, start, span, 1, *tables), *below]
