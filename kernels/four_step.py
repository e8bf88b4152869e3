"""Computes R = DFT(Σ_k X_k·conj(Y_k))/L for a few long members, by one four-step DFT at a time.

Write the L = L₁·L₂ points as an L₁ × L₂ matrix, t = t₁·L₂ + t₂, and let w = exp(−2πi/L). Then

    X(f₁ + L₁·f₂) = Σ_t₂ w^(L₁·f₂·t₂) · w^(f₁·t₂) · Σ_t₁ w^(L₂·f₁·t₁)·x(t).

So the four steps are: transform the columns, multiply by w^(f₁·t₂), transpose, and transform the
columns again. Each works on a strip of `lanes` columns, which fits in cache, and threads share out
the strips. The result is an L₂ × L₁ matrix. The product of two spectra (see spectral.py) goes back
the same way, with L₁ and L₂ exchanged, and its last step is read without being stored.

A matrix is stored strip by strip. Lanes beyond its last column hold numbers that are never used.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .emitting import (
    INT32,
    Array,
    Cell,
    Complex,
    ComplexVectors,
    Pointer,
    Value,
    either,
    emitted,
    fma,
    lane_numbers,
    largest_lane,
    loop,
    maximum,
    minimum,
    on_stack,
    select,
    shared_loop,
    transposed,
    when,
)
from .entries import Entries, prefetch_entry, readers
from .fft import Transform, transform
from .launching import parallel
from .spectral import plus_product, zero_of
from .tile import power_of

# The processor does not foresee a walk down a column, so this many rows ahead are asked for.
_ROWS_AHEAD = 12


class Steps(NamedTuple):
    """The tables and the memory of a four-step transform."""

    first: Any  # the Transform of a column
    second: Any  # and of a column after the transposition
    # With t₂ = strip·lanes + lane, w^(f₁·t₂) is the product of these two:
    by_lane: Any  # [f₁, 2, lane] w^(f₁·lane)
    fine: Any  # [e, 2] w^e, which with `coarse` gives w^(f₁·strip·lanes)
    coarse: Any  # [e, 2] w^(e·2^bits)
    bits: Any
    matrices: Any  # [matrix, strip, row, 2, lane] after the transposition; whole squares of rows
    scratch: Any  # [thread, strip of an item, row, 2, lane]
    work: Any  # [thread, point, 2, lane]
    cursor: Any  # [1] the next item


class Products(NamedTuple):
    """The spectra to multiply, and the pairs of members whose cross-spectrum P is wanted."""

    left: Any  # [member, k, strip, row, 2, lane]
    right: Any
    # [matrix, 1 or 2, 2] the places of each pair's two members. Two binary pairs can share a
    # transform, with the second added as i·P. Places of −1 mean that there is no second pair.
    pairs: Any
    # The factor that joins the tail to the head is 1 + the product of these two, unless empty.
    folding_by_strip: Any  # [strip, 2, lane]
    folding_by_row: Any  # [row, 2]


class Outputs(NamedTuple):
    """How the outputs c(σ) of a correlation become powers, and where those go."""

    scale_a: Any
    scale_b: Any
    magic: Any  # adding and subtracting this rounds to an integer; 0 for no rounding
    stretch: Any
    unit: Any
    together: Any  # the pairs in a matrix: 2 if they are its real and its imaginary part
    powers: Any  # [pair, σ] out, or empty
    # If it is empty, peaks[thread, pair] is raised to the powers from σ = low to high, mod L.
    peaks: Any
    low: Any
    high: Any


def _items(job: Steps, columns: Value, lanes: int) -> Iterator[tuple[Value, Value, Value]]:
    """Yield the matrix, the first strip and the number of strips of each of this thread's items.

    Neighbouring strips share the cache lines of a matrix that is stored row by row.
    """
    strips, most = (columns + (lanes - 1)) // lanes, job.scratch.shape[1]
    across = (strips + most - 1) // most
    for item in shared_loop(job.cursor, job.matrices.shape[0] * across):
        first = item % across * most
        yield item // across, first, minimum(most, strips - first)


def _vectors(array: Array, lanes: int, *indices: int | Value) -> ComplexVectors:
    return ComplexVectors(array.at(*indices), lanes)


def _transform(thread: Value, job: Steps, plan: Transform, data: ComplexVectors) -> None:
    transform(plan, data, _vectors(job.work, data.lanes, thread))


def _twiddle_and_transpose(
    thread: Value, job: Steps, matrix: Value, first: Value, count: Value, lanes: int
) -> None:
    """Do steps two and three: multiply some strips by w^(f₁·t₂), and store them transposed."""
    by_lane, low_bits = _vectors(job.by_lane, lanes), (job.bits.like(1) << job.bits) - 1
    strips, threads = job.matrices.shape[1], job.scratch.shape[0]
    for turn in loop(0, strips):
        # Threads that began at the same place would wait for the same fresh pages to be cleared.
        new_strip = (turn + thread * strips // threads) % strips
        fs = [minimum(new_strip * lanes + n, job.first.entry.shape[0] - 1) for n in range(lanes)]
        places = [job.first.place[f] for f in fs]
        target = _vectors(job.matrices, lanes, matrix, new_strip)
        for n in loop(0, count):
            data, column, square = _vectors(job.scratch, lanes, thread, n), (first + n) * lanes, []
            for f, place in zip(fs, places, strict=True):
                e = f * column
                root = job.fine.at().complex(e & low_bits) * job.coarse.at().complex(e >> job.bits)
                square.append(data[place] * (by_lane[f] * root))
            re, im = transposed([z.re for z in square]), transposed([z.im for z in square])
            for row in range(lanes):
                target[column + row] = Complex(re[row], im[row])
                (target + (2 * job.matrices.shape[2] + column + row)).start.prefetch()


@emitted
def _emit_rows(thread: Value, entries: Entries, job: Steps, width: tuple[Value, ...]) -> None:
    lanes, N = len(width), entries.members.shape[2]
    height, columns = job.first.entry.shape[0], job.second.entry.shape[0]
    rows_each = job.matrices.shape[0] // entries.places.shape[0]
    for matrix, first, count in _items(job, columns, lanes):
        places = [entries.places[matrix // rows_each]] * lanes
        for read in readers(entries, places, matrix % rows_each):
            for row in loop(0, height):
                at = job.first.entry[row]
                later = (row + _ROWS_AHEAD) * columns + first * lanes
                for t in (later, later + count * lanes - 1):
                    prefetch_entry(entries, places[0], matrix % rows_each, t)
                for strip in loop(0, count):
                    t = row * columns + (first + strip) * lanes
                    data = _vectors(job.scratch, lanes, thread, strip)
                    with when(t + lanes <= N):
                        data[at] = read([t + n for n in range(lanes)])
                    with when(t >= N):
                        data[at] = zero_of(job.matrices, lanes)
                    with when((t < N) & (t + lanes > N)):
                        z = read([minimum(t + n, N - 1) for n in range(lanes)])
                        inside = lane_numbers(lanes) < (N - t).to(INT32)
                        data[at] = Complex(select(inside, z.re, 0), select(inside, z.im, 0))
        for strip in loop(0, count):
            _transform(thread, job, job.first, _vectors(job.scratch, lanes, thread, strip))
        _twiddle_and_transpose(thread, job, matrix, first, count, lanes)


def _last_step(thread: Value, job: Steps, strip: ComplexVectors, data: ComplexVectors) -> None:
    for row in loop(0, job.second.entry.shape[0]):
        data[job.second.entry[row]] = strip[row]
    _transform(thread, job, job.second, data)


@emitted
def _emit_spectra(thread: Value, job: Steps, order: Array, width: tuple[Value, ...]) -> None:
    lanes = len(width)
    data = _vectors(job.scratch, lanes, thread)
    for matrix, first, count in _items(job, job.first.entry.shape[0], lanes):
        for n in loop(first, first + count):
            strip = _vectors(job.matrices, lanes, matrix, n)
            _last_step(thread, job, strip, data)
            for row in loop(0, order.shape[0]):
                strip[row] = data[order[row]]


def _cross_spectrum(
    products: Products, matrix: Value, strip: Value, rows: Value, data: ComplexVectors
) -> None:
    """Write one strip of P(f) = Σ_k X_k(f)·conj(Y_k(f)) to `data`."""
    lanes, pairs, together = data.lanes, products.pairs, products.pairs.shape[1]

    def spectra(n: int | Value, k: int | Value) -> Iterator[ComplexVectors]:
        for side, block in enumerate((products.left, products.right)):
            yield _vectors(block, lanes, pairs[matrix, n, side], k, strip)

    for k in loop(0, products.left.shape[1]):
        x, y = spectra(0, k)
        for is_first in either(k.equals(0)):
            for row in loop(0, rows):
                data[row] = plus_product(x[row].zero() if is_first else data[row], x[row], y[row])
    with when((together > 1) & (pairs[matrix, together - 1, 0] >= 0)):
        x, y = spectra(1, 0)
        for row in loop(0, rows):
            data[row] -= (x[row] * y[row].conjugate()).times_minus_i()
    with when(products.folding_by_row.shape[0] > 0):
        of_strip = _vectors(products.folding_by_strip, lanes)[strip]
        for row in loop(0, rows):
            root = of_strip * products.folding_by_row.at().complex(row)
            data[row] *= Complex(root.re + 1, root.im)


@emitted
def _emit_products(thread: Value, products: Products, job: Steps, width: tuple[Value, ...]) -> None:
    lanes = len(width)
    for matrix, first, count in _items(job, job.second.entry.shape[0], lanes):
        for n in loop(0, count):
            data = _vectors(job.scratch, lanes, thread, n)
            _cross_spectrum(products, matrix, first + n, job.first.entry.shape[0], data)
            _transform(thread, job, job.first, data)
        _twiddle_and_transpose(thread, job, matrix, first, count, lanes)


def _store_powers(at: Pointer, power: Value, count: Value) -> None:
    """Store the first `count` lanes of `power`.

    The others would overwrite the start of the next row.
    """
    with when(count >= power.lanes):
        at[0] = power
    with when(count < power.lanes):
        lanes = on_stack(power)
        for lane in loop(0, count):
            at[lane] = lanes[lane]


@emitted
def _emit_powers(thread: Value, job: Steps, out: Outputs, width: tuple[Value, ...]) -> None:
    lanes, columns, rows = len(width), job.first.entry.shape[0], job.second.entry.shape[0]
    low, high, wrapped = (each.to(INT32) for each in (out.low, out.high, out.low + rows * columns))
    for matrix, first, count in _items(job, columns, lanes):
        for n in loop(0, count):
            strip = _vectors(job.matrices, lanes, matrix, first + n)
            _last_step(thread, job, strip, _vectors(job.scratch, lanes, thread, n))
        first_pair = matrix * out.together
        for pair in loop(first_pair, minimum(first_pair + out.together, out.peaks.shape[1])):
            peak = Cell(out.peaks[thread, pair].splat(lanes))
            scale_a = select(pair.equals(first_pair), out.scale_a, 0)
            scale_b = select(pair.equals(first_pair), out.scale_b, out.scale_a)
            for row in loop(0, rows):
                for n in loop(0, count):
                    z = _vectors(job.scratch, lanes, thread, n)[job.second.place[row]]
                    a = fma(z.re, scale_a, out.magic) - out.magic
                    b = fma(z.im, scale_b, out.magic) - out.magic
                    power, column = power_of(a, b, out.stretch, out.unit), (first + n) * lanes
                    with when(out.powers.shape[0] > 0):
                        at = out.powers.at(pair, row * columns + column)
                        (at + columns * _ROWS_AHEAD).prefetch()
                        _store_powers(at, power, columns - column)
                    sigma = lane_numbers(lanes) + (row * columns + column).to(INT32)
                    wanted = ((sigma >= low) & (sigma <= high)) | (sigma >= wrapped)
                    wanted &= lane_numbers(lanes) < (columns - column).to(INT32)
                    peak.value = maximum(select(wanted, power, 0), peak.value)
            out.peaks.at(thread, pair)[0] = largest_lane(peak.value)


@parallel
def start_rows(thread: int, entries: Entries, job: Steps, width: tuple[int, ...]) -> None:
    """Do the first three steps of the transform of every row of the members."""
    _emit_rows((thread, entries, job, width))


@parallel
def finish_rows(thread: int, job: Steps, order: np.ndarray, width: tuple[int, ...]) -> None:
    """Do the last step in place, so that row r of a spectrum holds the output at order[r]."""
    _emit_spectra((thread, job, order, width))


@parallel
def start_products(thread: int, products: Products, job: Steps, width: tuple[int, ...]) -> None:
    """Form each pair's cross-spectrum P, and do the first three steps of its transform."""
    _emit_products((thread, products, job, width))


@parallel
def finish_products(thread: int, job: Steps, out: Outputs, width: tuple[int, ...]) -> None:
    """Do the last step, and turn its outputs into powers. The matrices are left as they are."""
    _emit_powers((thread, job, out, width))
