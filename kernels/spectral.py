"""Correlation through the DFT, with a different pair of members in each lane.

With X and Y the L-point DFTs of the rows of two members,

    c(σ) = (1/L)·Σ_f P(f)·exp(−2πi·f·σ/L),   P(f) = Σ_k X_k(f)·conj(Y_k(f)).

For L = N this is the periodic correlation. For L ≥ 2N − 1 the rows are padded with zeros, c(σ) is
the head of offset σ and c(L + σ − N) its tail. P is a small GEMM for each frequency, worked in
register tiles; its transform and maximum follow while it is still in cache.

Spectra are stored as [group, f, k, re or im, lane]. `width` is a tuple as long as a group is wide,
since the length of a tuple is known at compile time.
"""

from typing import Any, NamedTuple

import numpy as np

from .emitting import Array, Cell, ComplexCell, ComplexVectors, claimed, emitted, loop, when
from .fft import Transform, transform
from .host import REGISTERS
from .launching import parallel
from .tile import Item, RunningPeak, Tile, is_wanted, items
from .vectors import Complex, Value, constant, fma, minimum, vector

REGISTER_TILES = (8, 4, 2, 1) if REGISTERS >= 32 else (4, 2, 1)


class Entries(NamedTuple):
    exponents: Any  # [n, K, N]
    rows: Any  # [member] its index in exponents
    fine: Any  # [e, 2] ξ^e
    coarse: Any  # [e, 2] ξ^(e·2^bits), or empty where `fine` has the whole alphabet
    bits: Any


class Product(NamedTuple):
    left: Any
    right: Any
    height: Any  # rows in a register tile, or 0 for each member against itself
    batch: Any  # products transformed together
    length: Any  # N
    rounding: Any  # [3] scales of the two coordinates, and a constant that rounds them, or 0
    scratch: Any  # [thread, product, point, 2, lane]
    work: Any  # [thread, point, 2, lane]


def _looked_up(table: Array, exponents: list[Value]) -> Complex:
    roots = [table.at().complex(exponent) for exponent in exponents]
    return Complex(vector([z.re for z in roots]), vector([z.im for z in roots]))


@emitted
def _emit_spectra(
    thread: Value,
    members: Entries,
    plan: Transform,
    spectra: Array,
    scratch: Array,
    work: Array,
    cursor: Array,
    width: tuple[Value, ...],
) -> None:
    lanes = len(width)
    groups, L, K = spectra.shape[:3]
    N, last = members.exponents.shape[2], members.rows.shape[0] - 1
    data = ComplexVectors(scratch.at(thread), lanes)
    for item in claimed(cursor, groups * K):
        group, k = item // K, item % K
        # Spare lanes repeat the last member.
        indices = [members.rows[minimum(group * lanes + lane, last)] for lane in range(lanes)]
        rows = [members.exponents.at(index, k) for index in indices]
        if rows[0][0].is_float:
            N = N // 2
            for t in loop(0, N):
                values = [row.complex(t) for row in rows]
                data[t] = Complex(vector([z.re for z in values]), vector([z.im for z in values]))
        else:
            with when(members.coarse.shape[0].equals(0)):
                for t in loop(0, N):
                    data[t] = _looked_up(members.fine, [row[t] for row in rows])
            with when(members.coarse.shape[0] > 0):
                bits = members.bits.to(members.exponents.element)
                for t in loop(0, N):
                    fine = _looked_up(
                        members.fine, [row[t] & ((bits.like(1) << bits) - 1) for row in rows]
                    )
                    data[t] = fine * _looked_up(members.coarse, [row[t] >> bits for row in rows])
        for t in loop(N, L):
            data[t] = _zero(spectra, lanes)
        transform(plan, data, 1, L, ComplexVectors(work.at(thread), lanes))
        target = ComplexVectors(spectra.at(group, 0, k), lanes)
        for f in loop(0, L):
            target[f * K] = data[plan.place[f]]


def _zero(array: Array, lanes: int) -> Complex:
    zero = constant(0, array.element).splat(lanes)
    return Complex(zero, zero)


def _add_product(total: ComplexCell, x: Complex, y: Complex) -> None:
    """total += x·conj(y), where x may be a scalar."""
    re, im = total.value.re, total.value.im
    total.value = Complex(
        fma(y.im, x.im, fma(y.re, x.re, re)), fma(-y.im, x.re, fma(y.re, x.im, im))
    )


