"""A figure as a file, which looks the same whatever the user's matplotlibrc says."""

import io
from collections.abc import Callable
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure

from ...errors import InputError
from ...formats import atomic

_STYLE = {
    "text.parse_math": False,  # labels are text, whatever they hold
    "font.size": 9,
    "axes.titlesize": 10,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "qcss-verify",  # with no date, the same figure gives the same bytes
}
_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


class NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        output = io.BytesIO()
        self.savefig(output, format="png")
        return output.getvalue()


def figure_format(path: str) -> str:
    """Return the format that a file's name asks for: "png", "pdf" or "svg"."""
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in _UNDATED:
        raise InputError(f"--plot takes a file name ending in .png, .pdf or .svg, not {path!r}")
    return extension


def require_writable(path: str) -> None:
    """Refuse now a path that `save_figure` would refuse after the work."""
    figure_format(path)
    atomic.require_writable(path)


def figure_bytes(draw: Callable[[], Figure], form: str) -> bytes:
    """Return the figure that `draw` makes as the content of a file.

    matplotlib reads its settings both while drawing and while saving, so both happen inside
    one block, which puts the user's settings back at its end.
    """
    output = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]):
        draw().savefig(output, format=form, dpi=150, metadata=_UNDATED[form])
    return output.getvalue()


def save_figure(draw: Callable[[], Figure], path: str) -> None:
    """Write the figure that `draw` makes, whole or not at all."""
    content = figure_bytes(draw, figure_format(path))
    with atomic.atomic_path(path) as temporary:
        temporary.write_bytes(content)
