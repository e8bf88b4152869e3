import pickle
from pathlib import Path

import numpy as np
import oracle
import pytest

import qcss_verify as qv
from qcss_verify.designing import rounds, searching
from qcss_verify.designing.annealing import Found

pytestmark = pytest.mark.usefixtures("in_empty_folder")
SHAPE = (9, 2, 20, 4)


def true_maximum(qcss, *kinds):
    return max(oracle.ambiguities(qcss.values, kinds or ["periodic"]).values())


def test_the_catalogue_comes_first():
    gold, complete = qv.design(33, 1, 31, 2), qv.design(4, 4, 16, 2, kind="aperiodic")
    assert (gold.theta_max, gold.optimal, gold.steps) == (9, True, 0)
    assert (complete.theta_max, complete.optimal) == (0, True)
    assert qv.design(4, 1, 31, 2, zone=3, steps=0).theta_max == 1  # the shifts of an m-sequence
    part = qv.design(40, 1, 1020, 6, steps=0)  # a subset, cut, over an alphabet that divides 6
    assert part.qcss.alphabet == 6 and "40 of its members, cut to 1020" in part.found_by
    assert part.theta_max <= qv.check("gold n=10", select="0..39", cut=1020).theta_max


def test_a_seeded_run_repeats_whatever_the_threads_and_the_file():
    runs = [qv.design(*SHAPE, seed=3, steps=600, threads=n, output="a.npz") for n in (1, 2)]
    alone = qv.design(*SHAPE, seed=3, steps=600, threads=2)
    assert runs[0].qcss == runs[1].qcss == alone.qcss == qv.load("a.npz")
    assert alone.qcss != qv.design(*SHAPE, seed=4, steps=600).qcss
    assert alone.theta_max == pytest.approx(true_maximum(alone.qcss)) and not alone.optimal
    assert (alone.steps, alone.found_by) == (600, "search")
    assert pickle.loads(pickle.dumps(alone)).qcss == alone.qcss


def test_the_verifier_and_not_the_search_gives_the_figure(monkeypatch):
    honest = qv.design(*SHAPE, steps=0, seed=1)
    boast = Found(0.0, np.zeros(SHAPE[:3], int), 1)
    monkeypatch.setattr(searching, "run_here", lambda *_: boast)
    assert qv.design(*SHAPE, steps=100, seed=1).theta_max == honest.theta_max
    with pytest.raises(qv.InputError, match=r"no set with a PMEPR of at most 1\.5 was found"):
        qv.design(*SHAPE, budget="8h", max_pmepr=1.5)


def test_a_start_or_a_better_file_is_never_lost():
    good = qv.design(*SHAPE, seed=1, steps=3000, output="good.csv")
    before = Path("good.csv").stat().st_mtime_ns
    assert qv.design(*SHAPE, steps=20, output="good.csv").qcss == good.qcss
    assert Path("good.csv").stat().st_mtime_ns == before
    assert qv.design(8, 2, 20, 8, steps=20, start="good.csv").theta_max <= good.theta_max
    np.savetxt("bare.txt", good.qcss.exponents.reshape(-1, 20), "%d")
    assert qv.design(*SHAPE, steps=0, start=["bare.txt"]).qcss == good.qcss
    for other in ({"users": 8}, {"alphabet": 2}, {"balanced": True}):
        wanted = dict(zip(("users", "flock", "length", "alphabet"), SHAPE, strict=True)) | other
        with pytest.raises(qv.InputError, match=r"good\.csv is not replaced"):
            qv.design(**wanted, steps=20, output="good.csv")
    assert qv.load("good.csv") == good.qcss
    assert qv.design(*SHAPE, zone=2, steps=99, output="good.csv").note_codes == ("replaced",)


def test_a_better_set_that_another_process_saves_meanwhile_is_kept(monkeypatch):
    good = qv.design(*SHAPE, seed=1, steps=3000).qcss

    def run(*arguments):
        qv.save(good, "a.npz")
        return rounds.run_here(*arguments)

    monkeypatch.setattr(searching, "run_here", run)
    assert qv.design(*SHAPE, seed=1, steps=20, output="a.npz").qcss == good == qv.load("a.npz")


