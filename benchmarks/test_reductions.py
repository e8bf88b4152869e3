"""Structured sets, given only as shuffled arrays."""

from functools import lru_cache, partial

import baseline
import numpy as np
import pytest
from release import COMMIT, measured_by_release, released
from workloads import assert_agrees, in_turns, measured

import qcss_verify as qv

CASES = [
    (16, "q=4096 K=3"),
    (13, "n=12 K=3"),
    (10, "q=3125 K=4"),
    (8, "n=9"),
    (3, "q=729"),
]
BASELINE_MEMBERS = 512
_maxima = {}  # of every pair, which the reduced side must match


@lru_cache(maxsize=1)
def shuffled(row, text):
    params = {name: int(value) for name, value in (word.split("=") for word in text.split())}
    built = qv.build(row, **params)
    return np.random.default_rng(0).permutation(built.exponents), built.alphabet


@pytest.mark.parametrize("side", ["baseline", "every pair", "reduced"])
@pytest.mark.parametrize(("row", "text"), CASES)
def test_reduction(timed, row, text, side):
    (exponents, alphabet), group = shuffled(row, text), f"row {row} {text}"
    M = len(exponents)
    if side == "baseline":
        # Beyond 1024 members its time is that of 512, scaled by the number of pairs.
        part = exponents[:BASELINE_MEMBERS] if M > 2 * BASELINE_MEMBERS else exponents
        scale = M * (M + 1) / (len(part) * (len(part) + 1))
        maximum = timed(
            group,
            side,
            lambda: baseline.theta_max(part, alphabet),
            rounds=1,
            warm=False,
            scale=scale,
            remark=lambda *_: f"scaled from {len(part)} members" * (scale > 1),
        )
        assert_agrees(measured(part, alphabet), maximum)
        return
    symmetry = side == "reduced"
    other_side = _maxima.get(group) or measured(exponents, alphabet).theta_max
    result = timed(
        group,
        side,
        lambda: measured(exponents, alphabet, symmetry=symmetry),
        rounds=5 if symmetry else 1,
        warm=False,
        remark=lambda result, _: f"{result.reduction}, {result.proof}",
    )
    assert_agrees(result, other_side)
    _maxima[group] = result.theta_max


@pytest.mark.parametrize("kind", ["aperiodic", "odd"])
@pytest.mark.parametrize(("row", "text"), CASES[1:4])
def test_other_kind(timed, table_row, row, text, kind):
    exponents, alphabet = shuffled(row, text)
    sides = {each: partial(measured, exponents, alphabet, kind=each) for each in ("periodic", kind)}
    timed(f"row {row} {text}", f"reduced, {kind}", sides[kind], rounds=1)
    seconds, results = in_turns(sides, rounds=4)
    earlier = partial(measured_by_release, alphabet=alphabet, kind=kind)
    earlier(exponents[:600])  # compiles
    slow, found = in_turns({COMMIT: partial(earlier, exponents)}, rounds=1)
    assert_agrees(results[kind], found[COMMIT].theta_max)
    cells = {
        "Set": f"Row {row}, {text}",
        "Kind": kind,
        "Seconds": seconds[kind],
        "Over the periodic time": seconds[kind] / seconds["periodic"],
        f"Than {COMMIT}": slow[COMMIT] / seconds[kind],
    }
    table_row("Reductions of the other kinds", cells)


@pytest.mark.parametrize("name", [COMMIT, "now"])
@pytest.mark.parametrize(
    ("row", "params", "theta"), [(4, {"q": 81}, 756), (14, {"n": 15, "K": 2}, 258)], ids=str
)
def test_overnight_case(timed, row, params, theta, name):
    """Whole verifications, in which nearly every pair ties with the maximum."""
    run = partial((released() if name == COMMIT else qv).verify, row, **params)
    result = timed(f"verify {row} {params}", name, run, rounds=1, warm=False)
    assert (result.theta_max, result.verdict, result.proof) == (theta, "attained", "exact")
