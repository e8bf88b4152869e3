"""A plain FFT correlator and the small cases of each family, shared by the families' tests."""

import json
from itertools import product
from pathlib import Path

import numpy as np
from threadpoolctl import ThreadpoolController

from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.resolve import Case, admissible

DATA = Path(__file__).parent.parent / "data"
EXPECTED = [json.loads(line) for line in (DATA / "expected.jsonl").read_text().splitlines()]
MORE_EXPECTED = [
    json.loads(line) for line in (DATA / "more_expected.jsonl").read_text().splitlines()
]
PAPER_ROWS = [row for row, family in FAMILIES.items() if family.in_paper]
POOLS = ThreadpoolController()


def correlations(qcss, kind="periodic"):
    """R[i, j, τ] = Σ_k Σ_t ξ^(C[i, k, t] − C[j, k, t + τ]), a negative τ counting from the end."""
    N = qcss.shape[2]
    length = 2 * N - 1 if kind == "aperiodic" else N
    roots = np.exp(2j * np.pi * qcss.exponents / qcss.alphabet)
    spectra = np.fft.fft(roots, length).transpose(2, 0, 1)
    with POOLS.limit(limits=1):  # BLAS threads crawl on small products beside other tests
        products = spectra @ spectra.conj().transpose(0, 2, 1)
    return np.fft.fft(products.transpose(1, 2, 0)) / length


def maxima(qcss, kind="periodic", zone=None):
    """The largest nontrivial autocorrelation, and the largest cross-correlation."""
    magnitudes = np.abs(correlations(qcss, kind))
    if zone is not None:
        magnitudes[:, :, zone : magnitudes.shape[2] - zone + 1] = 0
    members = np.arange(qcss.shape[0])
    auto = magnitudes[members, members, 1:].max(initial=0)
    magnitudes[members, members] = 0
    return auto, magnitudes.max()


def outcomes_over(row, ranges):
    """The case or the rejection for every combination of the values."""
    for values in product(*ranges.values()):
        yield from admissible(row, dict(zip(ranges, values, strict=True)))


def small_cases(row, largest=64, work=300_000):
    """Every case up to a size, with every r and K and a few phases, while M²·N is small."""
    family = FAMILIES[row]
    values = {family.size.names[-1]: range(33 if row == 9 else largest + 1)}
    choices = {
        "r": range(largest),
        "phases": [1, 2, 3, 7],
        "N": range(largest + 2),
        "kernel": [1, 10, 26],
        **dict.fromkeys("mdveZ", range(1, 5)),
    }
    values |= {each.name: choices[each.name] for each in family.choices if each.name in choices}
    cases = (each for each in outcomes_over(row, values) if isinstance(each, Case))
    if not family.in_paper:
        cases = (case for case in cases if case.shape[1] * case.shape[2] <= 2000)
    return [case for case in cases if case.shape[0] ** 2 * case.shape[2] <= work]
