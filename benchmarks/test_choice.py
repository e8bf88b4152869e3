"""`auto` beside each method and the baseline, over a grid of shapes."""

import math
import time

import pytest
from workloads import (
    assert_agrees,
    baseline_maximum,
    measured,
    methods_for,
    random_case,
    random_set,
)

from qcss_verify.correlation.estimate import estimate
from qcss_verify.correlation.plan.options import Options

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
GRID = [
    ((int((8e7 / (N * (K + 8))) ** 0.5) * 2, K, N), alphabet)
    for K, N in FLOCKS_AND_LENGTHS
    for alphabet in (2, 3, 4, 5, 1000)
]


def contenders(shape, alphabet):
    """Those that the cost model does not put hopelessly far behind."""
    seconds = {
        each: estimate(shape, alphabet, Options(each)).seconds for each in methods_for(alphabet)
    }
    return [each for each in seconds if seconds[each] < 10 * min(seconds.values())]


def best_times(shape, alphabet, methods):
    """Taking turns, since these differences are smaller than a shared machine's drift."""
    seconds = dict.fromkeys(methods, math.inf)
    for method in methods * 11:
        start = time.perf_counter()
        result = measured(random_set(shape, alphabet), alphabet, method=method)
        seconds[method] = min(seconds[method], time.perf_counter() - start)
        assert_agrees(result, baseline_maximum(shape, alphabet))
    return seconds


@pytest.mark.parametrize("side", ["baseline", "auto"])
@pytest.mark.parametrize(("shape", "alphabet"), GRID, ids=str)
def test_choice(timed, shape, alphabet, side):
    def beside_the_best(result, _):
        seconds = best_times(shape, alphabet, ["auto", *contenders(shape, alphabet)])
        auto, best = seconds.pop("auto"), min(seconds, key=seconds.get)
        return f"{result.method}: {auto / seconds[best]:.2f} of the time of {best}"

    random_case(timed, f"choice {shape} A={alphabet}", shape, alphabet, side, 2, beside_the_best)
