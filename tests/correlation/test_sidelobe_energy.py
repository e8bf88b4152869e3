"""The total sidelobe energy, against the sum over every pair."""

import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.profiles import profiles
from qcss_verify.correlation.sidelobe_energy import sidelobe_energies
from qcss_verify.scope import Scope

KINDS = ("periodic", "aperiodic", "odd")


@pytest.mark.parametrize("shape", [(16, 16, 9), (20, 40, 7), (130, 16, 5), (3, 2, 101), (1, 5, 53)])
@pytest.mark.parametrize("alphabet", [2, 5])
@pytest.mark.parametrize("kinds", [KINDS, ["periodic"]])
def test_the_sidelobe_energy_at_each_length_of_transform_and_precision(
    shape, alphabet, kinds, monkeypatch
):
    monkeypatch.setattr("qcss_verify.correlation.sidelobe_energy._LARGE_SET", 0)
    qcss = qv.QCSS(np.random.default_rng(0).integers(alphabet, size=shape), alphabet)
    found = sidelobe_energies(qcss, kinds, Options(memory=2**16))
    pairs = list(np.ndindex(len(qcss), len(qcss)))
    for kind in kinds:
        x, y = qcss.values[np.transpose(pairs)]
        expected = (abs(profiles(x, y, Scope(kind))) ** 2).sum() - len(qcss) * qcss[0].size ** 2
        is_single = min(shape[:2]) >= 16 and shape[0] < 8 * shape[1]
        assert found[kind] == pytest.approx(expected, rel=1e-5 if is_single else 1e-11)
