"""What a design must be, and the figure by which two sets are compared."""

from dataclasses import dataclass
from math import inf
from numbers import Real

import numpy as np
from scipy import fft

from .. import limits
from ..correlation.joining import certify
from ..correlation.peak_power import COLUMNS, peak_power
from ..correlation.plan.options import Options
from ..correlation.plan.shifts import Shifts
from ..correlation.plan.stages import Progress
from ..errors import InputError, excerpt, whole_number
from ..members import chunks
from ..qcss import QCSS
from ..scope import Scope

_HIGHEST_POWER = 32  # Higher powers would leave the range of the search's single precision.


@dataclass(frozen=True)
class Goal:
    """The shape, the constraints and the objective. They are checked when the object is made."""

    M: int
    K: int
    N: int
    alphabet: int
    scope: Scope
    objective: float | None = None  # P in Σ|R/N|^P, or None for ϑ_max
    balanced: bool = False
    max_pmepr: float | None = None

    def __post_init__(self) -> None:
        names = {"M": "users", "K": "flock", "N": "length", "alphabet": "alphabet"}
        for field, name in names.items():
            least = 2 if field == "alphabet" else 1
            object.__setattr__(self, field, whole_number(name, getattr(self, field), least=least))
        limits.require_within_limits(*self.shape, self.alphabet)
        if self.M == 1 and self.scope.bins == 1 and 1 in (self.N, self.scope.zone):
            raise InputError("there is nothing to design: one member has no correlation at τ = 0")
        if not isinstance(self.balanced, bool):
            raise InputError(f"balanced must be True or False, not {excerpt(self.balanced)}")
        if not _is_within(self.objective, 2, _HIGHEST_POWER):
            raise InputError(
                f"objective must be a power from 2 to {_HIGHEST_POWER}, not "
                f"{excerpt(self.objective)}. Without it, ϑ_max is minimised"
            )
        if not _is_within(self.max_pmepr, 1, inf):
            raise InputError(
                f"max_pmepr must be a number of at least 1, not {excerpt(self.max_pmepr)}: it is a "
                "peak over a mean, and is not in dB"
            )

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.M, self.K, self.N

    @property
    def limits_pmepr(self) -> bool:
        return self.max_pmepr is not None and self.max_pmepr < self.K  # No column exceeds K.

    @property
    def constraints(self) -> str:
        """The constraints in words; empty if there are none."""
        pmepr = f"a PMEPR of at most {self.max_pmepr:g}" if self.max_pmepr else ""
        return " and ".join(filter(None, ["balanced rows" * self.balanced, pmepr]))

    def admits(self, qcss: QCSS) -> bool:
        """Tell whether a set of the right shape and alphabet meets the constraints."""
        if self.balanced and not are_balanced(qcss.exponents, self.alphabet).all():
            return False
        return not self.limits_pmepr or peak_power(qcss, COLUMNS) <= (self.max_pmepr or inf)

    def figure(self, qcss: QCSS, options: Options, progress: Progress | None = None) -> float:
        """Measure what is to be minimised, without any code of the search."""
        if self.objective:
            return power_sum(qcss, self.scope, self.objective, options.threads)
        best = certify(qcss, options, progress=progress).best
        return best.magnitude.nearest if best else 0.0


def _is_within(value: object, least: float, most: float) -> bool:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return value is None or (is_number and least <= value <= most and value < inf)  # type: ignore[operator]


def are_balanced(exponents: np.ndarray, A: int) -> np.ndarray:
    """Tell for each member whether, in every row, the counts of all letters differ by at most 1.

    >>> are_balanced(np.array([[[0, 1, 1]], [[1, 1, 1]]]), 2).tolist()
    [True, False]
    """
    rows, (share, rest) = np.sort(exponents), divmod(exponents.shape[2], A)
    starts = np.diff(rows, prepend=-1) > 0
    places = np.arange(rows.shape[2])
    repeats = places - np.maximum.accumulate(np.where(starts, places, 0), axis=2)
    # No letter may come more than share + 1 times, and exactly `rest` letters come that often.
    return ((repeats.max(axis=2) <= share) & ((repeats == share).sum(axis=2) == rest)).all(axis=1)


def ramps(N: int, scope: Scope) -> np.ndarray:
    """Return the factors exp(2πi·f·t/N) of each Doppler shift f as [f, t], with f = 0 first."""
    frequencies = sorted(scope.frequencies(N), key=abs)
    return np.exp(2j * np.pi * np.outer(frequencies, np.arange(N)) / (N * (scope.steps or 1)))


def power_sum(qcss: QCSS, scope: Scope, P: float, threads: int | None = None) -> float:
    """Return Σ|R_ij(τ)/N|^P over the pairs i ≤ j and all nontrivial shifts of every kind.

    >>> round(power_sum(QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], alphabet=2), Scope(), 2), 9)
    2.0
    """
    (M, K, N), values, total = qcss.shape, qcss.values, 0.0
    L, lists = fft.next_fast_len(2 * N), [Shifts.of(N, each) for each in scope.each()]
    spectra = fft.fft(values, L).conj()
    for i in range(M):
        for x in fft.fft(values[i] * ramps(N, scope)[:, None], L) / (L * N):
            for part in chunks(M - i, K * L):
                c = fft.fft(np.einsum("kf,jkf->jf", x, spectra[i:][part]), workers=threads or -1)
                for shifts in lists:
                    R = c[:, shifts.offset] * shifts.head + c[:, shifts.offset - N] * shifts.tail
                    if part.start == 0:
                        R[0, 0] = 0
                    total += float(((R.real**2 + R.imag**2) ** (P / 2)).sum())
    return total
