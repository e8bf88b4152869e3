"""Correlations as arrays: `correlate` and `pair_maxima`."""

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.profiles import profiles
from ..errors import InputError, excerpt, whole_number
from ..qcss import QCSS, require_set
from ..scope import Kinds, Scope

_MOST_MATRIX_MEMBERS = 2**14  # whose matrix takes 2 GiB


def correlate(qcss: QCSS, i: int, j: int, kind: str = "periodic") -> NDArray[np.complex128]:
    """Return R[τ] = Σ_k Σ_t s_i[k, t]·conj(s_j[k, t + τ]) for members i and j, as a complex array.

    `kind` is "periodic" or "odd", with the N shifts 0..N−1, or "aperiodic", where the shifts
    −(N−1)..−1 follow those. So R[τ] is right for a negative τ too, and `np.fft.fftshift(R)` puts
    the aperiodic shifts in order. The values come from a floating-point FFT: exact for entries such
    as ±1 and ±i, and otherwise good to about 10⁻¹⁴·K·N.

    Raises:
        InputError: If i or j is out of range, or `kind` is not one kind.

    Examples:
        >>> s = QCSS.from_values([[1, 1, -1]])
        >>> correlate(s, 0, 0, kind="aperiodic").real
        array([ 3.,  0., -1., -1.,  0.])
    """
    require_set("correlate", qcss)
    for name, member in (("i", i), ("j", j)):
        if not -len(qcss) <= whole_number(name, member) < len(qcss):
            raise InputError(f"{name} must be a member, 0..{len(qcss) - 1}, not {excerpt(member)}")
    if len(Scope(kind).kinds) > 1:
        raise InputError(f"correlate takes one kind, not {excerpt(kind)}")
    return profiles(qcss[i][None], qcss[j][None], Scope(kind))[0]


def pair_maxima(
    qcss: QCSS,
    *,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    kind: Kinds = "periodic",
    zone: int | None = None,
    doppler: int | None = None,
    oversample: int | None = None,
) -> NDArray[np.float64]:
    """Return the symmetric M × M matrix of each pair's largest nontrivial |R_ij(τ)|.

    The diagonal leaves out τ = 0, and is 0 where no other shift is measured. The keywords are
    `measure`'s, and the entries are as its kernels compute them, before any exact evaluation.

    Raises:
        InputError: If a value is wrong, or the set has more than 2^14 members.

    Examples:
        >>> pair_maxima(QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], alphabet=2))
        array([[0., 2.],
               [2., 4.]])
    """
    require_set("pair_maxima", qcss)
    options = Options(method, symmetry, threads, memory, Scope(kind, zone, doppler, oversample))
    limits.require_at_most("M, for a matrix of all pairs,", len(qcss), _MOST_MATRIX_MEMBERS)
    from ..correlation.passes.maxima import pooled_maxima  # loads Numba

    return np.nan_to_num(pooled_maxima(qcss, options, len(qcss)), copy=False)
