from math import gcd

import numpy as np
import pytest
from commands import parsed, run, shown

import qcss_verify as qv
from qcss_verify.correlation.plan.options import Options
from qcss_verify.verification import equivalence as module
from qcss_verify.verification.equivalence import equivalence


def random_set(shape, A, seed=0):
    return qv.QCSS(np.random.default_rng(seed).integers(A, size=shape), A)


def disguised(qcss, seed):
    """The same set after every move, with phases from a finer alphabet."""
    (M, K, N), A, rng = qcss.shape, 3 * qcss.alphabet, np.random.default_rng(seed)
    d = rng.choice([d for d in range(1, N + 1) if gcd(d, N) == 1])
    x = 3 * (-1) ** seed * qcss.exponents[rng.permutation(M)][:, rng.permutation(K)]
    x = np.array([each[:, (d * np.arange(N) + rng.integers(N)) % N] for each in x])
    return qv.QCSS((x + rng.integers(A, size=(M, 1, 1)) + rng.integers(A, size=(K, 1))) % A, A)


SETS = [
    *(random_set(shape, A) for shape, A in [((5, 3, 12), 4), ((4, 1, 7), 2), ((3, 4, 1), 5)]),
    *(qv.build(17, N=9), qv.build(16, q=16, K=3), qv.build(2, p=13), qv.build(9, q=8, K=4)),
    *(qv.build("gold", n=5), qv.build("ccc", A=2, m=3, d=2), qv.build(1, n=4)),
]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("theirs", SETS, ids=repr)
def test_a_disguised_set_is_found_with_its_map(theirs, seed):
    ours = disguised(theirs, seed)
    found = equivalence(ours, theirs, Options())
    assert found.equivalent is True
    m, N = found.map, ours.shape[2]
    y = theirs.values.conj() if m.conjugated else theirs.values
    assert sorted(m.members) == list(range(len(ours)))
    for x, j, shift, phase in zip(ours, m.members, m.shifts, m.member_phases, strict=True):
        turns = np.exp(1j * np.radians(phase + np.array(m.row_phases)))[:, None]
        assert np.allclose(x, turns * y[j][m.rows][:, (m.decimation * np.arange(N) + shift) % N])


def test_each_invariant_tells_some_sets_apart():
    def name(a, b):
        return equivalence(a, b, Options()).invariant.name

    gold = qv.build("gold", n=5)
    assert name(gold, gold[1:]) == "M"
    assert name(gold[:4], random_set((4, 1, 31), 2)) == "theta_auto"
    assert name(gold[[2, 3, 3]], gold[[2, 3, 4]]) == "theta_cross"
    assert name(gold[[2, 3, 4]], gold[[2, 3, 5]]) == "distribution"
    # To shift one row of every member keeps every correlation, but is none of the moves.
    ours = random_set((3, 2, 11), 4)
    moved = ours.exponents.copy()
    moved[:, 1] = np.roll(moved[:, 1], 1, axis=1)
    assert name(ours, qv.QCSS(moved, 4)) == "entries"


def test_a_search_that_is_cut_short_decides_nothing(monkeypatch):
    monkeypatch.setattr(module, "_MOST_WORK", 1)
    assert equivalence(disguised(SETS[0], 1), SETS[0], Options()).equivalent is None


def test_hashes_alone_prove_nothing(monkeypatch):
    monkeypatch.setattr(module, "rotation_hashes", lambda x: np.zeros(x.shape[::2], np.uint64))
    assert not equivalence(random_set((2, 1, 9), 4), random_set((2, 1, 9), 4, 1), Options()).map


@pytest.mark.usefixtures("in_empty_folder")
def test_check_reports_it():
    qv.save(disguised(qv.build(17, N=9), 1), "a.npz")
    against = parsed("check a.npz --against", "17 N=9")["against"]
    assert against["equivalent"] is True and len(against["map"]["members"]) == 18
    assert "Equivalent yes" in shown("check a.npz --against", "17 N=9")
    run("export 17 N=9 --select 0..3 -o b.npz")
    assert "no. The number of members differs: 18 here" in shown("check a.npz --against b.npz")
