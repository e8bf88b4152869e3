"""The sets that a design must beat: the catalogue's nearest, and the user's, fitted to a goal."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

import numpy as np

from ..correlation.peak_power import with_low_pmepr
from ..errors import InputError, TooLargeError
from ..families.case import Case
from ..families.catalogue import FAMILIES
from ..families.sequences import cut
from ..lookup.best_fits import best_cases
from ..lookup.requirements import Requirements
from ..qcss import QCSS
from .goal import Goal, are_balanced

_MOST_CUT = 8  # of the cases of another length are measured
_POOL_FACTOR = 8  # So many times M members are looked at, to find M that are balanced.


def fitted(qcss: QCSS, goal: Goal, may_turn_rows: bool = True) -> QCSS:
    """Cut a set to the goal's length, and take its first M members over the goal's alphabet.

    Where the goal has constraints, it takes balanced members first, and tries known row phases.
    """
    (M, K, N), A = qcss.shape, qcss.alphabet
    if A is None or goal.alphabet % A:
        raise InputError(f"its entries are not all among the {goal.alphabet} roots of unity")
    if K != goal.K or M < goal.M:
        raise InputError(f"it has M = {M} and K = {K}, but needs M ≥ {goal.M} and K = {goal.K}")
    pool = qcss[: goal.M * (_POOL_FACTOR if goal.balanced else 1)]
    exponents = (pool if N == goal.N else cut(pool, goal.N)).exponents * (goal.alphabet // A)
    if goal.balanced:
        exponents = exponents[np.argsort(~are_balanced(exponents, goal.alphabet), kind="stable")]
    chosen = QCSS(exponents[: goal.M], goal.alphabet)
    must_turn = may_turn_rows and goal.limits_pmepr and not goal.admits(chosen)
    return with_low_pmepr(chosen)[0] if must_turn else chosen


def from_catalogue(goal: Goal) -> Iterator[tuple[QCSS, str]]:
    """Yield each family's best set of this length, and then the nearest sets of other lengths.

    Each comes with words that say how it was made. A claim is only a hint here, so a family is
    tried whatever kind of correlation it claims.
    """
    yield from _nearest(goal)
    # Within a periodic zone Z, the shifts of one member by multiples of Z are members too.
    Z = goal.scope.effective_zone(goal.N) if goal.scope.is_periodic else None
    if Z and (copies := min(goal.N // Z, goal.M)) > 1:
        for qcss, name in _nearest(replace(goal, M=-(-goal.M // copies))):
            shifts = [np.roll(qcss.exponents, -Z * n, axis=2) for n in range(copies)]
            yield QCSS(np.concatenate(shifts)[: goal.M], goal.alphabet), f"{name}, and its shifts"


def _nearest(goal: Goal) -> Iterator[tuple[QCSS, str]]:
    cases = sorted(_cases_near(goal), key=lambda case: abs(log(case.shape[2] / goal.N)))
    for case in cases[: sum(case.shape[2] == goal.N for case in cases) + _MOST_CUT]:
        try:
            yield fitted(case.build(), goal), case.label + fitting_text(case.shape, goal)
        except TooLargeError:
            continue


def fitting_text(shape: tuple[int, int, int], goal: Goal) -> str:
    M, _, N = shape
    return f", {goal.M} of its members" * (M > goal.M) + f", cut to {goal.N}" * (N != goal.N)


def _cases_near(goal: Goal) -> Iterator[Case]:
    M, K, N = goal.shape
    for family in FAMILIES.values():
        if K == 1 and not family.is_sequence_set:
            continue
        wanted = Requirements(M, [K], N, goal.alphabet, (family,), None, N, goal.alphabet)
        if exact := best_cases(wanted, 2):
            yield from exact
            continue
        # The best of a range is its longest, so the range above N grows until it holds a set.
        yield from best_cases(replace(wanted, min_length=N // 2 + 1), 1)
        ranges = (replace(wanted, max_length=N + 2**n) for n in range(N.bit_length() + 2))
        yield from next(filter(None, (best_cases(each, 1) for each in ranges)), [])
