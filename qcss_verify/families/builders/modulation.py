"""Rows 1 to 8: a sequence set modulated by a difference set, or an almost difference set, D."""

import numpy as np

from ...algebra.fields import field
from ...members import BuiltMembers, Indices, ProductMembers
from ...qcss import QCSS, qcss_of
from ..parameters.values import Values
from .sequences import Sequences


def modulated(sequences: Sequences, D: Indices) -> QCSS:
    """Member m has the row s_m(t)·exp(2πi·d·t/N) for each d in D."""
    plain = BuiltMembers((sequences.M, 1, sequences.period), sequences.alphabet, sequences.make)
    return qcss_of(ProductMembers(plain, D))


def of_trace(v: Values, trace: int) -> Indices:
    """The d with Tr(α^d) = trace."""
    return np.flatnonzero(field(v.p, v.n).traces == trace)


def squares(v: Values) -> Indices:
    """The nonzero squares mod p."""
    return np.unique(np.arange(1, v.p) ** 2 % v.p)


def before_non_squares(v: Values) -> Indices:
    """The d for which α^d + 1 is a nonzero non-square."""
    F = field(v.p, v.n)
    return np.flatnonzero(F.logs[F.add(F.powers, 1)] % 2)


def affine_line(v: Values) -> Indices:
    """The d with α^d + α^(d·q) = 1 in GF(q²)."""
    F = field(v.p, 2 * v.n)
    conjugates = F.powers[np.arange(F.q - 1) * v.q % (F.q - 1)]
    return np.flatnonzero(F.add(F.powers, conjugates) == 1)
