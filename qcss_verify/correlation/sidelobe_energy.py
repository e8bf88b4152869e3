"""The sum of |R_ij(τ)|² over all nontrivial (i, j, τ), without computing any one of them.

By Parseval, the sum over all of them is (1/N)·Σ_f ‖X(f)·X(f)ᴴ‖², where X(f) is the M × K matrix of
the rows' spectra at f. The K × K matrix X(f)ᴴ·X(f) has the same norm.
"""

from collections.abc import Collection

import numpy as np
from scipy import fft

from ..algebra.cyclotomic import LATTICE_ALPHABETS
from ..algebra.entries import values_of
from ..members import chunks
from ..qcss import QCSS, member_runs, member_values
from .plan.options import Options
from .plan.stages import Progress
from .profiles import energies


def sidelobe_energies(
    qcss: QCSS, kinds: Collection[str], options: Options, progress: Progress | None = None
) -> dict[str, float]:
    """For each of these kinds. The relative error is about 10⁻¹⁴ of the sum with the mainlobes."""
    cyclic = [kind for kind in ("periodic", "odd") if kind in kinds or "aperiodic" in kinds]
    totals = {kind: _cyclic_total(qcss, kind, options, progress) for kind in cyclic}
    if "aperiodic" in kinds:  # the other two are the sum and the difference of two of its shifts
        totals["aperiodic"] = (totals["periodic"] + totals["odd"]) / 2
    is_whole = qcss.alphabet in LATTICE_ALPHABETS
    return {kind: float(round(totals[kind])) if is_whole else totals[kind] for kind in kinds}


def _cyclic_total(qcss: QCSS, kind: str, options: Options, progress: Progress | None) -> float:
    M, K, N = qcss.shape
    # Half a step of frequency negates the terms that wrap round.
    half_step = values_of(np.arange(N), 2 * N) if kind == "odd" else None
    width, total, mainlobes = max(1, options.memory // 4 // (16 * M * K)), 0.0, 0.0
    for first in range(0, N, width):
        tall = np.empty((min(width, N - first), max(M, K), min(M, K)), np.complex128)
        spectra = tall if K <= M else tall.swapaxes(1, 2)
        for run in member_runs(qcss):
            values = member_values(qcss, run)
            mainlobes += float((energies(values) ** 2).sum()) if first == 0 else 0
            if half_step is not None:
                values *= half_step
            X = fft.fft(values, overwrite_x=True, workers=options.threads or -1)
            spectra[:, run[0] : run[-1] + 1] = X[..., first : first + width].transpose(2, 0, 1)
            if progress:
                progress(
                    f"summing the {kind} sidelobes", first * M + int(run[-1]) * len(spectra), M * N
                )
        for part in chunks(len(spectra), M * K):
            # As a real matrix times its own transpose, the product takes half the work.
            parts = tall[part].view(np.float64)
            gram = parts.swapaxes(1, 2) @ parts
            re, im = (
                gram[:, ::2, ::2] + gram[:, 1::2, 1::2],
                gram[:, ::2, 1::2] - gram[:, 1::2, ::2],
            )
            total += np.vdot(re, re) + np.vdot(im, im)
    return max(float(total) / N - mainlobes, 0.0)
