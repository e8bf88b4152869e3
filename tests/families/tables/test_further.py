"""The QCSS families beyond the paper, against their formulas."""

from itertools import product

import numpy as np
import pytest

import qcss_verify as qv
from qcss_verify.algebra.fields import field


def trace_of_product(F, x, y):
    return int(F.traces[(F.logs[x] + F.logs[y]) % (F.q - 1)]) if x and y else 0


def test_affine_entry_for_entry():
    F, C = field(3, 2), qv.build("affine", q=9).exponents
    for a, b, k, t in product(range(9), range(9), range(9), range(8)):
        x = F.powers[t]
        wanted = trace_of_product(F, k, F.add(x, a)) + trace_of_product(F, b, x)
        assert C[9 * a + b, k, t] == wanted % 3


def test_florentine_entry_for_entry():
    C = qv.build("florentine", N=14).exponents
    for a, b, k, t in product((1, 2), range(14), range(14), range(14)):
        assert C[(a - 1) * 14 + b, k, t] == (k * (a * (t + 1) % 15 - 1) + b * t) % 14


@pytest.mark.parametrize(("p", "n", "N"), [(2, 2, 5), (5, 1, 4)])
def test_singer_window_entry_for_entry(p, n, N):
    F, square, C = field(p, n), field(p, 2 * n), qv.build("singer-window", p=p, n=n, N=N).exponents
    for member, k, t in np.ndindex(C.shape):
        a, b = divmod(member, F.q)
        log = (F.q + 1) * F.logs[k] + a * (N - 1) + t
        wanted = (square.traces[log % (square.q - 1)] if k else 0) + trace_of_product(F, b, t % F.q)
        assert C[member, k, t] == wanted % p


def digit_formula(A, m, d, a, b, k, t):
    b, k, t = ([x // A**i % A for i in range(m)] for x in (b, k, t))
    total = a * sum(k[i] * t[i] for i in range(d)) + sum(b[i] * t[i] for i in range(d - 1))
    return total + b[d - 1] * t[m - 1] + sum(t[i] * t[i + 1] for i in range(d - 1, m - 1))


def test_the_digit_codes_entry_for_entry():
    union = qv.build("digit-ccc", p=3, m=3, d=2).exponents
    for i, k, t in np.ndindex(union.shape):
        assert union[i, k, t] == digit_formula(3, 3, 2, i // 9 + 1, i % 9, k, t) % 3
    assert np.array_equal(qv.build("ccc", A=3, m=3, d=2).exponents, union[:9])
    zoned = qv.build("zccs", A=3, m=2, d=1, v=2).exponents
    for i, k, t in np.ndindex(zoned.shape):
        tail = i // 3 % 3 * (t // 9 % 3) + i // 9 * (t // 27)
        assert zoned[i, k, t] == (digit_formula(3, 2, 1, 1, i % 3, k, t % 9) + tail) % 3
    sequences = qv.build("zcz", m=3, d=2).exponents
    for b, h, k, t in np.ndindex(4, 2, 4, 8):
        wanted = digit_formula(2, 3, 2, 1, b, k, t) + h * k
        assert sequences[b, 0, (4 * h + k) * 8 + t] == wanted % 2


@pytest.mark.parametrize("A", [15, 16, 17, 129, 255])
def test_a_digit_code_with_a_wide_alphabet(A):
    member = qv.build("ccc", A=A, m=2, d=1).block(A - 1, A)[0]
    assert np.array_equal(member[-1], digit_formula(A, 2, 1, 1, A - 1, A - 1, np.arange(A * A)) % A)


def test_polynomials_of_degree_one_are_the_affine_maps():
    assert qv.build("polynomial", q=9, d=1) == qv.build("affine", q=9)
