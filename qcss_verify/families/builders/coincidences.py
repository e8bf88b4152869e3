"""Three further QCSS families. In each, row k adds the character k of a symbol f(t).

The sum over k then removes every t but those where two members' symbols coincide.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...algebra.fields import Field, field
from ...algebra.integers import least_factor
from ...algebra.residues import Residues, outer_mod, ramps, sum_mod
from ...members import Indices
from ...qcss import QCSS, on_demand
from ..parameters.values import Values


def affine(v: Values) -> QCSS:
    """C[a·q + b, k, t] = Tr(k·α^t) + Tr(k·a) + Tr(b·α^t)."""
    F = field(v.p, v.n)
    products = _product_traces(F)
    by_power = np.ascontiguousarray(products[:, F.powers])

    def make(indices: Indices) -> Residues:
        a, b = np.divmod(indices, v.q)
        flocks = sum_mod(by_power, products[a][:, :, None], v.p)
        return sum_mod(flocks, by_power[b][:, None, :], v.p)

    return on_demand((v.q**2, v.q, v.q - 1), v.p, make)


def florentine(v: Values) -> QCSS:
    """C[(a − 1)·N + b, k, t] = k·f_a(t) + b·t, for f_a(t) = (a·(t + 1) mod (N + 1)) − 1."""
    N, t = v.N, np.arange(v.N)
    flock = lru_cache(maxsize=8)(lambda a: outer_mod(t, a * (t + 1) % (N + 1) - 1, N))

    def make(indices: Indices) -> Residues:
        a_less_1, b = np.divmod(indices, N)
        flocks = np.stack([flock(a + 1) for a in a_less_1.tolist()])
        return sum_mod(flocks, ramps(b, N, N)[:, None, :], N)

    return on_demand(((least_factor(N + 1) - 1) * N, N, N), N, make)


def singer_window(v: Values) -> QCSS:
    """C[a·q + b, k, t] = Tr₂(k·γ^(a·(N − 1) + t)) + Tr(b·[t]), where α = γ^(q + 1)."""
    F, q, N = field(v.p, v.n), v.q, v.N
    windows = sliding_window_view(np.tile(field(v.p, 2 * v.n).traces, 3), N)
    logs = (q + 1) * F.logs
    by_place = _product_traces(F)[:, np.arange(N) % q]

    def make(indices: Indices) -> Residues:
        a, b = np.divmod(indices, q)
        flocks = windows[a[:, None] * (N - 1) + logs]
        flocks[:, 0] = 0  # k = 0 has no logarithm
        return sum_mod(flocks, by_place[b][:, None, :], v.p)

    return on_demand((q * ((q * q - 1) // (N - 1)), q, N), v.p, make)


def _product_traces(F: Field) -> Residues:
    """The q × q table of Tr(x·y)."""
    table = F.traces[np.add.outer(F.logs, F.logs) % (F.q - 1)]
    table[0] = table[:, 0] = 0
    return table
