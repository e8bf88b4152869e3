import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.verification import closed_form


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("2 p=13", "(13+sqrt(13))/2"),
        ("2 p=11", "sqrt(33)"),
        ("7 q=3", "3*sqrt(3)"),
        ("golay m=2", "0"),
        ("gold n=5", "9"),
    ],
)
def test_known_maxima(source, text):
    assert qv.check(qv.build(source.split()[0], **_params(source))).theta_exact == text


def _params(source):
    return {name: int(value) for name, value in (word.split("=") for word in source.split()[1:])}


@pytest.mark.parametrize("A", [5, 7, 8, 10, 12, 24])
def test_a_closed_form_is_attained_as_a_claim(A):
    rng = np.random.default_rng(A)
    sets = [qv.QCSS(rng.integers(A, size=(3, 1, 9)), A) for _ in range(8)]
    forms = [qv.check(each).theta_exact for each in sets]
    assert all(forms) == (A not in (7, 24))  # Otherwise |R|² has a degree of at most 2.
    for qcss, form in zip(sets, forms, strict=True):
        assert form is None or qv.check(qcss, f"= {form}").verdict == "attained"


def test_digits_alone_prove_nothing(monkeypatch):
    monkeypatch.setattr("qcss_verify.algebra.magnitudes.has_square", lambda *_: False)
    assert qv.check(qv.build(2, p=13)).theta_exact is None
    assert closed_form.root_text(closed_form.Surd(0)) == "0"


def test_a_set_that_meets_a_bound_is_optimal():
    assert qv.verify(9, q=16, K=8).optimal and not qv.verify(9, q=16, K=6).optimal
