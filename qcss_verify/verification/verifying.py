"""Measures a set, and puts the result beside its claim, its lower bound and the paper's figures."""

from dataclasses import asdict, replace
from typing import Any

from ..claim import Claim
from ..correlation.plan.options import DEFAULT_MEMORY, Options
from ..correlation.plan.stages import Progress, Runner
from ..families.building import require_builder_fits
from ..families.catalogue import FAMILIES
from ..families.family import READ_AS_BOUND, TABLE_2
from ..families.resolve import Case, resolve
from ..qcss import QCSS, members_of
from ..version import __version__
from .result import Note, ProofData, Result, copy_with


def verify_case(
    case: Case,
    options: Options,
    *,
    qcss: QCSS | None = None,
    runner: Runner | None = None,
    progress: Progress | None = None,
) -> Result:
    """Measure a case and judge its claim. Its set is built, unless that is given."""
    is_claimed = case.is_claimed(options.scope)
    claim = case.claim if is_claimed else None
    # At fewer Doppler shifts than the claim covers, only its bound follows, and no equality.
    # And the maximum over several kinds could hide that one of them falls short.
    if claim and (options.scope.bins < case.scope.bins or len(options.scope.kinds) > 1):
        claim = replace(claim, equality=False)
    if qcss is None:
        require_builder_fits(case.family, case.shape, max(options.memory, DEFAULT_MEMORY))
        qcss = case.build(read_all=True)
    is_own = case.family.is_own
    result = _judged(qcss, options, claim, runner, progress, is_own)
    printed = asdict(case.printed) if case.family.in_paper else None
    notes = [*_on_misprints(case, printed), *(Note("remark", each) for each in case.remarks)]
    if case.family.section == TABLE_2 and result.verdict == "below":
        notes.append(Note("read-as-bound", READ_AS_BOUND))
    if not is_claimed and case.family.claim:
        whose = "The paper's claim" if printed and len(case.kinds) == 1 else "The claim"
        notes.append(Note("not-claimed", f"{whose} is about {case.scope_text}: no verdict."))
    # A row of the catalogue can be built again, but a user's builder may change.
    return copy_with(result, qcss if is_own else None, notes=notes, printed=printed, **named(case))


def named(case: Case) -> dict[str, Any]:
    """Return the fields by which a result names its family."""
    errata, family = [asdict(each) for each in case.errata], case.family
    fields = {"row": case.row, "params": dict(case.params), "errata": errata}
    return fields | {"origin": family.origin, "digest": family.digest}


def set_of(result: Result) -> QCSS | None:
    """Return the set that was measured.

    That is None for a user's own set, or a changed one, once the result has been pickled.
    """
    qcss = getattr(result, "_qcss", None)
    if qcss is None and result.row in FAMILIES and not result.operations:
        return resolve(result.row, result.params or {}).build()
    return qcss


def _on_misprints(case: Case, printed: dict[str, float] | None) -> list[Note]:
    """Return a note if the paper prints another shape or alphabet than the built set has."""
    built = dict(zip(("M", "K", "N", "alphabet"), (*case.shape, case.alphabet), strict=True))
    if printed is None or not (names := [n for n in built if printed[n] != built[n]]):
        return []
    theirs, ours = (", ".join(f"{n} = {side[n]}" for n in names) for side in (printed, built))
    scaled = f" (its M times {case.params['phases']} phases)" if "phases" in case.params else ""
    return [Note("misprint", f"The paper prints {theirs}{scaled}; the built set has {ours}.")]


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
    from ..correlation.joining import certify
    from .closed_form import closed_form
    from .lower_bounds import lower_bounds
    from .notes import notes_on_changes, notes_on_equivalents, notes_on_interval
    from .verdicts import is_perfect, meets_bound, rests_on_rounding, verdict_on

    maximum, kind = certify(qcss, options, runner, progress), options.scope.name
    perfect = is_perfect(maximum)
    verdict = verdict_on(claim, maximum, is_own_set) if claim else None
    measured, notes = maximum.measurement(), []
    if verdict and claim and rests_on_rounding(claim.value, measured, maximum.members):
        verdict = "undecided"
    if rests_on_rounding(0, measured, maximum.members):
        perfect = None
    if claim and claim.equality and verdict == "below":
        text = f"The {kind} ϑ_max is proven to be less than the value that it is claimed to equal."
        verdict, notes = "violated", [Note("falls-short", text)]
    notes += notes_on_interval(verdict, maximum)
    notes += notes_on_changes(maximum.members, measured, claim, verdict)
    notes += notes_on_equivalents(maximum)
    if measured.witness is None:
        text = (
            f"There is no nontrivial {kind} correlation at these shifts, so nothing was measured."
        )
        notes.append(Note("no-correlation", text))
    M, K, N = qcss.shape
    theta_opt, best, on_bounds = lower_bounds(qcss, options, measured.theta_auto, progress)
    is_near_bound = best is not None and measured.theta_max < best.value * (1 + 1e-9)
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
        theta_exact=closed_form(maximum, claim if verdict == "attained" else None),
        optimal=bool(perfect or (is_near_bound and meets_bound(maximum, qcss))),
        perfect=perfect,
        printed=None,
        errata=[],
        notes=[],
        assumptions=members_of(qcss).changes.assumptions,
        version=__version__,
    )
    return copy_with(result, proof_data=ProofData.of(maximum, claim), notes=[*notes, *on_bounds])
