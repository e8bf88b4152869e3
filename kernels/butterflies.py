"""The r-point DFT y_q = Σ_i x_i·exp(−2πi·i·q/r) of a few vectors, called a butterfly.

For odd r, with s_i = x_i + x_(r−i), d_i = x_i − x_(r−i) and h = (r−1)/2,

    y_q, y_(r−q) = (x_0 + Σ s_i·cos(2π·i·q/r)) ∓ i·Σ d_i·sin(2π·i·q/r),   i = 1..h.

The error bound in docs/error-bounds.md counts the operations of exactly these formulas.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import add
from typing import Any

from .emitting import ComplexCell, ComplexVectors, Pointer, loop, when
from .host import REGISTERS
from .vectors import Complex, Operand, Value

# A large butterfly works out this many q at a time, in four accumulators each.
OUTPUT_BLOCK = 5 if REGISTERS >= 32 else 3


Load = Callable[[Any], Complex]
Outputs = Iterator[tuple[int, Complex]]


def butterfly(load: Load, roots: Sequence[complex]) -> Outputs:
    """Each q with its y_q, in straight code for r up to 15. roots[e] is exp(−2πi·e/r).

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
    """For r = a·b with coprime factors, it is an a × b DFT in two dimensions (Good–Thomas)."""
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
    """In loops, for any odd r. `roots` is [block of q, i, q in block]."""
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
