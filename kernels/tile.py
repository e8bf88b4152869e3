"""The tile that a kernel fills: peaks[i, j] = the largest weight·|R_ij(σ)|² over its shifts.

Rows are members of the left block and columns members of the right block, `lanes` columns to a
group. The correlation at offset σ has two parts: the head, t < N − σ, and the tail, which wraps
round. Each slot gives a coefficient to both, so one kernel serves every kind of correlation.

Fields are typed Any: they hold NumPy arrays at the call, and emitted arrays inside a kernel.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from .emitting import INT32, Value, fma, lane_numbers, maximum, minimum, select, shared_loop, when


class Tile(NamedTuple):
    """The pairs and the shifts of one call of a kernel, and the arrays for its results.

    A slot is one of the shifts.
    """

    first_row: Any  # where the tile starts in the left block
    first_group: Any  # and in the right block
    start: Any  # [row] the first column wanted; never decreases
    stop: Any  # [row] one past the last column wanted; never decreases
    offset: Any  # [slot] σ
    head: Any  # [slot] 0 or 1
    tail: Any  # [slot] −1, 0 or 1
    weight: Any  # [slot] a factor of the power
    stretch: Any  # [1] power = (a² + stretch·b²)·weight, for a kernel's coordinates a and b
    peaks: Any  # [row, column] in and out: the largest power so far, −1 where none
    powers: Any  # [row, group, slot, lane] out, or empty: the power of every slot
    item_rows: Any  # a thread takes this many rows at a time,
    item_groups: Any  # against this many groups
    cursor: Any  # [1] the next item


class Item(NamedTuple):
    """A rectangle of the tile, which one thread works through at a time."""

    row: Value
    row_stop: Value
    group: Value
    group_stop: Value


def items(tile: Tile, lanes: int) -> Iterator[Item]:
    """Yield the rectangles that this thread takes, trimmed to the columns that are wanted."""
    rows, groups = tile.peaks.shape[0], tile.peaks.shape[1] // lanes
    down = (rows + tile.item_rows - 1) // tile.item_rows
    across = (groups + tile.item_groups - 1) // tile.item_groups
    for index in shared_loop(tile.cursor, down * across):
        row, group = index % down * tile.item_rows, index // down * tile.item_groups
        row_stop = minimum(row + tile.item_rows, rows)
        group_stop = minimum(
            group + tile.item_groups, (tile.stop[row_stop - 1] + lanes - 1) // lanes
        )
        group = maximum(group, tile.start[row] // lanes)
        with when(group < group_stop):
            yield Item(row, row_stop, group, group_stop)


def is_wanted(tile: Tile, row: Value, group: Value, lanes: int) -> Value:
    return (tile.start[row] < (group + 1) * lanes) & (tile.stop[row] > group * lanes)


def power_of(a: Value, b: Value | None, stretch: Value | None, weight: Value) -> Value:
    """Return (a² + stretch·b²)·weight, in the type of the weight."""
    a = a.to(weight.element)
    power = a * a
    if b is not None:
        b = b.to(weight.element)
        power = fma(b if stretch is None else b * stretch, b, power)
    return power * weight


def store_peak(tile: Tile, row: Value, group: Value, peak: Value) -> Value:
    """Raise the peaks of one row against one group.

    Return the new peaks, with −1 in the lanes that are not wanted.
    """
    first = group * peak.lanes
    columns = lane_numbers(peak.lanes) + first.to(INT32)
    wanted = (columns >= tile.start[row].to(INT32)) & (columns < tile.stop[row].to(INT32))
    peak, at = select(wanted, peak, -1), tile.peaks.at(row, first)
    at[0] = maximum(peak, at.vector(peak.lanes))
    return peak
