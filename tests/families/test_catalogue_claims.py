"""The built sets against the paper, the reference values and their own claims."""

import json
from dataclasses import astuple
from math import sqrt

import numpy as np
import pytest
from families_support import DATA, EXPECTED, PAPER_ROWS, maxima, small_cases

from qcss_verify.bounds import best_bound
from qcss_verify.families.catalogue import FAMILIES
from qcss_verify.families.resolve import build, resolve
from qcss_verify.scope import Scope

# Far above a float64 FFT's error at these sizes, and far below any gap that matters here.
ROUNDING = 1e-8


def printed_by_the_paper(row, p=2, n=1, N=None, K=None, r=None, phases=1):
    """(M, K, N, alphabet, ϑ), transcribed from Tables 1 and 2."""
    q = p**n
    mu = N and next(d for d in range(2, N + 1) if N % d == 0)
    M, *rest = {
        1: lambda: (q - 1, q / 2 - 1, q, 2 * (q - 1), (q + sqrt(q)) / 2),
        2: lambda: (p, (p - 1) / 2, p, p, (p + sqrt(p)) / 2),
        3: lambda: (q - 2, (q - 1) / 2, q - 1, q - 1, (q + 4 * sqrt(q) + 3) / 2),
        4: lambda: (q * q - 2, q, q * q - 1, q * q - 1, q * (q * q + 3)),
        5: lambda: (q - 1, (q - 1) / 2, q - 1, p * (q - 1), (q + sqrt(q)) / 2),
        6: lambda: (q - 1, q / p, q - 1, p * (q - 1), p ** (n - 0.5)),
        7: lambda: (q * q - 1, q, q * q - 1, p * (q * q - 1), q**1.5),
        8: lambda: (q - 1, q / 2 - 1, q - 1, 2 * (q - 1), q / 2),
        9: lambda: (q, K, q - 1, p, (q + abs(2 * K - q)) / 2),
        10: lambda: (q, K, (q - 1) / K, p, sqrt(q) + 1),
        11: lambda: (sqrt(q) + 1, K, (q - 1) / K, 2, sqrt(q) + 1),
        12: lambda: (sqrt(q), K, (q - 1) / K, p, sqrt(q) + 1),
        13: lambda: (q + 1, K, (q - 1) / K, 4, sqrt(q) + 1),
        14: lambda: (q, K, (2 * q - 2) / K, 4, sqrt(2 * q) + 2),
        15: lambda: (p, K, (p * p - p) / K, p, p),
        16: lambda: (r, K, (q - 1) / K, p * r, sqrt(q)),
        17: lambda: ((mu - 1) * N, N, N, N, N),
        18: lambda: ((mu - 1) * N, N - 1, N, N, N),
        "S1": lambda: (p - 2, 1, p, p - 1, 2 + sqrt(p)),
        "S2": lambda: (p, 1, p, p, sqrt(p)),
        "S3": lambda: (p - 1, 1, p * p, p, p),
        "S4": lambda: (mu, 1, N, N, sqrt(N)),
        "S5": lambda: (q, 1, q - 1, p, sqrt(q) + 1),
        "S6": lambda: (sqrt(q) + 1, 1, q - 1, 2, sqrt(q) + 1),
        "S7": lambda: (sqrt(q), 1, q - 1, p, sqrt(q) + 1),
        "S8": lambda: (q + 1, 1, q - 1, 4, sqrt(q) + 1),
        "S9": lambda: (q, 1, 2 * (q - 1), 4, sqrt(2 * q) + 2),
        "S10": lambda: (p, 1, p * (p - 1), p, p),
        "S11": lambda: (r, 1, q - 1, p * r, sqrt(q)),
    }[row]()
    return (phases * M, *rest)


@pytest.mark.parametrize("row", [16, 17, 18])
def test_the_papers_examples_entry_for_entry(row):
    example = json.loads((DATA / f"paper_example_row{row}.json").read_text())
    built = build(row, **example["params"])
    assert built.alphabet == example["alphabet"]
    assert built.exponents.tolist() == example["exponents"]


@pytest.mark.parametrize("row", range(1, 19))
def test_reference_values(row):
    references = [each for each in EXPECTED if each["row"] == row]
    assert references
    for expected in references:
        case = resolve(row, expected["params"])
        built = case.build()
        assert list(case.params.items()) == list(expected["params"].items())
        assert built.shape == (expected["M"], expected["K"], expected["N"])
        assert built.alphabet == expected["alphabet"]
        wanted = (expected["theta_auto"], expected["theta_cross"])
        assert maxima(built) == pytest.approx(wanted, abs=ROUNDING), case


@pytest.mark.parametrize("row", FAMILIES)
def test_every_small_case_meets_its_claim(row):
    cases = small_cases(row)
    assert len(cases) >= (1 if row == "large-kasami" else 3)
    for case in cases:
        built = case.build()
        assert (built.shape, built.alphabet) == (case.shape, case.alphabet), case
        for kind in case.kinds:
            theta = max(maxima(built, kind, case.zone))
            bound = best_bound(case.shape, Scope(kind, case.zone), case.alphabet)
            assert bound is None or bound.value - ROUNDING <= theta, case
            assert theta <= case.claim.value + ROUNDING, case
            if case.claim.equality:
                assert theta == pytest.approx(case.claim.value, abs=ROUNDING), case


@pytest.mark.parametrize("row", PAPER_ROWS)
def test_every_difference_from_the_paper_has_an_erratum(row):
    for case in small_cases(row):
        printed = printed_by_the_paper(row, **case.params)
        assert astuple(case.printed) == pytest.approx(printed), case
        built = (*case.shape, case.alphabet, case.claim.value)
        for letter, theirs, ours in zip("MKNAϑ", printed, built, strict=True):
            if theirs != pytest.approx(ours):
                assert any(f"{letter} =" in each.printed for each in case.errata), (case, letter)
        assert bool(case.errata) == (row in (1, 4, 11, "S4", "S6")), case


@pytest.mark.parametrize("row", [1, 4, 7, 8, 9, 17, 18])
def test_a_printed_equality_is_never_weakened_silently(row):
    for case in small_cases(row):
        explained = case.remarks or any("ϑ ≤" in each.built for each in case.errata)
        assert case.claim.equality != bool(explained), case


@pytest.mark.parametrize(
    ("row", "params", "theta"),
    [
        (1, {"n": 5}, 18.111),
        (4, {"q": 5}, 8 * sqrt(5)),
        (6, {"q": 32}, 16),
        (7, {"q": 2}, 2),
    ],
)
def test_the_figures_quoted_in_errata_and_remarks(row, params, theta):
    assert max(maxima(build(row, **params))) == pytest.approx(theta, abs=5e-4)


def test_the_corrected_claim_of_row_4():
    for q in (3, 5, 8):
        assert resolve(4, {"q": q}).claim.value == pytest.approx(sqrt(q) * (q + 3))


def test_any_subset_permutation_and_deleted_row_keeps_the_claim():
    random = np.random.default_rng(1)
    for q, K in [(8, 3), (9, 5), (13, 2), (16, 11), (27, 13)]:
        built = build(9, q=q, subset=random.permutation(q)[:K])
        assert max(maxima(built)) == pytest.approx(max(K, q - K), abs=ROUNDING)
    for N in (3, 7, 9, 15):
        rho = random.permutation(N)
        assert max(maxima(build(17, N=N, rho=rho))) == pytest.approx(N, abs=ROUNDING)
        for row in range(N):
            built = build(18, N=N, ρ=rho, delete=row)
            assert max(maxima(built)) == pytest.approx(N, abs=ROUNDING)
