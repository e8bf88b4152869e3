"""Sets of sequences that are built on demand, and two operations: cutting and interleaving."""

from collections.abc import Callable
from math import gcd, prod
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .. import limits
from ..algebra.integers import divisors
from ..algebra.residues import Residues, narrowed, outer_mod, ramps, sum_mod
from ..errors import InputError, excerpt, whole_number
from ..members import NO_ALPHABET, Indices, MemberMaker, ValueMembers, chunks
from ..qcss import QCSS, members_of, on_demand, qcss_of, require_set, with_changes, with_recipe
from .parameters.choices import nearby_text

# --- A set of sequences that is made on demand, and the forms that many such sets share.


class Sequences(NamedTuple):
    """M sequences of exponents; `make(indices)` gives one row for each index."""

    M: int
    period: int
    alphabet: int
    make: MemberMaker


def trace_terms(
    traces: Residues, logs: NDArray[np.integer], length: int, step: int = 1
) -> Callable[[Indices], Residues]:
    """Return a function that gives the rows Tr(a·α^(step·t)) for t < length.

    Index 0 stands for a = 0, and index i for a = α^logs[i − 1].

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
    """Return the sequences c·first(t) for c = 1..M."""
    return Sequences(M, len(first), alphabet, lambda i: outer_mod(i + 1, first, alphabet))


def tilted(first: NDArray[np.integer], M: int, alphabet: int) -> Sequences:
    """Return the sequences first(t) + (alphabet/M)·j·t for j < M."""
    base, period = narrowed(first, alphabet), len(first)

    def make(j: Indices) -> Residues:
        return sum_mod(ramps(alphabet // M * j, period, alphabet), base, alphabet)

    return Sequences(M, period, alphabet, make)


def cut(qcss: QCSS, N: int) -> QCSS:
    """Truncate every row to the length N, or extend it cyclically to that."""
    members, N = members_of(qcss), whole_number("--cut", N, least=1)
    M, K, period = members.shape
    limits.require_within_limits(M, K, N, members.alphabet)
    places = np.arange(N) % period

    def make(indices: Indices) -> np.ndarray:
        parts = chunks(len(indices), K * period)
        return np.concatenate([members.take(indices[part])[..., places] for part in parts])

    return with_changes(_made((M, K, N), members.alphabet, make), members.changes)


def _made(shape: tuple[int, int, int], alphabet: int, make: MemberMaker) -> QCSS:
    """Make a set on demand, or at once if it has plain values, which are always held in memory."""
    if alphabet != NO_ALPHABET:
        return on_demand(shape, alphabet, make)
    most = limits.MAX_RESIDENT_ENTRIES // 4  # each takes the room of four exponents
    limits.require_at_most("the number of entries to hold at once", prod(shape), most)
    return qcss_of(ValueMembers(np.ascontiguousarray(make(np.arange(shape[0])))))


# --- Construction 1 of the paper, with the extension to several phases.


def interleave(sequences: QCSS, K: int, phases: int = 1) -> QCSS:
    """Fold each of M sequences of period K·N into a K × N matrix: C[i, k, t] = s_i(k + K·t).

    The matrices correlate at τ as the sequences do at K·τ, so ϑ_max is at most the sequences'
    θ_max. With `phases` = P ≤ K, member e·M + i folds s_i(t + e) for e < P, under the same bound;
    that extension is not in the paper.

    Args:
        sequences: A set with K = 1.
        K: The flock size, a divisor of the period.
        phases: How many shifts of each sequence to fold, from 1 to K.

    Returns:
        The set of shape (P·M, K, N).

    Raises:
        InputError: If the set is not one of sequences, K does not divide the period, or `phases` is
            out of range.

    Examples:
        >>> interleave(QCSS([[0, 1, 2, 3, 4, 5]], alphabet=6), K=2, phases=2).exponents.tolist()
        [[[0, 2, 4], [1, 3, 5]], [[1, 3, 5], [2, 4, 0]]]
    """
    require_set("interleave", sequences)
    M, rows, period = sequences.shape
    if rows != 1:
        raise InputError(
            f"only a plain sequence set (K = 1) can be interleaved, but each member has {rows} rows"
        )
    K, phases = whole_number("K", K, least=1), whole_number("phases", phases, least=1)
    if period % K:
        raise InputError(
            f"K must divide the period {period}, but K = {excerpt(K)}."
            + nearby_text(K, divisors(period), "divisors")
        )
    if phases > K:
        raise InputError(f"phases must be in 1..K = 1..{K}, not {excerpt(phases)}")
    members = members_of(sequences)
    plain = Sequences(M, period, members.alphabet, lambda i: members.take(i)[:, 0])
    folded = with_changes(interleaved(plain, K, phases), members.changes)
    return with_recipe(folded, "interleave", sequences, K, phases)


def interleaved(sequences: Sequences, K: int = 1, phases: int = 1) -> QCSS:
    """Do the work of `interleave`, for checked arguments. K = 1 gives the sequences themselves."""
    M, period = sequences.M, sequences.period

    def make(indices: Indices) -> NDArray[np.integer]:
        rows = sequences.make(indices % M)
        if phases > 1:
            wrapped = np.concatenate([rows, rows[:, : phases - 1]], axis=1)
            rows = sliding_window_view(wrapped, period, axis=1)[np.arange(len(rows)), indices // M]
        return rows.reshape(len(rows), -1, K).transpose(0, 2, 1)

    return _made((phases * M, K, period // K), sequences.alphabet, make)
