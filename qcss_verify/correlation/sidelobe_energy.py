"""The total sidelobe energy, Σ|R_ij(τ)|² over all nontrivial (i, j, τ), without any one R_ij(τ).

Let X(f) be the M × K matrix of the rows' L-point spectra, and G(f) the smaller of its two Gram
matrices, which is n × n for n = min(M, K). By Parseval's theorem, for L ≥ 2N − 1,

    Σ|R_ij(τ)|² = (1/L)·Σ_f ‖G(f)‖² = E²/n + (1/L)·Σ_f ‖G(f) − (E/n)·I‖²,

over all aperiodic shifts, where E is the energy of the whole set. The second form is used, since
its first term cancels against the mainlobes before anything is rounded.

The periodic and the odd kind add and subtract R(τ) and R(τ − N). Their energies are therefore the
aperiodic one plus and minus 2·Re Σ R(τ)·conj(R(τ − N)), which is the same sum over f with the
factor 2·cos(2π·f·N/L). That needs L ≥ 3N − 1, or else L = 2N and half the factor.
"""

from collections.abc import Collection
from functools import partial
from math import gcd

import numpy as np
from scipy import fft

from ..algebra.cyclotomic import LATTICE_ALPHABETS
from ..algebra.entries import values_of
from ..members import Indices, ValueMembers, chunks
from ..qcss import QCSS, member_chunks, members_of
from ..scope import Scope
from ..threads import cores, in_parallel
from .plan.options import Options
from .plan.stages import Progress

# From this size on, the Gram matrices cost more than the transforms.
_LARGE_GRAM = 16
_LARGE_SET = 2**22  # entries


def sidelobe_energies(
    qcss: QCSS, kinds: Collection[str], options: Options, progress: Progress | None = None
) -> dict[str, float]:
    """Return the total sidelobe energy for each of these kinds of correlation.

    The sum is taken in double precision, except for a large set with large flocks and M < 8·K.
    There it would cost as much as measuring the set, so it is taken in single precision, and the
    result is rounded to 6 digits.
    """
    if not kinds:
        return {}
    (M, K, N), members = qcss.shape, members_of(qcss)
    energies = members.energies if isinstance(members, ValueMembers) else np.full(M, float(K * N))
    total, n = float(energies.sum()), min(M, K)
    is_single = n >= _LARGE_GRAM and M < 8 * K and M * K * N >= _LARGE_SET and bool(qcss.alphabet)
    if n >= _LARGE_GRAM or fft.next_fast_len(N) == N:
        L = N if Scope(kinds).is_periodic else 2 * N  # N points give the periodic kind directly
    else:
        L = fft.next_fast_len(3 * N - 1, real=True)
    norms = _squared_norms(qcss, L, total / n, is_single, options, progress)
    if len(norms) < L:  # each frequency of a real set also stands for its negative
        norms[1 : (L + 1) // 2] *= 2
    # E²/n less the mainlobes, which are the squares of the members' energies.
    unwrapped = total**2 * (M - n) / (n * M) - M * float(energies.var()) + float(norms.sum()) / L
    period = min(L // gcd(L, N), len(norms))
    cosines = values_of(np.arange(period) * N % L, L).real
    cosines = np.tile(cosines, -(-len(norms) // period))[: len(norms)]
    wrapped = {N: 0, 2 * N: 1}.get(L, 2) * float(norms @ cosines) / L
    found = {kind: max(unwrapped + Scope(kind).wrap * wrapped, 0.0) for kind in kinds}
    if is_single:
        return {kind: float(f"{energy:.6g}") for kind, energy in found.items()}
    is_whole = qcss.alphabet in LATTICE_ALPHABETS
    return {kind: float(round(energy)) if is_whole else energy for kind, energy in found.items()}


def _squared_norms(
    qcss: QCSS, L: int, mean: float, is_single: bool, options: Options, progress: Progress | None
) -> np.ndarray:
    """Return ‖G(f) − mean·I‖² for each f below L or, for a binary set, for each f ≤ L/2."""
    (M, K, _), members, A = qcss.shape, members_of(qcss), qcss.alphabet
    real, complex_ = (np.float32, np.complex64) if is_single else (np.float64, np.complex128)
    is_real, n = A == 2, min(M, K)
    norms = np.empty(L // 2 + 1 if is_real else L)
    width = max(1, options.memory // 4 // (np.dtype(complex_).itemsize * M * K))
    runs, threads = list(member_chunks(qcss)), min(options.threads or cores(), cores())

    def transform(first: int, spectra: np.ndarray, numbers: Indices) -> None:
        for number in numbers:
            rows, run = members.take(runs[number]), slice(runs[number][0], runs[number][-1] + 1)
            if is_real:
                X = fft.rfft(np.array([1, -1], real).take(rows), L)
            else:
                X = fft.fft((values_of(rows, A) if A else rows).astype(complex_, copy=False), L)
            spectra[:, run] = X[..., first : first + len(spectra)].transpose(2, 0, 1)
            if progress and numbers[0] == 0:
                done = first + len(spectra) * number // len(numbers)
                progress("summing the sidelobes", int(done), len(norms))

    for first in range(0, len(norms), width):
        count = min(width, len(norms) - first)
        tall = np.empty((count, max(M, K), n), complex_)
        spectra = tall if K <= M else tall.swapaxes(1, 2)
        in_parallel(partial(transform, first, spectra), len(runs), threads)
        for part in chunks(count, M * K):
            norms[first : first + count][part] = _gram_norms(tall[part].view(real), mean)
    return norms


def _gram_norms(parts: np.ndarray, mean: float) -> np.ndarray:
    """Return ‖XᴴX − mean·I‖² for matrices X whose real and imaginary columns alternate."""
    if parts.shape[2] == 2:  # a product of matrices would be slow for a single column
        return (np.einsum("fmc,fmc->f", parts, parts) - mean) ** 2
    # As a real matrix times its own transpose, the product takes half the work.
    gram = parts.swapaxes(1, 2) @ parts
    re, im = gram[:, ::2, ::2] + gram[:, 1::2, 1::2], gram[:, ::2, 1::2] - gram[:, 1::2, ::2]
    np.einsum("fkk->fk", re)[...] -= mean
    by_row = np.einsum("fkl,fkl->fk", re, re) + np.einsum("fkl,fkl->fk", im, im)
    return by_row.sum(axis=1, dtype=np.float64)
