"""Random sets, which have no structure to exploit."""

from functools import partial

import baseline
import numpy as np
import pytest
import variants
from peaks import lane_operations_per_second
from workloads import assert_agrees, in_turns, kernel_name, measured, random_set

import qcss_verify as qv
from qcss_verify.correlation.methods.costs import choose
from qcss_verify.correlation.methods.fft_plans import radices_of, twiddled_radices
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.plan.stages import watched
from qcss_verify.correlation.plan.workspace import Workspace
from qcss_verify.correlation.reductions.finding import find_reductions

MANY_SHORT = [
    ((1000, 3, 341), 2),
    ((1000, 3, 341), 4),
    ((730, 4, 182), 3),
    ((1000, 3, 341), 2046),
    ((500, 8, 1023), 1023),
    ((950, 31, 31), 31),
    ((250, 127, 255), 510),
]
SHAPED_LIKE = {
    ((250, 127, 255), 2): "row 9",
    ((400, 1, 839), 839): "LTE preambles",
    ((210, 1, 10230), 2): "GPS L1C",
    ((200, 1, 10223), 2): "Weil codes",
    ((2, 1, 1000003), 2): "two long codes",
    ((1, 2, 2**20), 2): "a Golay pair",
}
# The direct method would take minutes on the whole sets.
DIRECT_MEMBERS = 32


def labels(shape, alphabet):
    return {"(M, K, N)": shape, "Alphabet": alphabet}


@pytest.mark.parametrize(("shape", "alphabet"), [*MANY_SHORT, *SHAPED_LIKE], ids=str)
def test_whole_set(timed, table_row, shape, alphabet):
    sides = {"float64": baseline.theta_max, "float32": variants.in_float32, "auto": measured}
    sides = {
        name: partial(side, random_set(shape, alphabet), alphabet) for name, side in sides.items()
    }
    timed(f"random {shape} A={alphabet}", "auto", sides["auto"], rounds=3)
    seconds, results = in_turns(sides, rounds=2, seconds=0.5)
    assert_agrees(results["auto"], results["float64"])
    assert results["float32"] == pytest.approx(results["float64"], rel=1e-4)
    cells = {
        "Like": SHAPED_LIKE.get((shape, alphabet), ""),
        "Baseline, s": seconds["float64"],
        "In float32, s": seconds["float32"],
        "`auto`, s": seconds["auto"],
        "Times faster": seconds["float64"] / seconds["auto"],
        "Than float32": seconds["float32"] / seconds["auto"],
        "Kernel": kernel_name(shape, alphabet),
    }
    table_row("Raw speed", labels(shape, alphabet) | cells)


def multiply_slots_per_point(L):
    """A transform's multiplications, fused or not, for each complex point."""
    butterflies = sum({2: 0, 4: 0, 8: 0.5}.get(r, (r - 1) ** 2 / r) for r in radices_of(L))
    return butterflies + sum(4 * (r - 1) / r for r in twiddled_radices(L))


def counted_work(shape, alphabet, method):
    """The type of the kernel's multiplications or popcounts, and their number."""
    M, K, N = shape
    correlator, pairs = choose(shape, alphabet, Options(method), M, False)[0], M * (M + 1) / 2
    if method == "bitsliced":
        return np.int32, pairs * N * K * N / 32 * (alphabet // 2)
    correlator = getattr(correlator, "rough", correlator)
    L, per_point = correlator.L, multiply_slots_per_point(correlator.L)
    work = L * (pairs * (4 * K + per_point + 6) + M * K * per_point)
    return correlator.real, work / 2 if correlator.is_binary else work


KERNELS = [(*case, "spectral") for case in MANY_SHORT]
KERNELS += [(shape, alphabet, "bitsliced") for shape, alphabet in MANY_SHORT if alphabet in (2, 4)]


@pytest.mark.parametrize(("shape", "alphabet", "method"), KERNELS, ids=str)
def test_share_of_one_core(timed, table_row, shape, alphabet, method):
    run = partial(measured, random_set(shape, alphabet), alphabet, method=method)
    dtype, work = counted_work(shape, alphabet, method)
    timed(f"one core {shape} A={alphabet}", method, partial(run, threads=1), rounds=1)
    before = lane_operations_per_second(dtype)
    seconds, results = in_turns(
        {threads: partial(run, threads=threads) for threads in (1, None)}, 4
    )
    peak = max(before, lane_operations_per_second(dtype))
    assert results[1].witness == results[None].witness
    cells = {
        "Kernel": kernel_name(shape, alphabet, method=method),
        "One core, s": seconds[1],
        "Peak, G/s": peak / 1e9,
        "Share of peak, %": 100 * work / seconds[1] / peak,
        "Gain from all cores": seconds[1] / seconds[None],
    }
    table_row("Share of peak", labels(shape, alphabet) | cells)


@pytest.mark.parametrize(("shape", "alphabet"), MANY_SHORT[:6], ids=str)
def test_direct(timed, table_row, shape, alphabet):
    M, K, N = shape = (DIRECT_MEMBERS, *shape[1:])
    exponents = random_set(shape, alphabet)
    run = partial(measured, exponents, alphabet, method="direct", symmetry=False)
    result = timed(f"direct {shape} A={alphabet}", "direct", run, rounds=1)
    assert_agrees(result, baseline.theta_max(exponents, alphabet))
    seconds, _ = in_turns({"direct": run}, rounds=1, seconds=0.3)
    rate = M * (M + 1) / 2 * N * K * N / seconds["direct"] / 1e9
    table_row("The direct kernel", labels(shape, alphabet) | {"G terms/s": rate})


@pytest.mark.parametrize(("shape", "alphabet"), MANY_SHORT, ids=str)
def test_looking_for_reductions(timed, table_row, shape, alphabet):
    """The search is timed alone, since it is less than the noise of a whole measurement."""
    qcss = qv.QCSS(random_set(shape, alphabet), alphabet)

    def look():
        workspace = Workspace(qcss, None, Options().memory)
        return find_reductions(workspace, Options(), watched(workspace, None, None))

    assert timed(f"looking {shape} A={alphabet}", "the search alone", look).name == "none"
    seconds, _ = in_turns({"search": look, "whole": partial(qv.measure, qcss)}, rounds=4)
    cells = {
        "Search, ms": 1e3 * seconds["search"],
        "Of the measurement, %": 100 * seconds["search"] / seconds["whole"],
    }
    table_row("Looking for reductions", labels(shape, alphabet) | cells)
