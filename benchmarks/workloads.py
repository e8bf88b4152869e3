"""The sets that the benchmarks share, and the check that both sides agree."""

import math
import os
import time
from functools import lru_cache

import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.correlation.methods.costs import choose
from qcss_verify.correlation.methods.four_step import FourStep
from qcss_verify.correlation.methods.screened import Screened
from qcss_verify.correlation.methods.spectral import Spectral
from qcss_verify.correlation.plan.options import Options


@lru_cache(maxsize=2)
def random_set(shape, alphabet):
    return np.random.default_rng(0).integers(0, alphabet, shape)


def methods_for(alphabet):
    return ["spectral", "direct", *["bitsliced"] * (alphabet in (2, 4))]


def measured(exponents, alphabet, **options):
    """The whole call, from a plain array: copying, packing, witness and interval included."""
    return qv.measure(qv.QCSS(exponents, alphabet), **options)


def on_one_core(function):
    """The function, held to one core, so that nothing in it can use a second."""

    def held():
        allowed = os.sched_getaffinity(0)
        os.sched_setaffinity(0, {min(allowed)})
        try:
            return function()
        finally:
            os.sched_setaffinity(0, allowed)

    return held


def assert_agrees(result, maximum):
    # The baseline states no error bound; this is thousands of its roundoffs.
    assert result.theta_max == pytest.approx(maximum, rel=1e-11)


def in_turns(functions, rounds, seconds=0):
    """The best time and the result of each function. Taking turns evens out a machine's drift.

    In each round a function is repeated until it has run for so many seconds.
    """
    best, results = dict.fromkeys(functions, math.inf), {}
    for name in [*functions] * rounds:
        spent = 0
        while spent <= seconds:
            start = time.perf_counter()
            results[name] = functions[name]()
            elapsed = time.perf_counter() - start
            best[name], spent = min(best[name], elapsed), spent + elapsed
    return best, results


def kernel_name(shape, alphabet, kind="periodic"):
    """What `choose` picks for a set without structure."""
    chosen = choose(shape, alphabet, Options().at(kind=kind), shape[0], False).correlator
    if isinstance(chosen, Spectral):
        return f"spectral, {np.dtype(chosen.real)}"
    return {Screened: "spectral, screened", FourStep: "spectral, four-step"}.get(
        type(chosen), chosen.name
    )
