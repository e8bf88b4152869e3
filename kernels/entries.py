"""Turns exponents into complex entries: ξ^e = fine[e mod 2^bits]·coarse[e div 2^bits].

A small alphabet needs only the first table, and a binary entry is 1 − 2e. The entries of a set of
plain values are read as they are.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .emitting import (
    INT64,
    Array,
    Complex,
    Pointer,
    Value,
    constant,
    select,
    shuffled,
    vector,
    when,
)


class Entries(NamedTuple):
    members: Any  # [n, K, N, 1] exponents, or [n, K, N, 2] the two parts of values
    places: Any  # [member] its index in members
    fine: Any  # [e, 2] ξ^e, or None for a binary set
    coarse: Any  # [e, 2] ξ^(e·2^bits), or empty where `fine` has the whole alphabet
    bits: Any


def _pair(table: Array, index: Value) -> Pointer:
    return table.at() + index.to(INT64) * 2


def _gathered(pairs: list[Pointer]) -> Complex:
    """Load one complex number into each lane.

    Both parts come in one load, which halves the loads.
    """
    parts = [pair.vector(2) for pair in pairs]
    while len(parts) > 2:
        both = list(range(2 * parts[0].lanes))
        parts = [shuffled(a, b, both) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return Complex(*(shuffled(parts[0], parts[-1], [*range(n, 2 * len(pairs), 2)]) for n in (0, 1)))


def prefetch_entry(entries: Entries, place: Value, row: Value, t: Value) -> None:
    for k in (row * 2, row * 2 + 1) if entries.fine is None else (row,):
        entries.members.at(place, k, t).prefetch()


def readers(
    entries: Entries, places: list[Value], row: Value
) -> Iterator[Callable[[list[Value]], Complex]]:
    """Emit the body of `for read in readers(...)` once for each way to read a row. One runs.

    `read(ts)` is a vector with entry ts[n] of member places[n] in lane n. A binary member is read
    as half as many complex rows: row r is x_2r + i·x_(2r+1), with 0 after the last.
    """
    members, fine, coarse = entries.members, entries.fine, entries.coarse
    _, K, N, _ = members.shape
    starts = [members.at(place, row * 2 if fine is None else row) for place in places]

    def exponents(ts: list[Value]) -> list[Value]:
        return [start[t] for start, t in zip(starts, ts, strict=True)]

    def signs(ts: list[Value]) -> Complex:
        has_next = row * 2 + 1 < K
        below = [t + select(has_next, N, 0) for t in ts]
        re, im = ((vector(exponents(at)) * -2 + 1).to(coarse.element) for at in (ts, below))
        return Complex(re, im * select(has_next, constant(1, coarse.element), 0))

    def values(ts: list[Value]) -> Complex:
        return _gathered([start + t * 2 for start, t in zip(starts, ts, strict=True)])

    def from_one_table(ts: list[Value]) -> Complex:
        return _gathered([_pair(fine, e) for e in exponents(ts)])

    def from_two_tables(ts: list[Value]) -> Complex:
        bits = entries.bits.to(members.element)
        low = _gathered([_pair(fine, e & ((bits.like(1) << bits) - 1)) for e in exponents(ts)])
        return low * _gathered([_pair(coarse, e >> bits) for e in exponents(ts)])

    if fine is None:
        yield signs
    elif members.element == fine.element:
        yield values
    else:
        with when(coarse.shape[0].equals(0)):
            yield from_one_table
        with when(coarse.shape[0] > 0):
            yield from_two_tables
