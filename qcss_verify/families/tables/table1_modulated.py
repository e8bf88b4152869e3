"""The catalogue entries of rows 1 to 8."""

from fractions import Fraction
from functools import partial

from ...algebra.surds import Surd
from .. import errata, series
from ..builders import sequences
from ..builders.modulation import affine_line, before_non_squares, modulated, of_trace, squares
from ..family import RECONSTRUCTED, TABLE_1, Family, Formula, always
from ..parameters.sizes import FieldSize
from ..parameters.values import Values, field_values

_HALF = Fraction(1, 2)
_HALF_Q_PLUS_ROOT = Formula("(q + √q)/2", lambda v: Surd(_HALF * v.q, _HALF, v.q))
_MIXED_LETTERS = Formula("p(q − 1)", lambda v: v.p * (v.q - 1))
_MIXED = "s_j(t) = (q − 1)·Tr(α^t) + p·j·t, j = 0..q − 2"
_NON_SQUARES = "α^d + 1 a nonzero non-square"
_LINE = "α^d + α^(d·q) = 1"

_product = partial(Family, section=TABLE_1, origin=RECONSTRUCTED, product=True)


def _definition(sequence: str, condition: str) -> str:
    return f"{sequence}; each member has the row s(t)·exp(2πi·d·t/N) for every d with {condition}"


def _squared(v: Values) -> Values:
    return field_values(v.p, 2 * v.n)


def _mixed(v: Values) -> sequences.Sequences:
    return sequences.mixed_characters(v.with_(r=v.q - 1))


