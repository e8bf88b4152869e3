from itertools import combinations

import numpy as np
import pytest

from qcss_verify.designing import cliques
from qcss_verify.designing.cliques import Cliques


@pytest.mark.parametrize("with_tabu", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_the_choice_is_that_of_trying_every_subset(seed, with_tabu, monkeypatch):
    if not with_tabu:  # The proof must find every clique by itself.
        monkeypatch.setattr(cliques, "swap_members", lambda *_: False)
    rng = np.random.default_rng(seed)
    table = np.triu(rng.integers(5 + 20 * seed, size=(11, 11))).astype(float)
    search = Cliques(np.maximum(table, table.T), 1e-9, rng)
    peaks = {M: min(map(search.peak, combinations(range(11), M))) for M in range(1, 12)}
    for M, least in peaks.items():
        chosen, is_proven = search.lowest(M, lambda: False)
        assert is_proven and len(set(chosen)) == M and search.peak(chosen) == least
        chosen, is_proven = search.most(least, lambda: False)
        assert is_proven and len(set(chosen)) == sum(peak < least for peak in peaks.values())
        assert not len(chosen) or search.peak(chosen) < least


def test_a_large_pool_without_time_is_not_called_proven():
    rng = np.random.default_rng(0)
    table = rng.random((300, 300))
    ticks = iter(range(30))
    chosen, is_proven = Cliques(table + table.T, 0, rng).lowest(20, lambda: any(ticks))
    assert len(set(chosen)) == 20 and not is_proven
