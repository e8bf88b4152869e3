"""Running one correlator by itself, without a plan or a pass."""

import numpy as np

import qcss_verify as qv
from qcss_verify.correlation.methods.correlator import Window
from qcss_verify.correlation.plan.options import DEFAULT_MEMORY
from qcss_verify.correlation.plan.shifts import Shifts
from qcss_verify.correlation.plan.workspace import Workspace
from qcss_verify.scope import Scope


class WholeSet:
    """A set packed as one block. Its window holds every pair i < j."""

    def __init__(self, correlator, entries, kind="periodic", zone=None, weights=None, threads=None):
        M, _, N = entries.shape
        self.correlator, self.shifts = correlator, Shifts.of(N, Scope(kind, zone), weights)
        self.workspace = Workspace(qv.QCSS([[0]], 1), threads, DEFAULT_MEMORY)
        members = entries if np.iscomplexobj(entries) else entries.astype(np.int32, order="C")
        self.block = correlator.pack(members, np.arange(M), self.workspace)
        self.window = Window(0, np.arange(1, M), np.full(M - 1, M))

    def peaks(self, margin=None):
        block = self.block
        return self.correlator.peaks(block, block, self.window, self.shifts, self.workspace, margin)

    def own_peaks(self, margin=None):
        return self.correlator.own_peaks(self.block, self.shifts[1:], self.workspace, margin)

    def magnitudes(self):
        """[i, j, slot] for i ≤ j, and NaN for i > j."""
        block, M = self.block, self.block.size
        window = Window(0, np.arange(M), np.full(M, M))
        _, powers = self.correlator.powers(block, block, window, self.shifts, self.workspace)
        powers = powers.transpose(0, 1, 3, 2).reshape(M, -1, len(self.shifts))[:, :M]
        wanted = np.triu(np.ones((M, M), bool))[..., None]
        return np.sqrt(np.where(wanted, powers, np.nan), dtype=np.float64)


def true_magnitudes(values, taus, kind="periodic"):
    """As `WholeSet.magnitudes`, by sums in the widest float there is."""
    values, N = values.astype(np.clongdouble), values.shape[2]
    wrapped, table = {"periodic": 1, "odd": -1, "aperiodic": 0}[kind], []
    for tau in taus:
        t = np.arange(N) + tau
        shifted = values[:, :, t % N] * np.where((t >= 0) & (t < N), 1, wrapped)
        table.append(np.abs((values[:, None] * shifted.conj()).sum(axis=(2, 3))))
    wanted = np.triu(np.ones((len(values),) * 2, bool))[..., None]
    return np.where(wanted, np.stack(table, axis=2), np.nan)


def as_values(exponents, alphabet):
    turn = 8 * np.arctan(np.longdouble(1))
    return np.exp(1j * turn * exponents / alphabet)


def assert_keeps_the_top(found, every, margin):
    """What `Correlator.peaks` promises with a margin."""
    near = (every >= 0) & (np.sqrt(abs(every)) >= np.sqrt(every.max()) - margin)
    assert np.array_equal(found[near], every[near])
    assert np.array_equal(found < 0, every < 0) and (found <= every).all()
