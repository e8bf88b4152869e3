"""How the terminal and the documents both speak of one result, given as its JSON object."""

import re
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

from ..bounds import WELCH, most_members
from ..claim import FALLS_SHORT
from ..families.catalogue import FAMILIES
from ..sweeps.summary import verdict_of

VERDICT_MEANINGS = {
    "attained": "ϑ_max is proven to equal the claim",
    "below": "ϑ_max is proven to be less than the claim",
    "violated": "a correlation exceeds the claim, or all are less than a claimed equality",
    "undecided": "the interval that holds ϑ_max holds the claim too",
}
# Stores hold this note in two wordings.
_REPEATS_ERRATUM = re.compile(r"The paper prints |\w+ is printed as \d+, and built as ")


def row_title(row: int | str) -> str:
    """Name a row: the paper's families are "Row 16", and the others go by their names.

    >>> row_title(16), row_title("S3")
    ('Row 16', 'Row S3')
    """
    family = FAMILIES.get(row)
    return str(row) if (family and not family.in_paper) or ":" in str(row) else f"Row {row}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def falls_short(result: Mapping[str, Any]) -> bool:
    """Tell whether the claim is an equality that ϑ_max violates from below."""
    return FALLS_SHORT in result["notes"]


def scope_text(kind: str, zone: int | None, doppler: int | None = None) -> str:
    return kind + (f", |τ| < {zone}" if zone else "") + (f", |f| < {doppler}" if doppler else "")


def slack(result: Mapping[str, Any]) -> Decimal | None:
    """Return the most by which ϑ_max may exceed a claim that is attained without an exact proof.

    It is upper − lower, rounded up to two digits. None for every other result.
    """
    if result.get("verdict") != "attained" or result["proof"] == "exact":
        return None
    return Context(2, ROUND_CEILING).subtract(Decimal(result["upper"]), Decimal(result["lower"]))


def to_within(amount: Decimal) -> str:
    return f"to within {amount.normalize():e}"


def verdict_text(result: Mapping[str, Any]) -> str:
    """Word the verdict, with "to within" if it falls short of an exact proof.

    >>> verdict_text({"verdict": "attained", "proof": "enclosure", "lower": 4, "upper": 4 + 2**-38})
    'attained to within 3.7e-12'
    """
    amount = slack(result)
    if amount is not None:
        return f"attained {to_within(amount)}"
    return verdict_of(result)


def beats_welch(result: Mapping[str, Any]) -> bool:
    return result.get("best_bound") is not None and result["best_bound_name"] != WELCH


def largest_set_size(result: Mapping[str, Any]) -> int | None:
    """Return the most members that the set's zero zone allows, or None if it has no zero zone."""
    if not result.get("perfect") or result["witness"] is None:
        return None
    shape = result["M"], result["K"], result["N"]
    roots_of_unity = result["alphabet"] is not None
    most = most_members(shape, result["kind"], result["zone"], roots_of_unity=roots_of_unity)
    return most // (result.get("doppler") or 1)


def notes_beside_errata(result: Mapping[str, Any]) -> list[str]:
    """Return the notes, without the one that repeats an erratum with the case's own figures."""
    notes = result.get("notes", [])
    if not result.get("errata"):
        return notes
    return [note for note in notes if not _REPEATS_ERRATUM.match(note)]


def decimals_apart(result: Mapping[str, Any], least: int) -> int:
    """Choose the decimals: at least `least`, and enough to tell ϑ_max from a claim that
    it misses.

    >>> decimals_apart({"verdict": "below", "theta_max": 17.84297, "claimed": 17.84298}, 2)
    5
    """
    if result.get("verdict") not in ("below", "violated"):
        return least
    pair = result["theta_max"], result["claimed"]
    apart = (d for d in range(least, 18) if len({f"{value:.{d}f}" for value in pair}) == 2)
    return next(apart, least)
