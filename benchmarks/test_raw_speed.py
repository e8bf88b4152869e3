"""Random sets, which have no structure to exploit."""

import time
from functools import partial

import baseline
import pytest
import variants
from peaks import multiply_adds_per_second
from release import COMMIT, measured_by_release
from workloads import assert_agrees, in_turns, kernel_name, measured, on_one_core, random_set

import qcss_verify as qv
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.plan.stages import stage_runner
from qcss_verify.correlation.plan.workspace import Workspace
from qcss_verify.correlation.reductions.finding import find_reductions
from qcss_verify.kernels.launching import parallel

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
LARGER = [((2000, 3, 341), 4), ((500, 127, 255), 510), ((500, 1, 10230), 2)]
POWERS_OF_TWO = [
    ((M, 1, 64 << n), 4 if n else 64)
    for n, M in enumerate([2000, 1448, 1024, 724, 512, 362, 256, 181, 128, 90, 64])
]
TINY = [((4, 1, 7), 2), ((8, 2, 16), 4), ((6, 3, 7), 7), ((10, 2, 13), 8), ((16, 4, 32), 64)]
# The direct method would take minutes on the whole sets.
DIRECT_MEMBERS = 32


def labels(shape, alphabet):
    return {"(M, K, N)": shape, "Alphabet": alphabet}


@pytest.mark.parametrize(("shape", "alphabet"), [*MANY_SHORT, *SHAPED_LIKE], ids=str)
def test_whole_set(timed, table_row, shape, alphabet):
    sides = {"float64": baseline.theta_max, "float32": variants.in_float32, "auto": measured}
    sides["release"] = measured_by_release
    sides = {
        name: partial(side, random_set(shape, alphabet), alphabet) for name, side in sides.items()
    }
    timed(f"random {shape} A={alphabet}", "auto", sides["auto"], rounds=3)
    sides["release"]()  # compiles
    seconds, results = in_turns(sides, rounds=4, seconds=0.3)
    assert results["auto"].theta_max == results["release"].theta_max
    assert_agrees(results["auto"], results["float64"])
    assert results["float32"] == pytest.approx(results["float64"], rel=1e-4)
    cells = {
        "Like": SHAPED_LIKE.get((shape, alphabet), ""),
        "Baseline, s": seconds["float64"],
        "`auto`, s": seconds["auto"],
        "Times faster": seconds["float64"] / seconds["auto"],
        "Than float32": seconds["float32"] / seconds["auto"],
        f"Than {COMMIT}": seconds["release"] / seconds["auto"],
        "Kernel": kernel_name(shape, alphabet),
    }
    table_row("Raw speed", labels(shape, alphabet) | cells)


@pytest.mark.parametrize(("shape", "alphabet"), TINY, ids=str)
def test_tiny_set(timed, table_row, shape, alphabet):
    sides = {"release": measured_by_release, "auto": measured}
    exponents = random_set(shape, alphabet)
    sides = {name: partial(side, exponents, alphabet) for name, side in sides.items()}
    timed(f"tiny {shape} A={alphabet}", "auto", sides["auto"])
    sides["release"]()  # compiles
    seconds, results = in_turns(sides, rounds=4, seconds=0.1)
    assert results["auto"].theta_max == results["release"].theta_max
    cells = {"ms": 1e3 * seconds["auto"], f"Than {COMMIT}": seconds["release"] / seconds["auto"]}
    table_row("Tiny sets", labels(shape, alphabet) | cells)


@pytest.mark.parametrize(("shape", "alphabet"), POWERS_OF_TWO, ids=str)
def test_peer(timed, table_row, shape, alphabet):
    peer = pytest.importorskip("peer", exc_type=ImportError)
    sides = {"float64": baseline.theta_max, "peer": peer.theta_max}
    sides["auto"] = partial(measured, threads=1)
    exponents = random_set(shape, alphabet)
    sides = {name: on_one_core(partial(side, exponents, alphabet)) for name, side in sides.items()}
    timed(f"one core {shape} A={alphabet}", "auto", sides["auto"], rounds=1)
    seconds, results = in_turns(sides, rounds=4, seconds=0.3)
    assert_agrees(results["auto"], results["float64"])
    assert results["peer"] == pytest.approx(results["float64"], rel=1e-4)
    cells = {
        "Baseline, s": seconds["float64"],
        "`matchedfilter`, s": seconds["peer"],
        "`auto`, s": seconds["auto"],
        "Times faster than the baseline": seconds["float64"] / seconds["auto"],
        "Than `matchedfilter`": seconds["peer"] / seconds["auto"],
    }
    table_row("The peer, on one core", labels(shape, alphabet) | cells)


@pytest.mark.parametrize(("shape", "alphabet"), [*MANY_SHORT, *SHAPED_LIKE, *LARGER], ids=str)
def test_cores(timed, table_row, monkeypatch, shape, alphabet):
    """With the time of the launches that several threads share, which tells the rest."""
    run = partial(measured, random_set(shape, alphabet), alphabet)
    launch, shared, runs = parallel.__call__, [], []

    def timed_launch(kernel, threads, *arguments):
        start = time.perf_counter()
        launch(kernel, threads, *arguments)
        shared.append((threads > 1) * (time.perf_counter() - start))

    def on_all_cores():
        shared.clear()
        start, result = time.perf_counter(), run()
        runs.append((time.perf_counter() - start, sum(shared)))
        return result

    timed(f"cores {shape} A={alphabet}", "auto", run, rounds=1)
    monkeypatch.setattr(parallel, "__call__", timed_launch)
    before = multiply_adds_per_second()
    sides = {"one": on_one_core(partial(run, threads=1)), "all": on_all_cores}
    seconds, results = in_turns(sides, rounds=4, seconds=0.2)
    assert results["one"].witness == results["all"].witness
    (M, K, N), (whole, in_kernels) = shape, min(runs)
    in_flocks = M * (M + 1) / 2 * N * K * (2 if alphabet == 2 else 4)
    least_seconds = in_flocks / max(before, multiply_adds_per_second())
    cells = {
        "One core, s": seconds["one"],
        "Sums over the flock at the peak rate, %": 100 * least_seconds / seconds["one"],
        "Gain from all cores": seconds["one"] / seconds["all"],
        "Outside shared kernels, ms": 1e3 * (whole - in_kernels),
    }
    table_row("Cores", labels(shape, alphabet) | cells)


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
        return find_reductions(workspace, Options(), stage_runner(workspace, None, None))

    assert timed(f"looking {shape} A={alphabet}", "the search alone", look).name == "none"
    seconds, _ = in_turns({"search": look, "whole": partial(qv.measure, qcss)}, rounds=4)
    cells = {
        "Search, ms": 1e3 * seconds["search"],
        "Of the measurement, %": 100 * seconds["search"] / seconds["whole"],
    }
    table_row("Looking for reductions", labels(shape, alphabet) | cells)
