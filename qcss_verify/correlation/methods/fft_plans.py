"""The passes of a DFT, their order and their tables, for the axes that radices.py chooses."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np

from ...algebra.integers import least_primitive_root
from ...algebra.roots import as_pairs, roots_of_unity
from ...kernels.butterflies import OUTPUT_BLOCK
from ...kernels.fft import Form, Pass, Transform, pass_routine
from .radices import LARGEST_UNROLLED, axes_of, is_convolved

# A block of this many points, and everything under it, is finished while it is in the L1 cache.
_CACHED_POINTS = 384


class _Step(NamedTuple):
    """A pass along one axis. Its positions count the points of that axis."""

    radix: int
    span: int
    starts: np.ndarray  # of its blocks, each of radix·span points
    factors: np.ndarray  # [block, n]
    form: Form


def _form(r: int, **uses: bool) -> Form:
    roots = roots_of_unity(r).conj().tolist() if r <= LARGEST_UNROLLED else []
    return Form(tuple(roots), **uses)


@lru_cache(maxsize=64)
def last_form(L: int) -> Form:
    """That of the pass whose outputs are read. It is of radix 1 after a large butterfly."""
    *earlier, r = (axes_of(L) or [[1]])[-1]
    return _form(r, twiddles_before=bool(earlier)) if r <= LARGEST_UNROLLED else _form(1)


def _cooley_tukey(radices: list[int]) -> tuple[list[_Step], np.ndarray]:
    """The steps of an axis, and the frequency that ends at each position.

    With w = exp(−2πi/Q), a block of n points gives the frequencies f ≡ c mod Q/n. Its twiddles
    w^(c·i·span) come before its butterfly, so that skipping the butterfly saves them too.
    """
    Q = span = prod(radices)
    roots, steps, c = roots_of_unity(Q).conj(), [], np.zeros(1, np.int64)
    for r in radices:
        n, span = span, span // r
        twiddles = roots[np.outer(c * span, np.arange(1, r if steps else 1))]
        form = _form(r, twiddles_before=bool(steps))
        steps.append(_Step(r, span, np.arange(0, Q, n), twiddles, form))
        c = (c[:, None] + np.arange(r) * (Q // n)).ravel()
    return steps, c


@lru_cache(maxsize=16)
def _rader(r: int) -> tuple[list[_Step], np.ndarray]:
    """The steps of a prime axis, and the index that starts and ends at each position.

    For a primitive root g and n = r − 1, let A be the n-point DFT of x(g^m). Then y(g^k) − x(0) is
    that of A·B, where B(f) = (1/n)·Σ_j exp(2πi·(f·j/n − g^j/r)). The DFT is symmetric, so the
    second one may run the steps of the first backwards, which restores the order.
    """
    n, g = r - 1, least_primitive_root(r)
    powers = np.array([pow(g, m, r) for m in range(n)])
    axes, entry, place = _decomposed(n)
    forward = []
    for steps, size, stride in axes:
        for step in steps:
            columns = np.arange(step.span * stride)
            starts = np.arange(1, r, size)[:, None, None] + step.starts[:, None] * stride + columns
            rows = np.broadcast_to(np.arange(len(step.starts))[:, None], starts.shape).ravel()
            forward.append(
                _Step(step.radix, len(columns), starts.ravel(), step.factors[rows], step.form)
            )
    *outer, middle = forward
    spectrum = gauss_sums(powers)[np.argsort(place)].reshape(-1, middle.radix)
    form = middle.form._replace(twiddles_after=middle.form.twiddles_before, convolves=True)
    middle = middle._replace(factors=np.hstack([middle.factors, spectrum]), form=form)
    backward = [
        step._replace(form=Form(step.form.roots, twiddles_after=step.form.twiddles_before))
        for step in reversed(outer)
    ]
    return [*outer, middle, *backward], np.append(0, powers[np.argsort(entry)])


def gauss_sums(powers: np.ndarray) -> np.ndarray:
    """Rader's B, from the powers of g. The terms are added as integers, and so exactly."""
    n = len(powers)
    terms = roots_of_unity(n)[np.outer(np.arange(n), np.arange(n)) % n]
    terms *= roots_of_unity(n + 1).conj()[powers]
    re, im = (np.rint(part * 2.0**52).astype(np.int64).sum(1) for part in (terms.real, terms.imag))
    return re / (n * 2.0**52) + 1j * (im / (n * 2.0**52))


