"""How good each member is by itself: the figures of its autocorrelation."""

from dataclasses import dataclass
from math import log10

import numpy as np

from ..qcss import QCSS, member_runs, member_values
from .plan.shifts import Shifts
from .plan.stages import Progress
from .profiles import energies, profiles


@dataclass(frozen=True)
class Sidelobes:
    """Of one member, over the measured shifts τ ≠ 0. A figure that is not finite is None."""

    member: int
    peak_sidelobe: float  # the largest |R(τ)|
    peak_sidelobe_db: float | None  # 20·log10(peak_sidelobe/R(0))
    sidelobe_energy: float  # Σ|R(τ)|², on both sides of τ = 0
    merit_factor: float | None  # R(0)²/sidelobe_energy


def sidelobes(
    qcss: QCSS, kind: str, zone: int | None, progress: Progress | None = None
) -> list[Sidelobes]:
    """The figures of every member.

    >>> barker = QCSS([[0, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0, 1, 0]], alphabet=2)
    >>> sidelobes(barker, "aperiodic", None)[0].merit_factor
    14.083...
    """
    taus = Shifts.of(qcss.shape[2], kind, zone).tau
    taus = taus[taus != 0]
    figures: list[Sidelobes] = []
    for run in member_runs(qcss):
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
