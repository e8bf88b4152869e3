"""Sets made from complementary codes. x_i is digit i of x, the least significant first."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ...algebra.residues import Residues, narrowed, outer_mod, reduced, sum_mod
from ...members import Indices
from ...qcss import QCSS, members_of, on_demand
from ..parameters.values import Values

GOLAY_KERNELS = {
    1: ("+", "+"),
    10: ("++-+-+--++", "++-+++++--"),
    26: ("++++-++--+-+-+--+-+++--+++", "++++-++--+-+++++-+---++---"),
}


def digit_codes(A: int, m: int, d: int, v: int = 0, multipliers: int = 1) -> QCSS:
    """Member ((a − 1)·A^v + c)·A^d + b, for a = 1..multipliers and digits to base A, is

        a·Σ_(i<d) k_i·t_i + Σ_(i<d−1) b_i·t_i + b_(d−1)·t_(m−1) + Σ_(i<v) c_i·t_(m+i)
        + Σ_(d−1≤i<m−1) t_i·t_(i+1).

    With v = 0 and one multiplier that is a complete complementary code.
    """
    K, N, per_multiplier = A**d, A ** (m + v), A ** (d + v)

    def digit(i: int) -> Residues:
        return np.tile(np.repeat(narrowed(np.arange(A), A), A**i), N // A ** (i + 1))

    def linear(numbers: Indices, places: Sequence[int]) -> Residues:
        """Σ_i x_i·t_(places[i]) for each of the numbers x."""
        total = narrowed(np.zeros((len(numbers), N), np.uint8), A)
        for i, place in enumerate(places):
            total = sum_mod(total, outer_mod(numbers // A**i % A, digit(place), A), A)
        return total

    @cache
    def quadratic() -> Residues:
        total = np.zeros(N, np.min_scalar_type(A * A))
        for i in range(d - 1, m - 1):
            total = reduced(total + digit(i).astype(total.dtype) * digit(i + 1), A)
        return narrowed(total, A)

    by_row = cache(lambda: linear(np.arange(K), range(d)))

    def make(indices: Indices) -> Residues:
        a_less_1, c_and_b = np.divmod(indices, per_multiplier)
        own = sum_mod(linear(c_and_b, [*range(d - 1), *range(m - 1, m + v)]), quadratic(), A)
        flocks = by_row()
        if multipliers > 1:
            flocks = outer_mod(a_less_1 + 1, flocks.ravel(), A).reshape(-1, K, N)
        return sum_mod(flocks, own[:, None, :], A)

    return on_demand((multipliers * per_multiplier, K, N), A, make)


def zero_zone_sequences(v: Values) -> QCSS:
    """The rows of a binary code end to end, and then again with every odd row negated."""
    code, K = members_of(digit_codes(2, v.m, v.d)), 2**v.d
    odd_rows = np.arange(K, dtype=np.int32)[:, None] % 2

    def make(indices: Indices) -> np.ndarray:
        rows = code.take(indices)
        return np.concatenate([rows, rows ^ odd_rows], axis=1)

    return on_demand((K, 1, 2 ** (v.m + v.d + 1)), 2, make)


def golay_pair(v: Values) -> QCSS:
    """Each step turns the ±1 pair (x, y) into (W·x + y′, W·x − y′), y′ being y delayed."""
    N = v.kernel * 2**v.m

    def make(indices: Indices) -> Residues:
        pair = np.zeros((2, N), np.int8)
        pair[:, : v.kernel] = [
            [1 if sign == "+" else -1 for sign in row] for row in GOLAY_KERNELS[v.kernel]
        ]
        for delay, W in zip(v.delays, v.signs, strict=True):
            x, delayed = W * pair[0], np.roll(pair[1], v.kernel * delay)
            pair = np.stack([x + delayed, x - delayed])
        exponents = (pair[:, :: -1 if v.reverse else 1] < 0).astype(np.uint8)
        return np.broadcast_to(exponents, (len(indices), 2, N))

    return on_demand((1, 2, N), 2, make)
