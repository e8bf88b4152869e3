"""The public search for the sets that best fit a system."""

import shlex
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from ..bounds import best_bound, welch_bound
from ..errors import whole_number
from ..families.case import Case
from ..families.catalogue import Rows
from ..families.parameters.spelling import assignments
from ..notebook import TableList
from .best_fits import best_cases, score
from .requirements import DEFAULT_FLOCK, DEFAULT_MAX_LENGTH, Requirements

DEFAULT_LIMIT = 10


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A set as the catalogue's formulas give it. Its fields are the keys of `find --json`.

    Attributes:
        row: The family.
        params: Its parameters, as `build` takes them.
        M: The number of members.
        K: The number of sequences in a member.
        N: Their length.
        alphabet: The order of the roots of unity.
        kind: The kind of correlation that `claimed` covers.
        zone: The claim covers only the shifts with |τ| < zone, unless this is None.
        claimed: The claimed ϑ_max.
        score: claimed/(K·N), by which sets are ranked.
        theta_opt: Welch's bound, or None where it is not positive.
        claimed_ratio: claimed/theta_opt, or None.
        best_bound: The strongest lower bound on any set of this shape and alphabet, or None.
        command: The command that exports the set.

    Examples:
        >>> best = find(kind="aperiodic", flock=7, max_length=8, users=50)[0]
        >>> best.row, (best.M, best.K, best.N), best.claimed
        ('singer-window', (56, 7, 7), 7.0)
    """

    row: int | str
    params: dict[str, Any]
    M: int
    K: int
    N: int
    alphabet: int
    claimed: float
    score: float
    theta_opt: float | None
    claimed_ratio: float | None
    command: str
    # These have defaults, which a candidate that was pickled without them falls back on.
    kind: str = "periodic"
    zone: int | None = None
    best_bound: float | None = None

    def to_json(self) -> dict[str, Any]:
        """Return the candidate as `find --json` prints it.

        Examples:
            >>> find(flock=2, max_length=2, limit=1)[0].to_json()["K"]
            2
        """
        return asdict(self)


def find(
    *,
    users: int = 1,
    flock: int | str | Iterable[int] = DEFAULT_FLOCK,
    max_length: int = DEFAULT_MAX_LENGTH,
    max_alphabet: int | None = None,
    limit: int = DEFAULT_LIMIT,
    kind: str | None = None,
    rows: Rows | None = None,
    alphabet: int | None = None,
    length: int | None = None,
    zone: int | None = None,
) -> list[Candidate]:
    """List the sets of least claimed ϑ_max/(K·N) that meet a system's needs. Nothing is built.

    Args:
        users: The least M.
        flock: The K allowed: a size, a range, a list, or text such as "2..8". 1 gives sequences.
        max_length: The largest N.
        max_alphabet: The largest alphabet; by default any.
        limit: How many sets to return; the list is empty if none fits.
        kind: The correlation that the claims must cover; by default "periodic", or that of `rows`.
        rows: Search these families, as in "10..16" or [17, my_family]. By default that is Table 1,
            or with `kind` every QCSS family. Any of the next three makes it the whole catalogue.
        alphabet: A number that the set's alphabet must divide.
        length: The exact N, in place of `max_length`.
        zone: The claims need to cover only the shifts with |τ| < zone.

    Returns:
        The candidates, the best first.

    Raises:
        InputError: If a value is wrong. It is no error if nothing fits.

    Examples:
        >>> best, = find(users=200, flock=15, max_length=20, max_alphabet=2, limit=1)
        >>> best.row, best.params
        (11, {'n': 8, 'K': 15, 'phases': 13})
    """
    requirements = Requirements.from_arguments(
        users,
        flock,
        max_length,
        max_alphabet,
        kind,
        rows,
        alphabet=alphabet,
        length=length,
        zone=zone,
    )
    cases = best_cases(requirements, whole_number("limit", limit, least=1))
    keys = ("row", "params", "M", "K", "N", "alphabet", "kind", "zone", "claimed", "score")
    return TableList((candidate_of(case, requirements.kind) for case in cases), keys)


def candidate_of(case: Case, kind: str | None) -> Candidate:
    M, K, N = case.shape
    scope = case.scope_with(kind)
    claimed, theta_opt = case.claim.value, welch_bound(case.shape, scope)
    best = best_bound(case.shape, scope, case.alphabet)
    words = f"{shlex.quote(case.family.address)} {assignments(case.params)}"
    return Candidate(
        row=case.row,
        params=case.params,
        M=M,
        K=K,
        N=N,
        alphabet=case.alphabet,
        claimed=claimed,
        score=score(case),
        theta_opt=theta_opt,
        claimed_ratio=claimed / theta_opt if theta_opt else None,
        command=f"qcss-verify export {words} -o set.npz",
        kind=scope.kind,
        zone=scope.zone,
        best_bound=best.value if best else None,
    )
