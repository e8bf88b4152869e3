"""The sets that the benchmarks share, and the check that both sides agree."""

from functools import cache

import baseline
import numpy as np
import pytest

import qcss_verify as qv


@cache
def random_set(shape, alphabet):
    return np.random.default_rng(0).integers(0, alphabet, shape)


def methods_for(alphabet):
    return ["spectral", "direct", *["bitsliced"] * (alphabet in (2, 4))]


def measured(exponents, alphabet, **options):
    """The whole call, from a plain array: copying, packing, witness and interval included."""
    return qv.measure(qv.QCSS(exponents, alphabet), **options)


@cache
def baseline_maximum(shape, alphabet):
    return baseline.theta_max(random_set(shape, alphabet), alphabet)


def assert_agrees(result, maximum):
    # The baseline states no error bound; this is thousands of its roundoffs.
    assert result.theta_max == pytest.approx(maximum, rel=1e-11)


def random_case(timed, group, shape, alphabet, method, rounds=5, remark=None, **options):
    exponents = random_set(shape, alphabet)
    if method == "baseline":
        baseline_maximum(shape, alphabet)  # also its warm-up
        run = lambda: baseline.theta_max(exponents, alphabet)  # noqa: E731
        return timed(group, method, run, rounds=min(rounds, 3), warm=False)
    run = lambda: measured(exponents, alphabet, method=method, **options)  # noqa: E731
    assert_agrees(run(), baseline_maximum(shape, alphabet))
    name = " ".join([method, *(f"{key}={value}" for key, value in options.items())])
    remark = remark or (lambda result, seconds: result.method * (method == "auto"))
    return timed(group, name, run, rounds=rounds, warm=False, remark=remark)
