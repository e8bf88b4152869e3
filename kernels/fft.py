"""Computes X(f) = Σ_t x(t)·exp(−2πi·f·t/L) in place, with an independent transform in each lane.

The butterfly of radix r is the r-point DFT y_q = Σ_i x_i·exp(−2πi·i·q/r) of a few vectors.

For odd r, with s_i = x_i + x_(r−i), d_i = x_i − x_(r−i) and h = (r−1)/2,

    y_q, y_(r−q) = (x_0 + Σ s_i·cos(2π·i·q/r)) ∓ i·Σ d_i·sin(2π·i·q/r),   i = 1..h.

The error bound in docs/error-bounds.md counts the operations of exactly these formulas.

A transform is a list of passes, which `correlation/methods/fft_plans.py` draws up. A pass of radix
r takes some blocks of the data. In each, and for each j < span, it replaces the points
x_i = block[j + i·span] by their butterfly. The plan says where each input goes, and where each
output ends up.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial, reduce
from operator import add
from typing import Any, NamedTuple

from .emitting import (
    FLOATS,
    INT32,
    INT64,
    Complex,
    ComplexCell,
    ComplexVectors,
    Operand,
    Pointer,
    Value,
    call,
    either,
    loop,
    routine,
    select,
    when,
)
from .host import REGISTERS

# --- The r-point DFT y_q = Σ_i x_i·exp(−2πi·i·q/r) of a few vectors, called a butterfly.

# A large butterfly works out this many q at a time, in four accumulators each.
OUTPUT_BLOCK = 5 if REGISTERS >= 32 else 3


Load = Callable[[Any], Complex]
Outputs = Iterator[tuple[int, Complex]]


def butterfly(load: Load, roots: Sequence[complex]) -> Outputs:
    """Yield each (q, y_q) in unrolled code, for r up to 15. roots[e] is exp(−2πi·e/r).

    An input is loaded only when it is needed, and an output is handed over as soon as it is known,
    so that few values wait for a register.
    """
    r = len(roots)
    twos = r & -r
    if r == 1:
        return iter([(0, load(0))])
    if r == twos:
        return _of_power_of_two(load, roots)
    if twos > 1 or r == 15:
        return _of_coprime_factors(load, roots, twos if twos > 1 else 3)
    return _of_odd_radix(load, roots)


def _of_odd_radix(load: Load, roots: Sequence[complex]) -> Outputs:
    r, s, d = len(roots), {}, {}
    indices = range(1, r // 2 + 1)
    for i in indices:
        a, b = load(i), load(r - i)
        s[i], d[i] = a + b, a - b
    first = load(0)
    yield 0, reduce(add, s.values(), first)
    for q in indices:
        even, odd = first, d[1].scaled(roots[q].imag)
        for i in indices:
            root = roots[i * q % r]
            even = even.plus_scaled(s[i], root.real)
            odd = odd.plus_scaled(d[i], root.imag) if i > 1 else odd
        yield q, even - odd.times_minus_i()
        yield r - q, even + odd.times_minus_i()


def _of_power_of_two(load: Load, roots: Sequence[complex]) -> Outputs:
    half = len(roots) // 2
    evens = dict(butterfly(lambda i: load(2 * i), roots[::2]))
    for q, odd in butterfly(lambda i: load(2 * i + 1), roots[::2]):
        eighths = 4 * q // half  # of a turn, in the root that multiplies it
        turned = odd.times_minus_i() if eighths >= 2 else odd
        if eighths % 2:
            turned += turned.times_minus_i()
            yield q, evens[q].plus_scaled(turned, 0.5**0.5)
            yield q + half, evens[q].plus_scaled(turned, -(0.5**0.5))
        else:
            yield q, evens[q] + turned
            yield q + half, evens[q] - turned


def _of_coprime_factors(load: Load, roots: Sequence[complex], a: int) -> Outputs:
    """Compute the butterfly of r = a·b, for coprime a and b, as an a × b DFT (Good–Thomas)."""
    r, b = len(roots), len(roots) // a

    def column(j: int) -> dict[int, Complex]:
        return dict(butterfly(lambda i: load((i * b + j * a) % r), roots[::b]))

    columns = [column(j) for j in range(b)]
    for i in range(a):
        for j, y in butterfly([each[i] for each in columns].__getitem__, roots[::a]):
            yield next(q for q in range(j, r, b) if q % a == i), y


def large_butterfly(
    load: Load,
    store: Callable[[Operand, Complex], None],
    r: Value,
    roots: Pointer,
    work: ComplexVectors,
) -> None:
    """Compute the butterfly of any odd r in loops.

    `roots` is indexed [block of q, i, q within the block].
    """
    first = load(0)
    h = r // 2
    total = ComplexCell(first)
    for i in loop(0, h):
        a, b = load(i + 1), load(r - 1 - i)
        work[i * 2], work[i * 2 + 1] = a + b, a - b
        total.value += a + b
    store(0, total.value)
    for block in loop(0, h, OUTPUT_BLOCK):
        evens = [ComplexCell(first) for _ in range(OUTPUT_BLOCK)]
        odds = [ComplexCell(first.zero()) for _ in range(OUTPUT_BLOCK)]
        for i in loop(0, h):
            row = roots + (block * h + i * OUTPUT_BLOCK) * 2
            for part, totals in enumerate((evens, odds)):
                term = work[i * 2 + part]
                for n, so_far in enumerate(totals):
                    so_far.value = so_far.value.plus_scaled(term, row[2 * n + part])
        for n, (even, odd) in enumerate(zip(evens, odds, strict=True)):
            q = block + n + 1
            with when(q <= h):
                store(q, even.value - odd.value.times_minus_i())
                store(r - q, even.value + odd.value.times_minus_i())


# --- The DFT X(f) = Σ_t x(t)·exp(−2πi·f·t/L) in place, with an independent transform in each lane.


class PassForm(NamedTuple):
    """The properties of a pass that its code is compiled for.

    Each block of the pass has its own row of factors.
    """

    roots: tuple[complex, ...]  # exp(−2πi·e/r) for each e, or none for a large radix
    twiddles_before: bool = False  # x_1..x_(r−1) are multiplied by the first r − 1 factors
    twiddles_after: bool = False  # and so are y_1..y_(r−1)
    # The middle of Rader's convolution: the y_q are multiplied by the next r factors, and go
    # through the butterfly again.
    convolves: bool = False


class Pass(NamedTuple):
    """One sweep of butterflies over the data, as a row of the table `Transform.passes`."""

    routine: Any  # from `pass_routine`, or 0 where there is nothing to do but to read the outputs
    is_last: Any  # whether it leaves outputs of the whole transform
    radix: Any
    span: Any
    count: Any  # of blocks
    # These three are addresses in the tables of the Transform.
    blocks: Any
    factors: Any
    coefficients: Any  # of a large butterfly


class Transform(NamedTuple):
    """The passes and the tables of a DFT of one length."""

    passes: Any  # [pass, field of Pass]
    blocks: Any  # [n, 2] a block's first point, and where its row starts among the pass's factors
    factors: Any  # [n, 2]
    entry: Any  # [t] the position in the data at which input t is put
    place: Any  # [f] the position in the data at which output f ends up


def pass_at(address: Value) -> Pass:
    return Pass(*(Pointer.to(INT64, address)[field] for field in range(len(Pass._fields))))


def block_of(step: Pass, n: Value) -> tuple[Value, Value]:
    """Return the first point of block n of a pass, and the start of its row of factors."""
    table = Pointer.to(INT32, step.blocks) + n * 2
    return table[0].to(INT64), table[1].to(INT64)


def blocks_of(step: Pass) -> Iterator[tuple[Value, Value]]:
    return (block_of(step, n) for n in loop(0, step.count))


def inputs_of(form: PassForm, points: ComplexVectors, span: Operand, factors: Pointer) -> Load:
    """Return a function that loads input i of a butterfly, times its twiddle if it has one."""

    def load(i: Any) -> Complex:
        x, is_first = points[span * i], isinstance(i, int) and i == 0
        return x * factors.complex(i - 1) if form.twiddles_before and not is_first else x

    return load


def _convolved(
    form: PassForm, outputs: Outputs, spectrum: Pointer, x_0: ComplexVectors | None
) -> Outputs:
    """Multiply the outputs by Rader's spectrum, and send them through the butterfly again.

    The constant term of the convolution also takes in x_0, and x_0 becomes the sum of all inputs.
    """
    products = {}
    for q, y in outputs:
        products[q] = y * spectrum.complex(q)
        if q == 0 and x_0 is not None:
            products[q] += x_0[0]
            x_0[0] += y
    return butterfly(products.__getitem__, form.roots)


def _butterflies(
    form: PassForm,
    step: Pass,
    block: ComplexVectors,
    factors: Pointer,
    work: ComplexVectors,
    holds_constant: bool,
) -> None:
    for j in loop(0, step.span):
        points = block + j
        load = inputs_of(form, points, step.span, factors)

        def store(q: Any, y: Complex, points: ComplexVectors = points) -> None:
            points[step.span * q] = y * factors.complex(q - 1) if form.twiddles_after and q else y

        if not form.roots:
            roots = Pointer.to(factors.element, step.coefficients)
            large_butterfly(load, store, step.radix, roots, work)
            continue
        outputs = butterfly(load, form.roots)
        if form.convolves:
            spectrum = factors + 2 * (len(form.roots) - 1) * form.twiddles_before
            x_0 = points + -step.span if holds_constant else None
            outputs = _convolved(form, outputs, spectrum, x_0)
        for q, y in outputs:
            store(q, y)


def _pass(form: PassForm, bits: int, lanes: int, *addresses: Value) -> None:
    data, work = (ComplexVectors(Pointer.to(FLOATS[bits], at), lanes) for at in addresses[:2])
    step = pass_at(addresses[2])
    for start, row in blocks_of(step):
        factors = Pointer.to(FLOATS[bits], step.factors) + row * 2
        for holds_constant in either(row.equals(0)) if form.convolves else [False]:
            _butterflies(form, step, data + start, factors, work, holds_constant)


@cache
def routine_for(emit: Callable[..., None], form: PassForm, *settings: int) -> int:
    """Return the address of the code for a pass, which is compiled on first use.

    It is called with the addresses of the data, of room for a large butterfly, of its `Pass`, and
    of whatever the last pass of a transform needs beside those.
    """
    words: Sequence[Any] = (emit.__name__, len(form.roots), *map(int, (*form[1:], *settings)))
    name = "_".join(map(str, words)) + f"_{abs(hash(form.roots)):x}"
    return routine(name, partial(emit, form, *settings), 4)


def pass_routine(form: PassForm, bits: int, lanes: int) -> int:
    return routine_for(_pass, form, bits, lanes)


def transform(
    plan: Transform,
    data: ComplexVectors,
    work: ComplexVectors,
    last_routine: Value | None = None,
    readout: Operand = 0,
) -> None:
    """Transform `data` in place.

    `work` has room for the points of one butterfly. If `last_routine` is given, it runs in place of
    the last pass, and is handed the address `readout`.
    """
    for index in loop(0, plan.passes.shape[0]):
        address = plan.passes.at(index).address
        step = pass_at(address)
        code = step.routine
        if last_routine is not None:
            code = select(step.is_last > 0, last_routine, code)
        with when(~code.equals(0)):
            call(code, data.start.address, work.start.address, address, readout)
