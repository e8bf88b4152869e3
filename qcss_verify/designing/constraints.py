"""Rounds soft entries to a nearby set that is balanced, or has a low PMEPR, or both."""

import numpy as np

from ..algebra.roots import roots_of_unity
from ..kernels.repairing import POINTS_PER_ROW, lower_pmepr
from .goal import Goal

_MOVES_PER_ROW = 30  # for each column, before the repair gives up
_ROUNDING = 1e-9  # A Golay sequence has a PMEPR of exactly 2, and must pass that limit.


def repaired(soft: np.ndarray, goal: Goal, rng: np.random.Generator) -> np.ndarray | None:
    """Return exponents near the entries soft[m, k, t] that meet the constraints, or None."""
    (_, K, N), A = goal.shape, goal.alphabet
    turns = np.angle(soft).astype(float) / (2 * np.pi)
    exponents = np.rint(turns * A).astype(np.int64) % A
    if goal.balanced:
        # The entries of a row get the letters in the order of their phases. They move least if the
        # first letter begins where, on average, the letters begin already.
        order = np.argsort(-soft.real if A == 2 else (turns + 0.5 / A) % 1)
        first = np.rint(N / 2 - (exponents.mean(axis=2) + 0.5) * N / A).astype(int) * (A > 2)
        np.put_along_axis(exponents, order, (np.arange(N) - first[..., None]) % N * A // N, 2)
    if goal.max_pmepr and goal.limits_pmepr:
        columns, points = exponents.transpose(0, 2, 1).copy(), POINTS_PER_ROW * K
        waves = roots_of_unity(points)[np.outer(np.arange(K), np.arange(points)) % points]
        waves = np.array([waves.real, waves.imag]) / K**0.5
        wishes = soft.transpose(0, 2, 1).astype(np.complex64, order="C")
        settings = goal.max_pmepr + _ROUNDING, goal.balanced, _MOVES_PER_ROW * K
        if not lower_pmepr(
            columns, wishes, roots_of_unity(A), waves, *settings, rng.integers(2**31)
        ):
            return None
        exponents = columns.transpose(0, 2, 1)
    return exponents
