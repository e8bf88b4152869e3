"""What `describe` and `compare` return."""

from dataclasses import asdict, dataclass, field, replace
from math import log10, sqrt
from typing import TYPE_CHECKING, Any

from ..bounds import short_name
from ..families.errata import erratum_text
from ..notebook import TableList, html_table
from ..scope import KINDS
from .result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERCENTILES = ("50", "90", "99", "99.9")
_LABELS = {
    **{"theta_max": "ϑ_max", "theta_auto": "auto", "theta_cross": "cross", "proof": "proof"},
    **{"best_bound": "lower bound", "best_bound_name": "by", "best_ratio": "ratio"},
    **{"zero_zone": "zero zone", "sidelobe_energy": "sidelobe energy"},
}


@dataclass(frozen=True)
class Figures:
    """The figures of one kind of correlation. Most are copied from its `Result`.

    Those are theta_max, theta_auto, theta_cross, proof, best_bound, best_bound_name and best_ratio.

    Attributes:
        zero_zone: The largest Z with ϑ_max = 0 over |τ| < Z, proven; N for a perfect set.
            It is None if the proof would take long and `exact` was not asked for.
        sidelobe_energy: The sum of |R_ij(τ)|² over all ordered pairs and nontrivial shifts.
        theta_max_db: 20·log10 of ϑ_max/(K·N); None for a perfect set.
        rms: The root of the mean of those |R_ij(τ)|².
        percentiles: From `compare` only. For "50", "90", "99" and "99.9", the least |R| that so
            many per cent of those correlations do not exceed. It is at most 0.01% of ϑ_max high.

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
    theta_max_db: float | None = None
    rms: float | None = None
    percentiles: dict[str, float] | None = None

    @classmethod
    def _of(cls, result: Result, zero_zone: int | None, energy: float) -> "Figures":
        share = result.theta_max / (result.K * result.N)
        return cls(
            **{name: each for name, each in vars(result).items() if name in cls.__annotations__},
            zero_zone=zero_zone,
            sidelobe_energy=energy,
            theta_max_db=20 * log10(share) if share else None,
            rms=sqrt(energy / result.covered),
        )


@dataclass(frozen=True, kw_only=True)
class Description:
    """A set as a system designer sees it. Its fields, except `results`, are the keys of `--json`.

    As in a `Result`, it has row, params, M, K, N, alphabet, notes, note_codes, errata, assumptions,
    operations and version.

    Attributes:
        source: The file, or the family with its parameters, and the operations.
        periodic: The `Figures` of periodic correlation; None if it was not measured.
        aperiodic: The same for aperiodic correlation.
        odd: The same for odd correlation.
        pmepr: The largest peak-to-mean envelope power of any column, to 0.1%.
        papr: The same of any row.
        results: The whole `Result` of each kind that was measured.

    Examples:
        >>> import qcss_verify as qv
        >>> qv.describe(qv.QCSS([[0, 0, 0, 1], [0, 0, 1, 0]], 2), kind="aperiodic").notes
        ['The two sequences form a Golay pair under aperiodic correlation.']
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
    source: str = ""
    operations: tuple[str, ...] = ()
    note_codes: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """Return the description as `describe --json` prints it.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.describe(17, N=3).to_json()["odd"]["theta_max"]
            3.0
        """
        values = asdict(replace(self, results=[]))
        del values["results"]
        for kind, figures in self._figures().items():
            if figures.percentiles is None:
                del values[kind]["percentiles"]
        return {name: list(each) if type(each) is tuple else each for name, each in values.items()}

    def _figures(self) -> dict[str, Figures]:
        return {kind: getattr(self, kind) for kind in KINDS if getattr(self, kind)}

    def plot(self) -> "Figure":
        """Return the figure of `describe --plot`: the worst pair of each kind, at every shift.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.describe(17, N=3).plot().savefig("row17.png")
        """
        from .. import _plot_description  # from a higher layer: see __init__.py

        return _plot_description(self)

    def _table(self) -> list[list[str]]:
        """Lay out the figures with a column for each kind, for the terminal and for a notebook."""
        figures = self._figures()
        cells = (
            [label, *(_short(getattr(each, name)) for each in figures.values())]
            for name, label in _LABELS.items()
        )
        return [["", *figures], *cells]

    def _peak_powers(self) -> list[tuple[str, str]]:
        """Word each peak power beside the worst that it can be."""
        figures = ("PMEPR", self.pmepr, "column", self.K), ("PAPR", self.papr, "sequence", self.N)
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


def _short(value: float | str | None) -> str:
    return (
        "-" if value is None else f"{value:.6g}" if type(value) is float else short_name(str(value))
    )


class Descriptions(TableList[Description]):
    """The list that `compare` returns, which can also draw itself.

    Its `items` are the descriptions, and `keys` are the columns that a notebook shows.

    Examples:
        >>> import qcss_verify as qv
        >>> len(qv.compare("17 N=5", "18 N=5"))
        2
    """

    # For each set and kind: ascending magnitudes, and how many correlations have each.
    _counts: list[dict[str, tuple[Any, Any]]]

    def plot(self) -> "Figure":
        """Return the figure of `compare --plot`: the share of correlations that reach each level.

        Examples:
            >>> import qcss_verify as qv
            >>> qv.compare("17 N=5", "18 N=5").plot().savefig("tails.png")
        """
        from .. import _plot_tails  # from a higher layer: see __init__.py

        return _plot_tails(self)
