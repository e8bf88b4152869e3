"""Group the rows of a text into members, by its blank lines or by --flock."""

from collections import Counter

import numpy as np

from ...errors import InputError
from ..core.request import Request
from ..core.table import RawTable


def group_members(
    table: RawTable, after_blank: set[int], after_comment: set[int], request: Request
) -> None:
    """The two sets hold the numbers of the lines that follow a blank line or a comment."""
    assert table.lines is not None
    starts, sizes = _groups(table.lines, after_blank)
    if len(sizes) == 1 or max(sizes) == 1:
        _warn_of_comments(table.lines, after_comment, request)
        return
    equal = len(set(sizes)) == 1
    if equal and (request.flock in (None, sizes[0]) or request.transpose):
        request.assume(f"blank lines part the members, of {sizes[0]} lines each")
        table.reshape_rows((len(sizes), sizes[0]))
        return
    K = request.flock or Counter(sizes).most_common(1)[0][0]
    for start, size in zip(starts, sizes, strict=True):
        group = f"the group from line {table.lines[start]} has {size} rows"
        if request.flock is None and size != K:
            raise InputError(
                f"blank lines part the members, but {group} and another has {K}. If the blank "
                "lines mean nothing, give --flock"
            )
        if size % K and not request.transpose:
            raise InputError(f"--flock {K} contradicts the blank lines: {group}")
    request.warn(f"--flock {K} overrides the blank lines, which part the rows otherwise")


def _groups(lines: np.ndarray, openers: set[int]) -> tuple[list[int], list[int]]:
    """The first row and the size of each group. One line may hold several rows."""
    opens = np.isin(lines, list(openers)) & (np.diff(lines, prepend=0) > 0)
    opens[0] = True
    starts = np.flatnonzero(opens)
    return starts.tolist(), np.diff(starts, append=len(lines)).tolist()


def _warn_of_comments(lines: np.ndarray, after_comment: set[int], request: Request) -> None:
    _, sizes = _groups(lines, after_comment)
    if request.flock is None and len(sizes) > 1 and len(set(sizes)) == 1 and sizes[0] > 1:
        request.warn(
            f"comments part the rows into groups of {sizes[0]}, but only blank lines part "
            f"members. If the groups are members, give --flock {sizes[0]}"
        )
