import gc
import os
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

# Idle threads of BLAS and OpenMP spin, on the cores that other tests need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
# Python's default searches the libraries' many objects for cycles far too often.
gc.set_threshold(50_000)

# Seeded, and without deadlines: the first example of a test may compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


# Files that take long for their few tests. At the end of a run they would leave a core idle.
FIRST = ("test_dispatch", "test_docs", "test_sweep_processes", "test_launching", "test_emitting")
FIRST += ("test_start", "test_compiling", "test_examples", "test_find", "test_cosets")


def pytest_configure(config):
    config.option.loadscopereorder = False  # so that xdist keeps the order that is set below


def pytest_collection_modifyitems(items):
    """Those files come first, and then the others, from the most tests to the fewest."""
    counts = Counter(item.path for item in items)
    items.sort(key=lambda item: (item.path.stem not in FIRST, -counts[item.path], item.path))
    gc.freeze()  # the libraries and the tests stay to the end
