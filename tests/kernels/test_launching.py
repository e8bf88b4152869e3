"""The kernels in someone else's process: its Numba, its forks, and its limits on threads."""

import sys
import threading

import pytest
from agreement import assert_matches_oracle
from processes import run_python
from strategies import random_set

from qcss_verify.kernels import launching

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="forks, or limits the address space")

# Large enough for every method to use its threads.
MEASURE = """
def maxima():
    import qcss_verify as qv
    from strategies import random_set
    qcss = qv.QCSS(random_set((200, 1, 60), 30), 30)
    [theta] = {qv.measure(qcss, method=each).theta_max for each in ("spectral", "direct")}
    return theta
"""
USE_OPENMP = """
import numba
@numba.njit(parallel=True)
def total(n):
    result = 0
    for i in numba.prange(n):
        result += i
    return result
"""
IN_A_FORK = """
import os
def in_a_fork(work):
    if not (child := os.fork()):
        work()
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0
"""


def test_measuring_changes_nothing_in_numba_or_multiprocessing():
    check = """
import multiprocessing, numba
from numba.core import event
def state():
    settings = {name: value for name, value in vars(numba.config).items() if name.isupper()}
    listeners = {kind: list(each) for kind, each in event._registered.items() if each}
    return settings, listeners, multiprocessing.get_start_method(allow_none=True)
before = state()
maxima()
assert state() == before
assert numba.threading_layer() and numba.get_num_threads() == 3

@numba.experimental.jitclass([("x", numba.int64)])
class Box:
    def __init__(self):
        self.x = 1
assert Box().x == 1
"""
    run_python(MEASURE + check, NUMBA_NUM_THREADS="3")


@on_linux
def test_a_fork_measures_though_its_parent_used_openmp_and_had_not_imported_the_package():
    check = "total(9)\nin_a_fork(maxima)\nmaxima()\nin_a_fork(maxima)"
    run_python(MEASURE + USE_OPENMP + IN_A_FORK + check, NUMBA_NUM_THREADS="2")


@on_linux
def test_a_fork_after_measuring_can_use_openmp_itself():
    measure = """
import qcss_verify as qv, threading
from strategies import random_set
qv.measure(qv.QCSS(random_set((400, 1, 60), 30), 30))
assert threading.active_count() > 1
"""
    check = "in_a_fork(lambda: total(9))"
    run_python(measure + USE_OPENMP + IN_A_FORK + check, NUMBA_NUM_THREADS="2")


@on_linux
@pytest.mark.parametrize(("threads", "stack"), [("256", ""), ("8", "1G")])
def test_threads_that_cannot_start_cost_only_speed(threads, stack):
    check = """
import qcss_verify as qv, resource
from strategies import random_set
qcss = qv.QCSS(random_set((200, 1, 60), 30), 30)
[theta] = {qv.measure(qcss, method=each, threads=1).theta_max for each in ("spectral", "direct")}
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, used + 2**29))
assert maxima() == theta
"""
    stacks = {"OMP_STACKSIZE": stack} if stack else {}
    run_python(MEASURE + check, NUMBA_NUM_THREADS=threads, **stacks)


@pytest.mark.parametrize("method", ["spectral", "direct"])
def test_no_thread_at_all_can_start(monkeypatch, method):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    launching._pool.cache_clear()
    monkeypatch.setattr(launching, "_started", threading.local())
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert_matches_oracle(random_set((300, 1, 30), 30), 30, method=method)


def test_a_threading_layer_that_is_not_installed_costs_only_speed():
    code = """
import sys
sys.modules["numba.np.ufunc.tbbpool"] = None
import qcss_verify as qv
assert qv.verify(2, p=61, method="direct", symmetry=False).verdict == "attained"
"""
    run_python(code, NUMBA_THREADING_LAYER="tbb")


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
