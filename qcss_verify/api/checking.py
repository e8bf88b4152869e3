"""`check`: measure a user's own set, and judge a claim about it."""

import os
import re
from dataclasses import replace
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from ..algebra.surds import Surd
from ..claim import Claim, parse_claim
from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress
from ..errors import InputError, excerpt
from ..qcss import QCSS, members_of, require_set
from ..verification.result import Result, copy_with
from ..verification.verifying import check_set

# A claim such as (p + np.sqrt(p))/2 takes a few roundings, each of half a unit of the last place.
_FLOAT_UNITS = 4


def check(
    source: QCSS | str | os.PathLike[str],
    claim: str | float | None = None,
    *,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    kind: str = "periodic",
    zone: int | None = None,
    doppler: int | None = None,
    exact: bool = False,
    distribution: bool = False,
    **reading: Any,
) -> Result:
    """Measure your own set and judge a claim about it, as `qcss-verify check` does.

    The other keywords are `measure`'s. A violated claim raises nothing: read `verdict`. A set
    without any nontrivial correlation to measure raises InputError.

    Args:
        source: A set, or the path of a file, which is read with the keywords of `load`.
        claim: A bound on ϑ_max: text such as "sqrt(61)", which is exact, or a number. A float
            stands for any real number within a few units of its last place. Text such as "= 6"
            claims an equality, which a smaller ϑ_max violates too.

    Examples:
        >>> barker = QCSS.from_values([1, 1, 1, -1, -1, 1, -1])
        >>> check(barker, claim=1, kind="aperiodic")
        Result(shape=(1, 1, 7), kind='aperiodic', theta_max=1.0, claim='≤ 1', verdict='attained')
    """
    options = Options(method, symmetry, threads, memory, kind, zone, exact, distribution, doppler)
    if isinstance(claim, bool) or not isinstance(claim, str | Real | None):
        raise InputError(f'claim must be a number or text such as "sqrt(61)", not {excerpt(claim)}')
    parsed = None if claim is None else _claim_of(claim)
    if isinstance(source, str | os.PathLike):
        from ..formats.reading import loaded  # slow to import, and only a file needs it

        return check_parsed(loaded(source, may_pad=kind == "aperiodic", **reading), options, parsed)
    require_set("check", source)
    if reading:
        raise InputError(f"check of a set, unlike that of a file, takes no {', '.join(reading)}")
    return check_parsed(source, options, parsed)


def _claim_of(claim: object) -> Claim:
    """Parse a claim. A float stands for every real number within a few units of its last place."""
    parsed = parse_claim(str(claim))
    if not isinstance(claim, float | np.floating):
        return parsed
    value, slack = Fraction(float(claim)), Fraction(float(_FLOAT_UNITS * np.spacing(claim)))
    return replace(
        parsed, span=(Surd(max(value - slack, Fraction(0)) ** 2), Surd((value + slack) ** 2))
    )


def check_parsed(
    qcss: QCSS, options: Options, claim: Claim | None, progress: Progress | None = None
) -> Result:
    """Do the work of `check`, once the file, the options and the claim have been read."""
    _require_correlations(qcss, options)
    result = check_set(qcss, options, claim=claim, progress=progress)
    note = claim and _on_rounding(qcss, claim, result)
    return copy_with(result, qcss, notes=[*result.notes, note] if note else result.notes)


def _require_correlations(qcss: QCSS, options: Options) -> None:
    """Refuse a set that has no correlation to measure.

    Any claim would hold of it, so a verdict would hide that the file was misread.
    """
    M, K, N = qcss.shape
    if M > 1 or (N > 1 and (options.zone != 1 or (options.doppler or 1) > 1)):
        return
    if N == 1:
        cause = "of length N = 1"
        advice = "If its entries are one sequence, give --transpose or a smaller --flock"
    else:
        cause = "and --zone 1 leaves only the shift 0"
        advice = "Give a wider --zone"
        if K > 1:
            advice = f"If its {K} rows are separate sequences, give --flock 1; or a wider --zone"
    raise InputError(
        f"there is no correlation to measure: the set has a single member {cause}. {advice}"
    )


def _on_rounding(qcss: QCSS, claim: Claim, result: Result) -> str | None:
    """Return a note if only the rounding of the entries or of the claim decides the verdict."""
    if result.verdict == "attained" and claim.span:
        is_whole = result.lower == result.upper == claim.value == round(claim.value)
        return (
            None
            if is_whole
            else (
                f"The claim {claim.text} is a float, and is taken for any real number within "
                f"{_FLOAT_UNITS} units of its last place. A claim in text is exact."
            )
        )
    if result.verdict not in ("violated", "below"):
        return None
    # Rounding both factors of each term moves |R| by at most 2^−52 of the energy, and as much
    # again covers the rounding of the two numbers that are compared here.
    gap = abs(result.theta_max - claim.value)
    if qcss.alphabet is None and gap <= 2.0**-51 * members_of(qcss).energy:
        return (
            "The verdict is about the entries as binary floats, in which 0.1 is not 1/10, and "
            "their rounding alone can explain it. Whole numbers up to 2^53 are held exactly."
        )
    decimal = re.fullmatch(r"\d+\.(\d+)", claim.text)
    if decimal and round(result.theta_max, len(decimal[1])) == float(claim.text):
        return (
            f"The claim {claim.text} is taken exactly, and ϑ_max rounds to it. If it stands for a "
            "root, give that instead, as in sqrt(61)."
        )
    return None
