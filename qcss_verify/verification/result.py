"""A measurement together with its claim, its verdict and its lower bound."""

import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from ..claim import Claim
from ..correlation.results import Measurement
from ..families.errata import erratum_text
from ..members import Indices
from ..qcss import QCSS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..correlation.joining import Maximum
    from ..correlation.reductions.cosets import Cosets
    from ..correlation.reductions.maps import AffineMap

VERDICTS = ("violated", "undecided", "attained", "below")


class Note(NamedTuple):
    """A sentence for a reader, with the code by which a program knows it."""

    code: str
    text: str


class ProofData(NamedTuple):
    """What the proof of a result rests on. It is kept in case a certificate is asked for."""

    claim: Claim | None
    carriers: Indices | None  # of separable flocks
    cosets: "Cosets | None"
    level: float | None  # the witness's |R|² without its weight, if the ties near it are all equal
    maps: list[tuple["AffineMap", int]]  # that show this, each with the partner of member 0
    passes: int  # over all pairs that the proof by conjugates takes

    @classmethod
    def of(cls, maximum: "Maximum", claim: Claim | None) -> "ProofData":
        # The reductions of one kind hold for all.
        reductions, leader = maximum.parts[0].reductions, maximum.leader
        ties = leader.level, leader.maps, leader.passes
        return cls(claim, reductions.carriers, reductions.cosets, *ties)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Measurement):
    """A `Measurement` with a verdict and a bound, as `verify`, `check` and `table` return it.

    Its fields are the keys of `--json`. Beyond those of a `Measurement` it has these, of which
    those of a row or a claim are None without one.

    Attributes:
        row: The family.
        params: Its parameters, as `build` takes them.
        origin: Where the family's formula comes from.
        digest: A hash of the code and the formulas of your own family.
        M: The number of members.
        K: The number of sequences in a member.
        N: Their length.
        alphabet: Its alphabet; None for plain values.
        claimed: The claim as a number.
        claim: The claim as text, with its relation: "≤ √q + 1".
        verdict: "attained", "below", "violated" or "undecided".
        theta_opt: Welch's lower bound; None where there is no positive one.
        ratio: theta_max/theta_opt.
        best_bound: The strongest lower bound that applies, called `best_bound_name`.
        best_ratio: theta_max/best_bound.
        theta_exact: ϑ_max in closed form, as text that a claim can be; None if none is proven.
        optimal: True if ϑ_max is proven to be 0, or to equal a lower bound on every set of this
            shape and alphabet. False does not prove that a better set exists.
        perfect: Whether every nontrivial correlation is 0; None if undecided.
        printed: The paper's M, K, N, alphabet and theta.
        errata: The paper's misprints, each with where, printed, built and reason.
        notes: Sentences that a reader of the verdict should see.
        note_codes: The code of each note, such as "falls-short", for a program to know it by.
        operations: What was done to the set before it was measured, as in "--cut 1000".
        assumptions: How your file or your values were read, and what was skipped.
        version: The version of qcss-verify that made this result.

    Examples:
        >>> import qcss_verify as qv
        >>> qv.verify(17, N=3)
        Result(row=17, params={'N': 3}, shape=(6, 3, 3), kind='periodic', theta_max=3.0, ...)
    """

    # The set that `check` measured, and what the proof rests on. As slots they stay out of the
    # fields, and so out of JSON, data frames and comparisons.
    __slots__ = ("_proof_data", "_qcss")

    row: int | str | None
    params: dict[str, Any] | None
    M: int
    K: int
    N: int
    alphabet: int | None
    claimed: float | None
    claim: str | None
    verdict: str | None
    theta_opt: float | None
    ratio: float | None
    perfect: bool | None
    printed: dict[str, float] | None
    errata: list[dict[str, str]]
    notes: list[str]
    # These have defaults, which a result that was pickled without them falls back on.
    origin: str | None = None
    best_bound: float | None = None
    best_bound_name: str | None = None
    best_ratio: float | None = None
    theta_exact: str | None = field(default=None, compare=False)
    optimal: bool = field(default=False, compare=False)
    digest: str | None = None
    note_codes: tuple[str, ...] = field(default=(), compare=False)
    operations: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    version: str | None = field(default=None, compare=False)

    def to_json(self) -> dict[str, Any]:
        """Return the result as `--json` prints it: a dict of plain Python values.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.verify(17, N=3).to_json()["params"]
            {'N': 3}
        """
        values = {k: list(v) if isinstance(v, tuple) else v for k, v in asdict(self).items()}
        first = ("row", "params", "M", "K", "N", "alphabet")
        return {name: values[name] for name in first} | values

    def plot(self, qcss: QCSS | None = None) -> "Figure":
        """Return the figure of `--plot`: each pair's maximum, and the worst pair at every shift.

        It evaluates every pair, and needs neither pyplot nor a back end. `qcss` is the set that was
        measured. It is needed only for your own set or family, and only once the result has been
        pickled or copied.

        Raises:
            InputError: If the set is needed and not given.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.verify(17, N=3).plot().savefig("row17.png")
        """
        from .. import _plot_result  # from a higher layer: see __init__.py

        return _plot_result(self, qcss)

    def write_certificate(self, path: str | os.PathLike[str]) -> None:
        """Write to `path` the zip file of `--certificate`, which a referee can check alone.

        Raises:
            InputError: If the set has plain values or is too large, the claim is undecided, or the
                path cannot be written.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.verify(17, N=3).write_certificate("row17.zip")
        """
        from .. import _write_certificate  # from a higher layer: see __init__.py

        _write_certificate(self, path)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)  # without the set, which may be huge

    def _headline(self) -> dict[str, object]:
        return {
            "row": self.row,
            "params": self.params,
            "operations": self.operations or None,
            "shape": (self.M, self.K, self.N),
            "kind": self.kind,
            "zone": self.zone,
            "doppler": self.doppler,
            "oversample": self.oversample,
            "theta_max": self.theta_max,
            "claim": self.claim,
            "verdict": self.verdict,
        }

    def _details(self) -> list[tuple[str, object]]:
        names = ["claimed", "alphabet", "witness", "proof", "theta_opt", "ratio", "origin"]
        if self.best_bound != self.theta_opt:
            names[-1:-1] = ["best_bound", "best_bound_name", "best_ratio"]
        return [
            *super()._details(),
            *((name, getattr(self, name)) for name in names),
            *(("assumed", each) for each in self.assumptions),
            *(("note", note) for note in self.notes),
            *(("erratum", erratum_text(each)) for each in self.errata),
        ]


AnyResult = TypeVar("AnyResult", bound=Result)


def copy_with(
    result: AnyResult,
    qcss: QCSS | None = None,
    proof_data: ProofData | None = None,
    notes: Sequence[Note] = (),
    **changes: Any,
) -> AnyResult:
    """Return a changed copy of a result, with these further notes.

    It keeps the set and the proof data that the result had, unless others are given.
    """
    texts, codes = [each.text for each in notes], tuple(each.code for each in notes)
    copy = replace(
        result, notes=result.notes + texts, note_codes=result.note_codes + codes, **changes
    )
    for name, given in (("_qcss", qcss), ("_proof_data", proof_data)):
        object.__setattr__(copy, name, getattr(result, name, None) if given is None else given)
    return copy


def proof_data_of(result: Result) -> ProofData | None:
    return getattr(result, "_proof_data", None)
