"""The quick path for tiny sets gives what the full measurement gives."""

import numpy as np
import oracle
import pytest

import qcss_verify as qv
from qcss_verify.correlation import tiny
from qcss_verify.correlation.joining import certify
from qcss_verify.correlation.plan.options import Options
from qcss_verify.scope import KINDS, Scope

FIGURES = ("theta_max", "theta_auto", "theta_cross", "lower", "upper", "proof", "covered")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("A", [1, 2, 3, 4, 5, 6, 8, 12, 1000])
def test_it_agrees_with_the_full_measurement_and_the_definition(A, kind):
    rng = np.random.default_rng(A)
    for _ in range(12):
        shape, zone = rng.integers([1, 1, 2], [6, 4, 10]), [None, 2, 3][rng.integers(3)]
        qcss = qv.QCSS(rng.integers(A, size=shape), A)
        options = Options(symmetry=False, scope=Scope(kind, zone))
        quick, full = tiny.measure_tiny(qcss, options), certify(qcss, options).measurement()
        assert [getattr(quick, name) for name in FIGURES] == [getattr(full, n) for n in FIGURES]
        assert quick.evaluated == full.evaluated
        i, j, tau = quick.witness
        sizes = oracle.magnitudes(qcss.exponents, A, kind, zone)
        assert sizes[tau][i, j] == pytest.approx(quick.theta_max, abs=1e-12)


def test_near_ties_that_are_not_equal_are_left_to_the_full_measurement(monkeypatch):
    qcss = qv.build(2, p=5)
    assert tiny.measure_tiny(qcss, Options(symmetry=False)).proof == "exact"
    # Now the kernel cannot tell any two correlations apart.
    monkeypatch.setattr(tiny, "all_powers", lambda *given: given[-1].fill(1e4))
    assert tiny.measure_tiny(qcss, Options(symmetry=False)) is None


@pytest.mark.parametrize("source", [(17, {"N": 3}), (1, {"n": 3}), ("gold", {"n": 3})], ids=str)
def test_a_set_with_a_reduction_still_gets_it(source):
    qcss = qv.build(source[0], **source[1])
    assert qv.measure(qcss).reduction == certify(qcss, Options()).measurement().reduction != "none"
