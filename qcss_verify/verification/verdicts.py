"""The verdict on a claim."""

from fractions import Fraction

from ..algebra.surds import Surd
from ..bounds import best_square
from ..claim import Claim
from ..correlation.joining import Maximum
from ..correlation.results import Measurement
from ..members import Members
from ..qcss import QCSS

# Seconds of one core that near-ties may take when the user has not asked for an exact result.
TIE_SECONDS = 60.0
# For a user's own set, this long is spent on ruling out a tiny violation behind "attained".
OWN_SET_TIE_SECONDS = 10.0
_TIE_SECONDS_ENTRIES = 10**10  # a larger set, which took longer itself, gets more in proportion


def verdict_on(claim: Claim, maximum: Maximum, is_own_set: bool) -> str | None:
    """Judge a claim, and look more closely at the near-ties if the verdict needs that.

    Every comparison is exact. Return None if there is no nontrivial correlation, and so nothing to
    judge.
    """
    if maximum.best is None:
        return None
    verdict = _verdict_so_far(claim, maximum)
    for look_closer in (maximum.narrow, maximum.decide_ties):
        if verdict == "undecided":
            look_closer(_time_limit(maximum))
            verdict = _verdict_so_far(claim, maximum)
    if verdict == "attained" and is_own_set:
        maximum.decide_ties(OWN_SET_TIE_SECONDS)
        verdict = _verdict_so_far(claim, maximum)
    return verdict


def rests_on_rounding(value: float, measured: Measurement, members: Members) -> bool:
    """Tell whether ϑ_max may lie on either side of a value for the entries as they were given.

    Where the user has given the alphabet, its roots are the entries.
    """
    effect = 0.0 if members.changes.is_declared else members.moved_correlation
    return effect > 0 and measured.lower - effect <= value <= measured.upper + effect


def _time_limit(maximum: Maximum) -> float:
    """Return the seconds of one core that the near-ties of this set may take."""
    entries = len(maximum.leader.plan.pairing.order) * maximum.leader.plan.terms
    return TIE_SECONDS * max(1, entries / _TIE_SECONDS_ENTRIES)


def _verdict_so_far(claim: Claim, maximum: Maximum) -> str:
    """Judge the claim by the present witness and upper bound."""
    assert maximum.best is not None
    least, most = claim.span or (claim.square, claim.square)
    if maximum.rounding:  # the witness is that of a set with rounded entries
        low, high = (Fraction(end) ** 2 for end in maximum.interval())
        if most.compare(low) < 0:
            return "violated"
        return "below" if least.compare(high) > 0 else "undecided"
    magnitude = maximum.best.magnitude
    if (sign := magnitude.compare_square(most)) > 0:
        return "violated"
    if sign == 0 or (claim.span and magnitude.compare_square(least) >= 0):
        return "attained"
    if maximum.is_exact or least.compare(Fraction(maximum.upper) ** 2) > 0:
        return "below"
    return "undecided"


def is_perfect(maximum: Maximum) -> bool | None:
    """Tell whether every nontrivial correlation is exactly 0; None if undecided or there
    is none.
    """
    if maximum.best is None:
        return None
    if maximum.rounding:
        return False if maximum.interval()[0] > 0 else None
    if maximum.best.magnitude.has_square(Surd(0)):
        maximum.decide_ties(_time_limit(maximum))
    if not maximum.best.magnitude.has_square(Surd(0)):
        return False
    return True if maximum.is_exact else None


def meets_bound(maximum: Maximum, qcss: QCSS) -> bool:
    """Tell whether ϑ_max is proven to equal the lower bound on all sets of this shape."""
    if not (qcss.alphabet and maximum.best and maximum.is_exact):
        return False
    square, _ = best_square(qcss.shape, maximum.options.scope, qcss.alphabet)
    return square > 0 and maximum.best.magnitude.has_square(Surd(square))
