"""The inner loops of `select`: which members to take, and how far to shift each one."""

import numpy as np

from .compiling import compiled
from .emitting import Array, Complex, ComplexVectors, emitted, fma, loop, maximum
from .host import lanes_of
from .launching import parallel


@compiled
def swap_members(
    table: np.ndarray, chosen: np.ndarray, limit: float, moves: int, seed: int
) -> bool:
    """Change `chosen` in place until table[i, j] < limit for all its pairs, and tell if it did.

    This is a tabu search. Each move takes out the member with the most conflicts, and puts in the
    one with the fewest. A member that has just moved must rest, so that the move is not undone.
    """
    np.random.seed(seed)
    pool, M = len(table), len(chosen)
    conflicts, rests_until = np.zeros(pool, np.int64), np.zeros(pool, np.int64)
    for v in range(pool):
        conflicts[v] = M * (table[v, v] >= limit)

    def count(u: int, change: int) -> None:
        for v in range(pool):
            conflicts[v] += change * (table[u, v] >= limit and u != v)

    for u in chosen:
        count(u, 1)
        rests_until[u] = moves + M
    entered = np.full(M, -M)
    for move in range(moves):
        place, most = -1, 0.0
        for n in range(M):
            if conflicts[chosen[n]]:
                score = conflicts[chosen[n]] * (move > entered[n] + 1) + 0.5 + np.random.random()
                if score > most:
                    place, most = n, score
        if place < 0:
            return True
        out = new = chosen[place]
        count(out, -1)
        fewest, ties = 3 * M, 0
        for v in range(pool):
            if conflicts[v] <= fewest and rests_until[v] <= move:
                ties = ties + 1 if conflicts[v] == fewest else 1
                if np.random.random() * ties < 1:
                    new, fewest = v, conflicts[v]
        count(new, 1)
        rests_until[out] = move + 2 + np.random.randint(10)
        chosen[place], entered[place], rests_until[new] = new, move, moves + M
    return False


@emitted
def _emit_peaks(x: Array, y: Array, factors: Array, sums: Array, peaks: Array) -> None:
    lanes, (K, N, _) = lanes_of(np.float32), x.shape
    whole, head = (ComplexVectors(sums.at(n), lanes) for n in range(2))
    for running in (whole, head):
        for t in loop(0, N):
            for k in loop(0, K):
                a, re, im = x.at(k).complex(t), y.at(0, k, t), y.at(1, k, t)
                for n in loop(0, sums.shape[1]):
                    b = Complex(re.vector(lanes, n * lanes), im.vector(lanes, n * lanes))
                    running[n] += b.conjugate() * a
            for kind in loop(0, factors.shape[1]) if running is head else ():
                h, w = (factors[N - 1 - t, kind, n] for n in range(2))
                for n in loop(0, sums.shape[1]):
                    R, out = (
                        head[n].scaled(h - w).plus_scaled(whole[n], w),
                        peaks.at(t + 1 + n * lanes),
                    )
                    out[0] = maximum(fma(R.re, R.re, R.im * R.im), out.vector(lanes))


@parallel
def peaks_by_shift(
    thread: int,
    x: np.ndarray,
    y: np.ndarray,
    factors: np.ndarray,
    sums: np.ndarray,
    peaks: np.ndarray,
) -> None:
    """Raise peaks[s] to the largest |R|² between x and the member y[t + s], for every shift s.

    With d = s + τ, all terms of R(τ) are x[t]·conj(y[t + d]), and its head is the first N − τ of
    them. So one running sum for each d serves every s, and all shifts together take O(K·N²).

    The arrays are x[k, t, re or im], y[re or im, k, t], factors[τ, kind, head or tail] as `Shifts`
    gives them, and zeroed sums[2, vector, 2, lane]. Both y and `peaks` go on cyclically beyond N.
    """
    _emit_peaks((x, y, factors, sums, peaks))
