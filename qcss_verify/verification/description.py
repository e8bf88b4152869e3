"""What `describe` returns."""

from dataclasses import asdict, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from ..correlation.plan.options import KINDS
from ..families.errata import erratum_text
from ..notebook import html_table
from .result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Figures:
    """One kind of correlation. It has these fields of its `Result`, and two more:

    theta_max, theta_auto, theta_cross, proof, best_bound, best_bound_name, best_ratio
    zero_zone        the largest Z with ϑ_max = 0 over |τ| < Z, proven; N for a perfect set
    sidelobe_energy  the sum of |R_ij(τ)|² over all ordered pairs and nontrivial shifts

    >>> import qcss_verify as qv
    >>> qv.describe(qv.QCSS([[0, 0, 0, 1]], 2)).aperiodic.sidelobe_energy
    4.0
    """

    theta_max: float
    theta_auto: float | None
    theta_cross: float | None
    proof: str
    best_bound: float | None
    best_bound_name: str | None
    best_ratio: float | None
    zero_zone: int
    sidelobe_energy: float

    @classmethod
    def _of(cls, result: Result, zero_zone: int, sidelobe_energy: float) -> "Figures":
        shared = {each.name: getattr(result, each.name) for each in fields(cls)[:-2]}
        return cls(**shared, zero_zone=zero_zone, sidelobe_energy=sidelobe_energy)


@dataclass(frozen=True, kw_only=True)
class Description:
    """A set as a system designer sees it. Its fields, but for `results`, are the keys of `--json`.

    periodic, aperiodic, odd  the `Figures` of each kind; None if it was not measured
    pmepr                     the largest peak-to-mean envelope power of any column, to 0.1%
    papr                      the same of any row
    results                   the whole `Result` of each kind that was measured

    As in a `Result`, it has row, params, M, K, N, alphabet, notes, errata, assumptions and version.

    >>> import qcss_verify as qv
    >>> qv.describe(qv.QCSS([[0, 0, 0, 1], [0, 0, 1, 0]], 2), kind="aperiodic").notes
    ['The two sequences form a Golay pair.']
    """

    row: int | str | None
    params: dict[str, Any] | None
    M: int
    K: int
    N: int
    alphabet: int | None
    periodic: Figures | None
    aperiodic: Figures | None
    odd: Figures | None
    pmepr: float
    papr: float
    notes: list[str]
    errata: list[dict[str, str]]
    assumptions: list[str]
    version: str
    results: list[Result] = field(repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        """The description as `describe --json` prints it.

        >>> import qcss_verify as qv
        >>> qv.describe(17, N=3).to_json()["odd"]["theta_max"]
        3.0
        """
        values = asdict(replace(self, results=[]))
        del values["results"]
        return values

    def plot(self) -> "Figure":
        """The figure of `describe --plot`: the worst pair of each kind, at every shift.

        >>> import qcss_verify as qv
        >>> qv.describe(17, N=3).plot().savefig("row17.png")
        """
        from .. import _plot_description  # from a higher layer: see __init__.py

        return _plot_description(self)

    def _table(self) -> list[list[str]]:
        """A column for each kind, as the terminal and a notebook show it."""
        names = ["ϑ_max", "auto", "cross", "proof", "lower bound", "by", "ratio"]
        columns = [["", *names, "zero zone", "sidelobe energy"]]
        for kind in (kind for kind in KINDS if getattr(self, kind)):
            values = vars(getattr(self, kind)).values()
            columns.append([kind, *("-" if each is None else _short(each) for each in values)])
        return [list(row) for row in zip(*columns, strict=True)]

    def _peak_powers(self) -> list[tuple[str, str]]:
        """Each figure beside the worst that it can be."""
        figures = ("PMEPR", self.pmepr, "column", self.K), ("PAPR", self.papr, "row", self.N)
        return [
            (
                name,
                f"{value:.4g} in the worst {vector}, "
                + (
                    "the most that is possible"
                    if value > 0.999 * most > 1
                    else f"of at most {most}"
                ),
            )
            for name, value, vector, most in figures
        ]

    def _repr_html_(self) -> str:
        headings, *lines = self._table()
        notes = [("note", each) for each in (*self.assumptions, *self.notes)]
        errata = [("erratum", erratum_text(each)) for each in self.errata]
        return html_table(headings, lines, [*self._peak_powers(), *notes, *errata])


def _short(value: float | str) -> str:
    return value.partition(",")[0] if isinstance(value, str) else f"{value:.6g}"
