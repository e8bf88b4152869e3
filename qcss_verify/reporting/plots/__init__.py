"""The figures. Each is a bare `Figure`, so none needs pyplot or a back end."""

import os
import sys
from contextlib import suppress
from importlib import import_module


def _import_matplotlib() -> None:
    """Import matplotlib even if MPLBACKEND names a back end that is not installed.

    Jupyter sets the variable for every command that a notebook starts, and a plain import then
    fails. A valid name still takes effect, for the user's own plots.
    """
    backend = os.environ.get("MPLBACKEND")
    if not backend or "matplotlib" in sys.modules:
        return
    del os.environ["MPLBACKEND"]
    try:
        matplotlib = import_module("matplotlib")
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


# Here, because this runs before any module of the package imports matplotlib itself.
_import_matplotlib()
