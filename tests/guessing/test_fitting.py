import numpy as np
import pytest

from qcss_verify.formulas.formula import Formula
from qcss_verify.guessing.fitting import Base, Fitter

Q = np.array([5.0, 7, 11, 13, 17, 19, 23])
K = np.array([2.0, 3, 2, 4, 8, 3, 11])
FITTER = Fitter({"q": Base(Q, 0), "K": Base(K, 0.5)}, len(Q), roots=True)


@pytest.mark.parametrize(
    ("y", "text"),
    [
        (0 * Q, "0"),
        (0 * Q + 3, "3"),
        ((Q + 4 * Q**0.5 + 3) / 2, "(q + 4√q + 3)/2"),
        (Q**1.5 + 3 * Q**0.5, "q·√q + 3√q"),
        ((2 * Q) ** 0.5 + 1, "√(2q) + 1"),
        ((Q * (Q + 1)) ** 0.5 / 2, "√(q·(q + 1))/2"),
        (Q / K**0.5, "q/√K"),
        (Q - K, "q − K"),
        (np.log(Q), None),
    ],
)
def test_the_simplest_formula_is_found(y, text):
    found = FITTER.simplest(y, 0 * y, np.arange(len(Q)))
    assert (found and Formula(found, {"q": None, "K": None}).text) == text
