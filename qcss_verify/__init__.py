"""Build quasi-complementary sequence sets and certify their correlation.

A set comes from `build`, `load`, `QCSS` or `QCSS.from_values`. `measure` finds its largest
correlation, `check` also judges a claim, and `verify` does all that for a published family, or
for your own function under the decorator `family`. `limit` derives where its ratio tends.
The names in `__all__` are the public interface. Every submodule is private.

>>> import qcss_verify as qv
>>> qv.check(qv.QCSS.from_values([[1, 1, 1, -1]]), claim=0).verdict
'attained'
"""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from .version import __version__

# In a clone the kernels lie beside this package, and an installation puts them inside it. Python
# that is started in a clone finds the clone first, and so must be shown where they are.
_CLONE = os.path.dirname(os.path.dirname(__file__))
if os.path.isfile(os.path.join(_CLONE, "kernels", "emitting.py")):
    __path__.append(_CLONE)

if TYPE_CHECKING:
    from .api.arrays import correlate, pair_maxima
    from .api.checking import check, verify
    from .api.describing import compare, describe
    from .api.designing import design, select
    from .api.figures import plot_description as _plot_description  # noqa: F401
    from .api.figures import plot_result as _plot_result  # noqa: F401
    from .api.guessing import guess
    from .api.reports import report
    from .api.tables import results, table
    from .certificates.writing import write_certificate as _write_certificate  # noqa: F401
    from .correlation.measure import measure
    from .correlation.results import Measurement
    from .errors import InputError
    from .families.declaring import family
    from .families.field_tables import field
    from .families.limit import limit
    from .families.resolve import build
    from .families.sequences import interleave
    from .formats.core.exponents import set_of_values as _set_of_values  # noqa: F401
    from .formats.reading import load
    from .formats.writing import save
    from .lookup.find import find
    from .qcss import QCSS
    from .reporting.plots.correlations import plot_tails as _plot_tails  # noqa: F401
    from .sweeps.sweep import sweep
    from .verification.result import Result

__all__ = [
    "QCSS",
    "InputError",
    "Measurement",
    "Result",
    "__version__",
    "build",
    "check",
    "compare",
    "correlate",
    "describe",
    "design",
    "family",
    "field",
    "find",
    "guess",
    "interleave",
    "limit",
    "load",
    "measure",
    "pair_maxima",
    "report",
    "results",
    "save",
    "select",
    "sweep",
    "table",
    "verify",
]

# Each name is imported when it is first used, so that a command loads only what it needs.
_HOMES = {
    "QCSS": "qcss",
    "InputError": "errors",
    "Measurement": "correlation.results",
    "Result": "verification.result",
    "build": "families.resolve",
    "check": "api.checking",
    "compare": "api.describing",
    "correlate": "api.arrays",
    "describe": "api.describing",
    "design": "api.designing",
    "family": "families.declaring",
    "field": "families.field_tables",
    "find": "lookup.find",
    "guess": "api.guessing",
    "interleave": "families.sequences",
    "limit": "families.limit",
    "load": "formats.reading",
    "measure": "correlation.measure",
    "pair_maxima": "api.arrays",
    "report": "api.reports",
    "results": "api.tables",
    "save": "formats.writing",
    "select": "api.designing",
    "sweep": "sweeps.sweep",
    "table": "api.tables",
    "verify": "api.checking",
    # A few methods of low-level types do work that belongs to higher layers. They reach it by
    # these names, and nothing else imports upwards.
    "_plot_description": "api.figures",
    "_plot_result": "api.figures",
    "_plot_tails": "reporting.plots.correlations",
    "_set_of_values": "formats.core.exponents",
    "_write_certificate": "certificates.writing",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name.lstrip("_"))

    def __dir__() -> list[str]:
        return __all__