class _Axis(NamedTuple):
    steps: list[_Step]
    size: int  # the points that one transform along it spreads over, with the axes inside it
    stride: int  # from one of its points to the next


def _decomposed(L: int) -> tuple[list[_Axis], np.ndarray, np.ndarray]:
    """The axes, where each input goes, and where each output ends up."""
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
    """Passes over all L points, which cut blocks of `size` points into ones of `parts` points."""

    passes: list[Pass]  # one, or all those of a convolution; with offsets in place of addresses
    size: int
    parts: int


def make_transform(L: int, real: type, lanes: int) -> Transform:
    axes, entry, place = _decomposed(L)
    if len(last_form(L).roots) == 1:
        axes.append(_Axis(_cooley_tukey([1])[0], 1, 1))
    blocks, tables, levels = [], [], []
    for steps, size, stride in axes:
        is_rader, passes = any(step.form.convolves for step in steps), []
        for r, span, starts, rows, form in steps:
            starts = np.arange(0, L, size)[:, None] + starts * stride
            offsets = np.broadcast_to(np.arange(len(rows)) * rows.shape[1], starts.shape)
            blocks.append(np.column_stack([starts.ravel(), offsets.ravel()]))
            tables += [rows.ravel(), _large_coefficients(r)]
            code = pass_routine(form, np.finfo(real).bits, lanes) if r > 1 else 0
            where = len(blocks) - 1, len(tables) - 2, len(tables) - 1
            passes.append(Pass(code, False, r, span * stride, 0, 0, starts.size, *where))
        if is_rader:
            levels.append(_Level(passes, size, stride))
        else:
            levels += [_Level([each], each.radix * each.span, each.span) for each in passes]
    levels[-1].passes[0] = levels[-1].passes[0]._replace(is_last=True)
    all_blocks, block_addresses = _joined([each.astype(np.int32) for each in blocks])
    all_factors, addresses = _joined([as_pairs(each, real) for each in tables])

    def located(step: Pass, start: int, stop: int) -> Pass:
        """The part of a pass that lies between two points."""
        return step._replace(
            count=step.count * (stop - start) // L,
            blocks=block_addresses[step.blocks] + step.count * start // L * all_blocks.strides[0],
            factors=addresses[step.factors],
            coefficients=addresses[step.coefficients],
        )

    ordered = np.array([located(*each) for each in _depth_first(levels, 0, L)], np.int64)
    return Transform(ordered, all_blocks, all_factors, entry, place)


def _joined(tables: list[np.ndarray]) -> tuple[np.ndarray, list[int]]:
    """One array of them all, and the address of each in it."""
    whole = np.concatenate(tables)
    return whole, list(accumulate((each.nbytes for each in tables), initial=whole.ctypes.data))


def _large_coefficients(r: int) -> np.ndarray:
    h = r // 2 if r > LARGEST_UNROLLED else 0
    q = 1 + np.arange(-(-h // OUTPUT_BLOCK) * OUTPUT_BLOCK).reshape(-1, 1, OUTPUT_BLOCK)
    return roots_of_unity(r).conj()[(q * np.arange(1, h + 1)[:, None] % r).ravel()]


def _depth_first(levels: list[_Level], start: int, stop: int) -> Iterator[tuple[Pass, int, int]]:
    """The passes over these points, so ordered that a part that fits the cache stays in it."""
    if not levels:
        return
    (passes, size, parts), *lower = levels
    # The several passes of a convolution take a few columns at a time.
    width = max(1, _CACHED_POINTS * parts // size) if len(passes) > 1 else parts
    for first in range(0, parts, width):
        for step in passes:
            yield step._replace(first_column=first, columns=min(width, parts - first)), start, stop
    stride = max(1, _CACHED_POINTS // parts) * parts
    for first in range(start, stop, stride):
        yield from _depth_first(lower, first, min(first + stride, stop))
