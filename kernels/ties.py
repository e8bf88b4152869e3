"""Loops that decide whether two correlations tie exactly: |R|² − |R′|² = 0.

`equal_norms` decides that in integers. R = Σ c_e·ξ^e, where c counts the exponent differences, and
|R|² = Σ_d (Σ_e c_(e+d)·c_e)·ξ^d. An integer polynomial f has f(ξ) = 0 exactly when
f·Π(x^(A/ℓ) − 1), over the primes ℓ dividing A, is 0 mod x^A − 1. With K·N ≤ 2^24 and at most 8
primes, no coefficient passes 2^58.

The other two loops serve the proof by conjugates, which reads every computed |R|² once.
"""

import numpy as np

from .compiling import compiled

# --- Exact comparison of many correlations with one, in integers.


@compiled
def equal_norms(
    members: np.ndarray,
    pairs: np.ndarray,
    shifts: tuple[np.ndarray, np.ndarray, np.ndarray],
    target: tuple[np.ndarray, np.ndarray],
    primes: np.ndarray,
) -> np.ndarray:
    """Tell for each pair of members whether |R| at its shift is exactly that of the target.

    `shifts` gives each one's offset, and the factors of its head and its tail. `target` gives the
    coefficients of an R and of its |R|².
    """
    _, K, N = members.shape
    offsets, heads, tails = shifts
    target_counts, target_norm = target
    A = len(target_norm)
    counts, norm, letters = np.empty(A, np.int64), np.empty(A, np.int64), np.empty(A + 1, np.int64)
    equal = np.empty(len(pairs), np.bool_)
    for index in range(len(pairs)):
        x, y = members[pairs[index, 0]], members[pairs[index, 1]]
        offset, head, tail = offsets[index], heads[index], tails[index]
        for e in range(A):
            counts[e] = 0
            norm[e] = -target_norm[e]
        for k in range(K):
            for t in range(N):
                wraps = t + offset >= N
                d = x[k, t] - y[k, t + offset - N * wraps]
                counts[d + A * (d < 0)] += tail if wraps else head
        # Many ties are the target's own sum, or its mirror image.
        is_same = is_mirrored = True
        for e in range(A):
            is_same &= counts[e] == target_counts[e]
            is_mirrored &= counts[e] == target_counts[A - e if e else 0]
        equal[index] = is_same or is_mirrored
        if equal[index]:
            continue
        used = 0
        for e in range(A):
            letters[used] = e
            used += counts[e] != 0
        for a in range(used):
            e = letters[a]
            count = counts[e]
            if 4 * used > A:  # dense: contiguous loops, which vectorise
                for d in range(np.uint64(A - e)):
                    norm[d] += count * counts[np.uint64(e) + d]
                for d in range(np.uint64(e)):
                    norm[np.uint64(A - e) + d] += count * counts[d]
            else:
                for b in range(used):
                    gap = letters[b] - e
                    norm[gap + A * (gap < 0)] += count * counts[letters[b]]
        for prime in primes:
            step = A // prime
            for e in range(A):
                counts[e] = norm[e - step + A * (e < step)] - norm[e]
            for e in range(A):
                norm[e] = counts[e]
        nonzero = False
        for e in range(A):
            nonzero |= norm[e] != 0
        equal[index] = not nonzero
    return equal


# --- Loops of the proof by conjugates, which reads every computed |R|² once.


@compiled
def note_leaders(
    powers: np.ndarray, i: np.ndarray, j: np.ndarray, highest: np.ndarray, pairs: np.ndarray
) -> None:
    """For each shift s, raise highest[s] to the largest powers[n, s], and record its pair."""
    for n in range(len(powers)):
        row, rises = powers[n], False
        for s in range(len(highest)):
            rises |= row[s] > highest[s]
        if rises:
            for s in range(len(highest)):
                if row[s] > highest[s]:
                    highest[s] = row[s]
                    pairs[s, 0] = i[n]
                    pairs[s, 1] = j[n]


@compiled
def first_off_level(powers: np.ndarray, first: int, low: np.ndarray, high: np.ndarray) -> float:
    """Return a power, from column `first` on, that is in no interval low[k]..high[k].

    Return −1 if there is none.
    """
    for n in range(len(powers)):
        row, inside = powers[n, first:], 0
        # The intervals are disjoint, so the counts add up to the length only if none is missed.
        for k in range(len(low)):
            for s in range(len(row)):
                inside += (low[k] <= row[s]) & (row[s] <= high[k])
            if inside == len(row):
                break
        if inside != len(row):
            for power in row:
                is_stray = True
                for k in range(len(low)):
                    is_stray &= not low[k] <= power <= high[k]
                if is_stray:
                    return power
    return -1.0
