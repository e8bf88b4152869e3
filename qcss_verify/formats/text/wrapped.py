"""Matrices too wide for MATLAB's window."""

import itertools
import re
from collections.abc import Sequence

from ...errors import InputError
from ..core.request import Request

_COLUMNS = re.compile(r"\s*Columns? ([0-9]{1,9})(?: (?:through|to|and) [0-9]+)?:?\s*")


def unwrapped(lines: Sequence[str | None], request: Request) -> Sequence[str | None]:
    """Rejoin a matrix that MATLAB printed in parts, under "Columns 1 through 8" and so on."""
    joined = list(lines)
    first_part: list[int] = []
    for start, line in enumerate(lines):
        if not line or not (match := _COLUMNS.fullmatch(line)):
            continue
        following = itertools.dropwhile(lambda i: not lines[i], range(start + 1, len(lines)))
        part = list(
            itertools.takewhile(
                lambda i: lines[i] and not _COLUMNS.fullmatch(lines[i] or ""), following
            )
        )
        joined[start] = ""
        if match[1] == "1":
            first_part = part
            continue
        width = len((joined[first_part[0]] or "").split()) if first_part else 0
        if len(part) != len(first_part) or int(match[1]) != width + 1:
            raise InputError(f"line {start + 1}: these columns do not continue the rows above")
        for target, source in zip(first_part, part, strict=True):
            joined[target], joined[source] = f"{joined[target]} {lines[source]}", ""
        request.assume('the parts under "Columns …" are joined side by side')
    return joined
