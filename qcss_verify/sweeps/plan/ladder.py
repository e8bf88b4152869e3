"""Chooses the cases, called rungs, that a row measures as it climbs its optimal path.

They follow from the catalogue's formulas alone, so every run on every machine climbs the same ones.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from math import inf, prod, sqrt
from numbers import Real
from typing import NamedTuple

from ...bounds import best_bound, reference_bound, welch_bound
from ...errors import InputError, TooLargeError, excerpt
from ...families.parameters.sizes import MAX_DEGREE, ascending
from ...families.paths import Path
from ...families.resolve import Case
from ...verification.result import Result

STEP = 2  # from one rung to the next, M·K·N grows by at least this factor
_LOOK_AHEAD = 64  # the next rung is sought among the cases up to this many times as large
# A letter of the alphabet, in the tables and the exact witness, costs about so many products.
_LETTER_WORK = 30
_MOST_PROBED = 16  # sizes from each power of 2 on, in the search for a case of a path


class _Candidate(NamedTuple):
    case: Case
    entries: int
    work: float
    reaches: bool  # whether its claimed ratio is at most the target


def target_of(until: object) -> float:
    """Read the ratio at which rows stop climbing, from a number or its text."""
    if isinstance(until, str) and re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,20})?", until.strip()):
        until = float(until)
    if not isinstance(until, Real) or not 1 < until < 1e9:  # type: ignore[operator]
        raise InputError(f"until must be a ratio above 1, such as 1.01, not {excerpt(until)}")
    return float(until)


def claimed_ratio(case: Case, kind: str) -> float:
    """Return the claim over the bound of `reference_bound`, or infinity if either is lacking."""
    if kind not in case.kinds or case.family.claim is None:
        return inf
    if (scope := case.scope_with(kind)).is_aperiodic:
        best = best_bound(case.shape, scope, case.alphabet)
        bound = best.value if best else None
    else:  # the other bounds are slow to compute, and this is asked for every case of a path
        bound = welch_bound(case.shape, scope)
    return case.claim.value / bound if bound else inf


def can_reach(path: Path, until: float) -> bool:
    """Tell whether one of a few cases of doubling size has a claimed ratio of at most `until`.

    That answers for most paths, in far less time than SymPy takes to load.
    """
    with suppress(TooLargeError):
        for degree in range(1, MAX_DEGREE):
            sizes = islice(ascending(path.size, 2**degree), _MOST_PROBED)
            case = next(filter(None, map(path.case_at, sizes)), None)
            if case and claimed_ratio(case, path.kind) <= until:
                return True
    return False


def has_reached(result: Result, until: float) -> bool:
    """Tell whether a result's measured and claimed ratios are both at most `until`."""
    bound = reference_bound(result)
    if not bound or result.claimed is None:
        return False
    return max(result.theta_max, result.claimed) / bound <= until


def work(case: Case) -> float:
    """Estimate the products that a measurement takes. This only ranks the cases of one row."""
    return case.classes * prod(case.built_shape) / case.orbit + _LETTER_WORK * case.alphabet


def rungs(path: Path, until: float | None = None) -> Iterator[Case | None]:
    """Yield cases of growing size.

    None marks a step of the search, at which the caller may stop.
    """
    cases = path.cases()
    ahead: list[_Candidate] = []
    last = 0  # the entries of the last rung
    while True:
        for case in cases:
            reaches = until is not None and claimed_ratio(case, path.kind) <= until
            ahead.append(_Candidate(case, prod(case.shape), work(case), reaches))
            yield None
            if ahead[-1].entries > _LOOK_AHEAD * last:
                break
        rung = _next_rung(ahead, last)
        if rung is None:
            return
        yield rung.case
        last = rung.entries
        ahead = [each for each in ahead if each.entries > last]
        # If the row climbs on, its measured ratio has missed the target, so that is no longer aimed
        # at.
        if rung.reaches:
            until = None
            ahead = [each._replace(reaches=False) for each in ahead]


def _next_rung(ahead: list[_Candidate], last: int) -> _Candidate | None:
    # Ranking by work/√entries favours the larger of two cases that cost the same for each entry.
    # So row 3 takes q = 3⁹, and not 97², which is half as large for half the work.
    rung = min(
        (each for each in ahead if each.entries >= STEP * last),
        key=lambda each: each.work / sqrt(each.entries),
        default=None,
    )
    # The cheapest case that reaches the target takes the place of a rung that would overshoot it,
    # and of one that would fall just short.
    goal = min((each for each in ahead if each.reaches), key=lambda each: each.work, default=None)
    if goal and (rung is None or goal.work <= STEP * rung.work):
        return goal
    return rung
