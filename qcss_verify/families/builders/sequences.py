"""The sequence sets of Table 2, and the shifted logarithm. docs/families.md has the formulas."""

from collections.abc import Callable
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...algebra.fields import Field, field
from ...algebra.galois_ring import ring_traces
from ...algebra.residues import Residues, narrowed, outer_mod, ramps, sum_mod
from ...members import Indices, MemberMaker
from ..parameters.values import Values


class Sequences(NamedTuple):
    """M sequences of exponents; `make(indices)` gives one row for each index."""

    M: int
    period: int
    alphabet: int
    make: MemberMaker


def power_residue(v: Values) -> Sequences:
    return _multiples(field(v.p, 1).logs, v.p - 2, v.p - 1)


def alltop(v: Values) -> Sequences:
    t = np.arange(v.p)
    return _tilted(t * t % v.p * t % v.p, v.p, v.p)


def frank(v: Values) -> Sequences:
    t = np.arange(v.p)
    return _multiples(outer_mod(t, t, v.p).ravel(), v.p - 1, v.p)


def chirp(v: Values) -> Sequences:
    t = np.arange(v.N)
    return _multiples(t * (t + 1) // 2 % v.N, v.mu - 1, v.N)


def shifted_logarithm(v: Values) -> Sequences:
    F = field(v.p, v.n)
    return _multiples(F.logs[F.add(F.powers, 1)], v.q - 2, v.q - 1)


def chung_yang(v: Values) -> Sequences:
    t = np.arange(v.p * (v.p - 1))
    return _tilted(t * np.tile(field(v.p, 1).powers, v.p) % v.p, v.p, v.p)


def mixed_characters(v: Values) -> Sequences:
    return _tilted(field(v.p, v.n).traces.astype(np.int32) * v.r, v.r, v.p * v.r)


def sidelnikov(v: Values) -> Sequences:
    F = field(v.p, v.n)
    terms = trace_terms(F.traces, F.logs[1:], v.q - 1, step=2)
    return Sequences(v.q, v.q - 1, v.p, lambda a: sum_mod(terms(a), F.traces, v.p))


def kasami(v: Values) -> Sequences:
    F = field(v.p, v.n)
    subfield_logs = np.argsort(F.powers[:: v.root_q + 1])
    terms = trace_terms(F.subfield_traces(v.n // 2), subfield_logs, v.q - 1)
    return Sequences(v.root_q, v.q - 1, v.p, lambda a: sum_mod(terms(a), F.traces, v.p))


def family_a_coset(v: Values) -> Sequences:
    """Family A without its extra member."""
    F = field(2, v.n)
    T, terms = ring_traces(F), trace_terms(2 * F.traces, F.logs[1:], v.q - 1)
    return Sequences(v.q, v.q - 1, 4, lambda a: sum_mod(terms(a), T, 4))


def family_a(v: Values) -> Sequences:
    coset, extra = family_a_coset(v), 2 * field(2, v.n).traces

    def make(indices: Indices) -> NDArray[np.integer]:
        rows = coset.make(indices % v.q)
        rows[indices == v.q] = extra
        return rows

    return coset._replace(M=v.q + 1, make=make)


def family_d(v: Values) -> Sequences:
    F, period = field(2, v.n), 2 * (v.q - 1)
    terms = trace_terms(2 * F.traces, F.logs[1:], period)
    element_traces = _element_traces(F)
    traceless, delta = np.flatnonzero(element_traces == 0), np.flatnonzero(element_traces)[:1]
    t, c = np.arange(period), np.arange(2)[:, None]
    fixed = narrowed((np.tile(ring_traces(F), 2) + t * (terms(delta) + 2 * c)) % 4, 4)
    return Sequences(v.q, period, 4, lambda i: sum_mod(terms(traceless[i // 2]), fixed[i % 2], 4))


def trace_terms(
    traces: Residues, logs: NDArray[np.integer], length: int, step: int = 1
) -> Callable[[Indices], Residues]:
    """Rows Tr(a·α^(step·t)) for t < length: a = 0 at index 0, and a = α^logs[i − 1] at index i.

    Multiplying a by α^step shifts the row by one place. So every row is a slice of one of g
    tables, where g = gcd(step, period), and the table is chosen by log a mod g.
    """
    period = len(traces)
    g = gcd(step, period)
    cycle = period // g
    run = cycle + length
    places = np.arange(cycle) * step % period
    table = [np.resize(traces[places + first], run) for first in range(g)]
    windows = sliding_window_view(np.concatenate([*table, np.zeros(length, traces.dtype)]), length)
    shifts = (logs // g).astype(np.int64) * pow(step // g, -1, cycle) % cycle
    starts = np.concatenate([[g * run], logs % g * run + shifts])
    return lambda indices: windows[starts[indices]]


def _element_traces(F: Field) -> Residues:
    traces = F.traces[F.logs]
    traces[0] = 0
    return traces


def _multiples(first: NDArray[np.integer], M: int, alphabet: int) -> Sequences:
    """The sequences c·first(t) for c = 1..M."""
    return Sequences(M, len(first), alphabet, lambda i: outer_mod(i + 1, first, alphabet))


def _tilted(first: NDArray[np.integer], M: int, alphabet: int) -> Sequences:
    """The sequences first(t) + (alphabet/M)·j·t for j < M."""
    base, period = narrowed(first, alphabet), len(first)

    def make(j: Indices) -> Residues:
        return sum_mod(ramps(alphabet // M * j, period, alphabet), base, alphabet)

    return Sequences(M, period, alphabet, make)
