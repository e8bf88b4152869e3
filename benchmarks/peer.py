"""The fastest peer that has been found: matchedfilter 0.1.0a9, in C and float32, on one thread.

It is no dependency. Its benchmarks are skipped until `pip install matchedfilter==0.1.0a9`.
"""

import matchedfilter
import numpy as np
from scipy import fft

ROWS_AT_ONCE = 32


def theta_max(exponents, alphabet):
    """For K = 1 and a length that is a power of two. It gives no witness and no error bound."""
    M, _, N = exponents.shape
    roots = np.exp(2j * np.pi * np.arange(alphabet) / alphabet).astype(np.complex64)
    spectra = fft.fft(roots[exponents[:, 0]])
    # Its peaks are those of unscaled transforms, and it reports none under the threshold.
    highest = N * float(np.abs(fft.ifft(spectra * spectra.conj())[:, 1:]).max())
    bank = matchedfilter.MatchedFilter(N, ndata=M, ntemplates=M, device="cpu")
    bank.set_data(spectra)
    bank.set_templates(spectra)
    for first in range(0, M, ROWS_AT_ONCE):
        rows, columns = (first, min(ROWS_AT_ONCE, M - first)), (first, M - first)
        found = bank.run(binsize=N, threshold=highest, window=(0, N), data=rows, templates=columns)
        peaks = np.abs(found["value"][..., 0])
        np.fill_diagonal(peaks, 0)
        highest = max(highest, float(peaks.max()))
    return highest / N
