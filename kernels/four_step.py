"""Correlation through one long DFT at a time, with neighbouring columns of it in the lanes.

Write the L = L₁·L₂ points as an L₁ × L₂ matrix, t = t₁·L₂ + t₂, and let w = exp(−2πi/L). Then

    X(f₁ + L₁·f₂) = Σ_t₂ w^(L₁·f₂·t₂) · w^(f₁·t₂) · Σ_t₁ w^(L₂·f₁·t₁)·x(t).

So the four steps are: transform the columns, multiply by w^(f₁·t₂), transpose, and transform the
columns again. Each works on a strip of `lanes` columns, which fits in cache, and threads share out
the strips. The result is an L₂ × L₁ matrix. The product of two spectra (see spectral.py) goes back
the same way, with L₁ and L₂ exchanged.

A spectrum is stored strip by strip, with its rows as the last transform leaves them. A correlation
is stored row by row, in the order of its shifts. One spare vector ends each such strip or row, so
that they fall in different cache sets.
"""

from typing import Any, NamedTuple

import numpy as np

from .emitting import Array, Cell, ComplexCell, ComplexVectors, claimed, emitted, loop, when
from .entries import Entries, readers
from .fft import transform
from .launching import parallel
from .spectral import plus_product, zero_of
from .vectors import (
    INT32,
    INT64,
    Complex,
    Value,
    fma,
    lane_numbers,
    maximum,
    minimum,
    select,
    transposed,
)


class Steps(NamedTuple):
    first: Any  # the Transform of a column
    second: Any  # and of a column after the transposition
    # With t₂ = strip·lanes + lane, w^(f₁·t₂) is the product of these two:
    by_lane: Any  # [f₁, 2, lane] w^(f₁·lane)
    fine: Any  # [e, 2] w^e, which with `coarse` gives w^(f₁·strip·lanes)
    coarse: Any  # [e, 2] w^(e·2^bits)
    bits: Any
    out: Any  # [matrix, vector, 2, lane]
    row_step: Any  # from one vector of a strip to the next
    strip_step: Any  # from one strip to the next
    scratch: Any  # [thread, row, 2, lane]
    work: Any  # [thread, point, 2, lane]
    cursor: Any  # [1] the next strip


class Slots(NamedTuple):
    """The shifts to read from each correlation, as in a Tile."""

    offset: Any
    head: Any
    tail: Any
    weight: Any  # empty where there are none
    padding: Any  # L − N
    column_bits: Any  # the outputs have 2^column_bits columns
    scale_a: Any
    scale_b: Any
    magic: Any  # rounds the two coordinates, or 0
    stretch: Any
    unit: Any


