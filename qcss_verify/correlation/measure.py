"""`measure`: ϑ_max = max |R_ij(τ)| over all nontrivial (i, j, τ), for any set."""

from ..qcss import QCSS, require_set
from .plan.options import DEFAULT_MEMORY, Options
from .results import Measurement


def measure(
    qcss: QCSS,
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
) -> Measurement:
    """ϑ_max over every pair of members and every shift, with a witness and an enclosure.

    qcss          any set, built or your own
    method        "auto", "direct", "spectral" or "bitsliced"
    symmetry      use the structure that can be proven on this set; False evaluates every pair
    threads       at most this many; the result does not depend on it
    memory        the working memory, in bytes or as "512MiB"
    kind          "periodic", "aperiodic" or "odd"
    zone          only the shifts with |τ| < zone
    doppler       the ambiguity function, at the whole Doppler shifts with |f| < doppler ≤ N
    exact         make `proof` "exact" at any cost; by default that may double the time
    distribution  also count how often each magnitude occurs

    Returns a `Measurement`. To judge a claim as well, use `check` or `verify`.

    >>> result = measure(QCSS([[0, 0, 0, 1], [0, 0, 1, 1]], alphabet=2))
    >>> result.theta_max, result.witness, result.proof
    (4.0, Witness(i=1, j=1, tau=2), 'exact')
    """
    require_set("measure", qcss)
    options = Options(method, symmetry, threads, memory, kind, zone, exact, distribution, doppler)
    from .certification import certify  # loads Numba

    return certify(qcss, options).measurement()
