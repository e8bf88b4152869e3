"""Computes R_xy(σ) = Σ_t ξ^(x[t] − y[t + σ·K]) by its definition, in plain Numba and integer sums.

A member is read column by column as one sequence of n = K·N exponents, so that the offset σ moves
it by σ·K. `roots` holds two integer coordinates for each ξ^e, so every sum is exact. It lists the
A roots twice over, so that x − y + A needs no reduction.
"""

import numpy as np
from numba import njit, prange

from .compiling import cached, renamed


@cached
@njit(nogil=True)
def sum_of_roots(x: np.ndarray, y: np.ndarray, roots: np.ndarray) -> tuple[int, int]:
    """Return the two integer coordinates of Σ_t ξ^(x[t] − y[t])."""
    A = len(roots) // 2
    a = b = 0
    for t in range(len(x)):
        e = np.uint64(x[t] - y[t] + A)  # an unsigned index needs no test for a negative one
        a += roots[e, 0]
        b += roots[e, 1]
    return a, b


@cached
@njit(parallel=True, nogil=True)
def correlate(
    left: np.ndarray,
    right: np.ndarray,
    pairs: np.ndarray,
    moves: np.ndarray,
    head: np.ndarray,
    tail: np.ndarray,
    roots: np.ndarray,
    stretch: float,
    powers: np.ndarray,
) -> None:
    """powers[p, s] = a² + stretch·b², for the coordinates of pair p's correlation at shift s.

    The shift moves the right member by moves[s] = σ·K. The terms that then wrap round its end
    count tail[s] times, and the others head[s] times.
    """
    n, shifts = left.shape[1], len(moves)
    for index in prange(len(pairs) * shifts):
        p, s = divmod(np.int64(index), shifts)
        x, y, move = left[pairs[p, 0]], right[pairs[p, 1]], moves[s]
        head_a, head_b = sum_of_roots(x[: n - move], y[move:], roots) if head[s] else (0, 0)
        tail_a, tail_b = sum_of_roots(x[n - move :], y[:move], roots) if tail[s] else (0, 0)
        a = float(head[s] * head_a + tail[s] * tail_a)
        b = float(head[s] * head_b + tail[s] * tail_b)
        powers[p, s] = a * a + stretch * b * b


# The same source with `prange` as `range`, which starts none of Numba's threads.
correlate_serially = cached(njit(renamed(correlate, "correlate_serially"), nogil=True))
