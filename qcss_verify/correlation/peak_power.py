"""The peak-to-mean power of the columns or the rows of a set, and row phases that lower it.

For a vector c of n entries it is the largest |Σ_k c_k·exp(2πi·k·u)|² over real u, divided by
Σ|c_k|². If P is the largest value at L equally spaced u, it lies from P to P/cos²(π·(n − 1)/(2L)).
"""

from collections.abc import Iterator
from math import cos, pi, sqrt

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..algebra.entries import values_of
from ..algebra.integers import factors
from ..members import Indices, chunks
from ..qcss import QCSS, member_chunks, members_of, on_demand, with_changes
from .plan.stages import Progress

COLUMNS, ROWS = 1, 2  # the axes of a set along which a vector runs
# Between the points of a grid of L ≥ 2n, the sum is interpolated from so many neighbours. By
# Bernstein's inequality its error is under (π/4)^41, which is 5·10⁻⁵, of the largest value.
_NEIGHBOURS = np.arange(-20, 21)
_OFFSETS = np.arange(-16, 17) / 32  # they make the grid one of 64·n, which leaves 0.061%
# A point that cannot exceed the best so far by this factor is not looked at more closely.
_CLOSE_ENOUGH = 1.0002
_MOST_REMEMBERED_BYTES = 2**22


def peak_power(
    qcss: QCSS, axis: int, threads: int | None = None, progress: Progress | None = None
) -> float:
    """Return the largest peak-to-mean power of any column (PMEPR) or row (PAPR), to 0.1%."""
    n, best = qcss.shape[axis], 1.0
    L, seen = fft.next_fast_len(2 * n), set[bytes]()
    between, loss = _interpolation(n, L), cos(pi * (n - 1) / (2 * L)) ** 2
    for vectors in _unit_vectors(qcss, axis, progress) if n > 1 else ():
        sums = fft.fft(vectors, L, workers=threads or -1)
        magnitudes = abs(sums)
        best = max(best, float(magnitudes.max()) ** 2)
        if best * _CLOSE_ENOUGH >= n:  # nothing exceeds n
            break
        is_high = magnitudes > sqrt(best * _CLOSE_ENOUGH * loss)
        fresh = _unseen(vectors, np.flatnonzero(is_high.any(axis=1)), seen)
        rows, points = np.divmod(np.flatnonzero(is_high[fresh]), L)
        wrapped = np.pad(sums[fresh], [(0, 0), (_NEIGHBOURS[-1],) * 2], "wrap")
        around = sliding_window_view(wrapped, len(_NEIGHBOURS), axis=1)
        for part in chunks(len(rows), len(_NEIGHBOURS)):
            best = max(best, float(abs(around[rows[part], points[part]] @ between).max()) ** 2)
    return min(round(best, 4), float(n))


def _interpolation(n: int, L: int) -> np.ndarray:
    """Return Lagrange's weights as [neighbour, offset], for frequencies that are centred on 0."""
    gaps = _NEIGHBOURS[:, None] - _NEIGHBOURS
    ratios = (_OFFSETS[:, None, None] - _NEIGHBOURS) / np.where(gaps, gaps, 1)
    weights = np.where(gaps, ratios, 1).prod(axis=2).T
    return (weights * np.exp(1j * pi * (n - 1) / L * _NEIGHBOURS)[:, None]).astype(np.complex64)


def _unit_vectors(qcss: QCSS, axis: int, progress: Progress | None) -> Iterator[np.ndarray]:
    """Yield the columns or rows, a cacheful at a time, scaled to energy 1 unless they are 0.

    Single precision is a thousand times as fine as is needed.
    """
    n, A = qcss.shape[axis], qcss.alphabet
    for run in member_chunks(qcss):
        vectors = np.moveaxis(members_of(qcss).take(run), axis, -1).reshape(-1, n)
        # Even the longest vectors go two at a time, so that two threads have work.
        for part in chunks(len(vectors), min(n, 2**16)):
            entries = vectors[part]
            if A is None:
                norms = np.linalg.norm(entries, axis=1, keepdims=True)
                yield (entries / np.where(norms > 0, norms, 1)).astype(np.complex64)
            elif entries.size < A:
                yield (values_of(entries, A) / n**0.5).astype(np.complex64)
            else:
                yield (values_of(np.arange(A), A) / n**0.5).astype(np.complex64).take(entries)
        if progress:
            progress("finding the peak power", int(run[-1]) + 1, len(qcss))


def _unseen(vectors: np.ndarray, places: Indices, seen: set[bytes]) -> list[int]:
    """Return the places of the vectors that have not been met before.

    Many designs repeat a few vectors.
    """
    distinct = {vectors[place].tobytes(): place for place in places.tolist()}
    fresh = [place for data, place in distinct.items() if data not in seen]
    if len(seen) * (vectors[0].nbytes + 100) < _MOST_REMEMBERED_BYTES:
        seen.update(distinct)
    return fresh


def with_low_pmepr(qcss: QCSS, progress: Progress | None = None) -> tuple[QCSS, float, float]:
    """Return the set under the best of the known row phases, and its PMEPR before and after.

    A phase for each row that is the same in every member cancels in every correlation.
    """
    members = members_of(qcss)
    A = members.alphabet

    def turned(phases: np.ndarray) -> QCSS:
        return on_demand(qcss.shape, A, lambda some: (members.take(some) + phases[:, None]) % A)

    choices = np.unique(np.array(list(_row_phases(qcss.shape[1], A))) % A, axis=0)
    sets = [qcss, *(turned(phases) for phases in choices.astype(np.int32) if phases.any())]
    figures = [peak_power(each, COLUMNS, progress=progress) for each in sets]
    # A gain within the accuracy of the figures is no reason to change the set.
    best = int(np.argmin(figures)) if 1.001 * min(figures) < figures[0] else 0
    return with_changes(sets[best], members.changes), figures[0], figures[best]


def _row_phases(K: int, A: int) -> Iterator[np.ndarray]:
    """Yield candidate exponents for the K rows, from sequences whose spectrum is nearly flat."""
    k = np.arange(K)
    for slope in (0, 1):  # Zadoff and Chu's chirps, at the nearest letters
        yield (k * (k + slope) % (2 * K) * A + K) // (2 * K)
    for p, _ in factors(A):  # Golay, Rudin and Shapiro's, to base p
        for first in (0, 1) if p < K else ():  # some families leave out the row k = 0
            digits = (k + first) // p ** np.arange(int(np.log(K + 1) / np.log(p)) + 2)[:, None] % p
            yield (digits[1:] * digits[:-1]).sum(axis=0) % p * (A // p)
