"""The members that --select names."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .. import limits
from ..errors import InputError, shown, whole_number
from ..qcss import Indices

_SPAN = re.compile(r"\s*([0-9]{1,18})\s*(?:\.\.\s*([0-9]{1,18})\s*)?")


@dataclass(frozen=True)
class Selection:
    """Inclusive spans of members, in the order given."""

    spans: tuple[tuple[int, int], ...]

    @classmethod
    def parse(cls, select: str | Iterable[int]) -> "Selection":
        if isinstance(select, str):
            spans = [_span(part) for part in select.split(",")]
        elif isinstance(select, Iterable) and not isinstance(select, bytes):
            some = itertools.islice(select, limits.MAX_MEMBERS + 1)
            spans = [(whole_number("a member in --select", m, least=0),) * 2 for m in some]
        else:
            raise InputError(f'--select must be like "0,3,5..9" or a list, not {shown(select)}')
        if not spans:
            raise InputError("--select names no member")
        for (_, last), (first, _) in itertools.pairwise(sorted(spans)):
            if first <= last:
                raise InputError(f"--select names member {shown(first)} twice")
        return cls(tuple(spans))

    def indices(self, count: int) -> Indices:
        """The chosen indices among `count` members."""
        largest = max(last for _, last in self.spans)
        if largest >= count:
            raise InputError(
                f"--select names member {shown(largest)}, but the file has only members "
                f"0..{count - 1}"
            )
        return np.concatenate([np.arange(first, last + 1) for first, last in self.spans])


def _span(text: str) -> tuple[int, int]:
    match = _SPAN.fullmatch(text)
    if not match:
        raise InputError(
            f"--select takes members counted from 0, as in 15..32 or 0,3,5..9, not {shown(text)}"
        )
    first, last = int(match[1]), int(match[2] or match[1])
    if last < first:
        raise InputError(f"--select {first}..{last} runs backwards")
    return first, last
