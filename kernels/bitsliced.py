"""Computes |R_xy(σ)|² for alphabets 2 and 4 by counting the bits in which x and y differ.

A member is read column by column as one string of n = K·N entries, 32 to a word, so that the
offset σ rotates it by σ·K. For alphabet 2, R = n − 2·popcount(x xor y). For alphabet 4 an exponent
has a high and a low bit, and the two Gray-code bits of the difference x − y are

    g₁ = x_h xor y_h xor (not x_l and y_l),   g₂ = x_h xor y_h xor (x_l and not y_l).

Then Re R + Im R = n − 2·popcount(g₁) and Re R − Im R = n − 2·popcount(g₂).
"""

from functools import reduce
from typing import Any, NamedTuple

from .emitting import (
    INT32,
    Cell,
    Pointer,
    Value,
    constant,
    emitted,
    funnel_right,
    lane_numbers,
    loop,
    maximum,
    minimum,
    popcount,
    select,
    when,
)
from .host import REGISTERS
from .launching import parallel
from .tile import Item, Tile, items, power_of, store_peak

SLOTS_AT_ONCE = 4
_ACCUMULATORS = REGISTERS // 2


class Bits(NamedTuple):
    """The packed members that one call of the kernel correlates, and its scratch memory."""

    # [member, plane, word], with the high plane first. Each string is stored twice, so that a
    # rotation is a slice, and is followed by a spare vector.
    left: Any
    right: Any  # [group, word, plane, lane]
    flock: Any  # K
    entries: Any  # n
    scratch: Any  # [thread, slot, 3, word] rotated planes and their mask; whole vectors of words


def _bits_below(limit: Value, word: Value, lanes: int) -> Value:
    """Return masks for a vector of words from `word` on, with the bits under `limit` set."""
    first = (lane_numbers(lanes) + word.to(INT32)) * 32
    count = minimum(maximum(first.like(limit.to(INT32)) - first, 0), 32)
    return select(count < 32, (first.like(1) << (count & 31)) - 1, -1)


def _rotate(
    tile: Tile, job: Bits, row: Value, slot: Value, out: list[Pointer], lanes: int
) -> Value:
    """Write the left member to `out`, rotated for one shift, and return the number of terms."""
    n, shift, tail = job.entries, tile.offset[slot] * job.flock, tile.tail[slot]
    low = select(tail.equals(0), shift, 0)
    high = select(tile.head[slot].equals(0), shift, n)
    *planes, masks = out
    for word in loop(0, job.right.shape[1], lanes):
        masks[word] = mask = _bits_below(high, word, lanes) & ~_bits_below(low, word, lanes)
        for plane, target in enumerate(planes):
            source = job.left.at(tile.first_row + row, plane, (n - shift) // 32 + word)
            bits = ((n - shift) % 32).to(INT32)
            rotated = funnel_right(source.vector(lanes, 1), source.vector(lanes), bits)
            if plane == 0:
                rotated ^= _bits_below(select(tail < 0, shift, 0), word, lanes)
            target[word] = rotated & mask
    return (high - low).to(INT32)


def _gray_bits(x: list[Value], y: list[Value]) -> list[Value]:
    """Return the Gray-code bits of x − y: one for alphabet 2, and two for alphabet 4."""
    high = y[0] ^ x[0]
    return [high] if len(x) == 1 else [high ^ (y[1] & ~x[1]), high ^ (~y[1] & x[1])]


def _count(
    job: Bits, rotated: list[list[Pointer]], groups: list[Value], masked: bool, lanes: int
) -> list[list[list[Cell]]]:
    """Count the differing bits of a few shifts against a few groups, as [group][shift][plane]."""
    planes = range(len(rotated[0]) - 1)
    zero = constant(0, INT32).splat(lanes)
    totals = [[[Cell(zero) for _ in planes] for _ in rotated] for _ in groups]
    right = [job.right.at(group) for group in groups]
    for word in loop(0, job.right.shape[1]):
        ys = [[at.vector(lanes, (word * len(planes) + p) * lanes) for p in planes] for at in right]
        for slot, left in enumerate(rotated):
            x = [left[p][word].splat(lanes) for p in planes]
            for y, of_group in zip(ys, totals, strict=True):
                for total, bits in zip(of_group[slot], _gray_bits(x, y), strict=True):
                    total.value += popcount(bits & left[-1][word] if masked else bits)
    return totals


def _keep(
    tile: Tile, row: Value, group: Value, counts: list[tuple[Value, Value, list[Cell]]]
) -> None:
    """Turn the counts of a few shifts into powers, and raise the pair's peak.

    Each shift comes with its number of terms.
    """
    powers, stretch = [], tile.stretch[0]
    for slot, terms, cells in counts:
        a, *b = (cell.value * -2 + terms for cell in cells)
        powers.append(power_of(a, b[0] if b else None, stretch, tile.weight[slot]))
        with when(tile.powers.shape[0] > 0):
            tile.powers.at(row, group, slot)[0] = powers[-1]
    store_peak(tile, row, group, reduce(maximum, powers))


def _correlate_row(
    thread: Value, tile: Tile, job: Bits, item: Item, row: Value, planes: int, lanes: int
) -> None:
    """Correlate one left member with the item's groups of right members, at every shift."""
    last_slot, across = tile.offset.shape[0] - 1, _ACCUMULATORS // (SLOTS_AT_ONCE * planes)
    first_group = maximum(item.group, tile.start[row] // lanes)
    group_stop = minimum(item.group_stop, (tile.stop[row] + lanes - 1) // lanes)
    rotated = [
        [job.scratch.at(thread, step, part) for part in range(planes + 1)]
        for step in range(SLOTS_AT_ONCE)
    ]
    for first_slot in loop(0, last_slot + 1, SLOTS_AT_ONCE):
        # Past the end, the last slot or group is done again: a maximum does not mind.
        slots = [minimum(first_slot + step, last_slot) for step in range(SLOTS_AT_ONCE)]
        terms = [_rotate(tile, job, row, *pair, lanes) for pair in zip(slots, rotated, strict=True)]
        fewest = terms[0]
        for count in terms[1:]:
            fewest = minimum(fewest, count)
        partial = fewest < job.entries.to(INT32)
        for masked in (False, True):
            with when(partial if masked else ~partial):
                for first in loop(first_group, group_stop, across):
                    groups = [minimum(first + step, group_stop - 1) for step in range(across)]
                    totals = _count(
                        job, rotated, [tile.first_group + g for g in groups], masked, lanes
                    )
                    for group, of_group in zip(groups, totals, strict=True):
                        _keep(tile, row, group, [*zip(slots, terms, of_group, strict=True)])


@emitted
def _emit_correlations(
    thread: Value, tile: Tile, job: Bits, planes: tuple[Value, ...], width: tuple[Value, ...]
) -> None:
    for item in items(tile, len(width)):
        for row in loop(item.row, item.row_stop):
            _correlate_row(thread, tile, job, item, row, len(planes), len(width))


@parallel
def correlate(
    thread: int, tile: Tile, job: Bits, planes: tuple[int, ...], width: tuple[int, ...]
) -> None:
    """Fill the tile.

    The lengths of `planes` and `width` give the bit planes and the lanes at compile time.
    """
    _emit_correlations((thread, tile, job, planes, width))
