"""An in-place mixed-radix DFT by decimation in frequency, one independent transform in each lane.

A pass of radix r and span m cuts the data into blocks of n = r·m points. For each j < m it takes
x_i = block[j + i·m], and stores y_q at block[j + q·m], where y is the r-point DFT of x. A twiddled
pass first multiplies y_q by a root of unity from a table. The plan says where each input goes, and
where each output ends up.

For odd r, with s_i = x_i + x_(r−i), d_i = x_i − x_(r−i) and h = (r−1)/2,

    y_q, y_(r−q) = (x_0 + Σ s_i·cos(2π·i·q/r)) ∓ i·Σ d_i·sin(2π·i·q/r),   i = 1..h.

The error bound in docs/error-bounds.md counts the operations of exactly these formulas.
"""

from collections.abc import Callable
from functools import cache, partial, reduce
from operator import add
from typing import Any, NamedTuple

from .emitting import ComplexCell, ComplexVectors, Pointer, call, loop, routine, when
from .host import REGISTERS
from .vectors import FLOATS, Complex, Operand, Value

UNROLLED_RADICES = (2, 3, 4, 5, 7, 8, 11, 13)
# Any other odd radix works out this many q at a time, in four accumulators each.
OUTPUT_BLOCK = 5 if REGISTERS >= 32 else 2


class Pass(NamedTuple):
    routine: Any  # from `pass_routine`
    radix: Any
    span: Any
    start: Any  # the first point of the first block
    blocks: Any
    first_twiddle: Any
    first_coefficient: Any


class Transform(NamedTuple):
    passes: Any  # [pass, field of Pass]
    twiddles: Any  # [n, 2] for each twiddled pass [j, q − 1]
    # [n, 2] for each pass exp(−2πi·e/r): by e if unrolled, else by [block of q, i, q in block]
    coefficients: Any
    entry: Any  # [t] where the input for it goes
    place: Any  # [frequency] where the output for it ends up


class _Arguments(NamedTuple):
    """What a pass's routine is called with. The first four are addresses."""

    data: Value
    twiddles: Value
    coefficients: Value
    work: Value
    runs: Any
    stride: Any
    radix: Value
    span: Value
    blocks: Value