def test_the_file_is_saved_before_the_end(monkeypatch):
    def run(work, *arguments):
        if work.steps > 100:
            raise KeyboardInterrupt
        return rounds.run_here(work, *arguments)

    monkeypatch.setattr(searching, "run_here", run)
    with pytest.raises(KeyboardInterrupt):
        qv.design(9, 2, 23, 4, steps=3200, output="a.npz")
    assert true_maximum(qv.load("a.npz")) < 13


def test_constraints_hold_and_cost_little():
    free = qv.design(9, 4, 20, 4, seed=1, steps=300)
    found = qv.design(9, 4, 20, 4, balanced=True, max_pmepr=3.5, seed=1, steps=300, start=free.qcss)
    assert all(
        (np.sort(row) == np.arange(20) // 5).all() for m in found.qcss.exponents for row in m
    )
    assert oracle.envelope_peak(found.qcss.values, 1) <= 3.5
    assert found.theta_max < 1.6 * free.theta_max and "start-not-allowed" in found.note_codes


def test_a_budget_too_short_to_search_says_so():
    found = qv.design(300, 2, 20, 5, budget=1e-3)
    assert (found.note_codes, found.steps) == (("short-budget",), 0)


@pytest.mark.parametrize(
    ("shape", "keywords", "message"),
    [
        ((10**5, 1, 10**5, 2), {}, "needs .* MiB"),
        ((10**6, 1, 200, 3), {"memory": "1TiB"}, "one measurement of this shape takes"),
        ((0, 1, 5, 2), {}, "users must be at least 1"),
        ((2, 1, 5, 1), {}, "alphabet must be at least 2"),
        ((1, 3, 1, 2), {}, "nothing to design"),
        (SHAPE, {"objective": float("nan")}, "objective must be a power"),
        (SHAPE, {"max_pmepr": 0.5}, "at least 1"),
        (SHAPE, {"start": "gold n=5"}, "needs M ≥ 9 and K = 2"),
        (SHAPE, {"start": "17 N=3"}, "not all among the 4 roots"),
        (SHAPE, {"output": "a.xyz"}, "names no format"),
    ],
)
def test_what_cannot_be_designed_is_refused(shape, keywords, message):
    with pytest.raises(qv.InputError, match=message):
        qv.design(*shape, **keywords)


def test_a_pool_of_sixty_is_proven_without_any_budget():
    pool = qv.QCSS(np.random.default_rng(0).integers(8, size=(60, 1, 20)), 8)
    best = qv.select(pool, 12, budget=1e-6)
    assert best.proven and best.qcss == pool[list(best.chosen)]
    assert best.theta_max == pytest.approx(true_maximum(best.qcss))
    assert len(qv.select(pool, below=best.theta_max * 1.000001).chosen) >= 12
    fewer = qv.select(pool, below=best.theta_max * 0.999999)
    assert fewer.proven and len(fewer.chosen) < 12 and fewer.verdict == "below"


def test_below_is_strict_even_where_floats_are_not():
    pool = qv.build("gold", n=5)
    assert len(qv.select(pool, below=9).chosen) == 1
    assert len(qv.select(pool, below="9.000001").chosen) == 33
    with pytest.raises(qv.InputError, match="no member was found"):
        qv.select(pool, below=1)


@pytest.mark.parametrize("wanted", [{"users": 5}, {"below": 20}])
def test_shifts_help_and_are_applied_as_stated(wanted):
    pool = qv.build("gold", n=6)[:12]
    plain = qv.select(pool, **wanted, kind="periodic,odd")
    best = qv.select(pool, **wanted, kind="periodic,odd", shifts=True, budget=0.6, seed=0)
    assert (-best.M, best.theta_max) < (-plain.M, plain.theta_max)
    moved = [np.roll(pool[m], -s, 1) for m, s in zip(best.chosen, best.shifts, strict=True)]
    assert np.array_equal(best.qcss.values, moved)
    assert best.theta_max == pytest.approx(true_maximum(best.qcss, "periodic", "odd"))
    assert not best.proven or best.M == 12 or best.theta_max == qv.select(pool, 5).theta_max


def test_plain_values_can_be_selected():
    values = np.random.default_rng(0).normal(size=(6, 1, 9))
    best = qv.select(qv.QCSS.from_values(values), 2, kind="odd", shifts=True, budget=0.05)
    assert best.theta_max == pytest.approx(true_maximum(best.qcss, "odd"))
