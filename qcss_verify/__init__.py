"""Build quasi-complementary sequence sets and certify their correlation.

The names in `__all__` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import __version__

if TYPE_CHECKING:
    from .correlation.measure import measure
    from .correlation.results import Measurement
    from .errors import InputError
    from .families.builders.interleaving import interleave
    from .families.resolve import build
    from .formats.reading import load
    from .formats.writing import save
    from .qcss import QCSS
    from .search.find import find
    from .sweeps.sweep import sweep
    from .verification.result import Result
    from .verification.verifying import verify

__all__ = [
    "QCSS",
    "InputError",
    "Measurement",
    "Result",
    "__version__",
    "build",
    "find",
    "interleave",
    "load",
    "measure",
    "save",
    "sweep",
    "verify",
]

# Each name is imported when it is first used, so that a command loads only what it needs.
_HOMES = {
    "QCSS": "qcss",
    "InputError": "errors",
    "Measurement": "correlation.results",
    "Result": "verification.result",
    "build": "families.resolve",
    "find": "search.find",
    "interleave": "families.builders.interleaving",
    "load": "formats.reading",
    "measure": "correlation.measure",
    "save": "formats.writing",
    "sweep": "sweeps.sweep",
    "verify": "verification.verifying",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
