"""The bounds that apply to a measured set, with their premises checked on its entries."""

from typing import NamedTuple

import numpy as np

from ..bounds import WELCH, Bound, best_bound, welch_bound
from ..correlation.joining import enclose
from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..members import ValueMembers
from ..qcss import QCSS, members_of
from ..scope import Scope
from .result import Note

# Both thresholds decide only whether a bound is worth stating. It holds either way, since it is
# computed from the least energy, or from the largest correlation that the codes may have.
_ENERGY_SPREAD = 1e-6  # entries that were saved in single precision still count as equal
_NEARLY_ZERO = 0.5


class LowerBounds(NamedTuple):
    welch: float | None
    best: Bound | None
    notes: tuple[Note, ...] = ()


def lower_bounds(
    qcss: QCSS, options: Options, theta_auto: float | None, progress: Progress | None
) -> LowerBounds:
    """Return Welch's bound and the best bound for this set, kind and zone."""
    members, scope = members_of(qcss), options.scope
    if isinstance(members, ValueMembers):
        return _of_values(members, scope)
    welch = welch_bound(qcss.shape, scope)
    may_be_codes = theta_auto is not None and theta_auto < _NEARLY_ZERO
    within_codes = _within_codes(qcss, options, progress) if may_be_codes else None
    best = best_bound(qcss.shape, scope, qcss.alphabet, within_codes=within_codes)
    return LowerBounds(welch, best)


def _of_values(members: ValueMembers, scope: Scope) -> LowerBounds:
    """Scale Welch's bound to plain values.

    It is proportional to a member's energy, which is K·N for roots of unity.
    """
    M, K, N = members.shape
    # Unless all entries have one modulus, the Doppler shifts of a member are not orthogonal. So
    # they count as members where their correlations are measured, and otherwise not at all.
    copies = 1 if scope.steps else scope.bins
    welch = welch_bound((M * copies, K, N), Scope(scope.kind, scope.zone))
    least, most = float(members.energies.min()), float(members.energies.max())
    if most - least > _ENERGY_SPREAD * most:
        note = (
            f"The members' energies differ, from {least:.7g} to {most:.7g}, so Welch's bound does "
            f"not apply to their {scope.name} correlation."
        )
        return LowerBounds(None, None, (Note("unequal-energies", note),))
    if welch is None or least == 0:
        return LowerBounds(None, None)
    # The least energy is a sum of 2·K·N rounded squares, and three more roundings follow here.
    scaled = welch * least / (K * N) * (1 - (2 * K * N + 5) * 2.0**-52)
    return LowerBounds(scaled, Bound(scaled, WELCH))


def _within_codes(qcss: QCSS, options: Options, progress: Progress | None) -> float | None:
    """If the set is a union of complete complementary codes, bound |R| within one code.

    The codes are looked for as runs of K members, and as every (M/K)-th member.
    """
    M, K, N = qcss.shape
    if not options.scope.is_aperiodic or options.scope.effective_zone(N):
        return None
    if K == 1 or M % K or M == K:
        return None
    for codes in (np.arange(M).reshape(-1, K), np.arange(M).reshape(K, -1).T):
        largest = 0.0
        for code in codes:
            largest = max(largest, enclose(qcss[code], options, progress=progress).upper)
            if largest >= _NEARLY_ZERO:
                break
        else:
            return largest
    return None
