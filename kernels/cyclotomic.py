"""Exact comparison of many correlations with one, in integers.

R = Σ c_e·ξ^e, where c counts the exponent differences, and |R|² = Σ_d (Σ_e c_(e+d)·c_e)·ξ^d.
An integer polynomial f has f(ξ) = 0 exactly when f·Π(x^(A/ℓ) − 1), over the primes ℓ dividing A,
is 0 mod x^A − 1. With K·N ≤ 2^24 and at most 8 primes, no coefficient passes 2^58.
"""

import numpy as np

from .launching import parallel


@parallel
def equal_norms(
    thread: int,
    members: np.ndarray,
    candidates: np.ndarray,
    target: np.ndarray,
    primes: np.ndarray,
    scratch: np.ndarray,
    equal: np.ndarray,
) -> None:
    """Whether |R|² equals the polynomial `target`, for each (i, j, offset, head, tail)."""
    _, K, N = members.shape
    A = len(target)
    counts, norm, letters = scratch[thread, 0], scratch[thread, 1], scratch[thread, 2]
    for index in range(thread, len(candidates), len(scratch)):
        x, y = members[candidates[index, 0]], members[candidates[index, 1]]
        offset, head, tail = candidates[index, 2], candidates[index, 3], candidates[index, 4]
        for e in range(A):
            counts[e] = 0
            norm[e] = -target[e]
        for k in range(K):
            for t in range(N):
                wraps = t + offset >= N
                d = x[k, t] - y[k, t + offset - N * wraps]
                counts[d + A * (d < 0)] += tail if wraps else head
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
