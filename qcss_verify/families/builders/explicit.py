"""Rows 9, 17 and 18, whose matrices are written down without a sequence set."""

from functools import cache

import numpy as np

from ...algebra.fields import field
from ...algebra.residues import Residues, ramps, sum_mod
from ...members import Indices
from ...qcss import QCSS, on_demand
from ..parameters.values import Values
from .sequences import trace_terms


def additive_characters(v: Values) -> QCSS:
    """C[a, d, t] = Tr(a·α^t) + Tr(d·α^t)."""
    F = field(v.p, v.n)
    terms = trace_terms(F.traces, F.logs[1:], v.q - 1)
    subset = np.array(v.subset or range(v.K))
    flock = cache(lambda: terms(subset))
    return on_demand(
        (v.q, len(subset), v.q - 1), v.p, lambda a: sum_mod(terms(a)[:, None, :], flock(), v.p)
    )


def linear_phases(v: Values, deleted: int | None = None) -> QCSS:
    """C[(a, b), k, t] = (a·ρ(k) + b)·t as member b·(μ − 1) + a − 1, less a deleted row."""
    N, multipliers = v.N, v.mu - 1
    rho = np.array([image for k, image in enumerate(v.rho or range(N)) if k != deleted])
    by_slope = cache(lambda: np.ascontiguousarray(ramps(np.arange(N), N, N)))

    def make(indices: Indices) -> Residues:
        b, a_less_1 = np.divmod(indices[:, None], multipliers)
        return by_slope()[((a_less_1 + 1) * rho + b) % N]

    return on_demand((multipliers * N, len(rho), N), N, make)
