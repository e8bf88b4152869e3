"""Plans the DFT X(f) = Σ_t x(t)·exp(−2πi·f·t/L): its passes, their order and their twiddle factors.

radices.py chooses the factors of L, and kernels/fft.py runs the plan.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np

from ...algebra.integers import least_primitive_root
from ...algebra.roots import as_pairs, fixed_point_root, roots_of_unity
from ...kernels.fft import OUTPUT_BLOCK, Pass, PassForm, Transform, pass_routine
from .radices import LARGEST_UNROLLED, axes_of, is_convolved

# A block of this many points, and everything under it, is finished while it is in the L1 cache.
_CACHED_POINTS = 384


class _Step(NamedTuple):
    """A pass while it is being planned, with arrays where a `Pass` has addresses."""

    radix: int
    span: int
    starts: np.ndarray  # of its blocks, each of radix·span points
    rows: np.ndarray  # of `factors`, one for each block
    factors: np.ndarray
    form: PassForm


def _form(r: int, **uses: bool) -> PassForm:
    roots = roots_of_unity(r).conj().tolist() if r <= LARGEST_UNROLLED else []
    return PassForm(tuple(roots), **uses)


@lru_cache(maxsize=64)
def last_form(L: int) -> PassForm:
    """Return the form of the last pass, whose outputs are read.

    After a large butterfly, that is an extra pass of radix 1.
    """
    *earlier, r = (axes_of(L) or [[1]])[-1]
    return _form(r, twiddles_before=bool(earlier)) if r <= LARGEST_UNROLLED else _form(1)


def _cooley_tukey(radices: list[int]) -> tuple[list[_Step], np.ndarray]:
    """Return the steps of an axis with these radices, and the frequency at each final position.

    With w = exp(−2πi/Q), a block of n points gives the frequencies f ≡ c mod Q/n. Its twiddles
    w^(c·i·span) come before its butterfly, so that skipping the butterfly saves them too.
    """
    Q = span = prod(radices)
    steps: list[_Step] = []
    roots, c = roots_of_unity(Q).conj(), np.zeros(1, np.int64)
    for r in radices:
        n, span = span, span // r
        twiddles = roots[np.outer(c * span, np.arange(1, r if steps else 1))]
        form = _form(r, twiddles_before=bool(steps))
        steps.append(_Step(r, span, np.arange(0, Q, n), np.arange(len(c)), twiddles, form))
        c = (c[:, None] + np.arange(r) * (Q // n)).ravel()
    return steps, c


@lru_cache(maxsize=16)
def _rader(r: int) -> tuple[list[_Step], np.ndarray]:
    """Return the steps of a prime axis, and the index that starts and ends at each position.

    For a primitive root g and n = r − 1, let A be the n-point DFT of x(g^m). Then y(g^k) − x(0) is
    that of A·B, where B(f) = (1/n)·Σ_j exp(2πi·(f·j/n − g^j/r)). The DFT is symmetric, so the
    second one may run the steps of the first backwards, which restores the order.
    """
    n, g = r - 1, least_primitive_root(r)
    powers = np.array([pow(g, m, r) for m in range(n)])
    axes, entry, place = _decomposed(n)
    *outer, middle = (
        _spread(step, np.arange(1, r, size), stride)
        for steps, size, stride in axes
        for step in steps
    )
    spectrum = _gauss_sums(powers)[np.argsort(place)].reshape(-1, middle.radix)
    form = middle.form._replace(twiddles_after=middle.form.twiddles_before, convolves=True)
    factors = np.hstack([middle.factors[middle.rows], spectrum])
    middle = middle._replace(rows=np.arange(len(factors)), factors=factors, form=form)
    backward = [
        step._replace(form=PassForm(step.form.roots, twiddles_after=step.form.twiddles_before))
        for step in reversed(outer)
    ]
    return [*outer, middle, *backward], np.append(0, powers[np.argsort(entry)])


def _gauss_sums(powers: np.ndarray) -> np.ndarray:
    """Compute Rader's B from the powers of g. It is summed in long integers and rounded once."""
    n, bits = len(powers), 128

    def parts(exponents: Iterable[int], order: int) -> np.ndarray:
        return np.array([fixed_point_root(e, order, bits)[:2] for e in exponents], object).T

    a, b = parts(range(n), n)[:, np.outer(np.arange(n), np.arange(n)) % n]
    c, d = parts((-powers).tolist(), n + 1)
    re, im = (np.array(sums / (n << 2 * bits), float) for sums in (a @ c - b @ d, a @ d + b @ c))
    return re + 1j * im


