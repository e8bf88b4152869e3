"""The verdict on a claim. Every comparison here is exact."""

from fractions import Fraction
from math import prod

from ..claim import Claim
from ..correlation.examination import Examination

# Seconds of one core that near-ties may take when the user has not asked for an exact result.
PATIENCE = 60.0
_PATIENCE_ENTRIES = 10**10  # a larger set, which took longer itself, gets more in proportion


def verdict_on(claim: Claim, examination: Examination) -> str:
    verdict = _verdict_so_far(claim, examination)
    for look_closer in (examination.narrow, examination.settle):
        if verdict == "undecided":
            look_closer(_patience(examination))
            verdict = _verdict_so_far(claim, examination)
    return verdict


def _patience(examination: Examination) -> float:
    return PATIENCE * max(1, prod(examination.workspace.qcss.shape) / _PATIENCE_ENTRIES)


def _verdict_so_far(claim: Claim, examination: Examination) -> str:
    best = examination.best
    sign = best.magnitude.compare_square(claim.square) if best else -claim.square.compare(0)
    if sign >= 0:
        return "violated" if sign else "attained"
    if examination.is_exact or claim.square.compare(Fraction(examination.upper) ** 2) > 0:
        return "below"
    return "undecided"


def is_perfect(examination: Examination) -> bool | None:
    """Whether every nontrivial correlation is exactly 0; None where that is not decided."""
    if examination.best and examination.best.magnitude.floats[2] == 0:
        examination.settle(_patience(examination))
    if examination.best and examination.best.magnitude.floats[2] > 0:
        return False
    return True if examination.is_exact else None
