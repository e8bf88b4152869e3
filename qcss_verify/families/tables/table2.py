"""The catalogue entries of Table 2: the sequence sets S1 to S11."""

from functools import partial

from ...algebra.surds import Surd
from .. import errata, series
from ..builders import sequences
from ..builders.interleaving import Folded
from ..family import MU, RECONSTRUCTED, TABLE_2, Family, Formula
from ..parameters.sizes import ODD_LENGTH, FieldSize
from ..parameters.table1_choices import CharacterOrder

_sequence_set = partial(Family, section=TABLE_2, origin=RECONSTRUCTED, plain=True)
_ODD_PRIME = FieldSize(least_p=3, only_n=1)
_P_LETTERS = Formula("p", lambda v: v.p)
_QUATERNARY = Formula("4", lambda v: 4)
_ROOT_Q_PLUS_1 = Formula("√q + 1", lambda v: Surd(1, 1, v.q))
_KASAMI = "s_a(t) = Tr(α^t) + Tr_m(a·α^((√q + 1)·t)), a in GF(√q), Tr_m the trace of GF(√q)"
_KASAMI_SHAPE = Formula("(√q, 1, q − 1)", lambda v: (v.root_q, 1, v.q - 1))

POWER_RESIDUE = _sequence_set(
    row="S1",
    name="power residue",
    definition="s_c(t) = c·log t, c = 1..p − 2",
    size=_ODD_PRIME,
    table_params={"p": 251},
    shape=Formula("(p − 2, 1, p)", lambda v: (v.p - 2, 1, v.p)),
    alphabet=Formula("p − 1", lambda v: v.p - 1),
    claim=Formula("√p + 2", lambda v: Surd(2, 1, v.p)),
    builder=Folded(sequences.power_residue),
    series=(series.GROWING_P,),
)
ALLTOP = _sequence_set(
    row="S2",
    name="Alltop",
    definition="s_m(t) = t³ + m·t, m in Z_p",
    size=FieldSize(least_p=5, only_n=1),
    table_params={"p": 509},
    shape=Formula("(p, 1, p)", lambda v: (v.p, 1, v.p)),
    alphabet=_P_LETTERS,
    claim=Formula("√p", lambda v: Surd(0, 1, v.p)),
    builder=Folded(sequences.alltop),
    field_extension=0,
    series=(series.GROWING_P,),
    classes=lambda v: 1,
)
FRANK = _sequence_set(
    row="S3",
    name="Frank",
    definition="s_u(t) = u·⌊t/p⌋·(t mod p), u = 1..p − 1",
    size=_ODD_PRIME,
    table_params={"p": 61},
    shape=Formula("(p − 1, 1, p²)", lambda v: (v.p - 1, 1, v.p**2)),
    alphabet=_P_LETTERS,
    claim=Formula("p", lambda v: Surd(v.p)),
    builder=Folded(sequences.frank),
    field_extension=0,
    series=(series.GROWING_P,),
)
CHIRP = _sequence_set(
    row="S4",
    name="chirp",
    definition="s_u(t) = u·t·(t + 1)/2, u = 1..μ − 1",
    size=ODD_LENGTH,
    table_params={"N": 251},
    shape=Formula("(μ − 1, 1, N)", lambda v: (v.mu - 1, 1, v.N)),
    alphabet=Formula("N", lambda v: v.N),
    claim=Formula("√N", lambda v: Surd(0, 1, v.N)),
    letters=(MU,),
    misprints=(errata.CHIRP_SIZE,),
    builder=Folded(sequences.chirp),
    field_extension=0,
    series=(series.PRIME_LENGTH, series.fixed_least_factor(3)),
    series_through=lambda v: [series.fixed_least_factor(v.mu)],
)
SIDELNIKOV = _sequence_set(
    row="S5",
    name="Sidelnikov",
    definition="s_a(t) = Tr(α^t + a·α^(2t)), a in GF(q)",
    size=FieldSize(least_p=3),
    table_params={"p": 3, "n": 6},
    shape=Formula("(q, 1, q − 1)", lambda v: (v.q, 1, v.q - 1)),
    alphabet=_P_LETTERS,
    claim=_ROOT_Q_PLUS_1,
    builder=Folded(sequences.sidelnikov),
    classes=lambda v: 1,
)
BINARY_KASAMI = _sequence_set(
    row="S6",
    name="small Kasami",
    definition=_KASAMI,
    size=FieldSize(only_p=2, least_n=2, even_n=True),
    table_params={"n": 12},
    shape=_KASAMI_SHAPE,
    alphabet=Formula("2", lambda v: 2),
    claim=_ROOT_Q_PLUS_1,
    misprints=(errata.KASAMI_SIZE,),
    builder=Folded(sequences.kasami),
    classes=lambda v: 1,
)
ODD_KASAMI = _sequence_set(
    row="S7",
    name="p-ary Kasami",
    definition=_KASAMI,
    size=FieldSize(least_p=3, least_n=2, even_n=True),
    table_params={"p": 3, "n": 8},
    shape=_KASAMI_SHAPE,
    alphabet=_P_LETTERS,
    claim=_ROOT_Q_PLUS_1,
    builder=Folded(sequences.kasami),
    classes=lambda v: 1,
)
FAMILY_A = _sequence_set(
    row="S8",
    name="Family A",
    definition="s_a(t) = T(β^t) + 2·Tr(a·α^t), a in GF(q), and one more member 2·Tr(α^t)",
    size=FieldSize(only_p=2, least_n=2),
    table_params={"n": 10},
    shape=Formula("(q + 1, 1, q − 1)", lambda v: (v.q + 1, 1, v.q - 1)),
    alphabet=_QUATERNARY,
    claim=_ROOT_Q_PLUS_1,
    builder=Folded(sequences.family_a),
    classes=lambda v: 2,
)
FAMILY_D = _sequence_set(
    row="S9",
    name="Family D",
    definition="s_(a,c)(t) = T(β^t) + 2·Tr(a·α^t) + 2t·(Tr(δ·α^t) + c), Tr(a) = 0, c in {0, 1}, "
    "δ the least element of trace 1",
    size=FieldSize(only_p=2, least_n=2),
    table_params={"n": 9},
    shape=Formula("(q, 1, 2(q − 1))", lambda v: (v.q, 1, 2 * (v.q - 1))),
    alphabet=_QUATERNARY,
    claim=Formula("√(2q) + 2", lambda v: Surd(2, 1, 2 * v.q)),
    builder=Folded(sequences.family_d),
    # Its n + 1 rows meet every member, and not only the later ones, so they count twice.
    classes=lambda v: min(2 * (v.n + 1), v.q // 2),
)
CHUNG_YANG = _sequence_set(
    row="S10",
    name="Chung-Yang",
    definition="s_a(t) = t·(α^t + a), a in Z_p",
    size=_ODD_PRIME,
    table_params={"p": 67},
    shape=Formula("(p, 1, p(p − 1))", lambda v: (v.p, 1, v.p * (v.p - 1))),
    alphabet=_P_LETTERS,
    claim=Formula("p", lambda v: Surd(v.p)),
    builder=Folded(sequences.chung_yang),
    series=(series.GROWING_P,),
    classes=lambda v: 1,
)
MIXED_CHARACTERS = _sequence_set(
    row="S11",
    name="mixed characters",
    origin="The paper spells out r = q − 1. For other r this is a reconstruction.",
    spelt_out=lambda v: v.r == v.q - 1,
    definition="s_j(t) = r·Tr(α^t) + p·j·t, j = 0..r − 1",
    size=FieldSize(),
    choices=(CharacterOrder(),),
    table_params={"p": 2, "n": 10, "r": 1023},
    shape=Formula("(r, 1, q − 1)", lambda v: (v.r, 1, v.q - 1)),
    alphabet=Formula("p·r", lambda v: v.p * v.r),
    claim=Formula("√q", lambda v: Surd(0, 1, v.q)),
    misprints=(errata.MIXED_INDEX,),
    builder=Folded(sequences.mixed_characters),
    series=(series.Series("r = q − 1"),),
    series_through=lambda v: series.fixed_order(v.r),
    classes=lambda v: 1,
)

ENTRIES = (
    *(POWER_RESIDUE, ALLTOP, FRANK, CHIRP, SIDELNIKOV, BINARY_KASAMI, ODD_KASAMI),
    *(FAMILY_A, FAMILY_D, CHUNG_YANG, MIXED_CHARACTERS),
)
