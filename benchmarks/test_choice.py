"""`auto` beside each method and the baseline, over a grid of shapes."""

from functools import partial

import baseline
import pytest
import variants
from release import COMMIT, measured_by_release
from workloads import assert_agrees, in_turns, kernel_name, measured, methods_for, random_set

from qcss_verify.correlation.estimate import estimate
from qcss_verify.correlation.plan.options import Options
from qcss_verify.scope import Scope

FLOCKS_AND_LENGTHS = [
    (1, 4),
    (1, 10),
    (2, 7),
    (8, 3),
    (1, 31),
    (4, 16),
    (2, 127),
    (40, 40),
    (1, 1021),
]
MANY_SHORT = [
    ((int((8e7 / (N * (K + 8))) ** 0.5) * 2, K, N), alphabet, "periodic")
    for K, N in FLOCKS_AND_LENGTHS
    for alphabet in (2, 3, 4, 5, 1000)
]
FEW_LONG_OR_WIDE = [
    (1, 1, 2**20),
    (1, 4, 2**20 - 1),
    (1, 64, 50000),
    (1, 256, 2**14),
    (2, 256, 4096),
    (3, 1, 2**20),
    (4, 4, 3**11),
    (4, 16, 2**16),
    (8, 1, 2**18),
    (8, 256, 1023),
    (16, 1, 2**16),
    (24, 4, 10000),
    (24, 256, 1024),
    (64, 1, 4095),
    (64, 256, 256),
    (300, 256, 32),
    (600, 2, 63),
]
GRID = MANY_SHORT + [
    (shape, alphabet, kind)
    for kind in ("periodic", "aperiodic")
    for shape in FEW_LONG_OR_WIDE
    for alphabet in (2, 1000)
]
BASELINES = {"periodic": baseline.theta_max, "aperiodic": variants.aperiodic}
IN_FLOAT32 = {"periodic": variants.in_float32, "aperiodic": variants.aperiodic_in_float32}
# Under this, a ratio shows little but the fixed cost of a measurement.
NOTICEABLE_SECONDS = 0.05


def rivals(shape, alphabet, kind, chosen):
    """The other methods that the cost model does not put hopelessly far behind."""
    seconds = {
        method: estimate(shape, alphabet, Options(method, scope=Scope(kind))).seconds
        for method in methods_for(alphabet)
    }
    return [each for each in seconds if each != chosen and seconds[each] < 5 * seconds[chosen]]


@pytest.mark.parametrize(("shape", "alphabet", "kind"), GRID, ids=str)
def test_choice(timed, table_row, shape, alphabet, kind):
    exponents = random_set(shape, alphabet)
    run = partial(measured, exponents, alphabet, kind=kind)
    chosen = timed(f"choice {shape} A={alphabet} {kind}", "auto", run, rounds=1).method
    others = {"baseline": BASELINES[kind], "float32": IN_FLOAT32[kind]}
    others["release"] = partial(measured_by_release, kind=kind)
    sides = {name: partial(side, exponents, alphabet) for name, side in others.items()}
    sides["auto"] = run
    sides["release"]()  # compiles
    sides |= {each: partial(run, method=each) for each in rivals(shape, alphabet, kind, chosen)}
    seconds, results = in_turns(sides, rounds=2, seconds=0.1)
    theirs, single, earlier = (seconds.pop(name) for name in others)
    maximum = results.pop("baseline")
    assert results.pop("float32") == pytest.approx(maximum, rel=1e-3)
    for result in results.values():
        assert_agrees(result, maximum)
    cells = {
        "(M, K, N)": shape,
        "Alphabet": alphabet,
        "Kernel": kernel_name(shape, alphabet, kind=kind),
        "Baseline, s": theirs,
        "Times faster": theirs / seconds["auto"],
        "Than float32": single / seconds["auto"],
        f"Than {COMMIT}": earlier / seconds["auto"],
        "Time over the best method's": seconds["auto"] / min(seconds.values()),
    }
    size = "over" if theirs >= NOTICEABLE_SECONDS else "under"
    table_row(f"The grid, {kind}, baseline {size} {NOTICEABLE_SECONDS} s", cells)
