"""`auto` beside each method and the baseline, over a grid of shapes."""

import pytest
from workloads import methods_for, random_case

from qcss_verify.correlation.costs import estimate
from qcss_verify.correlation.options import Options

FLOCKS_AND_LENGTHS = [(1, 4), (2, 7), (8, 3), (1, 31), (4, 16), (2, 127), (40, 40), (1, 1021)]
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


@pytest.mark.parametrize(
    ("shape", "alphabet", "method"),
    [(*case, method) for case in GRID for method in ["auto", *contenders(*case), "baseline"]],
    ids=str,
)
def test_choice(timed, shape, alphabet, method):
    rounds = 1 if method == "baseline" else 15
    random_case(timed, f"choice {shape} A={alphabet}", shape, alphabet, method, rounds)
