"""The choice of a method within the memory."""

import re

import numpy as np
import pytest
from strategies import random_set

import qcss_verify as qv
from qcss_verify.correlation.methods.costs import choose
from qcss_verify.correlation.passes.tiles import TilePlan
from qcss_verify.correlation.plan.options import Options
from qcss_verify.correlation.plan.pairing import Pairing
from qcss_verify.correlation.plan.workspace import Workspace


def test_the_longest_sequences_still_go_through_the_transform():
    assert choose((1, 1, 2**22), 7, Options(), 1, False).correlator.name == "spectral"


def test_a_slow_method_for_want_of_memory_is_announced(caplog):
    options, qcss = Options(memory=2**26), qv.QCSS(np.zeros((1, 10**6), int), 7)
    with caplog.at_level("INFO"):
        plan = TilePlan.of(Workspace(qcss, 1, options.memory), options, Pairing.of_all(1), None)
    needed = re.search(r"--memory (\d+MiB)", caplog.text)[1]
    assert plan.correlator.name == "direct"
    assert choose(qcss.shape, 7, Options(memory=needed), 1, False).correlator.name == "spectral"


def test_too_little_memory_is_refused_with_the_amount_needed():
    with pytest.raises(qv.InputError, match=r"need a working memory of \d+ MiB.*--memory"):
        qv.measure(qv.QCSS(random_set((2, 100, 1000), 30), 30), memory="100k")
