"""Stages, runners, memory, and other processors and processes."""

import pickle
import tracemalloc
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import run_python
from strategies import random_set

import qcss_verify as qv
from qcss_verify.correlation.certification import certify
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.plan.pairing import Pairing, Tiling
from qcss_verify.correlation.plan.stages import fingerprint
from qcss_verify.correlation.plan.workspace import Workspace

TIGHT = Options(memory=600_000, exact=True, distribution=True)


def measured(qcss, options, runner=None):
    return replace(certify(qcss, options, runner).measurement(), seconds=0)


@given(st.integers(1, 90), st.integers(1, 9), st.integers(1, 5))
def test_tiles_are_the_upper_triangle_once(M, side, band):
    tiling, blocks = Tiling(Pairing.of_all(M), side, band), -(-M // side)
    tiles = sorted(tiling.blocks(index) for index in range(tiling.count))
    assert tiles == [(a, b) for a in range(blocks) for b in range(a, blocks)]


@pytest.mark.parametrize(("row", "params"), [(8, {"n": 5}), (16, {"q": 64, "K": 3})])
def test_tasks_may_run_elsewhere_backwards_and_twice(row, params):
    def runner(stage, workspace):
        copy = pickle.loads(pickle.dumps(stage))
        assert fingerprint(copy) == fingerprint(stage)
        for index in [*reversed(range(stage.count))] * 2:
            yield index, copy.run(index, Workspace(qv.build(row, **params), 1, TIGHT.memory))

    qcss = qv.build(row, **params)
    assert measured(qcss, TIGHT, runner) == measured(qcss, TIGHT)


def test_a_missing_or_misplaced_tile_is_an_error():
    qcss, options = qv.QCSS(random_set((1100, 1, 5), 30), 30), Options(symmetry=False)

    def skipping(stage, workspace):
        return ((index, stage.run(index, workspace)) for index in range(1, stage.count))

    def repeating(stage, workspace):
        return ((index, stage.run(0, workspace)) for index in range(stage.count))

    with pytest.raises(RuntimeError, match="task 0 of 3 is missing"):
        certify(qcss, options, skipping)
    with pytest.raises(RuntimeError, match="the tiles covered"):
        certify(qcss, options, repeating)


@pytest.mark.parametrize(
    ("row", "arguments"),
    [
        (8, {"n": 8}),
        (8, {"n": 7, "symmetry": False}),
        (9, {"q": 256}),
        (9, {"q": 128, "method": "bitsliced", "symmetry": False}),
        (9, {"q": 128, "method": "direct"}),
        (14, {"n": 9, "K": 2}),
        (14, {"n": 8, "K": 2, "distribution": True}),
        (17, {"N": 47}),
    ],
)
def test_the_working_memory_is_bounded(row, arguments):
    memory = 12 * 2**20
    qv.verify(row, memory=memory, **arguments)  # compiles
    tracemalloc.start()
    try:
        qv.verify(row, memory=memory, **arguments)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < memory


def test_a_forked_process_and_concurrent_threads_get_the_same_answer():
    run_python("""
import multiprocessing, qcss_verify as qv
from concurrent.futures import ThreadPoolExecutor
def theta(_):
    return qv.measure(qv.QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], 2), method="direct").theta_max
assert list(ThreadPoolExecutor(4).map(theta, range(40))) == [4] * 40
if "fork" in multiprocessing.get_all_start_methods():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(theta, [0]).get(200) == [4]
""")


def test_the_cache_is_used_and_a_damaged_one_is_mended(tmp_path):
    def compiles():
        code = """
import logging, qcss_verify as qv
logging.basicConfig(level=logging.INFO)
assert qv.measure(qv.QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], 2), method="direct").theta_max == 4
"""
        return "Compiling" in run_python(code, NUMBA_CACHE_DIR=str(tmp_path))

    assert [compiles(), compiles()] == [True, False]
    for path in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
        path.write_bytes(path.read_bytes()[:-100])
    assert [compiles(), compiles()] == [True, False]
