"""The catalogue entries of rows 10 to 16, each derived from its sequence set in Table 2."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from .. import series
from ..family import TABLE_1, Family, Formula
from ..parameters.table1_choices import InterleavedFlock, Phases
from ..parameters.values import Shape, Values
from . import table2

_EXTENSION = Formula(
    "More than one phase is an extension of Construction 1 that is not in the paper.",
    lambda v: v.phases > 1,
)


def interleaved_family(
    row: int, source: Family, shape_text: str, least_K: int, table_params: Mapping[str, int]
) -> Family:
    """Construction 1 on `source`, which keeps its alphabet, claim, errata and builder."""

    def shape(v: Values) -> Shape:
        M, _, period = source.shape.at(v)
        return v.phases * M, v.K, period // v.K

    def series_through(v: Values) -> Iterator[series.Series]:
        yield series.fixed_flock(v.K, v.phases)
        if "r" in source.parameters:
            yield from series.fixed_order(v.r, v.K, v.phases)

    classes = source.classes or (lambda v: source.shape.at(v)[0])
    return replace(
        source,
        row=row,
        section=TABLE_1,
        name=f"interleaved {source.name}",
        definition=f"C[i, k, t] = s_i(k + K·t) for {source.row}: {source.definition}",
        plain=False,
        choices=(*source.choices, Phases(), InterleavedFlock(source.shape.at)),
        table_params=table_params,
        shape=Formula(shape_text, shape),
        remarks=(*source.remarks, _EXTENSION),
        series=(series.fixed_flock(least_K),),
        series_through=series_through,
        classes=lambda v: v.phases * classes(v),
    )


ENTRIES = (
    interleaved_family(10, table2.SIDELNIKOV, "(q, K, (q − 1)/K)", 2, {"p": 3, "n": 7, "K": 2}),
    interleaved_family(11, table2.BINARY_KASAMI, "(√q, K, (q − 1)/K)", 3, {"n": 14, "K": 3}),
    interleaved_family(12, table2.ODD_KASAMI, "(√q, K, (q − 1)/K)", 2, {"p": 3, "n": 8, "K": 2}),
    interleaved_family(13, table2.FAMILY_A, "(q + 1, K, (q − 1)/K)", 3, {"n": 10, "K": 3}),
    interleaved_family(14, table2.FAMILY_D, "(q, K, 2(q − 1)/K)", 2, {"n": 9, "K": 2}),
    interleaved_family(15, table2.CHUNG_YANG, "(p, K, p(p − 1)/K)", 2, {"p": 101, "K": 2}),
    interleaved_family(
        16, table2.MIXED_CHARACTERS, "(r, K, (q − 1)/K)", 2, {"p": 2, "n": 10, "r": 1023, "K": 3}
    ),
)
