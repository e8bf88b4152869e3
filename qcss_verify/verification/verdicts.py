"""The verdict on a claim. Every comparison here is exact."""

from fractions import Fraction

from ..algebra.surds import Surd
from ..claim import Claim
from ..correlation.certification import Certification

# Seconds of one core that near-ties may take when the user has not asked for an exact result.
PATIENCE = 60.0
# A user's own set may miss its claim by a hair, so there "attained" is worth this long as well.
OWN_SET_PATIENCE = 10.0
_PATIENCE_ENTRIES = 10**10  # a larger set, which took longer itself, gets more in proportion


def verdict_on(claim: Claim, certification: Certification, is_own_set: bool) -> str | None:
    """None where there is no nontrivial correlation, and so nothing to judge."""
    if certification.best is None:
        return None
    verdict = _verdict_so_far(claim, certification)
    for look_closer in (certification.narrow, certification.decide_ties):
        if verdict == "undecided":
            look_closer(_patience(certification))
            verdict = _verdict_so_far(claim, certification)
    if verdict == "attained" and is_own_set:
        certification.decide_ties(OWN_SET_PATIENCE)
        verdict = _verdict_so_far(claim, certification)
    return verdict


def _patience(certification: Certification) -> float:
    entries = len(certification.plan.pairing.order) * certification.plan.terms
    return PATIENCE * max(1, entries / _PATIENCE_ENTRIES)


def _verdict_so_far(claim: Claim, certification: Certification) -> str:
    assert certification.best is not None
    least, most = claim.span or (claim.square, claim.square)
    if certification.rounding:  # the witness is that of a set with rounded entries
        low, high = (Fraction(end) ** 2 for end in certification.interval())
        if most.compare(low) < 0:
            return "violated"
        return "below" if least.compare(high) > 0 else "undecided"
    magnitude = certification.best.magnitude
    if (sign := magnitude.compare_square(most)) > 0:
        return "violated"
    if sign == 0 or (claim.span and magnitude.compare_square(least) >= 0):
        return "attained"
    if certification.is_exact or least.compare(Fraction(certification.upper) ** 2) > 0:
        return "below"
    return "undecided"


def is_perfect(certification: Certification) -> bool | None:
    """Whether every nontrivial correlation is exactly 0; None if undecided, or there is none."""
    if certification.best is None:
        return None
    if certification.rounding:
        return False if certification.interval()[0] > 0 else None
    if certification.best.magnitude.has_square(Surd(0)):
        certification.decide_ties(_patience(certification))
    if not certification.best.magnitude.has_square(Surd(0)):
        return False
    return True if certification.is_exact else None
