"""Where the emitted kernels cannot run, the plain one does, and says so."""

import pytest
from processes import run_python

MEASURE = """
import pytest
from agreement import assert_matches_oracle
from qcss_verify import InputError
from qcss_verify.correlation.methods.costs import choose
from qcss_verify.correlation.plan.options import Options
from strategies import random_set

for alphabet, method in [(30, "auto"), (2, "bitsliced")]:
    result, _ = assert_matches_oracle(random_set((4, 2, 9), alphabet), alphabet, method=method)
    assert result.method == "direct"
with pytest.raises(InputError, match="needs the spectral kernel"):
    choose((4, 2, 9), 0, Options(), 4, False, 18.0)
"""
NO_IMPORT = "import sys\nsys.modules['qcss_verify.kernels.emitting'] = None"
NO_COMPILATION = """
from qcss_verify.kernels import compiling, emitting
emitting.Value.splat = None
load = compiling._DiskCache.load_overload
def miss_emitted_code(cache, *key):
    is_emitted = any(name in cache._name for name in ("spectral", "bitsliced"))
    return None if is_emitted else load(cache, *key)
compiling._DiskCache.load_overload = miss_emitted_code
"""


@pytest.mark.parametrize("fault", [NO_IMPORT, NO_COMPILATION], ids=["import", "compilation"])
def test_broken_internals(fault):
    said = run_python(fault + MEASURE)
    assert said.count("Going on with the direct kernel") == 1
    assert "Traceback" not in said


def test_without_the_compiler():
    said = run_python(MEASURE, NUMBA_DISABLE_JIT="1")
    assert said.count("NUMBA_DISABLE_JIT is set") == 1
    assert "Traceback" not in said and "Warning" not in said
