"""The reduction by maps with u = ±1, which leave every magnitude as it is.

Such maps permute the members and the shifts. So one member of each orbit stands for all of it,
provided that the shifts that are measured, and their weights, are permuted too.
"""

from collections.abc import Callable

import numpy as np

from ...algebra.integers import totient
from ...members import Indices
from ..plan.pairing import Pairing
from .maps import MOST_FAILURES, MOVE_SECONDS, MapFinder, decimations


def orbit_pairing(
    finder: MapFinder, may_multiply_shifts: Callable[[int], bool], seconds: float
) -> Pairing | None:
    """The orbits under the maps that a search of about this many seconds finds, if any."""
    signs = [1, -1] if finder.alphabet > 2 else [1]
    permutations = []
    for within_rows, period in finder.forms():
        is_quick = totient(period) * len(signs) * MOVE_SECONDS <= seconds
        if within_rows and not is_quick:  # with v = 1 both forms are the same
            break
        moves = decimations(period if is_quick else 1)
        # A guess that differs from a tried one by a proven map would fare just as that one did.
        generated = {(1, 1 % period)}
        refuted: set[tuple[int, int]] = set()
        for move in (move for u in signs for move in finder.guesses(u, within_rows, moves)):
            alike = {(move.u * u, move.v * v % period) for u, v in generated}
            if alike & (generated | refuted) or not may_multiply_shifts(move.v):
                continue
            partners = finder.partners(move)
            if partners is not None and len(np.unique(partners)) == len(partners):
                permutations.append(partners)
                generated = _closure(generated, move.u, move.v, period)
            else:
                refuted.add((move.u, move.v % period))
            if len(refuted) == MOST_FAILURES:
                break
    return _pairing(permutations) if permutations else None


def _closure(group: set[tuple[int, int]], u: int, v: int, period: int) -> set[tuple[int, int]]:
    """The group of pairs (u, v) with one more generator."""
    larger, coset = set(group), group
    while not (coset := {(a * u, b * v % period) for a, b in coset}) <= larger:
        larger |= coset
    return larger


def _pairing(permutations: list[Indices]) -> Pairing:
    """Each member takes the least number in its orbit, which then leads the class."""
    M = len(permutations[0])
    least, before = np.arange(M), None
    while before is None or (least != before).any():
        before = least
        for step in permutations:
            for _ in range(M.bit_length()):
                least = np.minimum(least, least[step])
                step = step[step]
    order = np.argsort(least, kind="stable")
    return Pairing(order, np.flatnonzero(least[order] == order))
