"""The catalogue entries of four QCSS families that are not in the paper."""

from fractions import Fraction

from ...algebra.integers import is_prime, least_factor
from ...algebra.surds import Surd
from ..builders import coincidences
from ..builders.complementary import digit_codes
from ..family import Family, Formula, always
from ..parameters.choices import Number
from ..parameters.sizes import FieldSize, WholeSize
from ..parameters.values import Values
from ..series import Series
from .classical import BOTH_KINDS, DIGIT_TERMS, FLOCK_DIGITS, LENGTH_DIGITS

_DERIVED = "Derived here, and not taken from a paper."
_P_LETTERS = Formula("p", lambda v: v.p)
_Q = Formula("q", lambda v: Surd(v.q))


def _fixed_rectangle(mu: int) -> Series:
    return Series(
        f"μ = {mu}, as for N = {mu}^k − 1",
        lambda v: least_factor(v.N + 1) == mu,
        members_per_row=Fraction(mu - 1),
        of_complete_codes=True,
    )


def _window(offset: int) -> Series:
    name = {-1: "N = q − 1", 0: "N = q", 1: "N = q + 1"}[offset]
    return Series(name, choices=lambda v: {"N": v.q + offset})


def _all_digits(m: int) -> Series:
    return Series(f"d = m = {m}, p → ∞", choices=lambda v: {"m": m, "d": m})


def _windows(v: Values) -> int:
    return int((v.q**2 - 1) // (v.N - 1))


ENTRIES = (
    Family(
        row="affine",
        name="characters of affine maps",
        definition="C[a·q + b, k, t] = Tr(k·(α^t + a) + b·α^t), a, b and k in GF(q)",
        origin=f"{_DERIVED} Heng, Wang, Xie and Zhou (arXiv 2411.04445) announce periodic "
        "families with M of order K²; whether this is one of them has not been checked.",
        size=FieldSize(least_q=3),
        table_params={"p": 23, "n": 1},
        shape=Formula("(q², q, q − 1)", lambda v: (v.q**2, v.q, v.q - 1)),
        alphabet=_P_LETTERS,
        claim=_Q,
        equality=always,
        kinds=("periodic", "aperiodic"),
        builder=coincidences.affine,
        classes=lambda v: 1,
    ),
    Family(
        row="florentine",
        name="Florentine rectangle",
        definition="C[(a − 1)·N + b, k, t] = k·f_a(t) + b·t, f_a(t) = (a·(t + 1) mod (N + 1)) − 1, "
        "a = 1..μ − 1, b and k in Z_N",
        origin=_DERIVED,
        size=WholeSize("N", least=2, step=2),
        table_params={"N": 22},
        shape=Formula("((μ − 1)·N, N, N)", lambda v: ((least_factor(v.N + 1) - 1) * v.N, v.N, v.N)),
        alphabet=Formula("N", lambda v: v.N),
        claim=Formula("N", lambda v: Surd(v.N)),
        letters=("μ is the least prime factor of N + 1",),
        equality=always,
        kinds=("aperiodic",),
        builder=coincidences.florentine,
        field_extension=0,
        series=(Series("N + 1 prime", lambda v: is_prime(v.N + 1)), _fixed_rectangle(3)),
        series_through=lambda v: [_fixed_rectangle(least_factor(v.N + 1))],
    ),
    Family(
        row="singer-window",
        name="windows of an m-sequence",
        definition="C[a·q + b, k, t] = Tr₂(k·γ^(a·(N − 1) + t)) + Tr(b·[t]), b and k in GF(q), γ "
        "the generator of GF(q²), Tr₂ its trace, [t] the element whose integer is t mod q",
        origin=_DERIVED,
        size=FieldSize(least_q=3),
        choices=(
            Number(
                "N",
                "N is q − 1, q or q + 1 (default q)",
                lambda v: range(v.q - 1, v.q + 2),
                default=lambda v: v.q,
            ),
        ),
        table_params={"p": 23, "n": 1, "N": 23},
        shape=Formula("(q·⌊(q² − 1)/(N − 1)⌋, q, N)", lambda v: (v.q * _windows(v), v.q, v.N)),
        alphabet=_P_LETTERS,
        claim=_Q,
        equality=always,
        kinds=("aperiodic",),
        builder=coincidences.singer_window,
        field_extension=2,
        series=(_window(0),),
        series_through=lambda v: [_window(v.N - v.q)],
    ),
    Family(
        row="digit-ccc",
        name="union of digit codes",
        definition=f"C[(a − 1)·p^d + b, k, t] = a·{DIGIT_TERMS}, a = 1..p − 1, digits to base p",
        origin=f"{_DERIVED} Sarkar, Li, Majhi and Liu (arXiv 2204.13538) announce unions of "
        "complete complementary codes over a small alphabet; theirs may differ.",
        size=FieldSize(least_p=3, only_n=1),
        choices=(LENGTH_DIGITS, FLOCK_DIGITS),
        table_params={"p": 7, "m": 2, "d": 2},
        shape=Formula(
            "((p − 1)·p^d, p^d, p^m)", lambda v: ((v.p - 1) * v.p**v.d, v.p**v.d, v.p**v.m)
        ),
        alphabet=_P_LETTERS,
        claim=Formula("p^m", lambda v: Surd(v.p**v.m)),
        equality=always,
        kinds=BOTH_KINDS,
        builder=lambda v: digit_codes(v.p, v.m, v.d, multipliers=v.p - 1),
        field_extension=0,
        series=(_all_digits(1),),
        series_through=lambda v: [_all_digits(v.m)],
    ),
)
