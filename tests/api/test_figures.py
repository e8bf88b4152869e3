"""The figure of a result."""

import os
import subprocess

import matplotlib
import pytest
from processes import python

import qcss_verify as qv

SET = qv.QCSS([[0, 0, 1], [0, 0, 2]], 4)  # ϑ_max = √5


def test_a_result_draws_its_set_without_touching_matplotlibs_settings():
    before = dict.copy(matplotlib.rcParams)
    for result in (qv.check(SET, kind="aperiodic"), qv.verify(16, q=16, K=3, zone=2)):
        figure = result.plot()
        pairs, shifts = figure.axes[:2]
        assert pairs.images[0].get_array().max() == pytest.approx(result.theta_max)
        taus, magnitudes = shifts.lines[0].get_data()
        assert magnitudes[list(taus).index(result.witness.tau)] == pytest.approx(result.theta_max)
    assert set(taus) <= {0, 1, 4} and figure._repr_png_().startswith(b"\x89PNG")
    assert dict.copy(matplotlib.rcParams) == before


def test_a_plot_needs_no_back_end():
    program = (
        "import sys, qcss_verify as qv; qv.check(qv.QCSS([[0, 1]], 2)).plot()._repr_png_(); "
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    environment = os.environ | {"MPLBACKEND": "not_installed"}
    subprocess.run(python(program), env=environment, check=True)
