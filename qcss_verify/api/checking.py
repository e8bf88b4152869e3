"""`verify` and `check`: measure a set from any source, and judge a claim about it."""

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
from ..errors import InputError, Unstated, excerpt
from ..qcss import QCSS, members_of
from ..scope import PERIODIC, Kinds, Scope
from ..verification.result import Note, Result, copy_with
from ..verification.verifying import check_set, named, verify_case
from .sources import Given, Source, source_of

# A claim such as (p + np.sqrt(p))/2 takes a few roundings, each of half a unit of the last place.
_FLOAT_UNITS = 4
_USUAL_KIND = Unstated(PERIODIC)  # A family has its own.


def verify(
    row: Given,
    *,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    kind: Kinds | None = None,
    zone: int | None = None,
    doppler: int | None = None,
    oversample: int | None = None,
    exact: bool = False,
    distribution: bool | str = False,
    **params: Any,
) -> Result:
    """Build a family's set at these parameters, measure it, and judge its claim.

    The other keywords are `measure`'s. The claim gets no verdict for a kind or a zone that it does
    not cover, or on a set that an operation has changed.

    Args:
        row: 1 to 18, "S1" to "S11", a name such as "gold", or your own `family`. Any other source
            of `check` serves too.
        params: The family's parameters, as `build` takes them, and the operations of `check`.
        kind: By default the kind of correlation that the family's claim covers.
        zone: By default the family's own zone, if it has one; and so is `doppler`.

    Returns:
        The result. A violated claim raises nothing, so read its `verdict`.

    Raises:
        InputError: If the parameters are not admissible, a value is wrong, the set is too large,
            or your builder fails.

    Examples:
        >>> result = verify(16, p=2, n=4, r=15, K=3)
        >>> result.theta_max, result.verdict
        (4.0, 'attained')
    """
    scope = Scope(PERIODIC if kind is None else kind, zone)
    options = Options(method, symmetry, threads, memory, scope, exact, distribution)
    source = source_of(row, params, options=options)
    source.warn()
    scope = source.scope(kind, zone=zone, doppler=doppler, oversample=oversample)
    return check_source(source, replace(options, scope=scope), None)


def check(
    source: Given,
    claim: str | float | None = None,
    *,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    kind: Kinds = _USUAL_KIND,
    zone: int | None = None,
    doppler: int | None = None,
    oversample: int | None = None,
    exact: bool = False,
    distribution: bool | str = False,
    **reading: Any,
) -> Result:
    """Measure your own set and judge a claim about it, as `qcss-verify check` does.

    The other keywords are `measure`'s.

    Args:
        source: A set; the path of a file; or a family, as for `verify`.
        claim: A bound on ϑ_max: text such as "sqrt(61)", which is exact, or a number. A float
            stands for any real number within a few units of its last place. Text such as "= 6"
            claims an equality, which a smaller ϑ_max violates too. It replaces a family's claim.
        reading: The keywords of `load` for a file, or a family's parameters. For any source, these
            operations follow in this order: `select`, as in `load`; `cut=N`, which truncates or
            extends cyclically; `interleave=K` with `phases`; and `low_pmepr=True`.

    Returns:
        The result. A violated claim raises nothing, so read its `verdict`.

    Raises:
        InputError: If the source or the claim cannot be read, a value is wrong, or the set is too
            large or has no nontrivial correlation.

    Examples:
        >>> barker = QCSS.from_values([1, 1, 1, -1, -1, 1, -1])
        >>> check(barker, claim=1, kind="aperiodic")
        Result(shape=(1, 1, 7), kind='aperiodic', theta_max=1.0, claim='≤ 1', verdict='attained')
    """
    options = Options(method, symmetry, threads, memory, Scope(kind, zone), exact, distribution)
    if isinstance(claim, bool) or not isinstance(claim, str | Real | None):
        raise InputError(f'claim must be a number or text such as "sqrt(61)", not {excerpt(claim)}')
    parsed = None if claim is None else _claim_of(claim)
    found = source_of(source, reading, options=options, prefers_file=True)
    found.warn()
    stated = None if kind is _USUAL_KIND else kind
    scope = found.scope(stated, zone=zone, doppler=doppler, oversample=oversample)
    return check_source(found, replace(options, scope=scope), parsed)


