"""Computes every |R_ij(τ)|² of a tiny set by its definition, in one call."""

import numpy as np

from .compiling import compiled


@compiled
def all_powers(
    members: np.ndarray, roots: np.ndarray, wrap: int, shifts: np.ndarray, powers: np.ndarray
) -> None:
    """Set powers[i, j, n] to |R_ij(shifts[n])|² for i ≤ j. Terms that wrap round count `wrap`."""
    M, K, N = members.shape
    # Each row is continued on both sides, so that one loop over τ serves every kind.
    rows, width = np.empty((2, M, K, 3 * N)), N if wrap else 2 * N - 1
    for m in range(M):
        for k in range(K):
            for t in range(3 * N):
                z = roots[members[m, k, t % N]] * (1 if N <= t < 2 * N else wrap)
                rows[0, m, k, t], rows[1, m, k, t] = z.real, z.imag
    re, im, first = np.empty(width), np.empty(width), 2 * N - width
    for i in range(M):
        for j in range(i, M):
            for n in range(width):
                re[n] = im[n] = 0
            for k in range(K):
                for t in range(N):
                    a, b = rows[0, i, k, N + t], rows[1, i, k, N + t]
                    for n in range(np.uint64(width)):
                        at = np.uint64(first + t) + n
                        c, d = rows[0, j, k, at], rows[1, j, k, at]
                        re[n] += a * c + b * d
                        im[n] += b * c - a * d
            for n in range(len(shifts)):
                place = shifts[n] + width - N
                powers[i, j, n] = re[place] ** 2 + im[place] ** 2


@compiled
def may_have_cosets(members: np.ndarray, A: int) -> bool:
    """Tell whether the differences of the members look like a group. This only chooses a path.

    They do if one of them occurs often, or if its cyclic shifts are differences too.
    """
    M, K, N = members.shape
    hashes = np.zeros((2, M, M), np.int64)
    for a in range(M):
        for b in range(M):
            for s in range(2):
                total, base = 0, members[b, 0, s % N] - members[a, 0, s % N]
                for k in range(min(K, 2)):
                    for t in range(min(N, 16)):
                        at = t + s if t + s < N else 0
                        d = members[b, k, at] - members[a, k, at] - base
                        d += A * (d < 0) + A * (d < -A) - A * (d >= A)
                        total = total * 1000003 + d
                hashes[s, a, b] = total
    for a in range(M):
        for b in range(M):
            now = b if hashes[0, a, b] else -1
            for _ in range(min(M, N)):
                wanted, now = hashes[1, a, now] if now >= 0 else 0, -1
                for c in range(M if wanted else 0):
                    now = c if hashes[0, a, c] == wanted else now
            count = 0
            for c in range(M if a == 0 and hashes[0, a, b] else 0):
                for d in range(M):
                    count += hashes[0, c, d] == hashes[0, a, b]
            if now >= 0 or count >= 8:
                return True
    return False
