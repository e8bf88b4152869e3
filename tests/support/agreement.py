"""The check that a measurement agrees with the oracle."""

import numpy as np
import oracle
import pytest

import qcss_verify as qv
from qcss_verify.correlation.plan.options import Options
from qcss_verify.scope import Scope

# The oracle sums at most a few thousand unit terms in float64.
ORACLE_ERROR = 1e-10


def assert_matches_oracle(exponents, alphabet, kind="periodic", zone=None, **options):
    result = qv.measure(qv.QCSS(exponents, alphabet), kind=kind, zone=zone, **options)
    table = oracle.magnitudes(exponents, alphabet, kind, zone)
    auto, cross = oracle.auto_and_cross(table)
    assert (result.theta_auto, result.theta_cross) == pytest.approx((auto, cross), abs=ORACLE_ERROR)
    assert result.theta_max == max(result.theta_auto, result.theta_cross)
    assert result.lower <= result.theta_max <= result.upper < result.lower + 1e-6
    assert result.covered == sum(np.count_nonzero(~np.isnan(each)) for each in table.values())
    if result.covered:
        at_witness = table[result.witness.tau][result.witness.i, result.witness.j]
        assert at_witness == pytest.approx(result.theta_max, abs=ORACLE_ERROR)
    else:
        assert result.witness is None
    return result, table


def assert_same_with_and_without(exponents, alphabet, **options):
    qcss = qv.QCSS(exponents, alphabet)
    reduced, plain = (qv.measure(qcss, symmetry=each, **options) for each in (True, False))
    width = (reduced.upper - reduced.lower) + (plain.upper - plain.lower)
    assert reduced.theta_auto == pytest.approx(plain.theta_auto, rel=0, abs=width)
    assert reduced.theta_cross == pytest.approx(plain.theta_cross, rel=0, abs=width)
    assert (plain.reduction, reduced.covered) == ("none", plain.covered)
    return reduced, plain


def options_of(**keywords):
    """The options that the keywords of `qv.measure` stand for."""
    scope = {name: keywords.pop(name) for name in vars(Scope()) if name in keywords}
    return Options(**keywords, scope=Scope(**scope))
