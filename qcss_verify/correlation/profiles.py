"""Computes R(τ) = Σ_k Σ_t x[k, t]·conj(y[k, t + τ]) at every shift, by NumPy's FFT.

These values serve plots, `correlate` and each member's sidelobes. They also bound the zero zone
from above, with a margin for their error. No verdict rests on them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import log10
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra.entries import values_of
from ..members import Indices, ValueMembers, chunks
from ..qcss import QCSS, member_chunks, member_values, members_of
from ..scope import Scope
from .plan.options import Options
from .plan.shifts import Shifts
from .plan.stages import Progress
from .results import Bin

Values = NDArray[np.complex128]

_BYTES_PER_SHIFT = 512  # of the transforms for one run of shifts, and of their copies
_LEAST_PIECE = 2**14


def profiles(x: Values, y: Values, scope: Scope) -> Values:
    """R[m, τ] = Σ_k Σ_t x[m, k, t]·conj(y[m, k, t + τ]), for arrays of K × N members.

    The aperiodic kind has 2N − 1 shifts, with the negative ones last, so that R[m, −1] is τ = −1.
    Gaussian integers give exact sums, and a sum within the rounding error of 0 is given as 0.
    """
    count, K, N = x.shape
    levels = (2 * N - 2).bit_length()
    padded = 2**levels  # at least 2N − 1, so that no shift wraps around
    spectrum = np.zeros((count, padded), np.complex128)
    for rows in chunks(K, count * padded):
        X = np.fft.fft(x[:, rows], padded)
        Y = X if y is x else np.fft.fft(y[:, rows], padded)
        spectrum += (X * Y.conj()).sum(axis=1)
    aperiodic = np.fft.fft(spectrum, norm="forward")
    ahead, behind = aperiodic[:, :N], aperiodic[:, padded - N + 1 :]
    if not scope.wrap:
        R = np.concatenate([ahead, behind], axis=1)
    else:
        # The part of shift τ that wraps around is the aperiodic shift τ − N.
        R = ahead.copy()
        R[:, 1:] += scope.wrap * behind

    # In units of 2^−53·‖x‖·‖y‖: each level of each of the three transforms loses under 5, the sum
    # over the flock K, and the entries and their products under 16. Two such values are added.
    norms = np.sqrt(energies(x) * energies(y))
    error = 2 * (15 * levels + K + 16) * 2.0**-53 * norms[:, None]
    if error.max() < 0.5 and all(np.array_equal(each, np.rint(each)) for each in (x, y)):
        return np.rint(R) + 0j  # turns −0.0 into 0.0
    return np.where(np.abs(R) <= error, 0, R)


class ProfileRun(NamedTuple):
    """AF(τ, f) of one pair, at one Doppler shift and some ascending shifts."""

    f: int  # in steps, as `Scope.frequencies` gives it
    taus: Indices
    values: Values


def ambiguity(qcss: QCSS, i: int, j: int, options: Options) -> Iterator[ProfileRun]:
    """Yield AF_ij(τ, f) at every measured shift, by ascending f and τ, within the working memory.

    A run of shifts is summed over pieces of member i, each against the stretch of member j that it
    meets. Rounding is treated as in `profiles`, for the real and the imaginary part apart.
    """
    (_, K, N), members = qcss.shape, members_of(qcss)
    x, y = members.take(np.array([i, j]))
    scope = options.scope
    wrap, Z, L = scope.wrap, min(scope.zone or N, N), N * (scope.steps or 1)
    spans = [(1 - Z, Z)] if not wrap else [(0, N)] if 2 * Z > N else [(0, Z), (N - Z + 1, N)]
    most = max(_LEAST_PIECE, 1 << (options.memory // _BYTES_PER_SHIFT).bit_length() >> 1)

    def values(entries: np.ndarray) -> Values:
        return entries if qcss.alphabet is None else values_of(entries, qcss.alphabet)

    def run(f: int, first: int, count: int) -> Values:
        length = min(N, most, max(count, _LEAST_PIECE))
        levels = (length + count - 2).bit_length()
        spectrum = np.zeros(2**levels, np.complex128)
        starts = [s for s in range(0, N, length) if wrap or -length - count < s + first < N]
        for start in starts:
            t = np.arange(start, min(start + length, N))
            met = np.arange(t[0] + first, t[-1] + first + count)
            signs = np.where((met >= 0) & (met < N), 1, wrap)
            turns = values_of(f * t % L, L) if f else 1
            for rows in chunks(K, 2**levels):
                product = np.fft.fft(values(y[rows][:, met % N]) * signs, 2**levels).conj()
                product *= np.fft.fft(values(x[rows, t[0] : t[-1] + 1]) * turns, 2**levels)
                spectrum += product.sum(axis=0)
        R = np.fft.fft(spectrum, norm="forward")[:count]
        # As in `profiles`. The stretches of member j together hold each entry at most four times.
        error = 2 * (15 * levels + K * len(starts) + 24) * 2.0**-53 * norms
        if error < 0.5 and is_whole and (f == 0 or 4 % L == 0):
            return np.rint(R) + 0j
        R.real[abs(R.real) <= error] = R.imag[abs(R.imag) <= error] = 0
        return R

    is_plain = qcss.alphabet is None
    norms = float(np.linalg.norm(x) * np.linalg.norm(y)) if is_plain else K * N
    is_whole = members.has_whole_squares if is_plain else 4 % members.alphabet == 0
    for f in scope.frequencies(N):
        for low, high in spans:
            for first in range(low, high, most):
                count = min(most, high - first)
                yield ProfileRun(f, np.arange(first, first + count), run(f, first, count))


def energies(members: Values) -> NDArray[np.float64]:
    """Return Σ|entry|² for each member, which is its R(0)."""
    return (members.real**2 + members.imag**2).sum(axis=(1, 2))


def split_counts(qcss: QCSS, scope: Scope, bins: Sequence[Bin]) -> dict[str, list[int]]:
    """Divide each count of a distribution into autocorrelations, τ = 0, and all the others.

    The reductions keep the whole counts but not these parts, so the two small parts are computed
    anew. Each magnitude goes to its bin or, where the bins are single values, to the nearest.
    """
    edges = [(below.high + above.low) / 2 for below, above in pairwise(bins)]

    def counts(R: np.ndarray) -> np.ndarray:
        return np.bincount(np.searchsorted(edges, abs(R).ravel(), "right"), minlength=len(bins))

    (M, K, N), (auto, zero) = qcss.shape, np.zeros((2, len(bins)), np.int64)
    runs = [np.arange(*part.indices(M)) for part in chunks(M, max(K * N // 16, 2**7))]
    for run in runs:
        x = member_values(qcss, run)
        for each in scope.each():
            auto += counts(profiles(x, x, each)[:, Shifts.of(N, each).tau[1:]])
        for other in runs:
            R = np.tensordot(x, member_values(qcss, other).conj(), axes=([1, 2], [1, 2]))
            zero += counts(R[run[:, None] != other]) * len(scope.kinds)
    cross = np.array([each.count for each in bins], object) - auto - zero
    if (cross < 0).any():
        raise RuntimeError("the parts of a distribution exceed its counts")
    return {"auto": auto.tolist(), "cross": cross.tolist(), "zero_shift": zero.tolist()}


# --- How good each member is by itself: the figures of its autocorrelation.


@dataclass(frozen=True)
class Sidelobes:
    """The autocorrelation of one member over the measured shifts τ ≠ 0.

    A figure that is not finite is None.
    """

    member: int
    peak_sidelobe: float  # the largest |R(τ)|
    peak_sidelobe_db: float | None  # 20·log10(peak_sidelobe/R(0))
    sidelobe_energy: float  # Σ|R(τ)|², on both sides of τ = 0
    merit_factor: float | None  # R(0)²/sidelobe_energy


def sidelobes(qcss: QCSS, options: Options, progress: Progress | None = None) -> list[Sidelobes]:
    """Return the peak sidelobe, the sidelobe energy and the merit factor of every member.

    >>> barker = QCSS([[0, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0, 1, 0]], alphabet=2)
    >>> sidelobes(barker, Options().at(kind="aperiodic"))[0].merit_factor
    14.083...
    """
    figures: list[Sidelobes] = []
    for run in member_chunks(qcss):
        if len(run) == 1:  # A long member is taken piece by piece.
            figures.append(
                _of_long_member(qcss, int(run[0]), options.at(doppler=None, oversample=None))
            )
        else:
            taus = Shifts.of(qcss.shape[2], options.scope).tau
            values = member_values(qcss, run)
            R = profiles(values, values, options.scope)[:, taus[taus != 0]]
            powers = R.real**2 + R.imag**2
            peaks = np.sqrt(powers.max(axis=1, initial=0))
            columns = (run, energies(values), peaks, powers.sum(axis=1))
            figures += map(_figures, *(column.tolist() for column in columns))
        if progress:
            progress("measuring each member", len(figures), len(qcss))
    return figures


def _of_long_member(qcss: QCSS, member: int, options: Options) -> Sidelobes:
    members, peak, energy = members_of(qcss), 0.0, 0.0
    for _, taus, R in ambiguity(qcss, member, member, options):
        powers = (R.real**2 + R.imag**2)[taus != 0]
        peak, energy = max(peak, float(powers.max(initial=0))), energy + float(powers.sum())
    mainlobe = members.energies[member] if isinstance(members, ValueMembers) else members.energy
    return _figures(member, float(mainlobe), peak**0.5, energy)


def _figures(member: int, mainlobe: float, peak: float, energy: float) -> Sidelobes:
    if peak == 0:
        return Sidelobes(member, 0.0, None, 0.0, None)
    return Sidelobes(member, peak, 20 * log10(peak / mainlobe), energy, mainlobe**2 / energy)
