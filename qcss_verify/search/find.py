"""The public search for the sets that best fit a system."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from ..bounds import welch_bound
from ..errors import whole_number
from ..families.case import Case
from .best_fits import best_cases, score
from .requirements import DEFAULT_FLOCK, DEFAULT_MAX_LENGTH, Requirements

DEFAULT_LIMIT = 10


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A set as the catalogue's formulas give it; `build(row, **params)` builds it."""

    row: int | str
    params: dict[str, Any]
    M: int
    K: int
    N: int
    alphabet: int
    claimed: float
    score: float  # claimed/(K·N)
    theta_opt: float
    claimed_ratio: float  # claimed/ϑ_opt
    command: str  # exports the set

    def to_json(self) -> dict[str, Any]:
        """The candidate as `find --json` prints it."""
        return asdict(self)


def find(
    *,
    users: int = 1,
    flock: int | str | Iterable[int] = DEFAULT_FLOCK,
    max_length: int = DEFAULT_MAX_LENGTH,
    max_alphabet: int | None = None,
    limit: int = DEFAULT_LIMIT,
) -> list[Candidate]:
    """The `limit` sets of Table 1, with or without phases, of least claimed ϑ_max/(K·N).

    Each has M ≥ users, K in `flock` (a size, a range, a list, or text such as "2..8"),
    N ≤ max_length and at most max_alphabet letters. Nothing is built. The list is empty if no set
    fits.

    >>> best, = find(users=200, flock=15, max_length=20, max_alphabet=2, limit=1)
    >>> best.row, best.params
    (11, {'n': 8, 'K': 15, 'phases': 13})
    """
    requirements = Requirements.checked(users, flock, max_length, max_alphabet)
    return [
        described(case) for case in best_cases(requirements, whole_number("limit", limit, least=1))
    ]


def described(case: Case) -> Candidate:
    M, K, N = case.shape
    claimed, theta_opt = case.claim.value, welch_bound(case.shape)
    assert theta_opt is not None  # M > K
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
        claimed_ratio=claimed / theta_opt,
        command=f"qcss-verify export {case.label} -o set.npz",
    )
