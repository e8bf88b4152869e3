"""Every family by its row: 1 to 18 from Table 1, then S1 to S11 from Table 2."""

from numbers import Integral

from ..errors import InputError, shown
from .family import Family
from .tables.table1_explicit import ROW_9, ROW_17, ROW_18
from .tables.table1_interleaved import INTERLEAVED
from .tables.table1_modulated import MODULATED
from .tables.table2 import TABLE_2

__all__ = ["FAMILIES", "Family", "family"]

FAMILIES: dict[int | str, Family] = {
    entry.row: entry for entry in (*MODULATED, ROW_9, *INTERLEAVED, ROW_17, ROW_18, *TABLE_2)
}


def family(row: object) -> Family:
    """The family of 16, "16", "S3" or "s3"."""
    key: int | str | None = None
    if isinstance(row, str):
        text = row.strip().upper()
        key = int(text) if text.isdecimal() and len(text) < 10 else text
    elif isinstance(row, Integral) and not isinstance(row, bool):
        key = int(row)
    if key is None or key not in FAMILIES:
        numbered = [each for each in FAMILIES if isinstance(each, int)]
        named = [each for each in FAMILIES if isinstance(each, str)]
        raise InputError(
            f"the row must be one of {min(numbered)}..{max(numbered)}, or {named[0]}..{named[-1]} "
            f"for a sequence set, not {shown(row)}"
        )
    return FAMILIES[key]
