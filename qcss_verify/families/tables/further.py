"""QCSS families that are not in the paper.

In most, row k adds the character k of a symbol f(t). The sum over k then removes every t but those
where two members' symbols coincide.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...algebra import fields
from ...algebra.integers import least_factor
from ...algebra.residues import Residues, outer_mod, ramps, sum_mod
from ...members import Indices
from ...qcss import QCSS, on_demand
from ..declaring import Builder, Letter, catalogue_family, catalogued, family
from ..family import FURTHER
from ..field_tables import Integers, field
from ..parameters.choices import Default
from .classical import BOTH_KINDS, DIGIT_DEFAULTS, DIGIT_TERMS, DIGITS, digit_codes

_DERIVED = "Derived here, and not taken from a paper."
_SOURCE = "qcss-verify"

_further = partial(catalogue_family, section=FURTHER, source=_SOURCE, origin=_DERIVED)


def _product_traces(F: fields.Field) -> Residues:
    """The q × q table of Tr(x·y)."""
    table = F.traces[np.add.outer(F.logs, F.logs) % (F.q - 1)]
    table[0] = table[:, 0] = 0
    return table


@_further(
    "affine",
    "characters of affine maps",
    definition="C[a·q + b, k, t] = Tr(k·(α^t + a) + b·α^t), a, b and k in GF(q)",
    origin=f"{_DERIVED} Heng, Wang, Xie and Zhou (arXiv 2411.04445) announce periodic "
    "families with M of order K²; whether this is one of them has not been checked.",
    shape=("q²", "q", "q − 1"),
    alphabet="p",
    claim="= q",
    kind=("periodic", "aperiodic"),
    where="q ≥ 3",
    example={"p": 23, "n": 1},
    field_extension=1,
    classes=1,
)
def affine(p: int, n: int) -> QCSS:
    F = fields.field(p, n)
    products = _product_traces(F)
    by_power = np.ascontiguousarray(products[:, F.powers])

    def make(indices: Indices) -> Residues:
        a, b = np.divmod(indices, F.q)
        flocks = sum_mod(by_power, products[a][:, :, None], p)
        return sum_mod(flocks, by_power[b][:, None, :], p)

    return on_demand((F.q**2, F.q, F.q - 1), p, make)


@_further(
    "florentine",
    "Florentine rectangle",
    definition="C[(a − 1)·N + b, k, t] = k·f_a(t) + b·t, f_a(t) = (a·(t + 1) mod (N + 1)) − 1, "
    "a = 1..μ − 1, b and k in Z_N",
    shape=("(μ − 1)·N", "N", "N"),
    alphabet="N",
    claim="= N",
    kind="aperiodic",
    letters={"μ": Letter("lpf(N + 1)", "μ is the least prime factor of N + 1")},
    where="N ≥ 2 and N mod 2 = 0",
    example={"N": 22},
    of_complete_codes=True,
    series=("μ = N + 1", "μ = 3"),
    holds=("μ",),
    series_names={"μ = N + 1": "N + 1 prime", "μ": "μ = {0}, as for N = {0}^k − 1"},
)
def florentine(N: int) -> QCSS:
    t = np.arange(N)
    flock = lru_cache(maxsize=8)(lambda a: outer_mod(t, a * (t + 1) % (N + 1) - 1, N))

    def make(indices: Indices) -> Residues:
        a_less_1, b = np.divmod(indices, N)
        flocks = np.stack([flock(a + 1) for a in a_less_1.tolist()])
        return sum_mod(flocks, ramps(b, N, N)[:, None, :], N)

    return on_demand(((least_factor(N + 1) - 1) * N, N, N), N, make)


@_further(
    "singer-window",
    "windows of an m-sequence",
    definition="C[a·q + b, k, t] = Tr₂(k·γ^(a·(N − 1) + t)) + Tr(b·[t]), b and k in GF(q), γ "
    "the generator of GF(q²), Tr₂ its trace, [t] the element whose integer is t mod q",
    shape=("q·⌊(q² − 1)/(N − 1)⌋", "q", "N"),
    alphabet="p",
    claim="= q",
    kind="aperiodic",
    where="q ≥ 3 and q − 1 ≤ N ≤ q + 1",
    defaults={"N": Default("q")},
    example={"p": 23, "n": 1, "N": 23},
    field_extension=2,
    holds=("N − q",),
    series_names={"": "N = q"},
)
def singer_window(p: int, n: int, N: int) -> QCSS:
    F, q = fields.field(p, n), p**n
    windows = sliding_window_view(np.tile(fields.field(p, 2 * n).traces, 3), N)
    logs = (q + 1) * F.logs  # to the base γ, since α = γ^(q + 1)
    by_place = _product_traces(F)[:, np.arange(N) % q]

    def make(indices: Indices) -> Residues:
        a, b = np.divmod(indices, q)
        flocks = windows[a[:, None] * (N - 1) + logs]
        flocks[:, 0] = 0  # k = 0 has no logarithm
        return sum_mod(flocks, by_place[b][:, None, :], p)

    return on_demand((q * ((q * q - 1) // (N - 1)), q, N), p, make)


@_further(
    "digit-ccc",
    "union of digit codes",
    definition=f"C[(a − 1)·p^d + b, k, t] = a·{DIGIT_TERMS}, a = 1..p − 1, digits to base p",
    origin=f"{_DERIVED} Sarkar, Li, Majhi and Liu (arXiv 2204.13538) announce unions of "
    "complete complementary codes over a small alphabet; theirs may differ.",
    shape=("(p − 1)·p^d", "p^d", "p^m"),
    alphabet="p",
    claim="= p^m",
    kind=BOTH_KINDS,
    where=f"p ≥ 3 and {DIGITS}",
    where_at_any_size="p ≥ 3 and d ≤ m",
    defaults=DIGIT_DEFAULTS,
    example={"p": 7, "m": 2, "d": 2},
    of_complete_codes=True,
    series_names={"": "d = m = 1, p → ∞", "m": "d = m = {0}, p → ∞"},
)
def digit_ccc(p: int, m: int, d: int) -> QCSS:
    return digit_codes(p, m, d, multipliers=p - 1)


# The rest are written as a user would write them, with only the public `family` and `field`.


def _listed(remark: str = "", **others: Any) -> Callable[[Builder], Builder]:
    origin = f"{_DERIVED} {remark}".strip()
    return catalogued(section=FURTHER, source=_SOURCE, origin=origin, field_extension=1, **others)


@_listed(
    "Liu, Guo and Liu (arXiv 2604.14042) announce a near-optimal set of this size; theirs may "
    "differ.",
    classes="K",
)
@family(
    name="interleaved cubic traces",
    shape=("K·q²", "K", "(q − 1)/K"),
    alphabet="max(p, 4)",
    claim="2√q + 1",
    where="p ≠ 3 and K > 1 and K | q − 1",
    example={"p": 31, "n": 1, "K": 2},
)
def cubic(p: int, n: int, K: int, members: Indices) -> Integers:
    """C[(e·q + b)·q + a, k, t] = s(e + k + K·t), e below K, a and b in GF(q), where s is
    Tr(x + a·x² + b·x³) at x = α^t, or T(β^t) + 2·Tr(a·x + b·x³) for p = 2
    """
    F = field(p, n)
    e, b, a = np.unravel_index(members[:, None, None], (K, F.q, F.q))
    t = (e + np.arange(F.q - 1).reshape(-1, K).T) % (F.q - 1)

    def term(coefficient: Integers, degree: int) -> Integers:
        return F.trace(F.multiply(coefficient, F.powers[degree * t % (F.q - 1)]))

    if p == 2:
        return F.ring_traces[t] + 2 * (term(a, 1) + term(b, 3))
    return F.traces[t] + term(a, 2) + term(b, 3)


@_listed(
    "Heng, Wang, Xie and Zhou (arXiv 2411.04445) announce families with M of order q³ and K of "
    "order q; whether d = 2 is one of them has not been checked.",
    classes=1,
)
@family(
    name="characters of polynomials",
    shape=("q^(d + 1)", "q", "q − 1"),
    alphabet="p",
    claim="= d·q",
    kind=("periodic", "aperiodic"),
    where="d ≤ q − 2",
    example={"p": 11, "n": 1, "d": 2},
)
def polynomial(p: int, n: int, d: int, members: Indices) -> Integers:
    """C[m, k, t] = Tr(k·f(x) + b·x) at x = α^t, f = a_0 + x + a_2·x² + … + a_d·x^d, where m has
    the digits b, a_0, a_2, …, a_d to base q
    """
    F = field(p, n)
    b, a_0, *higher = np.unravel_index(members[:, None], (F.q,) * (d + 1))[::-1]
    f = F.add(a_0, F.powers)
    for degree, a in enumerate(higher, start=2):
        f = F.add(f, F.multiply(a, F.powers[degree * np.arange(F.q - 1) % (F.q - 1)]))
    traces = F.trace(F.multiply(*np.ogrid[: F.q, : F.q]))  # of the product of any two elements
    return traces[f].swapaxes(1, 2) + traces[b, F.powers][:, None, :]


@_listed(
    "Wang, Heng and Li (arXiv 2503.13841) announce a large periodic family over a small alphabet; "
    "theirs may differ.",
    classes=1,
)
@family(
    name="affine maps less one row",
    shape=("q²", "q − 1", "q − 1"),
    alphabet="p",
    claim="q + 1",
    equality="n > 1",
    where="q ≥ 3",
    example={"p": 5, "n": 2},
)
def affine_short(p: int, n: int, members: Indices) -> Integers:
    """affine without the row k = 0"""
    return polynomial(p, n, 1, members)[:, 1:]


@_listed(classes=1)
@family(
    name="affine maps with Gauss sums",
    shape=("q(q − 1)", "q − 1", "q − 1"),
    alphabet="p(q − 1)",
    claim="= q",
    where="q ≥ 3",
    example={"p": 23, "n": 1},
)
def affine_gauss(p: int, n: int, members: Indices) -> Integers:
    """C[a·(q − 1) + j, k, t] = (q − 1)·Tr(k·(α^t + a)) + p·j·t, a in GF(q), k ≠ 0, j below q − 1"""
    q = p**n
    a, j = np.divmod(members, q - 1)
    return (q - 1) * affine_short(p, n, a * q) + p * j[:, None, None] * np.arange(q - 1)


@_listed(classes="⌊(q − 1)/Z⌋")
@family(
    name="shifted affine maps",
    shape=("q²·⌊(q − 1)/Z⌋", "q", "q − 1"),
    alphabet="p",
    claim="= q",
    kind=("periodic", "aperiodic"),
    zone="Z",
    where="Z ≤ q − 1",
    example={"p": 13, "n": 1, "Z": 4},
)
def affine_zone(p: int, n: int, Z: int, members: Indices) -> Integers:
    """C[e·q² + m, k, t] = affine[m, k, (t + e·Z) mod (q − 1)], e below ⌊(q − 1)/Z⌋"""
    q = p**n
    e, m = np.divmod(members, q * q)
    places = (np.arange(q - 1) + Z * e[:, None, None]) % (q - 1)
    return np.take_along_axis(polynomial(p, n, 1, m), places, axis=2)


@_listed(classes=1)
@family(
    name="affine maps under Doppler shifts",
    shape=("q", "q", "q − 1"),
    alphabet="p",
    claim="= q",
    kind=("periodic", "aperiodic"),
    doppler="q − 1",
    where="q ≥ 3",
    example={"p": 13, "n": 1},
)
def doppler_affine(p: int, n: int, members: Indices) -> Integers:
    """C[a, k, t] = Tr(k·(α^t + a)), a and k in GF(q)"""
    return polynomial(p, n, 1, members * p**n)


@_listed("arXiv 2505.11012 uses such rectangles.")
@family(
    name="quasi-Florentine rectangle",
    shape=("q(q + 1)", "q + 1", "q"),
    alphabet="q + 1",
    claim="q + 1",
    equality="n > 1",
    kind="aperiodic",
    where="q ≥ 3",
    example={"p": 2, "n": 4},
)
def quasi_florentine(p: int, n: int, members: Indices) -> Integers:
    """C[a·K + b, k, t] = k·f_a(t) + b·t, a in GF(q), b and k in Z_K, where f_a(t) is the integer
    of α^t + a, and f_a(q − 1) = q
    """
    F = field(p, n)
    a, b = np.divmod(members[:, None, None], F.q + 1)
    f = np.insert(F.add(F.powers, a), F.q - 1, F.q, axis=2)
    k, t = np.ogrid[: F.q + 1, : F.q]
    return k * f + b * t