ENTRIES = (
    _product(
        row=1,
        name="Family A on a Singer set",
        definition=_definition("s_a(t) = T(β^t) + 2·Tr(a·α^t), a in GF(q)", "Tr(α^d) = 0"),
        size=FieldSize(only_p=2, least_n=3),
        table_params={"n": 8},
        shape=Formula("(q, q/2 − 1, q − 1)", lambda v: (v.q, v.q // 2 - 1, v.q - 1)),
        alphabet=Formula("4(q − 1)", lambda v: 4 * (v.q - 1)),
        claim=_HALF_Q_PLUS_ROOT,
        equality=lambda v: v.n % 2 == 0,
        misprints=(errata.ROW_1_SHAPE, errata.ROW_1_ODD_DEGREE),
        builder=lambda v: modulated(sequences.family_a_coset(v), of_trace(v, 0)),
        classes=lambda v: 1,
    ),
    _product(
        row=2,
        name="Alltop on the squares",
        definition=_definition("s_m(t) = t³ + m·t, m in Z_p", "d a nonzero square mod p"),
        size=FieldSize(least_p=5, only_n=1),
        table_params={"p": 197},
        shape=Formula("(p, (p − 1)/2, p)", lambda v: (v.p, v.p // 2, v.p)),
        alphabet=Formula("p", lambda v: v.p),
        claim=Formula("(p + √p)/2", _HALF_Q_PLUS_ROOT.at),
        builder=lambda v: modulated(sequences.alltop(v), squares(v)),
        field_extension=0,
        series=(series.GROWING_P,),
        classes=lambda v: 1,
    ),
    _product(
        row=3,
        name="logarithms on non-squares",
        definition=_definition("s_c(t) = c·log(α^t + 1), c = 1..q − 2", _NON_SQUARES),
        size=FieldSize(least_p=3),
        table_params={"p": 3, "n": 5},
        shape=Formula("(q − 2, (q − 1)/2, q − 1)", lambda v: (v.q - 2, v.q // 2, v.q - 1)),
        alphabet=Formula("q − 1", lambda v: v.q - 1),
        claim=Formula("(q + 4√q + 3)/2", lambda v: Surd(_HALF * (v.q + 3), 2, v.q)),
        builder=lambda v: modulated(sequences.shifted_logarithm(v), before_non_squares(v)),
        orbit=lambda v: 2 * v.n,
    ),
    _product(
        row=4,
        name="logarithms on a line",
        definition=_definition("s_c(t) = c·log(α^t + 1) over GF(q²), c = 1..q² − 2", _LINE),
        size=FieldSize(),
        table_params={"p": 19, "n": 1},
        shape=Formula("(q² − 2, q, q² − 1)", lambda v: (v.q**2 - 2, v.q, v.q**2 - 1)),
        alphabet=Formula("q² − 1", lambda v: v.q**2 - 1),
        claim=Formula("√q·(q + 3)", lambda v: Surd(0, v.q + 3, v.q)),
        misprints=(errata.ROW_4_CLAIM,),
        builder=lambda v: modulated(sequences.shifted_logarithm(_squared(v)), affine_line(v)),
        field_extension=2,
        orbit=lambda v: 4 * v.n,
    ),
    _product(
        row=5,
        name="characters on non-squares",
        definition=_definition(_MIXED, _NON_SQUARES),
        size=FieldSize(least_p=3),
        table_params={"p": 3, "n": 5},
        shape=Formula("(q − 1, (q − 1)/2, q − 1)", lambda v: (v.q - 1, v.q // 2, v.q - 1)),
        alphabet=_MIXED_LETTERS,
        claim=_HALF_Q_PLUS_ROOT,
        builder=lambda v: modulated(_mixed(v), before_non_squares(v)),
        classes=lambda v: 1,
    ),
    _product(
        row=6,
        name="characters on a hyperplane",
        definition=_definition(_MIXED, "Tr(α^d) = 1"),
        size=FieldSize(least_n=2),
        table_params={"p": 23, "n": 2},
        shape=Formula("(q − 1, q/p, q − 1)", lambda v: (v.q - 1, v.q // v.p, v.q - 1)),
        alphabet=_MIXED_LETTERS,
        claim=Formula("q/√p", lambda v: Surd(0, v.q // v.p, v.p)),
        remarks=(
            Formula(
                "For p = 2 the maximum is q/2, below the claim, so the measured ratio tends to 1 "
                "although the claimed one tends to √2.",
                lambda v: v.p == 2,
            ),
        ),
        builder=lambda v: modulated(_mixed(v), of_trace(v, 1)),
        series=(series.fixed_degree(2), *map(series.fixed_characteristic, (2, 3))),
        series_through=lambda v: [series.fixed_degree(v.n), series.fixed_characteristic(v.p)],
        classes=lambda v: 1,
    ),
    _product(
        row=7,
        name="characters on a line",
        definition=_definition(
            "s_j(t) = (q² − 1)·Tr(α^t) + p·j·t over GF(q²), j = 0..q² − 2", _LINE
        ),
        size=FieldSize(),
        table_params={"p": 5, "n": 2},
        shape=Formula("(q² − 1, q, q² − 1)", lambda v: (v.q**2 - 1, v.q, v.q**2 - 1)),
        alphabet=Formula("p(q² − 1)", lambda v: v.p * (v.q**2 - 1)),
        claim=Formula("q^(3/2)", lambda v: Surd(0, v.q, v.q)),
        equality=lambda v: v.q > 2,
        remarks=(
            Formula(
                "Table 1 prints an equality for n > 1. At q = 2 it is only a bound: the maximum "
                "is 2, below 2.828.",
                lambda v: v.q == 2,
            ),
        ),
        builder=lambda v: modulated(_mixed(_squared(v)), affine_line(v)),
        field_extension=2,
        classes=lambda v: 1,
    ),
    _product(
        row=8,
        name="characters on a Singer set",
        definition=_definition(_MIXED, "Tr(α^d) = 0"),
        size=FieldSize(only_p=2, least_n=3),
        table_params={"n": 8},
        shape=Formula("(q − 1, q/2 − 1, q − 1)", lambda v: (v.q - 1, v.q // 2 - 1, v.q - 1)),
        alphabet=Formula("2(q − 1)", _MIXED_LETTERS.at),
        claim=Formula("q/2", lambda v: Surd(v.q // 2)),
        equality=always,
        builder=lambda v: modulated(_mixed(v), of_trace(v, 0)),
        classes=lambda v: 1,
    ),
)
