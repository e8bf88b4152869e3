"""Build quasi-complementary sequence sets and certify their correlation.

The names in `__all__` are the public interface. Every submodule is private.
"""

from .correlation.measuring import measure
from .correlation.results import Measurement
from .errors import InputError
from .families.building import build
from .families.interleaving import interleave
from .formats.reading import load
from .formats.writing import save
from .qcss import QCSS
from .sweeps.api import sweep
from .verification.result import Result
from .verification.verifying import verify
from .version import __version__

__all__ = [
    "QCSS",
    "InputError",
    "Measurement",
    "Result",
    "__version__",
    "build",
    "interleave",
    "load",
    "measure",
    "save",
    "sweep",
    "verify",
]
