"""A set of sequences that is made on demand, and the forms that many such sets share."""

from collections.abc import Callable
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...algebra.residues import Residues, narrowed, outer_mod, ramps, sum_mod
from ...members import Indices, MemberMaker


class Sequences(NamedTuple):
    """M sequences of exponents; `make(indices)` gives one row for each index."""

    M: int
    period: int
    alphabet: int
    make: MemberMaker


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


def multiples(first: NDArray[np.integer], M: int, alphabet: int) -> Sequences:
    """The sequences c·first(t) for c = 1..M."""
    return Sequences(M, len(first), alphabet, lambda i: outer_mod(i + 1, first, alphabet))


def tilted(first: NDArray[np.integer], M: int, alphabet: int) -> Sequences:
    """The sequences first(t) + (alphabet/M)·j·t for j < M."""
    base, period = narrowed(first, alphabet), len(first)

    def make(j: Indices) -> Residues:
        return sum_mod(ramps(alphabet // M * j, period, alphabet), base, alphabet)

    return Sequences(M, period, alphabet, make)
