"""Measures a set, and puts the result beside its claim, its lower bound and the paper's figures."""

from dataclasses import asdict, replace

from ..claim import FALLS_SHORT, Claim
from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress, Runner
from ..families.building import require_builder_fits
from ..families.catalogue import FAMILIES, Row
from ..families.family import READ_AS_BOUND, TABLE_2
from ..families.resolve import Case, resolve
from ..qcss import QCSS, members_of
from ..version import __version__
from .result import ProofData, Result, copy_with


def verify(
    row: Row,
    *,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    kind: str | None = None,
    zone: int | None = None,
    doppler: int | None = None,
    exact: bool = False,
    distribution: bool = False,
    **params: object,
) -> Result:
    """Build a family's set at these parameters, measure it, and judge its claim.

    The other keywords are `measure`'s. A kind or a zone that is not the claim's gets no verdict.

    Args:
        row: 1 to 18, "S1" to "S11", a name such as "gold", or your own `family`.
        params: The family's parameters, as `build` takes them.
        kind: By default the kind of correlation that the family's claim speaks of.
        zone: By default the family's own zone, if it has one; and so is `doppler`.

    Examples:
        >>> result = verify(16, p=2, n=4, r=15, K=3)
        >>> result.theta_max, result.verdict
        (4.0, 'attained')
    """
    case = resolve(row, params)
    options = Options(
        method, symmetry, threads, memory, exact=exact, distribution=distribution, doppler=doppler
    )
    return verify_case(case, options_for(case, options, kind, zone))


def options_for(
    case: Case, options: Options, kind: str | None = None, zone: int | None = None
) -> Options:
    """Return the options with this kind and zone, or else with those of the family's claim."""
    kind, zone = case.scope(kind, zone)
    return replace(options, kind=kind, zone=zone, doppler=options.doppler or case.doppler)


def verify_case(
    case: Case, options: Options, *, runner: Runner | None = None, progress: Progress | None = None
) -> Result:
    """Build and measure a case, and judge its claim. The options come from `options_for`."""
    is_claimed = case.is_claimed(options.kind, options.zone, options.doppler)
    claim = case.claim if is_claimed else None
    # At fewer Doppler shifts than the claim speaks of, only its bound follows, and no equality.
    if claim and (options.doppler or 1) < (case.doppler or 1):
        claim = replace(claim, equality=False)
    require_builder_fits(case.family, case.shape, max(options.memory, DEFAULT_MEMORY))
    qcss, is_own = case.build(read_all=True), case.family.is_own
    result = _judged(qcss, options, claim, runner, progress, is_own)
    printed = asdict(case.printed) if case.family.in_paper else None
    notes = [*result.notes, *_on_misprints(case, printed), *case.remarks]
    if case.family.section == TABLE_2 and result.verdict == "below":
        notes.append(READ_AS_BOUND)
    if not is_claimed:
        whose = "The paper's claim" if printed and len(case.kinds) == 1 else "The claim"
        notes.append(f"{whose} is about {case.claim.scope_text}: no verdict.")
    return copy_with(
        result,
        # A row of the catalogue can be built again, but a user's builder may change.
        qcss if is_own else None,
        row=case.row,
        params=dict(case.params),
        origin=case.family.origin,
        printed=printed,
        errata=[asdict(erratum) for erratum in case.errata],
        notes=notes,
        digest=case.family.digest,
    )


def set_of(result: Result) -> QCSS | None:
    """Return the set that was measured.

    That is None for a user's own set once the result has been pickled.
    """
    qcss = getattr(result, "_qcss", None)
    if qcss is None and result.row in FAMILIES:
        return resolve(result.row, result.params or {}).build()
    return qcss


def _on_misprints(case: Case, printed: dict[str, float] | None) -> list[str]:
    """Return a note if the paper prints another shape or alphabet than the built set has."""
    built = dict(zip(("M", "K", "N", "alphabet"), (*case.shape, case.alphabet), strict=True))
    if printed is None or not (names := [n for n in built if printed[n] != built[n]]):
        return []
    theirs, ours = (", ".join(f"{n} = {side[n]}" for n in names) for side in (printed, built))
    scaled = f" (its M times {case.params['phases']} phases)" if "phases" in case.params else ""
    return [f"The paper prints {theirs}{scaled}; the built set has {ours}."]


def check_set(
    qcss: QCSS, options: Options, *, claim: Claim | None = None, progress: Progress | None = None
) -> Result:
    """Measure a user's own set, and judge a claim about it."""
    return _judged(qcss, options, claim, None, progress, is_own_set=True)


def _judged(
    qcss: QCSS,
    options: Options,
    claim: Claim | None,
    runner: Runner | None,
    progress: Progress | None,
    is_own_set: bool,
) -> Result:
    """Measure a set, judge the claim, and add the lower bounds and the notes."""
    # These load Numba.
    from ..correlation.certification import certify
    from .lower_bounds import lower_bounds
    from .verdicts import (
        is_perfect,
        notes_on_changes,
        notes_on_equivalents,
        notes_on_interval,
        rests_on_rounding,
        verdict_on,
    )

    certification = certify(qcss, options, runner, progress)
    perfect = is_perfect(certification)
    verdict = verdict_on(claim, certification, is_own_set) if claim else None
    measured, notes = certification.measurement(), []
    if verdict and claim and rests_on_rounding(claim.value, measured, members_of(qcss)):
        verdict = "undecided"
    if rests_on_rounding(0, measured, members_of(qcss)):
        perfect = None
    if claim and claim.equality and verdict == "below":
        verdict, notes = "violated", [FALLS_SHORT]
    notes += notes_on_interval(verdict, certification) + notes_on_changes(
        certification.workspace.members, measured, claim, verdict
    )
    notes += notes_on_equivalents(certification)
    if measured.witness is None:
        notes.append("There is no nontrivial correlation at these shifts, so nothing was measured.")
    M, K, N = qcss.shape
    theta_opt, best, on_bounds = lower_bounds(qcss, options, measured.theta_auto, progress)
    result = Result(
        **vars(measured),
        row=None,
        params=None,
        M=M,
        K=K,
        N=N,
        alphabet=qcss.alphabet,
        claimed=claim.value if claim else None,
        claim=claim.statement if claim else None,
        verdict=verdict,
        theta_opt=theta_opt,
        ratio=measured.theta_max / theta_opt if theta_opt else None,
        best_bound=best.value if best else None,
        best_bound_name=best.name if best else None,
        best_ratio=measured.theta_max / best.value if best else None,
        perfect=perfect,
        printed=None,
        errata=[],
        notes=[*notes, *on_bounds],
        assumptions=members_of(qcss).changes.assumptions,
        version=__version__,
    )
    return copy_with(result, proof_data=ProofData.of(certification, claim))
