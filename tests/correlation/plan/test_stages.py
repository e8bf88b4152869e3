"""Tasks may run in any order and anywhere, but none may be lost."""

import pickle
from dataclasses import replace

import pytest
from strategies import random_set

import qcss_verify as qv
from qcss_verify.correlation.joining import certify
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.plan.stages import fingerprint
from qcss_verify.correlation.plan.workspace import Workspace

TIGHT = Options(memory=600_000, exact=True, distribution=True)


def measured(qcss, options, runner=None):
    return replace(certify(qcss, options, runner).measurement(), seconds=0)


@pytest.mark.parametrize(("row", "params"), [(8, {"n": 5}), (16, {"q": 64, "K": 3})])
def test_tasks_may_run_elsewhere_backwards_and_twice(row, params):
    def runner(stage, workspace):
        copy = pickle.loads(pickle.dumps(stage))
        assert fingerprint(copy) == fingerprint(stage)
        for index in [*reversed(range(stage.count))] * 2:
            yield index, copy.run(index, Workspace(qv.build(row, **params), 1, TIGHT.memory))

    qcss = qv.build(row, **params)
    assert measured(qcss, TIGHT, runner) == measured(qcss, TIGHT)


def test_a_missing_or_misplaced_tile_is_an_error():
    qcss, options = qv.QCSS(random_set((1100, 1, 5), 30), 30), Options(symmetry=False)

    def skipping(stage, workspace):
        return ((index, stage.run(index, workspace)) for index in range(1, stage.count))

    def repeating(stage, workspace):
        return ((index, stage.run(0, workspace)) for index in range(stage.count))

    with pytest.raises(RuntimeError, match="task 0 of 3 is missing"):
        certify(qcss, options, skipping)
    with pytest.raises(RuntimeError, match="the tiles covered"):
        certify(qcss, options, repeating)
