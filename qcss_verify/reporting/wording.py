"""How the terminal and the documents both speak of one result."""

from decimal import ROUND_CEILING, Context, Decimal
from itertools import zip_longest

from ..bounds import WELCH, most_members
from ..families.catalogue import FAMILIES
from ..scope import Scope
from ..sweeps.summary import UNJUDGED
from ..verification.result import Result

VERDICT_MEANINGS = {
    "attained": "ϑ_max is proven to equal the claim",
    "below": "ϑ_max is proven to be less than the claim",
    "violated": "a correlation exceeds the claim, or all are less than a claimed equality",
    "undecided": "the interval that holds ϑ_max holds the claim too",
}


def row_title(row: int | str) -> str:
    """Name a row: the paper's families are "Row 16", and the others go by their names.

    >>> row_title(16), row_title("S3")
    ('Row 16', 'Row S3')
    """
    family = FAMILIES.get(row)
    return str(row) if (family and not family.in_paper) or ":" in str(row) else f"Row {row}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def falls_short(result: Result) -> bool:
    """Tell whether the claim is an equality that ϑ_max violates from below."""
    return "falls-short" in result.note_codes


def slack(result: Result) -> Decimal | None:
    """Return the most by which ϑ_max may exceed a claim that is attained without an exact proof.

    It is upper − lower, rounded up to two digits. None for every other result.
    """
    if result.verdict != "attained" or result.proof == "exact":
        return None
    return Context(2, ROUND_CEILING).subtract(Decimal(result.upper), Decimal(result.lower))


def to_within(amount: Decimal) -> str:
    return f"to within {amount.normalize():e}"


def verdict_text(result: Result) -> str:
    """Word the verdict, with "to within" if it falls short of an exact proof."""
    amount = slack(result)
    if amount is not None:
        return f"attained {to_within(amount)}"
    return result.verdict or UNJUDGED


def beats_welch(result: Result) -> bool:
    return result.best_bound is not None and result.best_bound_name != WELCH


def largest_set_size(result: Result) -> int | None:
    """Return the most members that the set's zero zone allows, or None if it has no zero zone."""
    if not result.perfect or result.witness is None:
        return None
    shape = result.M, result.K, result.N
    return most_members(shape, Scope.of(result), roots_of_unity=result.alphabet is not None)


def notes_beside_errata(result: Result) -> list[str]:
    """Return the notes, without the one that repeats an erratum with the case's own figures."""
    notes = zip_longest(result.notes, result.note_codes)
    return [text for text, code in notes if not (result.errata and code == "misprint")]


def decimals_apart(result: Result, least: int) -> int:
    """Choose the decimals: at least `least`, and enough to tell ϑ_max from a claim that
    it misses.
    """
    if result.verdict not in ("below", "violated"):
        return least
    pair = result.theta_max, result.claimed
    apart = (d for d in range(least, 18) if len({f"{value:.{d}f}" for value in pair}) == 2)
    return next(apart, least)
