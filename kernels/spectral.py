"""Correlation through the DFT, with a different pair of members in each lane.

With X and Y the L-point DFTs of the rows of two members,

    c(σ) = (1/L)·Σ_f P(f)·exp(−2πi·f·σ/L),   P(f) = Σ_k X_k(f)·conj(Y_k(f)).

For L = N this is the periodic correlation. For L ≥ 2N − 1 the rows are padded with zeros, c(σ) is
the head of offset σ and c(L + σ − N) its tail. P is a small GEMM for each frequency, worked in
register tiles; its transform and maximum follow while it is still in cache.

A binary member is real, so X(−f) = conj(X(f)), and only one of the two is kept. Each transform then
does the work of two: it takes rows k and k + 1 of a member as x_k + i·x_(k+1), or the products of
two rows of the tile as P₁ + i·P₂, whose c₁ and c₂ are the real and imaginary parts of the output.

Spectra are stored as [group, f, k, re or im, lane]. `width` is a tuple as long as a group is wide,
since the length of a tuple is known at compile time.
"""

from typing import Any, NamedTuple

from .emitting import Array, Cell, ComplexCell, ComplexVectors, claimed, emitted, loop, when
from .entries import Entries, readers
from .fft import Transform, transform
from .host import REGISTERS
from .launching import parallel
from .tile import Item, RunningPeak, Tile, is_wanted, items
from .vectors import Complex, Value, constant, fma, maximum, minimum, select

REGISTER_TILES = (8, 4, 2, 1) if REGISTERS >= 32 else (4, 2, 1)


class Frequencies(NamedTuple):
    """For each stored frequency f, a position in the data of a transform."""

    of_f: Any
    of_minus_f: Any  # None unless the members are real


class Packing(NamedTuple):
    spectra: Any
    outputs: Any  # Frequencies
    scratch: Any  # [thread, run, point, 2, lane]
    work: Any  # [thread, point, 2, lane]
    cursor: Any  # [1] the next item


class Product(NamedTuple):
    left: Any
    right: Any
    inputs: Any  # Frequencies
    height: Any  # rows in a register tile, or 0 for each member against itself
    batch: Any  # runs transformed together
    length: Any  # N
    rounding: Any  # [3] scales of the two coordinates, and a constant that rounds them, or 0
    scratch: Any  # [thread, run, point, 2, lane]
    work: Any  # [thread, point, 2, lane]


def zero_of(array: Array, lanes: int) -> Complex:
    zero = constant(0, array.element).splat(lanes)
    return Complex(zero, zero)


def _load_row(
    entries: Entries, plan: Transform, group: Value, row: Value, out: ComplexVectors
) -> None:
    N, last = entries.members.shape[2], entries.places.shape[0] - 1
    # Spare lanes repeat the last member.
    places = [entries.places[minimum(group * out.lanes + n, last)] for n in range(out.lanes)]
    for read in readers(entries, places, row):
        for t in loop(0, N):
            out[plan.entry[t]] = read([t] * out.lanes)
    for t in loop(N, plan.entry.shape[0]):
        out[plan.entry[t]] = zero_of(plan.twiddles, out.lanes)


