"""What `describe` returns."""

from dataclasses import asdict, dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from ..bounds import KINDS, short_name
from ..families.errata import erratum_text
from ..notebook import html_table
from .result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Figures:
    """The figures of one kind of correlation. Most are copied from its `Result`.

    Those are theta_max, theta_auto, theta_cross, proof, best_bound, best_bound_name and best_ratio.

    Attributes:
        zero_zone: The largest Z with ϑ_max = 0 over |τ| < Z, proven; N for a perfect set.
            It is None if the proof would take long and `exact` was not asked for.
        sidelobe_energy: The sum of |R_ij(τ)|² over all ordered pairs and nontrivial shifts.

    Examples:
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
    zero_zone: int | None
    sidelobe_energy: float

    @classmethod
    def _of(cls, result: Result, zero_zone: int | None, sidelobe_energy: float) -> "Figures":
        shared = {each.name: getattr(result, each.name) for each in fields(cls)[:-2]}
        return cls(**shared, zero_zone=zero_zone, sidelobe_energy=sidelobe_energy)


@dataclass(frozen=True, kw_only=True)
class Description:
    """A set as a system designer sees it. Its fields, but for `results`, are the keys of `--json`.

    As in a `Result`, it has row, params, M, K, N, alphabet, notes, errata, assumptions and version.

    Attributes:
        periodic: The `Figures` of periodic correlation; None if it was not measured.
        aperiodic: The same for aperiodic correlation.
        odd: The same for odd correlation.
        pmepr: The largest peak-to-mean envelope power of any column, to 0.1%.
        papr: The same of any row.
        results: The whole `Result` of each kind that was measured.

    Examples:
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
        """Return the description as `describe --json` prints it.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.describe(17, N=3).to_json()["odd"]["theta_max"]
            3.0
        """
        values = asdict(replace(self, results=[]))
        del values["results"]
        return values

    def plot(self) -> "Figure":
        """Draw the figure of `describe --plot`: the worst pair of each kind, at every shift.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.describe(17, N=3).plot().savefig("row17.png")
        """
        from .. import _plot_description  # from a higher layer: see __init__.py

        return _plot_description(self)

    def _table(self) -> list[list[str]]:
        """Lay out the figures with a column for each kind, for the terminal and for a notebook."""
        names = ["ϑ_max", "auto", "cross", "proof", "lower bound", "by", "ratio"]
        columns = [["", *names, "zero zone", "sidelobe energy"]]
        for kind in (kind for kind in KINDS if getattr(self, kind)):
            values = vars(getattr(self, kind)).values()
            columns.append([kind, *("-" if each is None else _short(each) for each in values)])
        return [list(row) for row in zip(*columns, strict=True)]

    def _peak_powers(self) -> list[tuple[str, str]]:
        """Word each peak power beside the worst that it can be."""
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
    return f"{value:.6g}" if isinstance(value, float) else short_name(str(value))
