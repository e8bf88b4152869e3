"""The report as one HTML page that loads nothing and runs nothing."""

from base64 import b64encode

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..outline import full_outline
from ..plots.ratios import plot_bytes
from ..printable import printable
from ..summary import RowSummary, StoreSummary


def as_html(summary: StoreSummary) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    blocks = [(type(block).__name__, block) for block in full_outline(summary, plots=True)]
    page = environment.get_template("page.html.jinja").render(
        source=summary.source, blocks=blocks, image=_image
    )
    # In ASCII the page survives a pipe of any encoding.
    return printable(page).encode("ascii", "xmlcharrefreplace").decode()


def _image(row: RowSummary) -> str:
    svg = plot_bytes([row], "svg", titles=False)
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
