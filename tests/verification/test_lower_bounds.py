"""A result carries a bound only where the set meets that bound's premise."""

from math import sqrt

import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.bounds import best_bound, welch_bound
from qcss_verify.correlation.plan.options import Options
from qcss_verify.members import ValueMembers
from qcss_verify.qcss import qcss_of
from qcss_verify.scope import Scope
from qcss_verify.verification.lower_bounds import lower_bounds
from qcss_verify.verification.verifying import check_set

APERIODIC = Options(scope=Scope("aperiodic"))
UNION = "union of complete codes"


def test_a_zone_that_covers_every_shift_has_the_ratio_of_no_zone():
    whole, covering, narrow = (qv.verify(16, q=16, K=3, zone=zone) for zone in (None, 3, 2))
    assert covering.ratio == whole.ratio == pytest.approx(1.147, abs=5e-4)
    assert covering.best_bound == whole.best_bound
    assert narrow.theta_opt == pytest.approx(15 / sqrt(29))


def test_a_result_has_the_bounds_of_its_kind_zone_and_alphabet():
    gold = qv.verify("gold", n=9)
    assert (gold.best_bound, gold.best_ratio, round(gold.ratio, 2)) == (33, 1, 1.46)
    zoned = qv.verify(17, N=7, kind="aperiodic", zone=3)
    assert zoned.theta_opt == pytest.approx(49 / sqrt(125))
    assert (zoned.best_bound, zoned.best_bound_name) == best_bound(
        (42, 7, 7), Scope("aperiodic", 3)
    )
    assert zoned.best_ratio == zoned.theta_max / zoned.best_bound
    code = qv.verify("ccc", A=3)
    assert (code.best_bound, code.best_bound_name, code.best_ratio) == (None, None, None)


@pytest.mark.parametrize(
    ("row", "params"),
    [
        (17, {"N": 7}),
        ("florentine", {"N": 2}),
        ("florentine", {"N": 6}),
        ("digit-ccc", {"p": 3, "m": 2}),
    ],
)
def test_a_union_of_complete_codes_is_recognised_from_its_entries(row, params):
    built = qv.build(row, **params)
    result = check_set(qv.QCSS(built.exponents, built.alphabet), APERIODIC)
    wanted = best_bound(built.shape, Scope("aperiodic"), within_codes=0)
    assert (result.best_bound, result.best_bound_name) == (pytest.approx(wanted.value), UNION)
    assert result.best_bound <= result.theta_max


def test_the_union_bound_needs_every_code_to_be_complete():
    exponents = qv.build("florentine", N=6).exponents.copy()
    exponents[-1] = exponents[0]  # still a perfect autocorrelation, but of another code
    result = check_set(qv.QCSS(exponents, 6), APERIODIC)
    assert result.theta_auto == 0 and result.best_bound_name != UNION
    assert qv.verify("affine", q=7, kind="aperiodic").best_bound_name != UNION


def test_a_measurement_of_nothing_says_so():
    result = qv.verify("golay", m=2, zone=1)
    assert result.verdict is None and "nothing was measured" in result.notes[0]


def test_plain_values_are_measured_against_their_bound():
    values = 3 * np.exp(2j * np.pi * qv.build(17, N=3).exponents / 3)
    result = check_set(qcss_of(ValueMembers(values)), Options())
    assert result.ratio == result.best_ratio == pytest.approx(qv.verify(17, N=3).ratio)


def bounds_of(values):
    return lower_bounds(qcss_of(ValueMembers(np.array(values, complex))), Options(), 1.0, None)


def test_plain_values_of_one_energy_get_welchs_bound_at_that_energy():
    angles = 2 * np.pi * np.arange(3) / 3
    mercedes = 3 * np.stack([np.cos(angles), np.sin(angles)], axis=1)[:, :, None]
    welch, best, notes = bounds_of(mercedes)
    assert welch == pytest.approx(4.5) and best == (welch, "Welch") and not notes
    assert welch_bound((3, 2, 1), Scope()) == pytest.approx(1)
    assert bounds_of(mercedes.astype(np.float32) * np.array([1, 1, 1 + 2e-7])[:, None, None])[0] < (
        4.5 * (1 + 2e-7)
    )
    assert bounds_of(mercedes[:2]) == bounds_of(0 * mercedes) == (None, None, ())


def test_unequal_energies_get_no_bound_and_a_note():
    welch, best, (note,) = bounds_of([[[1, 0]], [[1, 1]], [[0, 1j]]])
    assert (welch, best) == (None, None) and "from 1 to 2" in note.text
