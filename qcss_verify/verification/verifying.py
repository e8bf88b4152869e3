"""Measures a set, and sets the result beside its claim, its bound and the paper's figures."""

from dataclasses import asdict, replace

from ..bounds import welch_bound
from ..claim import Claim
from ..correlation.plan.options import DEFAULT_MEMORY, Options, bytes_of
from ..correlation.plan.stages import Progress, Runner
from ..families.resolve import Case, resolve
from ..qcss import QCSS
from .result import Result


def verify(
    row: int | str,
    *,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    kind: str = "periodic",
    zone: int | None = None,
    exact: bool = False,
    distribution: bool = False,
    **params: object,
) -> Result:
    """Builds a row at these parameters, and judges its claim. The keywords are `measure`'s.

    >>> result = verify(16, p=2, n=4, r=15, K=3)
    >>> result.theta_max, result.verdict
    (4.0, 'attained')
    """
    options = Options(method, symmetry, threads, bytes_of(memory), kind, zone, exact, distribution)
    return verify_case(resolve(row, params), options)


def verify_case(
    case: Case, options: Options, *, runner: Runner | None = None, progress: Progress | None = None
) -> Result:
    qcss, notes = case.build(), list(case.remarks)
    # A zone leaves out shifts, so "attained" or "below" would not speak of the paper's ϑ_max.
    applies = options.kind == "periodic" and 2 * (options.zone or qcss.shape[2]) > qcss.shape[2]
    if not applies:
        notes.append("The paper's claim is about periodic correlation at every shift: no verdict.")
    result = _judged(qcss, options, case.claim if applies else None, runner, progress)
    printed, built = asdict(case.printed), vars(result)
    if names := [name for name in ("M", "K", "N", "alphabet") if printed[name] != built[name]]:
        theirs, ours = (", ".join(f"{n} = {side[n]}" for n in names) for side in (printed, built))
        scaled = f" (its M times {case.params['phases']} phases)" if "phases" in case.params else ""
        notes.insert(0, f"The paper prints {theirs}{scaled}; the built set has {ours}.")
    return replace(
        result,
        row=case.row,
        params=dict(case.params),
        printed=printed,
        errata=[asdict(erratum) for erratum in case.errata],
        notes=[*result.notes, *notes],
    )


def check_set(
    qcss: QCSS, options: Options, *, claim: Claim | None = None, progress: Progress | None = None
) -> Result:
    return _judged(qcss, options, claim, None, progress)


def _judged(
    qcss: QCSS,
    options: Options,
    claim: Claim | None,
    runner: Runner | None,
    progress: Progress | None,
) -> Result:
    # These load Numba.
    from ..correlation.certification import certify
    from .notes import on_equivalents, on_verdict
    from .verdicts import is_perfect, verdict_on

    certification = certify(qcss, options, runner, progress)
    perfect = is_perfect(certification)
    verdict = verdict_on(claim, certification) if claim else None
    notes = on_verdict(verdict, bool(claim and claim.equality)) + on_equivalents(certification)
    measured, (M, K, N) = certification.measurement(), qcss.shape
    theta_opt = welch_bound(qcss.shape, options.kind, options.zone)
    return Result(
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
        perfect=perfect,
        printed=None,
        errata=[],
        notes=notes,
    )
