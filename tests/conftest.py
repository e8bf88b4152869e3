import gc
import os
from collections import Counter
from pathlib import Path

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


# These files take long: they start processes, run SymPy, draw figures, or compile many kernels.
# `make test` leaves them to `make test-slow`, so that it ends within three minutes on two cores.
SLOW = [
    "sweeps/cluster/test_dispatch.py",
    "cli/test_docs.py",
    "families/test_own.py",
    "sweeps/test_builders.py",
    "families/test_limit.py",
    "sweeps/test_sweep_processes.py",
    "certificates/test_check.py",
    "correlation/passes/test_conjugates.py",
    "api/test_designing.py",
    "correlation/reductions/test_finding.py",
    "families/test_catalogue_claims.py",
    "correlation/methods/test_error_bounds.py",
    "sweeps/test_sweep.py",
    "cli/test_start.py",
    "kernels/test_launching.py",
    "formats/test_reading_hostile_files.py",
    "lookup/test_find.py",
    "families/test_process.py",
    "families/test_paths.py",
    "sweeps/storage/test_shared_store.py",
    "families/test_declaring_exploring.py",
    "test_examples.py",
    "correlation/test_joining.py",
    "test_bounds.py",
    "kernels/test_last_pass.py",
    "verification/test_matching.py",
    "cli/test_find.py",
    "api/test_guessing.py",
    "correlation/plan/test_workspace.py",
    "families/test_catalogue.py",
    "cli/test_report.py",
    "cli/test_listing.py",
    "reporting/test_outline.py",
    "reporting/test_mathematics.py",
    "correlation/test_profiles.py",
    "correlation/methods/test_fallback.py",
    "api/test_reports.py",
    "reporting/plots/test_ratios.py",
    "api/test_figures.py",
    "kernels/test_emitting.py",
    "kernels/test_compiling.py",
]


def pytest_configure(config):
    config.option.loadscopereorder = False  # so that xdist keeps the order that is set below


def pytest_collection_modifyitems(items):
    """The slow files come first, so that no core is idle at the end. The others go by size."""
    places = {Path(__file__).parent / name: place for place, name in enumerate(SLOW)}
    for item in items:
        if item.path in places:
            item.add_marker("slow")
    counts = Counter(item.path for item in items)
    items.sort(key=lambda item: (places.get(item.path, len(SLOW)), -counts[item.path], item.path))
    gc.freeze()  # the libraries and the tests stay to the end