def _claim_of(claim: object) -> Claim:
    """Parse a claim. A float stands for every real number within a few units of its last place."""
    parsed = parse_claim(str(claim))
    if not isinstance(claim, float | np.floating):
        return parsed
    value, slack = Fraction(float(claim)), Fraction(float(_FLOAT_UNITS * np.spacing(claim)))
    return replace(
        parsed, span=(Surd(max(value - slack, Fraction(0)) ** 2), Surd((value + slack) ** 2))
    )


def check_source(
    source: Source, options: Options, claim: Claim | None, progress: Progress | None = None
) -> Result:
    """Judge this claim, or else that of a family whose set is unchanged."""
    qcss, case = source.qcss, source.case
    if case and claim is None and not source.operations:
        return verify_case(case, options, qcss=qcss, progress=progress)
    notes = []
    if case and case.family.claim and claim is None:
        text = (
            f"The set was changed by {' '.join(source.operations)}, so the family's claim about "
            f"{case.scope.name} correlation is not judged."
        )
        notes.append(Note("changed", text))
    return copy_with(measured(source, options, claim, progress), notes=notes)


def measured(
    source: Source, options: Options, claim: Claim | None, progress: Progress | None
) -> Result:
    """Measure a source's set as it is, and judge no claim but this one."""
    qcss = source.qcss
    _require_correlations(qcss, options.scope)
    result = check_set(qcss, options, claim=claim, progress=progress)
    note = _on_rounding(qcss, claim, result) if claim else None
    names = named(source.case) if source.case else {}
    return copy_with(
        result, qcss, notes=[note] if note else [], operations=source.operations, **names
    )


def _require_correlations(qcss: QCSS, scope: Scope) -> None:
    """Refuse a set that has no correlation to measure.

    Any claim would hold of it, so a verdict would hide that the file was misread.
    """
    M, K, N = qcss.shape
    if M > 1 or (N > 1 and (scope.zone != 1 or (scope.bins > 1 and not scope.steps))):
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


def _on_rounding(qcss: QCSS, claim: Claim, result: Result) -> Note | None:
    """Return a note if only the rounding of the entries or of the claim decides the verdict."""
    if result.verdict == "attained" and claim.span:
        is_whole = result.lower == result.upper == claim.value == round(claim.value)
        return (
            None
            if is_whole
            else Note(
                "float-claim",
                f"The claim {claim.text} is a float, and is taken for any real number within "
                f"{_FLOAT_UNITS} units of its last place. A claim in text is exact.",
            )
        )
    if result.verdict not in ("violated", "below"):
        return None
    # Rounding both factors of each term moves |R| by at most 2^−52 of the energy, and as much
    # again covers the rounding of the two numbers that are compared here.
    gap = abs(result.theta_max - claim.value)
    if qcss.alphabet is None and gap <= 2.0**-51 * members_of(qcss).energy:
        return Note(
            "float-entries",
            "The verdict is about the entries as binary floats, in which 0.1 is not 1/10, and "
            "their rounding alone can explain it. Whole numbers up to 2^53 are held exactly.",
        )
    decimal = re.fullmatch(r"\d+\.(\d+)", claim.text)
    if decimal and round(result.theta_max, len(decimal[1])) == float(claim.text):
        return Note(
            "rounded-claim",
            f"The claim {claim.text} is taken exactly, and the {Scope.of(result).name} ϑ_max "
            "rounds to it. If it stands for a root, give that instead, as in sqrt(61).",
        )
    return None
