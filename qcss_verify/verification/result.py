"""A measurement together with its claim, its verdict and its bound."""

from dataclasses import asdict, dataclass
from typing import Any

from ..correlation.results import Measurement


@dataclass(frozen=True, kw_only=True)
class Result(Measurement):
    """Its fields are the keys of `--json`. Those of a row or a claim are None without one."""

    row: int | str | None
    params: dict[str, Any] | None
    M: int
    K: int
    N: int
    alphabet: int
    claimed: float | None
    claim: str | None  # with its relation: "≤ √q + 1"
    verdict: str | None  # "attained", "below", "violated" or "undecided"
    theta_opt: float | None  # None where Welch's bound is not positive
    ratio: float | None
    perfect: bool | None  # whether every nontrivial correlation is 0; None if undecided
    printed: dict[str, float] | None  # the paper's M, K, N, alphabet and theta
    errata: list[dict[str, str]]  # each with where, printed, built and reason
    notes: list[str]  # sentences that a reader of the verdict should see
    # These have defaults, which a result that was pickled without them falls back on.
    origin: str | None = None  # where the family's formula comes from
    best_bound: float | None = None  # the strongest lower bound that applies
    best_bound_name: str | None = None
    best_ratio: float | None = None

    def to_json(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        values = asdict(self)
        if self.distribution is not None:
            values["distribution"] = list(values["distribution"])
        values["symmetries"] = list(self.symmetries)
        first = ("row", "params", "M", "K", "N", "alphabet")
        return {name: values[name] for name in first} | values
