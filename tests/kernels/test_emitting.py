"""The kernels on a processor without AVX-512."""

import platform

import pytest
from numba.core import codegen
from processes import run_python

CHECK = """
import re
from qcss_verify.kernels import bitsliced, compiling, spectral
from strategies import random_set
from agreement import assert_matches_oracle

# Code that is loaded from the cache cannot be inspected.
load = compiling._DiskCache.load_overload
compiling._DiskCache.load_overload = lambda cache, *key: (
    None if cache._name.endswith(".correlate") else load(cache, *key)
)

for kernel, alphabet, instruction in [
    (spectral, 30, r"vfn?madd\\d+pd\\s.*ymm"),
    (bitsliced, 4, r"vpshufb\\s.*ymm"),
]:
    method = kernel.__name__.rpartition(".")[2]
    for shape in [(1, 1, 1), (19, 3, 34), (9, 20, 31), (35, 1, 8 * 5 * 13)]:
        for kind in ("periodic", "aperiodic"):
            assert_matches_oracle(random_set(shape, alphabet), alphabet, kind, method=method)
    assembly = "".join(kernel.correlate.dispatcher.inspect_asm().values())
    assert re.search(instruction, assembly) and "zmm" not in assembly, method
"""


@pytest.mark.skipif(
    platform.machine() != "x86_64" or "+avx2" not in codegen.get_host_cpu_features(),
    reason="runs code compiled for Haswell",
)
def test_kernels_stay_correct_and_vectorised_on_avx2():
    run_python(CHECK, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="")