def _cross_spectra(
    tile: Tile, job: Product, item: Item, height: int, out: ComplexVectors, stride: Value
) -> None:
    lanes, (_, L, K) = out.lanes, job.right.shape[:3]
    groups = item.group_stop - item.group
    for f in loop(0, L):
        for row in loop(item.row, item.row_stop, height):
            member = tile.first_row + row
            x = ComplexVectors(job.left.at(member // lanes, f) + member % lanes, lanes)
            for group in loop(item.group, item.group_stop):
                y = ComplexVectors(job.right.at(tile.first_group + group, f), lanes)
                totals = [ComplexCell(_zero(job.right, lanes)) for _ in range(height)]
                for k in loop(0, K):
                    right = y[k]
                    for n, total in enumerate(totals):
                        _add_product(total, x.lane(k, n), right)
                first = out + (((row - item.row) * groups + group - item.group) * stride + f)
                for n, total in enumerate(totals):
                    first[groups * stride * n] = total.value


def _own_spectra(tile: Tile, job: Product, item: Item, out: ComplexVectors, stride: Value) -> None:
    _, L, K = job.right.shape[:3]
    for group in loop(item.group, item.group_stop):
        for f in loop(0, L):
            y = ComplexVectors(job.right.at(tile.first_group + group, f), out.lanes)
            total = ComplexCell(_zero(job.right, out.lanes))
            for k in loop(0, K):
                _add_product(total, y[k], y[k])
            out[(group - item.group) * stride + f] = total.value


def _take_peak(
    tile: Tile, job: Product, plan: Transform, c: ComplexVectors, peak: RunningPeak
) -> None:
    L, N = job.right.shape[1], job.length
    scale_a, scale_b, magic = (job.rounding[n] for n in range(3))
    for padded in (False, True):
        with when(L > N if padded else L.equals(N)):
            for slot in loop(0, tile.offset.shape[0]):
                offset = tile.offset[slot]
                z = c[plan.place[offset]]
                if padded:
                    head, tail = (part[slot].to(z.re.element) for part in (tile.head, tile.tail))
                    z = z.scaled(head).plus_scaled(c[plan.place[offset + L - N]], tail)
                # Adding and removing 1.5·2^precision rounds to the nearest integer.
                peak.add(slot, fma(z.re, scale_a, magic) - magic, fma(z.im, scale_b, magic) - magic)
    peak.store()


@emitted
def _emit_correlations(
    thread: Value, tile: Tile, job: Product, plan: Transform, width: tuple[Value, ...]
) -> None:
    lanes, stride = len(width), job.scratch.shape[2]
    data = ComplexVectors(job.scratch.at(thread), lanes)
    work = ComplexVectors(job.work.at(thread), lanes)
    for item in items(tile, lanes):
        with when(job.height.equals(0)):
            _own_spectra(tile, job, item, data, stride)
        for height in (height for height in REGISTER_TILES if height <= lanes):
            with when(job.height.equals(height)):
                _cross_spectra(tile, job, item, height, data, stride)
        count = (item.row_stop - item.row) * (item.group_stop - item.group)
        row, group = Cell(item.row), Cell(item.group)
        for first in loop(0, count, job.batch):
            size = minimum(job.batch, count - first)
            with when((size > 1) | is_wanted(tile, row.value, group.value, lanes)):
                transform(plan, data + first * stride, size, stride, work)
            for product in loop(first, first + size):
                with when(is_wanted(tile, row.value, group.value, lanes)):
                    peak = RunningPeak(tile, row.value, group.value, lanes)
                    _take_peak(tile, job, plan, data + product * stride, peak)
                group.value += 1
                with when(group.value.equals(item.group_stop)):
                    row.value, group.value = row.value + 1, item.group


@parallel
def spectra(
    thread: int,
    members: Entries,
    plan: Transform,
    out: np.ndarray,
    scratch: np.ndarray,
    work: np.ndarray,
    cursor: np.ndarray,
    width: tuple[int, ...],
) -> None:
    _emit_spectra((thread, members, plan, out, scratch, work, cursor, width))


@parallel
def correlate(
    thread: int, tile: Tile, job: Product, plan: Transform, width: tuple[int, ...]
) -> None:
    _emit_correlations((thread, tile, job, plan, width))
