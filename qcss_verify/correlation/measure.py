"""`measure`: ϑ_max = max |R_ij(τ)| over all nontrivial (i, j, τ), for any set."""

from ..qcss import QCSS, require_set
from ..scope import Kinds, Scope
from .plan.options import DEFAULT_MEMORY, Options
from .results import Measurement


def measure(
    qcss: QCSS,
    *,
    method: str = "auto",
    symmetry: bool = True,
    threads: int | None = None,
    memory: int | str = DEFAULT_MEMORY,
    kind: Kinds = "periodic",
    zone: int | None = None,
    doppler: int | None = None,
    oversample: int | None = None,
    exact: bool = False,
    distribution: bool | str = False,
) -> Measurement:
    """Find ϑ_max over every pair of members and every shift, with a witness and an interval.

    To judge a claim as well, use `check` or `verify`.

    Args:
        qcss: Any set, whether built from a family or your own.
        method: The kernel: "direct", "spectral" or "bitsliced". "auto" picks the fastest.
        symmetry: Use the structure that can be proven on this set. False evaluates every pair.
        threads: Use at most this many threads. The result does not depend on their number.
        memory: The working memory, in bytes or as text such as "512MiB".
        kind: The kind of correlation: "periodic", "aperiodic" or "odd"; or several, as a list or as
            "periodic,odd". The witness then names its kind.
        zone: Measure only the shifts with |τ| < zone.
        doppler: Measure the ambiguity function, at the whole Doppler shifts |f| < doppler ≤ N.
        oversample: Measure |f| ≤ doppler − 1 in steps of 1/oversample, without i = j at τ = 0.
        exact: Prove the maximum exactly at any cost. By default that is done where it takes about a
            second, or at most doubles the time. Plain values under Doppler shifts stay enclosed.
        distribution: Also count how often each magnitude occurs. "split" counts autocorrelations,
            cross-correlations and τ = 0 separately.

    Returns:
        The maximum, where it is, and how it is proven.

    Raises:
        InputError: If a value is wrong, or one member does not fit in `memory`.

    Examples:
        >>> result = measure(QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], alphabet=2))
        >>> result.theta_max, result.witness, result.proof
        (4.0, Witness(i=1, j=1, tau=2), 'exact')
    """
    require_set("measure", qcss)
    scope = Scope(kind, zone, doppler, oversample)
    options = Options(method, symmetry, threads, memory, scope, exact, distribution)
    # These load Numba.
    from .joining import certify
    from .tiny import measure_tiny

    return measure_tiny(qcss, options) or certify(qcss, options).measurement()
