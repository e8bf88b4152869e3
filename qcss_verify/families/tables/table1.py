"""The paper's Table 1: the QCSS families of rows 1 to 18."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

import numpy as np

from ...algebra.fields import field
from ...algebra.integers import least_factor
from ...algebra.residues import Residues, ramps, sum_mod
from ...members import BuiltMembers, Indices, ProductMembers
from ...qcss import QCSS, on_demand, qcss_of
from .. import errata
from ..declaring import Letter, catalogue_family, declared_by
from ..family import RECONSTRUCTED, TABLE_1
from ..parameters.choices import Default, InterleavedFlock, Permutation, Subset, SubsetSize
from ..sequences import Sequences, interleaved, multiples, trace_terms
from . import table2

_PAPERS_OWN = "Luo et al."
_row = partial(
    catalogue_family, section=TABLE_1, origin=RECONSTRUCTED, source=table2.LISTED, field_extension=1
)

# Rows 1 to 8: a sequence set modulated by a difference set, or an almost difference set, D.

_product = partial(_row, product=True, classes=1)
_MIXED = "s_j(t) = (q − 1)·Tr(α^t) + p·j·t, j = 0..q − 2"
_NON_SQUARES = "α^d + 1 a nonzero non-square"
_LINE = "α^d + α^(d·q) = 1"


def _definition(sequence: str, condition: str) -> str:
    return f"{sequence}; each member has the row s(t)·exp(2πi·d·t/N) for every d with {condition}"


def _modulated(sequences: Sequences, D: Indices) -> QCSS:
    """Make the product set in which member m has the row s_m(t)·exp(2πi·d·t/N) for each d in D."""
    plain = BuiltMembers((sequences.M, 1, sequences.period), sequences.alphabet, sequences.make)
    return qcss_of(ProductMembers(plain, D))


def _shifted_logarithms(p: int, n: int) -> Sequences:
    F = field(p, n)
    return multiples(F.logs[F.add(F.powers, 1)], F.q - 2, F.q - 1)


def _mixed(p: int, n: int) -> Sequences:
    return table2.mixed_characters(p, n, r=p**n - 1)


def _of_trace(p: int, n: int, trace: int) -> Indices:
    """List the d with Tr(α^d) = trace."""
    return np.flatnonzero(field(p, n).traces == trace)


def _before_non_squares(p: int, n: int) -> Indices:
    """List the d for which α^d + 1 is a nonzero non-square."""
    F = field(p, n)
    return np.flatnonzero(F.logs[F.add(F.powers, 1)] % 2)


def _affine_line(p: int, n: int) -> Indices:
    """List the d with α^d + α^(d·q) = 1 in GF(q²)."""
    F = field(p, 2 * n)
    conjugates = F.powers[np.arange(F.q - 1) * p**n % (F.q - 1)]
    return np.flatnonzero(F.add(F.powers, conjugates) == 1)


@_product(
    1,
    "Family A on a Singer set",
    definition=_definition("s_a(t) = T(β^t) + 2·Tr(a·α^t), a in GF(q)", "Tr(α^d) = 0"),
    shape=("q", "q/2 − 1", "q − 1"),
    alphabet="4(q − 1)",
    claim="(q + √q)/2",
    equality="n mod 2 = 0",
    where="p = 2 and n ≥ 3",
    example={"n": 8},
    misprints=(errata.ROW_1_SHAPE, errata.ROW_1_ODD_DEGREE),
)
def row_1(p: int, n: int) -> QCSS:
    return _modulated(table2.family_a_coset(n), _of_trace(p, n, 0))


@_product(
    2,
    "Alltop on the squares",
    definition=_definition("s_m(t) = t³ + m·t, m in Z_p", "d a nonzero square mod p"),
    shape=("p", "(p − 1)/2", "p"),
    alphabet="p",
    claim="(p + √p)/2",
    where="p ≥ 5",
    example={"p": 197},
    field_extension=0,
)
def row_2(p: int) -> QCSS:
    return _modulated(table2.alltop(p), np.unique(np.arange(1, p) ** 2 % p))


@_product(
    3,
    "logarithms on non-squares",
    definition=_definition("s_c(t) = c·log(α^t + 1), c = 1..q − 2", _NON_SQUARES),
    shape=("q − 2", "(q − 1)/2", "q − 1"),
    alphabet="q − 1",
    claim="(q + 4√q + 3)/2",
    where="p ≥ 3",
    example={"p": 3, "n": 5},
    classes=None,
    orbit="2n",
)
def row_3(p: int, n: int) -> QCSS:
    return _modulated(_shifted_logarithms(p, n), _before_non_squares(p, n))


@_product(
    4,
    "logarithms on a line",
    definition=_definition("s_c(t) = c·log(α^t + 1) over GF(q²), c = 1..q² − 2", _LINE),
    shape=("q² − 2", "q", "q² − 1"),
    alphabet="q² − 1",
    claim="√q·(q + 3)",
    example={"p": 19, "n": 1},
    misprints=(errata.ROW_4_CLAIM,),
    field_extension=2,
    classes=None,
    orbit="4n",
)
def row_4(p: int, n: int) -> QCSS:
    return _modulated(_shifted_logarithms(p, 2 * n), _affine_line(p, n))


@_product(
    5,
    "characters on non-squares",
    definition=_definition(_MIXED, _NON_SQUARES),
    shape=("q − 1", "(q − 1)/2", "q − 1"),
    alphabet="p(q − 1)",
    claim="(q + √q)/2",
    where="p ≥ 3",
    example={"p": 3, "n": 5},
)
def row_5(p: int, n: int) -> QCSS:
    return _modulated(_mixed(p, n), _before_non_squares(p, n))


@_product(
    6,
    "characters on a hyperplane",
    definition=_definition(_MIXED, "Tr(α^d) = 1"),
    shape=("q − 1", "q/p", "q − 1"),
    alphabet="p(q − 1)",
    claim="q/√p",
    where="n ≥ 2",
    example={"p": 23, "n": 2},
    remarks={
        "For p = 2 the maximum is q/2, below the claim, so the measured ratio tends to 1 "
        "although the claimed one tends to √2.": "p = 2"
    },
    series=("n = 2", "p = 2", "p = 3"),
    holds=("n", "p"),
)
def row_6(p: int, n: int) -> QCSS:
    return _modulated(_mixed(p, n), _of_trace(p, n, 1))


@_product(
    7,
    "characters on a line",
    definition=_definition("s_j(t) = (q² − 1)·Tr(α^t) + p·j·t over GF(q²), j = 0..q² − 2", _LINE),
    shape=("q² − 1", "q", "q² − 1"),
    alphabet="p(q² − 1)",
    claim="q^(3/2)",
    equality="q > 2",
    example={"p": 5, "n": 2},
    remarks={
        "Table 1 prints an equality for n > 1. At q = 2 it is only a bound: the maximum is 2, "
        "below 2.828.": "q = 2"
    },
    field_extension=2,
)
def row_7(p: int, n: int) -> QCSS:
    return _modulated(_mixed(p, 2 * n), _affine_line(p, n))


@_product(
    8,
    "characters on a Singer set",
    definition=_definition(_MIXED, "Tr(α^d) = 0"),
    shape=("q − 1", "q/2 − 1", "q − 1"),
    alphabet="2(q − 1)",
    claim="= q/2",
    where="p = 2 and n ≥ 3",
    example={"n": 8},
)
def row_8(p: int, n: int) -> QCSS:
    return _modulated(_mixed(p, n), _of_trace(p, n, 0))


@_row(
    9,
    "additive characters",
    definition="C[a, d, t] = Tr((a + d)·α^t), a in GF(q), d in a subset of K elements",
    shape=("q", "K", "q − 1"),
    alphabet="p",
    claim="= (q + s)/2",
    letters={"s": Letter("|2K − q|", "s = |2K − q|")},
    choices=(SubsetSize(), Subset()),
    example={"p": 2, "n": 8, "K": 128},
    series=("K = ⌊q/2⌋",),
    holds=("K − ⌊q/2⌋",),
    optimal_while="s = o(q)",
    classes=1,
)
def row_9(p: int, n: int, K: int, subset: Sequence[int]) -> QCSS:
    F = field(p, n)
    terms = trace_terms(F.traces, F.logs[1:], F.q - 1)
    flock = cache(lambda: terms(np.array(subset or range(K))))
    return on_demand((F.q, K, F.q - 1), p, lambda a: sum_mod(terms(a)[:, None, :], flock(), p))


# Rows 10 to 16: Construction 1 on a sequence set of Table 2.


def _interleaving(
    row: int, sequences: Callable[..., Sequences], least_K: int, example: Mapping[str, int]
) -> Callable[..., QCSS]:
    """Declare an interleaved row.

    It keeps the alphabet, the claim, the conditions and the errata of its sequences.
    """
    source = declared_by(sequences)
    assert source is not None and source.classes is not None
    M, _, period = source.shape_texts
    phases = Default(
        1, optional=True, meaning="a number in 1..K that multiplies M", is_searched=False
    )
    changes = {
        "row": row,
        "section": TABLE_1,
        "name": f"interleaved {source.name}",
        "definition": f"C[i, k, t] = s_i(k + K·t) for {source.row}: {source.definition}",
        "source": _PAPERS_OWN,
        "parameters": {**source.declaration["parameters"], "phases": None, "K": None},
        "shape": (f"phases·({M})", "K", f"({period})/K"),
        "defaults": {**source.declaration.get("defaults", {}), "phases": phases},
        "choices": (InterleavedFlock(source.shape.at, condition=f"K | {period}"),),
        "example": example,
        "remarks": {
            "More than one phase is an extension of Construction 1 that is not in the paper.": (
                "phases > 1"
            )
        },
        "series": (f"K = {least_K}",),
        "series_names": {},
        "classes": f"phases·{source.classes.text}",
    }

    @catalogue_family(**{**source.declaration, **changes})
    def build(K: int, phases: int, **letters: int) -> QCSS:
        return interleaved(sequences(**letters), K, phases)

    return build


row_10 = _interleaving(10, table2.sidelnikov, 2, {"p": 3, "n": 7, "K": 2})
row_11 = _interleaving(11, table2.binary_kasami, 3, {"n": 14, "K": 3})
row_12 = _interleaving(12, table2.kasami, 2, {"p": 3, "n": 8, "K": 2})
row_13 = _interleaving(13, table2.family_a, 3, {"n": 10, "K": 3})
row_14 = _interleaving(14, table2.family_d, 2, {"n": 9, "K": 2})
row_15 = _interleaving(15, table2.chung_yang, 2, {"p": 101, "K": 2})
row_16 = _interleaving(16, table2.mixed_characters, 2, {"p": 2, "n": 10, "r": 1023, "K": 3})

# Rows 17 and 18: linear phases.

_LINEAR_PHASES = "C[(a, b), k, t] = (a·ρ(k) + b)·t, a = 1..μ − 1, b and k in Z_N"
_linear_row = partial(
    _row,
    source=_PAPERS_OWN,
    spelt_out=True,
    alphabet="N",
    claim="= N",
    choices=(Permutation(),),
    example={"N": 43},
    classes="μ − 1",
    **table2.BY_LEAST_FACTOR,
)


def _linear_phases(N: int, images: Sequence[int]) -> QCSS:
    """Member b·(μ − 1) + a − 1 has the row (a·ρ + b)·t for each ρ among the images."""
    multipliers, rho = least_factor(N) - 1, np.array(images)
    by_slope = cache(lambda: np.ascontiguousarray(ramps(np.arange(N), N, N)))

    def make(indices: Indices) -> Residues:
        b, a_less_1 = np.divmod(indices[:, None], multipliers)
        return by_slope()[((a_less_1 + 1) * rho + b) % N]

    return on_demand((multipliers * N, len(rho), N), N, make)


@_linear_row(
    17,
    "linear phases",
    definition=_LINEAR_PHASES,
    origin="As in the paper, whose claim is periodic. The aperiodic claim is derived here.",
    shape=("(μ − 1)·N", "N", "N"),
    where="N ≥ 3 and N mod 2 = 1",
    kind=("periodic", "aperiodic"),
    of_complete_codes=True,
)
def row_17(N: int, rho: Sequence[int]) -> QCSS:
    return _linear_phases(N, rho or range(N))


@_linear_row(
    18,
    "linear phases less one row",
    definition=f"{_LINEAR_PHASES}, without the row k = delete",
    origin="As in the paper.",
    shape=("(μ − 1)·N", "N − 1", "N"),
    where="N ≥ 3 and N mod 2 = 1 and 0 ≤ delete < N",
    defaults={"delete": Default(0, optional=True, meaning="the row left out,", is_searched=False)},
)
def row_18(N: int, rho: Sequence[int], delete: int) -> QCSS:
    return _linear_phases(N, [image for k, image in enumerate(rho or range(N)) if k != delete])
