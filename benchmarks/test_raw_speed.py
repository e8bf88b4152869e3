"""Random sets, which have no structure to exploit."""

import numpy as np
import pytest
from peaks import lane_operations_per_second
from workloads import methods_for, random_case, random_set

import qcss_verify as qv
from qcss_verify.correlation.methods.costs import choose
from qcss_verify.correlation.methods.fft_plans import radices_of
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.plan.stages import watched
from qcss_verify.correlation.plan.workspace import Workspace
from qcss_verify.correlation.reductions.coset_proof import proven_pairing
from qcss_verify.correlation.reductions.separable import separable_weights

SHAPES = [
    ((1000, 3, 341), 2),
    ((1000, 3, 341), 4),
    ((730, 4, 182), 3),
    ((1000, 3, 341), 2046),
    ((500, 8, 1023), 1023),
    ((950, 31, 31), 31),
    ((250, 127, 255), 510),
]
# The direct method would take minutes on the whole sets.
DIRECT_MEMBERS = 32


def multiply_slots_per_point(L):
    """A transform's multiplications, fused or not, for each complex point."""
    radices = radices_of(L)
    butterflies = sum({2: 0, 4: 0, 8: 0.5}.get(r, (r - 1) ** 2 / r) for r in radices)
    return butterflies + sum(4 * (r - 1) / r for r in radices[:-1])


def share_of_peak(shape, alphabet, method):
    M, K, N = shape
    correlator, pairs = choose(shape, alphabet, Options(method), M, False)[0], M * (M + 1) / 2
    if method == "bitsliced":
        unit, dtype, work = "popcount", np.int32, pairs * N * K * N / 32 * (alphabet // 2)
    else:
        L, per_point = correlator.L, multiply_slots_per_point(correlator.L)
        unit, dtype = f"{np.dtype(correlator.real)} FMA", correlator.real
        work = L * (pairs * (4 * K + per_point + 6) + M * K * per_point)
    before = lane_operations_per_second(dtype)

    def remark(result, seconds):
        peak = max(before, lane_operations_per_second(dtype))
        return f"{work / seconds / peak:.0%} of the {unit} peak, {peak / 1e9:.0f} G/s"

    return remark


KERNELS = [(*case, each) for case in SHAPES for each in methods_for(case[1]) if each != "direct"]


@pytest.mark.parametrize(
    ("shape", "alphabet", "method"),
    [(*case, method) for case in SHAPES for method in ("baseline", "auto")],
    ids=str,
)
def test_whole_set(timed, shape, alphabet, method):
    random_case(timed, f"random {shape} A={alphabet}", shape, alphabet, method, rounds=9)


@pytest.mark.parametrize(("shape", "alphabet", "method"), KERNELS, ids=str)
def test_kernel(timed, shape, alphabet, method):
    random_case(timed, f"random {shape} A={alphabet}", shape, alphabet, method)


@pytest.mark.parametrize(("shape", "alphabet", "method"), KERNELS, ids=str)
def test_share_of_one_core(timed, shape, alphabet, method):
    group, remark = f"one core {shape} A={alphabet}", share_of_peak(shape, alphabet, method)
    random_case(timed, group, shape, alphabet, method, remark=remark, threads=1)


@pytest.mark.parametrize("method", ["baseline", "direct"])
@pytest.mark.parametrize(("shape", "alphabet"), SHAPES, ids=str)
def test_direct(timed, shape, alphabet, method):
    M, K, N = shape = (DIRECT_MEMBERS, *shape[1:])

    def rate(result, seconds):
        return f"{M * (M + 1) / 2 * N * K * N / seconds / 1e9:.1f} G terms/s"

    random_case(timed, f"random {shape} A={alphabet}", shape, alphabet, method, 2, rate)


@pytest.mark.parametrize("threads", [1, None])
@pytest.mark.parametrize(("shape", "alphabet"), [SHAPES[0], SHAPES[3], SHAPES[6]], ids=str)
def test_threads(timed, shape, alphabet, threads):
    random_case(timed, f"threads {shape} A={alphabet}", shape, alphabet, "auto", threads=threads)


@pytest.mark.parametrize("part", ["measuring", "looking"])
@pytest.mark.parametrize(("shape", "alphabet"), SHAPES, ids=str)
def test_looking_for_reductions(timed, shape, alphabet, part):
    """The search is timed alone, since it is less than the noise of a whole measurement."""
    group = f"looking {shape} A={alphabet}"
    if part == "measuring":
        random_case(timed, group, shape, alphabet, "auto", symmetry=False)
        return
    qcss = qv.QCSS(random_set(shape, alphabet), alphabet)

    def look():
        workspace = Workspace(qcss, None, Options().memory)
        outcomes = watched(workspace, None, None)
        weights = separable_weights(workspace, outcomes)
        return weights, proven_pairing(workspace, False, outcomes).group_size

    assert timed(group, "the search alone", look) == (None, 1)
