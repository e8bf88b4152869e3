"""Correlation through one long DFT at a time, with neighbouring columns of it in the lanes.

Write the L = L₁·L₂ points as an L₁ × L₂ matrix, t = t₁·L₂ + t₂, and let w = exp(−2πi/L). Then

    X(f₁ + L₁·f₂) = Σ_t₂ w^(L₁·f₂·t₂) · w^(f₁·t₂) · Σ_t₁ w^(L₂·f₁·t₁)·x(t).

So the four steps are: transform the columns, multiply by w^(f₁·t₂), transpose, and transform the
columns again. Each works on a strip of `lanes` columns, which fits in cache, and threads share out
the strips. The result is an L₂ × L₁ matrix, stored as [strip, row, re or im, lane]. The product of
two spectra (see spectral.py) goes back the same way, with L₁ and L₂ exchanged.
"""

from typing import Any, NamedTuple

import numpy as np

from .emitting import Array, ComplexVectors, claimed, emitted, loop, when
from .entries import Entries, readers
from .fft import transform
from .launching import parallel
from .spectral import plus_product, zero_of
from .vectors import INT32, Complex, Value, lane_numbers, minimum, select, transposed


class Steps(NamedTuple):
    first: Any  # the Transform of a column
    second: Any  # and of a column after the transposition
    # With t₂ = strip·lanes + lane, w^(f₁·t₂) is the product of these two:
    by_lane: Any  # [f₁, 2, lane] w^(f₁·lane)
    fine: Any  # [e, 2] w^e, which with `coarse` gives w^(f₁·strip·lanes)
    coarse: Any  # [e, 2] w^(e·2^bits)
    bits: Any
    out: Any  # [matrix, strip, row, 2, lane], with a spare row that keeps strips out of step
    scratch: Any  # [thread, row, 2, lane]
    work: Any  # [thread, point, 2, lane]
    cursor: Any  # [1] the next strip


class Slots(NamedTuple):
    """The shifts to read from each correlation, as in a Tile."""

    offset: Any
    head: Any
    tail: Any
    weight: Any  # empty where there are none
    length: Any  # N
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
    for new_strip in loop(0, job.out.shape[1]):
        square = []
        for f in (new_strip * lanes + n for n in range(lanes)):
            e = f * strip * lanes
            root = job.fine.at().complex(e & low_bits) * job.coarse.at().complex(e >> job.bits)
            square.append(data[job.first.place[f]] * (by_lane[f] * root))
        re, im = transposed([z.re for z in square]), transposed([z.im for z in square])
        target = ComplexVectors(job.out.at(matrix, new_strip), lanes)
        for n in range(lanes):
            target[job.second.entry[strip * lanes + n]] = Complex(re[n], im[n])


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
    work = ComplexVectors(job.work.at(thread), len(width))
    for strip in claimed(job.cursor, job.out.shape[0] * job.out.shape[1]):
        transform(job.second, ComplexVectors(job.out.at(0, strip), len(width)), 1, 0, work)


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
    place: np.ndarray,
    column_bits: int,
    slots: Slots,
    peaks: np.ndarray,
    powers: np.ndarray,
    width: tuple[int, ...],
) -> None:
    """Each thread reads its share of the slots into peaks[thread, pair] and, unless it is empty,
    powers[pair, slot]. The outputs have 2^column_bits columns, and row r lies at place[r].
    """
    lanes, columns = np.uint64(len(width)), np.uint64(1 << column_bits)
    padding = (len(place) << column_bits) - slots.length

    def output(pair: int, sigma: int) -> tuple[float, float]:
        strip, lane = divmod(np.uint64(sigma) & (columns - np.uint64(1)), lanes)
        row = np.uint64(place[np.uint64(sigma >> column_bits)])
        return outputs[pair, strip, row, 0, lane], outputs[pair, strip, row, 1, lane]

    count, threads = len(slots.offset), len(peaks)
    for pair in range(len(outputs)):
        peak = 0.0
        for s in range(
            np.uint64(count * thread // threads), np.uint64(count * (thread + 1) // threads)
        ):
            re, im = output(pair, slots.offset[s])
            if padding:
                tail_re, tail_im = output(pair, slots.offset[s] + padding)
                re = re * slots.head[s] + tail_re * slots.tail[s]
                im = im * slots.head[s] + tail_im * slots.tail[s]
            a = re * slots.scale_a + slots.magic - slots.magic
            b = im * slots.scale_b + slots.magic - slots.magic
            power = (a * a + slots.stretch * b * b) * slots.unit
            if len(slots.weight):
                power *= slots.weight[s]
            if len(powers):
                powers[pair, s] = power
            peak = max(peak, power)
        peaks[thread, pair] = peak