def _spread(step: _Step, starts: np.ndarray, stride: int) -> _Step:
    """Repeat a step along several axes that have these first points and this stride."""
    blocks = (starts[:, None] + step.starts * stride).ravel()
    rows = np.tile(step.rows, len(starts))
    return step._replace(span=step.span * stride, starts=blocks, rows=rows)


class _Axis(NamedTuple):
    steps: list[_Step]
    size: int  # the points that one transform along it spreads over, with the axes inside it
    stride: int  # from one of its points to the next


def _decomposed(L: int) -> tuple[list[_Axis], np.ndarray, np.ndarray]:
    """Return the axes of L, the position of each input, and the final position of each output."""
    axes, size, index = [], L, np.arange(L)
    entry, place = np.zeros(L, np.int32), np.zeros(L, np.int32)
    for radices in axes_of(L):
        Q, is_rader = prod(radices), is_convolved(radices)
        steps, order = _rader(Q) if is_rader else _cooley_tukey(radices)
        position, t = np.argsort(order), index * pow(L // Q, -1, Q) % Q
        entry += (position[t] if is_rader else t) * (size // Q)
        place += position[index % Q] * (size // Q)
        axes.append(_Axis(steps, size, size // Q))
        size //= Q
    return axes, entry, place


class _Level(NamedTuple):
    """Passes over all L points, after which each block of `parts` points can be finished alone."""

    passes: list[Pass]  # one, or all those of a convolution; with the numbers of their tables
    parts: int


def make_transform(L: int, real: type, lanes: int) -> Transform:
    """Plan the DFT of length L for this precision and number of lanes, and compile its passes."""
    axes, entry, place = _decomposed(L)
    if len(last_form(L).roots) == 1:
        axes.append(_Axis(_cooley_tukey([1])[0], 1, 1))
    blocks, tables, levels = [], [], []
    for steps, size, stride in axes:
        is_rader, passes = any(step.form.convolves for step in steps), []
        for step in steps:
            r, span, starts, rows, factors, form = _spread(step, np.arange(0, L, size), stride)
            blocks.append(np.column_stack([starts, rows * factors.shape[1]]))
            tables += [factors.ravel(), _large_coefficients(r)]
            code = pass_routine(form, np.finfo(real).bits, lanes) if r > 1 else 0
            where = len(blocks) - 1, len(tables) - 2, len(tables) - 1
            passes.append(Pass(code, False, r, span, len(starts), *where))
        if is_rader:
            levels.append(_Level(passes, stride))
        else:
            levels += [_Level([each], each.span) for each in passes]
    levels[-1].passes[0] = levels[-1].passes[0]._replace(is_last=True)
    all_blocks, block_addresses = _joined([each.astype(np.int32) for each in blocks])
    all_factors, addresses = _joined([as_pairs(each, real) for each in tables])

    def located(step: Pass, start: int, stop: int) -> Pass:
        """Return the part of a pass between two points, with the addresses of its tables."""
        return step._replace(
            count=step.count * (stop - start) // L,
            blocks=block_addresses[step.blocks] + step.count * start // L * all_blocks.strides[0],
            factors=addresses[step.factors],
            coefficients=addresses[step.coefficients],
        )

    ordered = np.array([located(*each) for each in _depth_first(levels, 0, L)], np.int64)
    return Transform(ordered, all_blocks, all_factors, entry, place)


def _joined(tables: list[np.ndarray]) -> tuple[np.ndarray, list[int]]:
    """Concatenate the tables, and return the result with the address of each table in it."""
    whole = np.concatenate(tables)
    return whole, list(accumulate((each.nbytes for each in tables), initial=whole.ctypes.data))


def _large_coefficients(r: int) -> np.ndarray:
    h = r // 2 if r > LARGEST_UNROLLED else 0
    q = 1 + np.arange(-(-h // OUTPUT_BLOCK) * OUTPUT_BLOCK).reshape(-1, 1, OUTPUT_BLOCK)
    return roots_of_unity(r).conj()[(q * np.arange(1, h + 1)[:, None] % r).ravel()]


def _depth_first(levels: list[_Level], start: int, stop: int) -> Iterator[tuple[Pass, int, int]]:
    """Yield the passes over these points so that each part is finished while it is in the cache."""
    if not levels:
        return
    (passes, parts), *lower = levels
    yield from ((step, start, stop) for step in passes)
    stride = max(1, _CACHED_POINTS // parts) * parts
    for first in range(start, stop, stride):
        yield from _depth_first(lower, first, min(first + stride, stop))
