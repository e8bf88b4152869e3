"""Correlation by its definition: exponent differences, table look-ups and integer sums.

A member is read column by column as one sequence of n = K·N exponents, so that the offset σ moves
it by σ·K. The table holds the two coordinates of each root as integers, so every sum is exact. It
lists the roots twice over, so that x − y + A needs no reduction.

A term is one load and one addition of a pair of integers. Where the alphabet is small enough, a
thread first looks up ξ^(a − y) for every letter a and every entry y of a group of members. The
terms of the whole group are then two full vectors.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from .emitting import Cell, ComplexVectors, emitted, loop, when
from .launching import parallel
from .tile import Item, RunningPeak, Tile, is_wanted, items
from .vectors import INT64, Complex, Value, constant, minimum, select, vector

EXPANDED_ROWS, LOOKED_UP_ROWS = 4, 2  # rows summed at once


class Sums(NamedTuple):
    left: Any  # [member, n] exponents x
    right: Any  # [group, n, lane] 2·(A − y), for exponents y
    flock: Any  # K
    roots: Any  # [2·A, 2]
    expanded: Any  # [thread, n, letter, 2, lane], or empty


class _Terms(NamedTuple):
    """How the terms of one letter against one entry of a whole group are laid out in vectors."""

    rows_at_once: int
    zeros: list[Value]
    load: Callable[[Value, Value], list[Value]]
    by_lane: Callable[[list[Value]], Complex]


def _sum_rows(tile: Tile, job: Sums, item: Item, group: Value, lanes: int, terms: _Terms) -> None:
    n = job.left.shape[1]
    for row in loop(item.row, item.row_stop, terms.rows_at_once):
        rows = [minimum(row + step, item.row_stop - 1) for step in range(terms.rows_at_once)]
        wanted = is_wanted(tile, rows[0], group, lanes)
        for other in rows[1:]:
            wanted |= is_wanted(tile, other, group, lanes)
        with when(wanted):
            members = [job.left.at(tile.first_row + each) for each in rows]
            peaks = [RunningPeak(tile, each, group, lanes) for each in rows]
            for slot in loop(0, tile.offset.shape[0]):
                shift, tail = tile.offset[slot] * job.flock, tile.tail[slot]
                totals = [[Cell(zero) for zero in terms.zeros] for _ in rows]
                for m in loop(0, select(tail.equals(0), shift.like(0), shift)):
                    _add(totals, [terms.load(x[m + n - shift], m) for x in members])
                with when(tail < 0):
                    for total in (total for of_row in totals for total in of_row):
                        total.value = -total.value
                for m in loop(shift, n * tile.head[slot]):
                    _add(totals, [terms.load(x[m - shift], m) for x in members])
                for peak, of_row in zip(peaks, totals, strict=True):
                    z = terms.by_lane([total.value for total in of_row])
                    peak.add(slot, z.re, z.im)
            for peak in peaks:
                peak.store()


def _add(totals: list[list[Cell]], terms: list[list[Value]]) -> None:
    for cells, values in zip(totals, terms, strict=True):
        for total, term in zip(cells, values, strict=True):
            total.value += term


def _from_pairs(pairs: list[Value]) -> Complex:
    return Complex(*(vector([pair.lane(part) for pair in pairs]) for part in (0, 1)))


def _sum_group(thread: Value, tile: Tile, job: Sums, item: Item, group: Value, lanes: int) -> None:
    alphabet, zero = job.roots.shape[0] // 2, constant(0, job.roots.element)
    entries = job.right.at(tile.first_group + group)
    table = ComplexVectors(job.expanded.at(thread), lanes)

    def looked_up(letter: Value, m: Value) -> list[Value]:
        roots, ys = job.roots.at() + letter.to(INT64) * 2, entries + m * lanes
        return [roots.vector(2, ys[lane]) for lane in range(lanes)]

    def from_table(letter: Value, m: Value) -> list[Value]:
        z = (table + m * alphabet)[letter]
        return [z.re, z.im]

    with when(job.expanded.shape[0].equals(0)):
        terms = _Terms(LOOKED_UP_ROWS, [zero.splat(2)] * lanes, looked_up, _from_pairs)
        _sum_rows(tile, job, item, group, lanes, terms)
    with when(job.expanded.shape[0] > 0):
        for m in loop(0, job.left.shape[1]):
            for letter in loop(0, alphabet):
                table[m * alphabet + letter] = _from_pairs(looked_up(letter, m))
        terms = _Terms(EXPANDED_ROWS, [zero.splat(lanes)] * 2, from_table, lambda z: Complex(*z))
        _sum_rows(tile, job, item, group, lanes, terms)


@emitted
def _emit_correlations(thread: Value, tile: Tile, job: Sums, width: tuple[Value, ...]) -> None:
    for item in items(tile, len(width)):
        for group in loop(item.group, item.group_stop):
            _sum_group(thread, tile, job, item, group, len(width))


@parallel
def correlate(thread: int, tile: Tile, job: Sums, width: tuple[int, ...]) -> None:
    _emit_correlations((thread, tile, job, width))
