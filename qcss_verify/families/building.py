"""The public way to build a set."""

from ..qcss import QCSS
from .cases import resolve


def build(row: int | str, **params: object) -> QCSS:
    """The set of a row of Table 1 (1 to 18) or Table 2 ("S1" to "S11").

    Parameters go by the paper's letters, and `q` may stand for `p` and `n`. Members are made when
    they are asked for. Inadmissible parameters raise a ValueError that offers nearby ones.

    >>> build(17, N=9)
    QCSS(shape=(18, 9, 9), alphabet=9)
    """
    return resolve(row, params).build()
