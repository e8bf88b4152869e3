"""The catalogue entries of rows 9, 17 and 18."""

from dataclasses import replace

from ...algebra.surds import Surd
from .. import series
from ..builders.explicit import additive_characters, linear_phases
from ..family import MU, RECONSTRUCTED, TABLE_1, Family, Formula, always
from ..parameters.sizes import ODD_LENGTH, FieldSize
from ..parameters.table1_choices import DeletedRow, Permutation, Subset, SubsetSize

ROW_9 = Family(
    row=9,
    section=TABLE_1,
    name="additive characters",
    definition="C[a, d, t] = Tr((a + d)·α^t), a in GF(q), d in a subset of K elements",
    origin=RECONSTRUCTED,
    size=FieldSize(),
    choices=(SubsetSize(), Subset()),
    table_params={"p": 2, "n": 8, "K": 128},
    shape=Formula("(q, K, q − 1)", lambda v: (v.q, v.K, v.q - 1)),
    alphabet=Formula("p", lambda v: v.p),
    claim=Formula("(q + s)/2", lambda v: Surd(max(v.K, v.q - v.K))),
    letters=("s = |2K − q|",),
    equality=always,
    builder=additive_characters,
    series=(series.near_half(0),),
    series_through=lambda v: [series.near_half(v.K - v.q // 2)],
    classes=lambda v: 1,
)
ROW_17 = Family(
    row=17,
    section=TABLE_1,
    name="linear phases",
    definition="C[(a, b), k, t] = (a·ρ(k) + b)·t, a = 1..μ − 1, b and k in Z_N",
    origin="As in the paper, whose claim is periodic. The aperiodic claim is derived here.",
    spelt_out=always,
    size=ODD_LENGTH,
    choices=(Permutation(),),
    table_params={"N": 43},
    shape=Formula("((μ − 1)·N, N, N)", lambda v: ((v.mu - 1) * v.N, v.N, v.N)),
    alphabet=Formula("N", lambda v: v.N),
    claim=Formula("N", lambda v: Surd(v.N)),
    letters=(MU,),
    equality=always,
    kinds=("periodic", "aperiodic"),
    builder=linear_phases,
    field_extension=0,
    series=(series.PRIME_LENGTH, series.fixed_least_factor(3)),
    series_through=lambda v: [series.fixed_least_factor(v.mu)],
    classes=lambda v: v.mu - 1,
)
ROW_18 = replace(
    ROW_17,
    row=18,
    origin="As in the paper.",
    kinds=("periodic",),
    name="linear phases less one row",
    definition=f"{ROW_17.definition}, without the row k = delete",
    choices=(Permutation(), DeletedRow()),
    shape=Formula("((μ − 1)·N, N − 1, N)", lambda v: ((v.mu - 1) * v.N, v.N - 1, v.N)),
    builder=lambda v: linear_phases(v, v.delete),
)

ENTRIES = (ROW_9, ROW_17, ROW_18)
