"""Correlation by its definition: exponent differences, table look-ups and integer sums.

A member is read column by column as one sequence of n = K·N exponents, so that the offset σ moves
it by σ·K. The table holds the two coordinates of each root as integers, so every sum is exact.

Look-ups are scattered loads, which processors do slowly. Where the alphabet is small enough, a
thread first looks up ξ^(a − y) for every letter a and every entry y of a group of members. A term
for the whole group is then one vector load.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from .emitting import ComplexCell, ComplexVectors, emitted, loop, when
from .launching import parallel
from .tile import Item, Peak, Tile, is_wanted, items
from .vectors import Complex, Value, constant, minimum, select, vector

_ROWS_AT_ONCE = 4


class Sums(NamedTuple):
    left: Any  # [member, n] exponents
    right: Any  # [group, n, lane] exponents
    flock: Any  # K
    roots: Any  # [letter, 2]
    expanded: Any  # [thread, n, letter, 2, lane], or empty


def _roots_of(job: Sums, letter: Value, entries: Value) -> Complex:
    difference = entries.like(letter) - entries
    alphabet = job.roots.shape[0].to(entries.element)
    difference = select(difference < 0, difference + alphabet, difference)
    roots = [job.roots.at().complex(difference.lane(lane)) for lane in range(entries.lanes)]
    return Complex(vector([z.re for z in roots]), vector([z.im for z in roots]))


def _sum_rows(
    tile: Tile,
    job: Sums,
    item: Item,
    group: Value,
    lanes: int,
    height: int,
    term: Callable[[Value, Value], Complex],
) -> None:
    n = job.left.shape[1]
    zero = constant(0, job.roots.element).splat(lanes)
    for row in loop(item.row, item.row_stop, height):
        rows = [minimum(row + step, item.row_stop - 1) for step in range(height)]
        wanted = is_wanted(tile, rows[0], group, lanes)
        for other in rows[1:]:
            wanted |= is_wanted(tile, other, group, lanes)
        with when(wanted):
            members = [job.left.at(tile.first_row + each) for each in rows]
            peaks = [Peak(tile, each, group, lanes) for each in rows]
            for slot in loop(0, tile.offset.shape[0]):
                shift, tail = tile.offset[slot] * job.flock, tile.tail[slot]
                totals = [ComplexCell(Complex(zero, zero)) for _ in rows]
                for m in loop(0, select(tail.equals(0), shift.like(0), shift)):
                    for total, x in zip(totals, members, strict=True):
                        total.value += term(x[m + n - shift], m)
                with when(tail < 0):
                    for total in totals:
                        total.value = total.value.zero() - total.value
                for m in loop(shift, n * tile.head[slot]):
                    for total, x in zip(totals, members, strict=True):
                        total.value += term(x[m - shift], m)
                for peak, total in zip(peaks, totals, strict=True):
                    peak.add_complex(slot, total.value)
            for peak in peaks:
                peak.store()


def _sum_group(thread: Value, tile: Tile, job: Sums, item: Item, group: Value, lanes: int) -> None:
    alphabet = job.roots.shape[0]
    entries = job.right.at(tile.first_group + group)

    def looked_up(letter: Value, m: Value) -> Complex:
        return _roots_of(job, letter, entries.vector(lanes, m * lanes))

    with when(job.expanded.shape[0].equals(0)):
        _sum_rows(tile, job, item, group, lanes, 1, looked_up)
    with when(job.expanded.shape[0] > 0):
        table = ComplexVectors(job.expanded.at(thread), lanes)
        for m in loop(0, job.left.shape[1]):
            for letter in loop(0, alphabet):
                table[m * alphabet + letter] = looked_up(letter.to(job.right.element), m)
        _sum_rows(
            tile, job, item, group, lanes, _ROWS_AT_ONCE, lambda a, m: (table + m * alphabet)[a]
        )


@emitted
def _emit_correlations(thread: Value, tile: Tile, job: Sums, width: tuple[Value, ...]) -> None:
    for item in items(tile, len(width)):
        for group in loop(item.group, item.group_stop):
            _sum_group(thread, tile, job, item, group, len(width))


@parallel
def correlate(thread: int, tile: Tile, job: Sums, width: tuple[int, ...]) -> None:
    _emit_correlations((thread, tile, job, width))
