"""The Gold, large Kasami, Weil and Zadoff-Chu sequences. docs/families.md has the formulas."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...algebra.fields import field
from ...algebra.residues import Residues, outer_mod
from ...members import Indices
from ..parameters.values import Values
from .sequences import Sequences, trace_terms


def gold(v: Values) -> Sequences:
    F = field(2, v.n)
    terms = trace_terms(F.traces, F.logs[1:], v.q - 1, step=2**v.e + 1)

    def make(indices: Indices) -> Residues:
        in_coset = indices < v.q
        rows = terms(np.where(in_coset, indices, 1))
        rows[in_coset] ^= F.traces
        return rows

    return Sequences(v.q + 1, v.q - 1, 2, make)


def large_kasami(v: Values) -> Sequences:
    F, Q = field(2, v.n), v.root_q
    y = trace_terms(F.traces, F.logs[1:], v.q - 1, step=2 * Q + 1)
    z = trace_terms(F.subfield_traces(v.n // 2), np.arange(Q - 1), v.q - 1)
    # The last members lack the term Tr(α^t). Each is a b and a j.
    if v.n % 4:
        last = np.array([(1, j) for j in range(Q)])
    else:
        last = np.array([(b, j) for b in F.powers[:3] for j in range(1, (Q - 1) // 3 + 1)])

    def make(indices: Indices) -> Residues:
        b, j = np.divmod(indices, Q)
        in_coset = b < v.q
        b[~in_coset], j[~in_coset] = last[j[~in_coset]].T
        rows = y(b) ^ z(j)
        rows[in_coset] ^= F.traces
        return rows

    return Sequences(v.q * Q + len(last), v.q - 1, 2, make)


def weil(v: Values) -> Sequences:
    legendre = np.zeros(v.p, np.uint8)
    legendre[np.arange(1, v.p) ** 2 % v.p] = 1
    shifted, w = sliding_window_view(np.tile(legendre, 2), v.p), np.array(v.indices)
    return Sequences(len(w), v.p, 2, lambda i: shifted[w[i]] ^ legendre)


def zadoff_chu(v: Values) -> Sequences:
    t, roots = np.arange(v.N), np.array(v.roots)
    A, phase = (v.N, t * (t + 1) // 2) if v.N % 2 else (2 * v.N, t * t)
    first = -phase % A
    return Sequences(len(roots), v.N, A, lambda i: outer_mod(roots[i], first, A))
