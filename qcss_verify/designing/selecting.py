"""The whole search of `select`: the table of the pairs, the best members, and then their shifts."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..correlation.passes.maxima import pooled_maxima
from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..errors import TooLargeError
from ..members import Indices
from ..qcss import QCSS, members_of
from ..sweeps.waiting import Deadline
from .cliques import Cliques
from .shifting import Shifter, is_moved

# Maxima that differ by less than this share of R(0) count as equal. It is far over the kernels'
# error bound, which is under 10⁻¹² for every length.
_MARGIN = 1e-10
_SHARE_BEFORE_SHIFTS = 0.15  # of the budget, for each of the two tables


class Chosen(NamedTuple):
    chosen: Indices
    shifts: Indices
    is_proven: bool


def choose(
    pool: QCSS,
    M: int | None,
    below: float | None,
    with_shifts: bool,
    options: Options,
    seconds: float,
    seed: int,
    progress: Progress,
) -> Chosen:
    """Choose the best M members, or else the most whose maximum is under `below`."""
    size, _, N = pool.shape
    if (needed := 32 * size**2) > options.memory:  # two tables, and the copies that make them
        raise TooLargeError(
            f"too large: the table of all pairs of {size} members needs {needed / 2**20:,.0f} MiB. "
            "Give more --memory, or a part of the pool, as in --select 0..999"
        )
    rng, margin = np.random.default_rng(seed), _MARGIN * members_of(pool).energy
    whole, fixed = np.zeros((2, size, size))
    for scope in options.scope.each():
        table = np.nan_to_num(pooled_maxima(pool, replace(options, scope=scope), size, progress))
        np.maximum(whole, table, out=whole)
        fixed = fixed if is_moved(scope, N) else table
    deadline = Deadline(seconds)

    def until(share: float) -> Callable[[], bool]:
        def has_time() -> bool:
            progress("choosing", int(1000 * (1 - deadline.left / seconds)), 1000)
            return deadline.left > (1 - share) * seconds

        return has_time

    def best_in(table: np.ndarray, share: float) -> Chosen:
        cliques = Cliques(table, margin, rng)
        found, proven = (
            cliques.lowest(M, until(share)) if M else cliques.most(below or 0, until(share))
        )
        return Chosen(found, np.zeros_like(found), proven)

    if not (with_shifts and any(is_moved(scope, N) for scope in options.scope.each())):
        return best_in(whole, 1)
    # No shifts can do better than the best choice for the correlations that they do not change.
    best, ideal = best_in(whole, _SHARE_BEFORE_SHIFTS), best_in(fixed, 2 * _SHARE_BEFORE_SHIFTS)
    shifter = Shifter(pool, options.scope, fixed, margin, rng)
    for member in best.chosen.tolist():
        shifter.put(member)
    peak = whole[np.ix_(best.chosen, best.chosen)].max() if M else below or 0
    floor = fixed[np.ix_(ideal.chosen, ideal.chosen)].max() + margin if M else 0

    def is_ideal() -> bool:
        if M:
            return ideal.is_proven and peak <= floor
        return ideal.is_proven and len(best.chosen) == len(ideal.chosen)

    while not is_ideal():
        if not M:
            shifter.put(shifter.newcomer(peak - margin))
        if not shifter.bring_under(peak, until(1)):
            break
        best, peak = Chosen(shifter.chosen, shifter.shifts, False), shifter.peak if M else peak
    return best._replace(is_proven=bool(is_ideal()))
