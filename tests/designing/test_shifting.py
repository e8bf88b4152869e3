import numpy as np
import oracle
import pytest

import qcss_verify as qv
from qcss_verify.designing.shifting import Shifter, shifted
from qcss_verify.scope import Scope

SCOPES = [Scope("odd"), Scope("aperiodic", 4), Scope("periodic,odd", 2, 2), Scope("aperiodic,odd")]


@pytest.mark.parametrize("N", [5, 19])
@pytest.mark.parametrize("scope", SCOPES, ids=lambda scope: scope.text)
def test_a_shift_without_conflict_is_found_exactly_if_there_is_one(scope, N):
    rng = np.random.default_rng(N)
    pool = qv.QCSS(rng.integers(7, size=(2, 2, N)), 7)
    pairs = (shifted(pool, np.arange(2), np.array([0, s])).values for s in range(N))
    found = (oracle.ambiguities(x, scope.kinds, scope.zone, scope.doppler) for x in pairs)
    peaks = [max(size for key, size in each.items() if 1 in key[1:3]) for each in found]
    shifter = Shifter(pool, scope, np.zeros((2, 2)), 0, rng)
    shifter.put(0)
    shifter.put(1)
    assert shifter._table[1].max() == pytest.approx(peaks[0])
    best = shifter._best_shift(1, 1, min(peaks) * 1.001, 0)
    assert peaks[best] < min(peaks) * 1.001
    assert shifter._best_shift(1, 1, min(peaks) * 0.999, 0) is None
