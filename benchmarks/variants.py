"""The baseline's own code, run in float32 or for the aperiodic kind by changing what it imports."""

from functools import partial
from types import FunctionType, SimpleNamespace

import baseline
import numpy as np
from scipy import fft


def _baseline_with(**names):
    return FunctionType(baseline.theta_max.__code__, vars(baseline) | names)


# Its table of roots is its one call of exp, and SciPy and BLAS keep the precision of their input.
_single = SimpleNamespace(**vars(np) | {"exp": lambda z: np.exp(z).astype(np.complex64)})
in_float32 = _baseline_with(np=_single)


def aperiodic(exponents, alphabet, numpy=np):
    """With every row padded to a fast length at which no shift wraps round."""
    padded = fft.next_fast_len(2 * exponents.shape[2] - 1, real=alphabet == 2)
    transforms = SimpleNamespace(
        fft=partial(fft.fft, n=padded),
        rfft=partial(fft.rfft, n=padded),
        ifft=lambda spectra, _, **options: fft.ifft(spectra, padded, **options),
        irfft=lambda spectra, _, **options: fft.irfft(spectra, padded, **options),
    )
    return _baseline_with(fft=transforms, np=numpy)(exponents, alphabet)


aperiodic_in_float32 = partial(aperiodic, numpy=_single)
