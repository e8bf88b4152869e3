"""Computes R(τ) = Σ_k Σ_t x[k, t]·conj(y[k, t + τ]) at every shift, by NumPy's FFT.

These values serve plots, `correlate` and each member's sidelobes. They also bound the zero zone
from above, with a margin for their error. No verdict rests on them.
"""

from dataclasses import dataclass
from math import log10

import numpy as np
from numpy.typing import NDArray

from ..members import chunks
from ..qcss import QCSS, member_chunks, member_values
from .plan.shifts import Shifts
from .plan.stages import Progress

Values = NDArray[np.complex128]


def profiles(x: Values, y: Values, kind: str) -> Values:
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
    if kind == "aperiodic":
        R = np.concatenate([ahead, behind], axis=1)
    else:
        # The part of shift τ that wraps around is the aperiodic shift τ − N.
        R = ahead.copy()
        R[:, 1:] += -behind if kind == "odd" else behind

    # In units of 2^−53·‖x‖·‖y‖: each level of each of the three transforms loses under 5, the sum
    # over the flock K, and the entries and their products under 16. Two such values are added.
    norms = np.sqrt(energies(x) * energies(y))
    error = 2 * (15 * levels + K + 16) * 2.0**-53 * norms[:, None]
    if error.max() < 0.5 and all(np.array_equal(each, np.rint(each)) for each in (x, y)):
        return np.rint(R) + 0j  # turns −0.0 into 0.0
    return np.where(np.abs(R) <= error, 0, R)


def energies(members: Values) -> NDArray[np.float64]:
    """Return Σ|entry|² for each member, which is its R(0)."""
    return (members.real**2 + members.imag**2).sum(axis=(1, 2))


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


def sidelobes(
    qcss: QCSS, kind: str, zone: int | None, progress: Progress | None = None
) -> list[Sidelobes]:
    """Return the peak sidelobe, the sidelobe energy and the merit factor of every member.

    >>> barker = QCSS([[0, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0, 1, 0]], alphabet=2)
    >>> sidelobes(barker, "aperiodic", None)[0].merit_factor
    14.083...
    """
    taus = Shifts.of(qcss.shape[2], kind, zone).tau
    taus = taus[taus != 0]
    figures: list[Sidelobes] = []
    for run in member_chunks(qcss):
        values = member_values(qcss, run)
        R = profiles(values, values, kind)[:, taus]
        powers = R.real**2 + R.imag**2
        peaks = np.sqrt(powers.max(axis=1, initial=0))
        columns = (run, energies(values), peaks, powers.sum(axis=1))
        figures += map(_figures, *(column.tolist() for column in columns))
        if progress:
            progress("measuring each member", len(figures), len(qcss))
    return figures


def _figures(member: int, mainlobe: float, peak: float, energy: float) -> Sidelobes:
    if peak == 0:
        return Sidelobes(member, 0.0, None, 0.0, None)
    return Sidelobes(member, peak, 20 * log10(peak / mainlobe), energy, mainlobe**2 / energy)