def _first_three_steps(
    thread: Value, job: Steps, matrix: Value, strip: Value, data: ComplexVectors
) -> None:
    lanes = data.lanes
    transform(job.first, data, 1, 0, ComplexVectors(job.work.at(thread), lanes))
    by_lane, low_bits = ComplexVectors(job.by_lane.at(), lanes), (job.bits.like(1) << job.bits) - 1
    for new_strip in loop(0, job.first.entry.shape[0] // lanes):
        square = []
        for f in (new_strip * lanes + n for n in range(lanes)):
            e = f * strip * lanes
            root = job.fine.at().complex(e & low_bits) * job.coarse.at().complex(e >> job.bits)
            square.append(data[job.first.place[f]] * (by_lane[f] * root))
        re, im = transposed([z.re for z in square]), transposed([z.im for z in square])
        target = ComplexVectors(job.out.at(matrix), lanes) + new_strip * job.strip_step
        for n in range(lanes):
            row = job.second.entry[strip * lanes + n].to(INT64)
            target[row * job.row_step] = Complex(re[n], im[n])


@emitted
def _emit_rows(thread: Value, entries: Entries, job: Steps, width: tuple[Value, ...]) -> None:
    lanes, N = len(width), entries.members.shape[2]
    height, columns = job.first.entry.shape[0], job.second.entry.shape[0]
    strips, rows_each = columns // lanes, job.out.shape[0] // entries.places.shape[0]
    data = ComplexVectors(job.scratch.at(thread), lanes)
    for item in claimed(job.cursor, job.out.shape[0] * strips):
        matrix, strip = item // strips, item % strips
        places = [entries.places[matrix // rows_each]] * lanes
        for read in readers(entries, places, matrix % rows_each):
            for row in loop(0, height):
                t, at = row * columns + strip * lanes, job.first.entry[row]
                with when(t + lanes <= N):
                    data[at] = read([t + n for n in range(lanes)])
                with when(t >= N):
                    data[at] = zero_of(job.out, lanes)
                with when((t < N) & (t + lanes > N)):
                    z = read([minimum(t + n, N - 1) for n in range(lanes)])
                    inside = lane_numbers(lanes) < (N - t).to(INT32)
                    data[at] = Complex(select(inside, z.re, 0), select(inside, z.im, 0))
        _first_three_steps(thread, job, matrix, strip, data)


@emitted
def _emit_products(
    thread: Value,
    left: Array,
    right: Array,
    pairs: Array,
    order: Array,
    job: Steps,
    width: tuple[Value, ...],
) -> None:
    lanes, height, (_, K, strips) = len(width), order.shape[0], left.shape[:3]
    data = ComplexVectors(job.scratch.at(thread), lanes)
    for item in claimed(job.cursor, pairs.shape[0] * strips):
        pair, strip = item // strips, item % strips
        for row in loop(0, height):
            data[row] = zero_of(job.out, lanes)
        for k in loop(0, K):
            x = ComplexVectors(left.at(pairs[pair, 0], k, strip), lanes)
            y = ComplexVectors(right.at(pairs[pair, 1], k, strip), lanes)
            for row in loop(0, height):
                at = order[row]
                data[at] = plus_product(data[at], x[row], y[row])
        _first_three_steps(thread, job, pair, strip, data)


@emitted
def _emit_last_step(thread: Value, job: Steps, width: tuple[Value, ...]) -> None:
    lanes, plan = len(width), job.second
    rows, strips = plan.entry.shape[0], job.first.entry.shape[0] // lanes
    data, work = (ComplexVectors(each.at(thread), lanes) for each in (job.scratch, job.work))
    for item in claimed(job.cursor, job.out.shape[0] * strips):
        strip = ComplexVectors(job.out.at(item // strips), lanes) + item % strips * job.strip_step
        with when(job.row_step.equals(1)):
            transform(plan, strip, 1, 0, work)
        with when(job.row_step > 1):
            for row in loop(0, rows):
                data[row] = strip[row * job.row_step]
            transform(plan, data, 1, 0, work)
            for row in loop(0, rows):
                strip[row * job.row_step] = data[plan.place[row]]


@emitted
def _emit_powers(
    thread: Value,
    outputs: Array,
    slots: Slots,
    peaks: Array,
    powers: Array,
    width: tuple[Value, ...],
) -> None:
    lanes, count, threads = len(width), slots.offset.shape[0], peaks.shape[0]
    for pair in loop(0, outputs.shape[0]):
        c, peak = ComplexVectors(outputs.at(pair), lanes), Cell(slots.unit.like(0))

        def output(sigma: Value, c: ComplexVectors = c) -> Complex:
            spares_before = sigma >> slots.column_bits
            return c.lane(sigma // lanes + spares_before, sigma % lanes)

        for padded in (False, True):
            with when(slots.padding > 0 if padded else slots.padding.equals(0)):
                for slot in loop(count * thread // threads, count * (thread + 1) // threads):
                    offset = slots.offset[slot].to(INT64)
                    z = output(offset)
                    if padded:
                        head, tail = (
                            each[slot].to(z.re.element) for each in (slots.head, slots.tail)
                        )
                        z = z.scaled(head).plus_scaled(output(offset + slots.padding), tail)
                    a = fma(z.re, slots.scale_a, slots.magic) - slots.magic
                    b = fma(z.im, slots.scale_b, slots.magic) - slots.magic
                    power = Cell(fma(b * slots.stretch, b, a * a) * slots.unit)
                    with when(slots.weight.shape[0] > 0):
                        power.value *= slots.weight[slot]
                    with when(powers.shape[0] > 0):
                        powers.at(pair, slot)[0] = power.value
                    peak.value = maximum(power.value, peak.value)
        peaks.at(thread, pair)[0] = peak.value


@emitted
def _emit_extremes(
    thread: Value, outputs: Array, extremes: Array, width: tuple[Value, ...]
) -> None:
    lanes, threads, (pairs, rows, vectors) = len(width), extremes.shape[0], outputs.shape[:3]
    for pair in loop(0, pairs):
        largest = ComplexCell(zero_of(outputs, lanes))
        for row in loop(rows * thread // threads, rows * (thread + 1) // threads):
            c = ComplexVectors(outputs.at(pair, row), lanes)
            for n in loop(0, vectors - 1):  # the last one is the spare
                z, so_far = c[n], largest.value
                re, im = maximum(z.re, -z.re), maximum(z.im, -z.im)
                largest.value = Complex(maximum(re, so_far.re), maximum(im, so_far.im))
        ComplexVectors(extremes.at(thread, pair), lanes)[0] = largest.value


@parallel
def start_rows(thread: int, entries: Entries, job: Steps, width: tuple[int, ...]) -> None:
    """Three steps of the transform of every row of the members."""
    _emit_rows((thread, entries, job, width))


@parallel
def start_products(
    thread: int,
    left: np.ndarray,
    right: np.ndarray,
    pairs: np.ndarray,
    order: np.ndarray,
    job: Steps,
    width: tuple[int, ...],
) -> None:
    """Three steps for each pair's P. Row r of a stored spectrum is input order[r]."""
    _emit_products((thread, left, right, pairs, order, job, width))


@parallel
def finish(thread: int, job: Steps, width: tuple[int, ...]) -> None:
    _emit_last_step((thread, job, width))


@parallel
def read_powers(
    thread: int,
    outputs: np.ndarray,
    slots: Slots,
    peaks: np.ndarray,
    powers: np.ndarray,
    width: tuple[int, ...],
) -> None:
    """Fills peaks[thread, pair] from this thread's share of the slots.

    Unless it is empty, powers[pair, slot] is filled too.
    """
    _emit_powers((thread, outputs, slots, peaks, powers, width))


@parallel
def read_extremes(
    thread: int, outputs: np.ndarray, extremes: np.ndarray, width: tuple[int, ...]
) -> None:
    """extremes[thread, pair, part, lane] is the largest |Re| or |Im| in this thread's rows."""
    _emit_extremes((thread, outputs, extremes, width))
