"""The report as one HTML page that loads nothing and runs nothing."""

from base64 import b64encode
from collections.abc import Callable
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup

from ..mathematics import pieces
from ..outline import full_outline
from ..plots.files import figure_bytes
from ..plots.ratios import overview_figure, row_figure
from ..printable import printable
from ..summary import StoreSummary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_html(summary: StoreSummary, whole_page: bool = True) -> str:
    """Write the report as a page, or as a part of a notebook's page."""
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["typeset"] = html_text
    page = environment.get_template("page.html.jinja").render(
        source=summary.source,
        whole_page=whole_page,
        blocks=full_outline(summary, plots=True),
        by_kind=lambda blocks: [(type(block).__name__, block) for block in blocks],
        overview_image=partial(_image, overview_figure),
        row_image=partial(_image, row_figure),
    )
    # In ASCII the page survives a pipe of any encoding.
    return printable(page).encode("ascii", "xmlcharrefreplace").decode()


def html_text(text: str) -> Markup:
    """Escape a text, and write its formulas as MathML, which browsers set by themselves."""
    return Markup().join(_mathml(one.latex) if one.latex else one.text for one in pieces(text))


@lru_cache(maxsize=4096)
def _mathml(latex: str) -> Markup:
    # Inside HTML the element needs no namespace, and a page may hold many thousands.
    _, _, content = convert(latex).partition(">")
    # Browsers would space a slash like a plus.
    content = content.replace("<mo>&#x0002F;", '<mo lspace="0" rspace="0">&#x0002F;')
    return Markup(f"<math>{content}")


def _image(draw: Callable[..., "Figure"], subject: object) -> str:
    svg = figure_bytes(lambda: draw(subject), "svg")
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
