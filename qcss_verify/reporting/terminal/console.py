"""The terminal that results are printed on, and how numbers look there."""

from collections.abc import Container, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from ...families.catalogue import FAMILIES
from ..printable import printable, spelled_out

_VERDICT_STYLES = {
    "attained": "green",
    "below": "cyan",
    "violated": "bold red",
    "undecided": "bold yellow",
}
_INTERVAL_DIGITS = 15


class Terminal:
    """Standard output. Every string passes through `text`, so none is read as markup."""

    def __init__(self) -> None:
        self._console = Console(markup=False, emoji=False, highlight=False)
        # On a narrower screen rich would cut digits off; wrapped lines lose nothing.
        self.width = self._console.width = max(self._console.width, 80)

    def text(self, text: str, style: str = "") -> Text:
        # Spelled out before the layout, so that columns stay aligned.
        return Text(spelled_out(printable(text), self._console.encoding), style)

    def print(self, item: RenderableType = "", least_width: int = 0) -> None:
        options = self._console.options.update_width(max(self.width, least_width))
        for line in self._console.render_lines(item, options, pad=False):
            text = Text.assemble(*((part.text, part.style or "") for part in line))
            text.rstrip()
            self._console.print(text, soft_wrap=True)

    def labelled(self, lines: Iterable[tuple[str, str | Text]], indent: int = 13) -> None:
        """Print labels in a margin, with each text wrapped beside its label."""
        grid = Table.grid()
        grid.add_column(width=indent, no_wrap=True)
        grid.add_column(overflow="fold")
        for label, body in lines:
            grid.add_row(
                self.text(label, "dim"), self.text(body) if isinstance(body, str) else body
            )
        self.print(grid)

    def table(
        self,
        headings: Sequence[str],
        lines: Iterable[Sequence[str | Text]],
        left: Container[str] = (),
        wrapping: Container[str] = (),
        gap: int = 1,
    ) -> None:
        """Print a table. Columns are set to the right and kept whole, except for those named."""
        table = Table(box=None, pad_edge=False, padding=(0, gap, 0, 0))
        for heading in headings:
            table.add_column(
                self.text(heading),
                justify="left" if heading in left else "right",
                no_wrap=heading not in wrapping,
                overflow="fold",
            )
        for line in lines:
            table.add_row(*(self.text(cell) if isinstance(cell, str) else cell for cell in line))
        # Where the whole columns do not fit, rich would cut digits off. The screen wraps instead.
        least_width = 0
        for column in table.columns:
            cells = [str(cell) for cell in (column.header, *column.cells)]
            pieces = cells if column.no_wrap else " ".join(cells).split()
            least_width += max(map(cell_len, pieces), default=0) + gap
        self.print(table, least_width - gap)

    def verdict(self, name: str) -> Text:
        """Return a verdict in its colour. Further words may follow the verdict's name."""
        return self.text(name, _VERDICT_STYLES.get(name.partition(" ")[0].lower(), ""))


def number(value: float | None, decimals: int = 6) -> str:
    """Write a number to these decimals.

    A whole number has none, and a tiny one never reads as 0.

    >>> number(4.0), number(61**0.5), number(4e-9), number(None)
    ('4', '7.810250', '4e-09', '-')
    >>> number(1e-18, 17)
    '1e-18'
    """
    if value is None:
        return "-"
    if not 1e-3 <= value < 1e15:
        # With 17 digits, 1e-18 would read 9.9999999999999988e-19.
        return min(f"{value:.{decimals}g}", repr(float(value)), key=len)
    return f"{value:.0f}" if value == round(value) else f"{value:.{decimals}f}"


def interval(lower: float, upper: float) -> str:
    """Write an interval, rounded outwards so that the printed one contains the computed one.

    >>> interval(2**0.5, 2**0.5), interval(4.0, 4.0)
    ('[1.41421356237309, 1.4142135623731]', '[4, 4]')
    """
    ends = (
        Context(_INTERVAL_DIGITS, rounding).normalize(Decimal(end))
        for end, rounding in ((lower, ROUND_FLOOR), (upper, ROUND_CEILING))
    )
    return "[{}, {}]".format(*(f"{end:f}" if end.adjusted() > -5 else f"{end:e}" for end in ends))


def shape(M: float, K: float, N: float, alphabet: float | None) -> str:
    entries = "plain values" if alphabet is None else f"alphabet {alphabet}"
    return f"M = {M}, K = {K}, N = {N}, {entries}"


def letter(row: int | str | None) -> str:
    """Return the paper's letter for the maximum: θ for sets of sequences, and ϑ for sets of
    matrices.
    """
    return "θ" if row in FAMILIES and FAMILIES[row].is_sequence_set else "ϑ"
