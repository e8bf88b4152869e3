"""`design` against design_baseline.py at equal time, and against published sets."""

import design_baseline
import pytest
from threadpoolctl import threadpool_limits

import qcss_verify as qv

PERIODIC, APERIODIC, BOTH = ("periodic",), ("aperiodic",), ("periodic", "odd")
SECONDS = 20.0
# M, K, N, the alphabet, the kinds and the zone.
SHAPES = {
    "tuned on": [
        (24, 4, 64, 4, PERIODIC, None),
        (16, 4, 32, 2, APERIODIC, None),
        (48, 12, 14, 4, PERIODIC, None),
        (100, 8, 128, 2, PERIODIC, 16),
        (31, 1, 1000, 2, BOTH, None),
        (30, 1, 24, 8, PERIODIC, None),
        (12, 2, 100, 64, APERIODIC, None),
    ],
    "not tuned on": [
        (40, 2, 50, 2, PERIODIC, None),
        (3, 1, 500, 2, APERIODIC, None),
        (20, 16, 20, 4, APERIODIC, None),
        (12, 8, 48, 2, BOTH, None),
        (50, 1, 200, 3, PERIODIC, 10),
        (18, 3, 90, 12, ("odd",), None),
        (9, 1, 2000, 4, PERIODIC, None),
    ],
}


@pytest.mark.parametrize(
    ("group", "shape"), [(group, shape) for group in SHAPES for shape in SHAPES[group]], ids=str
)
def test_against_the_baseline(group, shape, table_row):
    *sizes, kinds, zone = shape
    with threadpool_limits(1):
        _, theirs = design_baseline.design(*shape, seconds=SECONDS)
        ours = qv.design(*sizes, kind=kinds, zone=zone, budget=SECONDS, threads=1, seed=0)
    assert design_baseline.maximum(ours.qcss.exponents, *shape[3:]) == pytest.approx(ours.theta_max)
    cells = {"M, K, N, A": str(tuple(sizes)), "Scope": f"{ours.kind}, zone {zone}"}
    cells |= {"Baseline": f"{theirs:.2f}", "design": f"{ours.theta_max:.2f}"}
    table_row(f"design, shapes {group}", cells | {"Ratio": ours.theta_max / theirs})


WORKS = {
    "63 × 1023, objective 6, 15 s": lambda: qv.design(63, 1, 1023, 2, objective=6, budget=15),
    "100 × 4092, objective 6, 5 min": lambda: qv.design(100, 1, 4092, 2, objective=6, budget=300),
    "100 × 4092, periodic and odd, balanced, 1 min": lambda: qv.design(
        100, 1, 4092, 2, kind=BOTH, balanced=True, budget=60
    ),
    "20 Weil codes, cut to 1000, shifted, 10 s": lambda: qv.select(
        "weil", 20, p=1009, cut=1000, kind=BOTH, shifts=True
    ),
}


@pytest.mark.parametrize("work", WORKS)
def test_against_published_sets(work, table_row):
    found = WORKS[work]()
    assert found.proof == "exact"
    figure = getattr(found, "objective_value", None) or found.theta_max
    table_row("design and select, on every core", {"Work": work, "Figure": f"{figure:.4g}"})