@emitted
def _emit_spectra(
    thread: Value, entries: Entries, job: Packing, plan: Transform, width: tuple[Value, ...]
) -> None:
    lanes, is_real = len(width), job.outputs.of_minus_f is not None
    groups, F, K = job.spectra.shape[:3]
    most_runs, stride = job.scratch.shape[1:3]
    data = ComplexVectors(job.scratch.at(thread), lanes)
    rows_in_run = 2 if is_real else 1
    # An item is several rows, so that it writes a long piece at each frequency.
    rows_in_item = most_runs * rows_in_run
    across = (K + rows_in_item - 1) // rows_in_item
    for item in claimed(job.cursor, groups * across):
        group, first = item // across, item % across * rows_in_item
        runs = minimum(most_runs, (K - first + (rows_in_run - 1)) // rows_in_run)
        for run in loop(0, runs):
            _load_row(entries, plan, group, first // rows_in_run + run, data + run * stride)
            transform(plan, data + run * stride, 1, 0, ComplexVectors(job.work.at(thread), lanes))
        for f in loop(0, F):
            target = ComplexVectors(job.spectra.at(group, f), lanes)
            for run in loop(0, runs):
                k, outputs = first + run * rows_in_run, data + run * stride
                z = outputs[job.outputs.of_f[f]]
                if is_real:
                    mirror = outputs[job.outputs.of_minus_f[f]].conjugate()
                    target[k] = (z + mirror).scaled(0.5)
                    with when(k + 1 < K):
                        target[k + 1] = (z - mirror).times_minus_i().scaled(0.5)
                else:
                    target[k] = z


def plus_product(total: Complex, x: Complex, y: Complex) -> Complex:
    """total + x·conj(y), where x may be a scalar."""
    return Complex(
        fma(y.im, x.im, fma(y.re, x.re, total.re)), fma(-y.im, x.re, fma(y.re, x.im, total.im))
    )


def _store(job: Product, f: Value, run: ComplexVectors, products: list[Complex]) -> None:
    """Makes one product, or two of real members, the input of a transform at ±f."""
    first, *second = products
    if job.inputs.of_minus_f is not None:
        turned = second[0].times_minus_i() if second else first.zero()
        run[job.inputs.of_minus_f[f]] = (first + turned).conjugate()
        first = first - turned
    run[job.inputs.of_f[f]] = first


def _cross_spectra(
    tile: Tile, job: Product, item: Item, height: int, out: ComplexVectors, stride: Value
) -> None:
    lanes, (_, F, K) = out.lanes, job.right.shape[:3]
    groups = item.group_stop - item.group
    together = 1 if job.inputs.of_minus_f is None else min(height, 2)
    for f in loop(0, F):
        ahead = select(f + 1 < F, K, 0)  # the next frequency is fetched while this one is summed
        for row in loop(item.row, item.row_stop, height):
            member = tile.first_row + row
            x = ComplexVectors(job.left.at(member // lanes, f) + member % lanes, lanes)
            # A batch is transformed whole, so every run of it must be filled.
            wanted = select(job.batch > 1, item.group, tile.start[row] // lanes)
            for group in loop(maximum(item.group, wanted), item.group_stop):
                y = ComplexVectors(job.right.at(tile.first_group + group, f), lanes)
                totals = [ComplexCell(zero_of(job.right, lanes)) for _ in range(height)]
                for k in loop(0, K):
                    right = y[k]
                    for later in (x + (k + ahead), y + (k + ahead)):
                        later.start.prefetch()
                        (later.start + lanes).prefetch()
                    for n, total in enumerate(totals):
                        total.value = plus_product(total.value, x.lane(k, n), right)
                for n in range(0, height, together):
                    run = (row - item.row + n) // together * groups + group - item.group
                    products = [total.value for total in totals[n : n + together]]
                    _store(job, f, out + run * stride, products)


def _own_spectra(tile: Tile, job: Product, item: Item, out: ComplexVectors, stride: Value) -> None:
    _, F, K = job.right.shape[:3]
    for group in loop(item.group, item.group_stop):
        for f in loop(0, F):
            y = ComplexVectors(job.right.at(tile.first_group + group, f), out.lanes)
            total = ComplexCell(zero_of(job.right, out.lanes))
            for k in loop(0, K):
                total.value = plus_product(total.value, y[k], y[k])
            _store(job, f, out + (group - item.group) * stride, [total.value])


def _take_peaks(
    tile: Tile, job: Product, plan: Transform, c: ComplexVectors, rows: list[Value], group: Value
) -> None:
    """Reads a transformed run. For real members it holds two rows, unless both are the same."""
    L, N = plan.place.shape[0], job.length
    scale_a, scale_b, magic = (job.rounding[n] for n in range(3))
    peaks = [RunningPeak(tile, row, group, c.lanes) for row in rows]
    for padded in (False, True):
        with when(L > N if padded else L.equals(N)):
            for slot in loop(0, tile.offset.shape[0]):
                offset = tile.offset[slot]
                z = c[plan.place[offset]]
                if padded:
                    head, tail = (part[slot].to(z.re.element) for part in (tile.head, tile.tail))
                    z = z.scaled(head).plus_scaled(c[plan.place[offset + L - N]], tail)
                # Adding and removing 1.5·2^precision rounds to the nearest integer.
                a, b = fma(z.re, scale_a, magic) - magic, fma(z.im, scale_b, magic) - magic
                if len(rows) == 1:
                    peaks[0].add(slot, a, b)
                else:
                    peaks[1].add(slot, b)  # first, so that a lone row's own power is written last
                    peaks[0].add(slot, a)
    peaks[0].store()
    if len(rows) == 2:
        with when(rows[1] > rows[0]):
            peaks[1].store()


@emitted
def _emit_correlations(
    thread: Value, tile: Tile, job: Product, plan: Transform, width: tuple[Value, ...]
) -> None:
    lanes, stride, is_real = len(width), job.scratch.shape[2], job.inputs.of_minus_f is not None
    data = ComplexVectors(job.scratch.at(thread), lanes)
    work = ComplexVectors(job.work.at(thread), lanes)
    together = select(job.height > 1, constant(2), 1) if is_real else constant(1)
    for item in items(tile, lanes):
        with when(job.height.equals(0)):
            _own_spectra(tile, job, item, data, stride)
        for height in (height for height in REGISTER_TILES if height <= lanes):
            with when(job.height.equals(height)):
                _cross_spectra(tile, job, item, height, data, stride)
        runs = (
            (item.row_stop - item.row + together - 1) // together * (item.group_stop - item.group)
        )
        row, group = Cell(item.row), Cell(item.group)
        left_in_batch = Cell(constant(0))
        for run in loop(0, runs):
            last_row = minimum(row.value + together, item.row_stop) - 1
            rows = [row.value, last_row] if is_real else [row.value]
            wanted = is_wanted(tile, rows[0], group.value, lanes)
            wanted |= is_wanted(tile, rows[-1], group.value, lanes)
            with when(left_in_batch.value.equals(0)):
                left_in_batch.value = minimum(job.batch, runs - run)
                with when((job.batch > 1) | wanted):
                    transform(plan, data + run * stride, left_in_batch.value, stride, work)
            left_in_batch.value -= 1
            with when(wanted):
                _take_peaks(tile, job, plan, data + run * stride, rows, group.value)
            group.value += 1
            with when(group.value.equals(item.group_stop)):
                row.value, group.value = row.value + together, item.group


@parallel
def spectra(
    thread: int, entries: Entries, job: Packing, plan: Transform, width: tuple[int, ...]
) -> None:
    _emit_spectra((thread, entries, job, plan, width))


@parallel
def correlate(
    thread: int, tile: Tile, job: Product, plan: Transform, width: tuple[int, ...]
) -> None:
    _emit_correlations((thread, tile, job, plan, width))
