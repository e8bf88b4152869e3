"""Computes correlations as c = DFT(Σ_k X_k·conj(Y_k))/L, with a different pair in each lane.

With X and Y the L-point DFTs of the rows of two members,

    c(σ) = (1/L)·Σ_f P(f)·exp(−2πi·f·σ/L),   P(f) = Σ_k X_k(f)·conj(Y_k(f)).

For L = N this is the periodic correlation. For L ≥ 2N the rows are padded with zeros, c(σ) is the
head of offset σ and c(L + σ − N) its tail. A factor 1 ± exp(2πi·f·N/L) of P(f) then adds the tail
to the head or subtracts it, so that each shift is always one output. P is a small GEMM for each
frequency, worked in register tiles; its transform and maximum follow while it is still in cache.

A binary member is real, so X(−f) = conj(X(f)), and only one of the two is kept. Each transform then
does the work of two: it takes rows k and k + 1 of a member as x_k + i·x_(k+1), or the products of
two rows of the tile as P₁ + i·P₂, whose c₁ and c₂ are the real and imaginary parts of the output.

Spectra are stored as [group, f, k, re or im, lane]. `width` is a tuple as long as a group is wide,
since the length of a tuple is known at compile time.
"""

from functools import cache, partial, reduce
from operator import or_
from typing import Any, NamedTuple

from .emitting import (
    FLOATS,
    INT32,
    INT64,
    Array,
    Cell,
    Complex,
    ComplexCell,
    ComplexVectors,
    Pointer,
    Value,
    any_lane,
    call,
    constant,
    emitted,
    fma,
    largest_lane,
    loop,
    maximum,
    minimum,
    on_stack,
    routine,
    select,
    shared_loop,
    square_root,
    when,
)
from .entries import Entries, readers
from .fft import Transform, transform
from .host import REGISTERS
from .last_pass import Readout
from .launching import parallel
from .tile import Item, Tile, is_wanted, items, store_peak

REGISTER_TILES = (8, 4, 2, 1) if REGISTERS >= 32 else (6, 4, 2, 1)


class Frequencies(NamedTuple):
    """For each stored frequency f, a position in the data of a transform."""

    of_f: Any
    of_minus_f: Any  # None unless the members are real


class Packing(NamedTuple):
    """Where the kernel `spectra` writes the spectra of a block, and its scratch memory."""

    spectra: Any
    outputs: Any  # Frequencies
    scratch: Any  # [thread, run, point, 2, lane]
    work: Any  # [thread, point, 2, lane]
    cursor: Any  # [1] the next item


class Product(NamedTuple):
    """The spectra that the kernel `correlate` multiplies, and how it turns them into powers."""

    left: Any
    right: Any
    inputs: Any  # Frequencies
    height: Any  # rows in a register tile, or 0 for each member against itself
    product_routine: Any  # from `product_routine`, unless the height is 0
    frequencies_at_once: Any  # the frequencies to do before moving to the next register tile
    folding: Any  # [f, 2] the factor that joins the tail to the head, or empty
    last_routine: Any  # from `last_pass_routine`
    # The next four are described in a Readout.
    scales: Any
    weights: Any
    slots: Any
    least_energy: Any
    # [2] a margin and a factor. Once a power m is known, a last butterfly is skipped if its energy
    # is under (√m − margin)²·factor. A factor of 0 skips nothing.
    skipping: Any
    scratch: Any  # [thread, run, point, 2, lane]
    work: Any  # [thread, point, 2, lane]


def zero_of(array: Array, lanes: int) -> Complex:
    zero = constant(0, array.element).splat(lanes)
    return Complex(zero, zero)


def _load_row(
    entries: Entries, plan: Transform, group: Value, row: Value, out: ComplexVectors
) -> None:
    """Load one row of each member of a group as the input of a transform, padded with zeros."""
    N, last = entries.members.shape[2], entries.places.shape[0] - 1
    # Spare lanes repeat the last member.
    places = [entries.places[minimum(group * out.lanes + n, last)] for n in range(out.lanes)]
    for read in readers(entries, places, row):
        for t in loop(0, N):
            out[plan.entry[t]] = read([t] * out.lanes)
    for t in loop(N, plan.entry.shape[0]):
        out[plan.entry[t]] = zero_of(plan.factors, out.lanes)


