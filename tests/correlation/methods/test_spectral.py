"""Sets of any complex values, on the spectral kernel."""

import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.correlation.methods.correlator import Window
from qcss_verify.correlation.methods.costs import choose
from qcss_verify.correlation.plan.options import DEFAULT_MEMORY, Options
from qcss_verify.correlation.plan.shifts import Shifts
from qcss_verify.correlation.plan.workspace import Workspace
from qcss_verify.members import NO_ALPHABET, ValueMembers
from qcss_verify.qcss import qcss_of
from qcss_verify.scope import Scope


@pytest.mark.parametrize("scale", [2.0**-100, 1, 2.0**90])
@pytest.mark.parametrize("shape", [(2, 1, 1), (11, 3, 35), (2, 1, 607), (2, 2, 4096)])
def test_every_power_is_within_a_bound_that_follows_the_energy(shape, scale):
    M, _K, N = shape
    # Gaussian integers, whose correlations NumPy sums without error.
    whole = np.random.default_rng(0).integers(1, 300, (*shape, 2)) @ [1, -1j]
    members = ValueMembers(whole * scale)
    correlator = choose(shape, NO_ALPHABET, Options(), M, False, members.energy).correlator
    workspace = Workspace(qcss_of(members), None, DEFAULT_MEMORY)
    block = correlator.pack(members.resident, np.array([0, M - 1]), workspace)
    window, shifts = Window(0, np.array([1]), np.array([2])), Shifts.of(N, Scope())
    first, powers = correlator.powers(block, block, window, shifts, workspace)
    truth = [abs(np.vdot(np.roll(whole[-1], -tau, 1), whole[0])) * scale**2 for tau in range(N)]
    worst = np.abs(np.sqrt(powers[0, 0, :, 1 - first]) - truth).max()
    assert worst <= correlator.error < 1e-11 * members.energy


@pytest.mark.parametrize("method", ["direct", "bitsliced"])
def test_other_methods_are_refused(method):
    with pytest.raises(qv.InputError, match=r"needs roots of unity.*use auto or spectral"):
        choose((2, 1, 5), NO_ALPHABET, Options(method), 2, False, 5.0)
