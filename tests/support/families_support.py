"""A plain FFT correlator and the small cases of each family, shared by the families' tests."""

import json
from pathlib import Path

import numpy as np
from threadpoolctl import ThreadpoolController

from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.resolve import Case, admissible

DATA = Path(__file__).parent.parent / "data"
EXPECTED = [json.loads(line) for line in (DATA / "expected.jsonl").read_text().splitlines()]
POOLS = ThreadpoolController()


def correlations(qcss):
    """R[i, j, τ] = Σ_k Σ_t ξ^(C[i, k, t] − C[j, k, t + τ])."""
    spectra = np.fft.fft(np.exp(2j * np.pi * qcss.exponents / qcss.alphabet)).transpose(2, 0, 1)
    with POOLS.limit(limits=1):  # BLAS threads crawl on small products beside other tests
        products = spectra @ spectra.conj().transpose(0, 2, 1)
    return np.fft.fft(products.transpose(1, 2, 0)) / qcss.shape[2]


def maxima(qcss):
    """The largest nontrivial autocorrelation, and the largest cross-correlation."""
    magnitudes = np.abs(correlations(qcss))
    members = np.arange(qcss.shape[0])
    auto = magnitudes[members, members, 1:].max(initial=0)
    magnitudes[members, members] = 0
    return auto, magnitudes.max()


def small_cases(row, largest=64, work=300_000):
    """Every case up to a size, with every r and K and a few phases, while M²·N is small."""
    names = FAMILIES[row].parameters
    values = {"N" if "N" in names else "q": range(largest + 1)}
    if row == 9:
        values["q"] = range(33)
    if "r" in names:
        values["r"] = range(largest)
    if "phases" in names:
        values["phases"] = [1, 2, 3, 7]
    cases = (each for each in admissible(row, values) if isinstance(each, Case))
    return [case for case in cases if case.shape[0] ** 2 * case.shape[2] <= work]
