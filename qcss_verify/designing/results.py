"""What `design` and `select` return: the verifier's result, with the set and how it was found."""

from dataclasses import dataclass, field
from typing import Any, Self

from ..qcss import QCSS
from ..verification.result import Result, copy_with, proof_data_of


@dataclass(frozen=True, kw_only=True, repr=False)
class _WithSet(Result):
    qcss: QCSS
    seed: int = field(compare=False)

    @classmethod
    def of(cls, result: Result, qcss: QCSS, **fields: Any) -> Self:
        return copy_with(cls(**vars(result), qcss=qcss, **fields), qcss, proof_data_of(result))

    def to_json(self) -> dict[str, Any]:
        """Return the result as `--json` prints it. The set itself is left out.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.select("gold n=5", 3).to_json()["M"]
            3
        """
        return {name: each for name, each in super().to_json().items() if name != "qcss"}


@dataclass(frozen=True, kw_only=True, repr=False)
class Design(_WithSet):
    """A `Result` for the set that `design` has found.

    Attributes:
        qcss: The set.
        found_by: Where it came from: "search", a family with its parameters, or a file.
        objective: The power P, or None if ϑ_max was minimised.
        objective_value: Σ|R/N|^P for that power, or None.
        seed: The seed of the search.
        steps: How many steps the search has made, in all its runs.

    Examples:
        >>> import qcss_verify as qv
        >>> best = qv.design(33, 1, 31, alphabet=2)
        >>> best.qcss.shape, best.found_by, best.optimal
        ((33, 1, 31), 'gold n=5', True)
    """

    found_by: str
    objective: float | None
    objective_value: float | None
    steps: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Selected(_WithSet):
    """A `Result` for the members that `select` has chosen.

    Attributes:
        qcss: The set of those members, with their shifts applied.
        chosen: Their numbers in the pool, counted from 0, in ascending order.
        shifts: For each of them the shift s that makes its rows x[(t + s) mod N]. All are 0 unless
            shifts were asked for.
        proven: Whether it is proven that no choice from this pool is better.
        seed: The seed of the search.

    Examples:
        >>> import qcss_verify as qv
        >>> best = qv.select(qv.QCSS([[0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 1]], 2), 1)
        >>> best.chosen, best.shifts, best.proven
        ((1,), (0,), True)
    """

    chosen: tuple[int, ...]
    shifts: tuple[int, ...]
    proven: bool