def _pack_rows(
    thread: Value,
    entries: Entries,
    job: Packing,
    plan: Transform,
    group: Value,
    first: Value,
    lanes: int,
) -> None:
    """Transform and store a group's rows from `first` on, as many as the scratch memory holds."""
    is_real, (_, F, K) = job.outputs.of_minus_f is not None, job.spectra.shape[:3]
    most_runs, stride = job.scratch.shape[1:3]
    data, rows_in_run = ComplexVectors(job.scratch.at(thread), lanes), 1 + is_real
    runs = minimum(most_runs, (K - first + (rows_in_run - 1)) // rows_in_run)
    for run in loop(0, runs):
        _load_row(entries, plan, group, first // rows_in_run + run, data + run * stride)
        transform(plan, data + run * stride, ComplexVectors(job.work.at(thread), lanes))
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


@emitted
def _emit_spectra(
    thread: Value, entries: Entries, job: Packing, plan: Transform, width: tuple[Value, ...]
) -> None:
    lanes, (groups, _, K) = len(width), job.spectra.shape[:3]
    # An item is several rows, so that it writes a long piece at each frequency.
    rows_in_item = job.scratch.shape[1] * (1 if job.outputs.of_minus_f is None else 2)
    across = (K + rows_in_item - 1) // rows_in_item
    # Give the threads distant groups, so that they do not wait for the same pages to be cleared.
    threads = job.scratch.shape[0]
    each = (groups + threads - 1) // threads
    for item in shared_loop(job.cursor, threads * each * across):
        group, first = item % threads * each + item // threads // across, item // threads % across
        with when(group < groups):
            _pack_rows(thread, entries, job, plan, group, first * rows_in_item, lanes)


def plus_product(total: Complex, x: Complex, y: Complex) -> Complex:
    """Return total + x·conj(y), where x may be a scalar."""
    return Complex(
        fma(y.im, x.im, fma(y.re, x.re, total.re)), fma(-y.im, x.re, fma(y.re, x.im, total.im))
    )


def _products(
    x: list[ComplexVectors], y: ComplexVectors, K: Value, first: Complex
) -> list[Complex]:
    """Return Σ_k x[k]·conj(y[k]) for lane 0 of each x, with `first` in place of conj(y[0])."""
    totals = [ComplexCell(first * row.lane(0, 0)) for row in x]
    for k in loop(1, K):
        right = y[k]
        # The next frequency is fetched while this one is summed.
        for later in (x[0] + (k + K), y + (k + K)):
            for offset in range(0, 2 * y.lanes, 64 // y.start.item_bytes):
                (later.start + offset).prefetch()
        for row, total in zip(x, totals, strict=True):
            total.value = plus_product(total.value, row.lane(k, 0), right)
    return [total.value for total in totals]


def _store(
    inputs: Frequencies, f: Value, runs: list[ComplexVectors], products: list[Complex]
) -> None:
    """Store each product as the input of a transform at f.

    Two products of real members share one transform, at f and −f.
    """
    together = len(products) // len(runs)
    at, mirror = f, None  # a whole spectrum is stored in the order of the inputs
    if inputs.of_minus_f is not None:
        at, mirror = inputs.of_f[f], inputs.of_minus_f[f]
    for n, run in enumerate(runs):
        first, *second = products[n * together : (n + 1) * together]
        if mirror is not None:
            turned = second[0].times_minus_i() if second else first.zero()
            run[mirror] = (first + turned).conjugate()
            first = first - turned
        run[at] = first


class ProductForm(NamedTuple):
    """The properties that the code for the products of an item is compiled for."""

    bits: int
    lanes: int
    is_real: bool
    height: int  # left members at a time
    # Where K = 1 the folding factor goes into Y, which all rows of a register tile share.
    folds_right: bool
    folds_product: bool


class _Operands(NamedTuple):
    """The arguments of that code, which are numbers or addresses."""

    left: Value
    right: Value  # from the tile's first group on
    F: Value
    K: Value
    of_f: Value
    of_minus_f: Value
    folding: Value
    frequencies_at_once: Value
    first_row: Value
    start: Value  # of the tile
    out: Value
    stride: Value


def _cross_spectra(form: ProductForm, *arguments: Value) -> None:
    """Compute P(f) for every pair of an item."""
    given, item = _Operands(*arguments[:-4]), Item(*arguments[-4:])
    real, lanes, height, F, K = FLOATS[form.bits], form.lanes, form.height, given.F, given.K
    left, right, out = (Pointer.to(real, at) for at in (given.left, given.right, given.out))
    of_f, of_minus_f = (Pointer.to(INT32, at) for at in (given.of_f, given.of_minus_f))
    inputs, start = (
        Frequencies(of_f, of_minus_f if form.is_real else None),
        Pointer.to(INT64, given.start),
    )
    groups, together = item.group_stop - item.group, min(height, 1 + form.is_real)

    def of_group(spectra: Pointer, group: Value) -> ComplexVectors:
        return ComplexVectors(spectra, lanes) + group * F * K

    def folded(z: Complex, f: Value, folds: bool) -> Complex:
        return z * Pointer.to(real, given.folding).complex(f) if folds else z

    for first in loop(0, F, given.frequencies_at_once):
        for row in loop(item.row, item.row_stop, height):
            # Past the item's end, its last row is done again.
            members = (given.first_row + minimum(row + n, item.row_stop - 1) for n in range(height))
            rows = [of_group(left + m % lanes, m // lanes) for m in members]
            for group in loop(maximum(item.group, start[row] // lanes), item.group_stop):
                y, run = (
                    of_group(right, group),
                    (row - item.row) // together * groups + group - item.group,
                )
                places = (run + groups * n for n in range(height // together))
                runs = [ComplexVectors(out, lanes) + place * given.stride for place in places]
                for f in loop(first, minimum(first + given.frequencies_at_once, F)):
                    y_0 = folded(y[f * K].conjugate(), f, form.folds_right)
                    products = _products([each + f * K for each in rows], y + f * K, K, y_0)
                    _store(inputs, f, runs, [folded(p, f, form.folds_product) for p in products])


@cache
def product_routine(form: ProductForm) -> int:
    """Return the address of the code for these products, which is compiled on first use."""
    name = "_".join(map(str, ("products", *map(int, form))))
    return routine(name, partial(_cross_spectra, form), len(_Operands._fields + Item._fields))


def _operands(tile: Tile, job: Product, out: ComplexVectors, stride: Value) -> _Operands:
    of_f, of_minus_f = job.inputs
    return _Operands(
        left=job.left.at().address,
        right=job.right.at(tile.first_group).address,
        F=job.right.shape[1],
        K=job.right.shape[2],
        of_f=of_f.at().address,
        of_minus_f=(of_minus_f or of_f).at().address,
        folding=job.folding.at().address,
        frequencies_at_once=job.frequencies_at_once,
        first_row=tile.first_row,
        start=tile.start.at().address,
        out=out.start.address,
        stride=stride,
    )


def _own_spectra(tile: Tile, job: Product, item: Item, out: ComplexVectors, stride: Value) -> None:
    """Compute P(f) for each member of an item against itself."""
    _, F, K = job.right.shape[:3]
    for group in loop(item.group, item.group_stop):
        for f in loop(0, F):
            y = ComplexVectors(job.right.at(tile.first_group + group, f), out.lanes)
            total = ComplexCell(zero_of(job.right, out.lanes))
            for k in loop(0, K):
                total.value = plus_product(total.value, y[k], y[k])
            with when(job.folding.shape[0] > 0):
                total.value *= job.folding.at().complex(f)
            _store(job.inputs, f, [out + (group - item.group) * stride], [total.value])


def _raise_least_energy(job: Product, peak: Value) -> None:
    """Raise the energy under which a last butterfly is skipped, now that this peak is known.

    Threads may overwrite a higher value with a lower one, which only skips less.
    """
    margin, factor = job.skipping[0], job.skipping[1]
    magnitude = maximum(square_root(maximum(peak, 0).to(margin.element)) - margin, 0)
    energy, least = magnitude * magnitude * factor, job.least_energy.at()
    with when(any_lane(energy > least.shared_value())):
        least.share(largest_lane(energy))


def _read(
    tile: Tile,
    job: Product,
    plan: Transform,
    run: ComplexVectors,
    work: ComplexVectors,
    rows: list[Value],
    group: Value,
) -> None:
    """Transform one cross-spectrum, and record its powers.

    For real members it holds two rows of the tile, or one row twice.
    """
    zero = constant(0, tile.peaks.element).splat(run.lanes)
    peaks, keeps_powers = on_stack(zero, zero), tile.powers.shape[0] > 0
    results = (
        select(keeps_powers, tile.powers.at(row, group).address, (peaks + n * run.lanes).address)
        for n, row in enumerate((rows[0], rows[-1]))
    )
    tables = job.scales, tile.stretch, job.weights, job.slots, job.least_energy
    readout = Readout(*(table.at().address for table in tables), *results)
    transform(plan, run, work, job.last_routine, on_stack(*readout).address)
    peak = Cell(store_peak(tile, rows[0], group, peaks.vector(run.lanes)))
    if len(rows) == 2:
        with when(rows[1] > rows[0]):
            second = store_peak(tile, rows[1], group, peaks.vector(run.lanes, run.lanes))
            peak.value = maximum(peak.value, second)
    with when(any_lane(peak.value > 0)):
        _raise_least_energy(job, peak.value)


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
        with when(job.height > 0):
            call(job.product_routine, *_operands(tile, job, data, stride), *item)
        run = Cell(constant(0))
        for row in loop(item.row, item.row_stop, together):
            rows = [row, minimum(row + together, item.row_stop) - 1] if is_real else [row]
            for group in loop(item.group, item.group_stop):
                wanted = (is_wanted(tile, each, group, lanes) for each in rows)
                with when(reduce(or_, wanted)):
                    _read(tile, job, plan, data + run.value * stride, work, rows, group)
                run.value += 1


@parallel
def spectra(
    thread: int, entries: Entries, job: Packing, plan: Transform, width: tuple[int, ...]
) -> None:
    """Transform every row of the members, and store the spectra group by group."""
    _emit_spectra((thread, entries, job, plan, width))


@parallel
def correlate(
    thread: int, tile: Tile, job: Product, plan: Transform, width: tuple[int, ...]
) -> None:
    """Fill the tile with the powers of its pairs."""
    _emit_correlations((thread, tile, job, plan, width))