def _butterfly(x: list[Complex], roots: Pointer) -> list[Complex]:
    r = len(x)
    if r == 1:
        return x
    if r % 2 == 0:
        half = r // 2
        sums = [x[i] + x[i + half] for i in range(half)]
        differences = [_rotated(x[i] - x[i + half], 8 * i // r) for i in range(half)]
        pairs = zip(_butterfly(sums, roots), _butterfly(differences, roots), strict=True)
        return [y for pair in pairs for y in pair]
    indices = range(1, r // 2 + 1)
    s = {i: x[i] + x[r - i] for i in indices}
    d = {i: x[i] - x[r - i] for i in indices}
    y = {0: reduce(add, s.values(), x[0])}
    for q in indices:
        even, odd = x[0], d[1].scaled(roots.complex(q).im)
        for i in indices:
            root = roots.complex(i * q % r)
            even = even.plus_scaled(s[i], root.re)
            odd = odd.plus_scaled(d[i], root.im) if i > 1 else odd
        y[q], y[r - q] = even - odd.times_minus_i(), even + odd.times_minus_i()
    return [y[q] for q in range(r)]


def _rotated(z: Complex, eighths: int) -> Complex:
    """z·exp(−2πi·eighths/8), for eighths in 0..3."""
    if eighths % 2:
        z = (z + z.times_minus_i()).scaled(0.5**0.5)
    return z.times_minus_i() if eighths >= 2 else z


Store = Callable[[Operand, Complex], None]


def _large_butterfly(
    points: ComplexVectors,
    span: Value,
    r: Value,
    roots: Pointer,
    work: ComplexVectors,
    store: Store,
) -> None:
    h = r // 2
    first = points[0]
    total = ComplexCell(first)
    for i in loop(0, h):
        a, b = points[(i + 1) * span], points[(r - 1 - i) * span]
        work[i * 2], work[i * 2 + 1] = a + b, a - b
        total.value += a + b
    points[0] = total.value
    for block in loop(0, h, OUTPUT_BLOCK):
        evens = [ComplexCell(first) for _ in range(OUTPUT_BLOCK)]
        odds = [ComplexCell(first.zero()) for _ in range(OUTPUT_BLOCK)]
        for i in loop(0, h):
            s, d = work[i * 2], work[i * 2 + 1]
            row = roots + (block * h + i * OUTPUT_BLOCK) * 2
            for n, (even, odd) in enumerate(zip(evens, odds, strict=True)):
                root = row.complex(n)
                even.value = even.value.plus_scaled(s, root.re)
                odd.value = odd.value.plus_scaled(d, root.im)
        for n, (even, odd) in enumerate(zip(evens, odds, strict=True)):
            q = block + n + 1
            with when(q <= h):
                store(q, even.value - odd.value.times_minus_i())
                store(r - q, even.value + odd.value.times_minus_i())


def _storer(points: ComplexVectors, span: Value, twiddles: Pointer | None) -> Store:
    def store(q: Operand, y: Complex) -> None:
        points[span * q] = y if twiddles is None else y * twiddles.complex(q - 1)

    return store


def _small_butterfly(
    points: ComplexVectors, span: Value, r: int, roots: Pointer, store: Store
) -> None:
    y = _butterfly([points[span * i] for i in range(r)], roots)
    points[0] = y[0]
    for q in range(1, r):
        store(q, y[q])


def _pass(r: int | None, twiddled: bool, bits: int, lanes: int, *integers: Any) -> None:
    job, real = _Arguments(*integers), FLOATS[bits]
    data, work = (ComplexVectors(Pointer.to(real, at), lanes) for at in (job.data, job.work))
    roots, twiddles = (Pointer.to(real, at) for at in (job.coefficients, job.twiddles))
    radix, span = job.radix.like(r or job.radix), job.span
    for run in loop(0, job.runs):
        for block in loop(0, job.blocks):
            for j in loop(0, span):
                points = data + (run * job.stride + block * radix * span + j)
                store = _storer(points, span, twiddles + j * (radix - 1) * 2 if twiddled else None)
                if r is None:
                    _large_butterfly(points, span, radix, roots, work, store)
                else:
                    _small_butterfly(points, span, r, roots, store)


def pass_routine(radix: int, twiddled: bool, bits: int, lanes: int) -> int:
    """The address of the code for a pass, on floats of so many bits, compiled on first use."""
    return _routine(radix if radix in UNROLLED_RADICES else None, twiddled, bits, lanes)


@cache
def _routine(r: int | None, twiddled: bool, bits: int, lanes: int) -> int:
    name = f"radix_{r or 'any'}_{'twiddled' if twiddled else 'plain'}_{lanes}x{bits}"
    return routine(name, partial(_pass, r, twiddled, bits, lanes), len(_Arguments._fields))


def transform(
    plan: Transform, data: ComplexVectors, count: Operand, stride: Operand, work: ComplexVectors
) -> None:
    """Transforms `count` runs that lie `stride` apart. `work` holds as many points as a radix."""
    for index in loop(0, plan.passes.shape[0]):
        step = Pass(*(plan.passes[index, field] for field in range(len(Pass._fields))))
        arguments = _Arguments(
            data=(data + step.start).start.address,
            twiddles=plan.twiddles.at(step.first_twiddle).address,
            coefficients=plan.coefficients.at(step.first_coefficient).address,
            work=work.start.address,
            runs=count,
            stride=stride,
            radix=step.radix,
            span=step.span,
            blocks=step.blocks,
        )
        call(step.routine, *arguments)
