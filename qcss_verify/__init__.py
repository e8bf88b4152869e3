"""Build quasi-complementary sequence sets and certify their correlation.

The names in `__all__` are the public interface. Every submodule is private.
"""

from .qcss import QCSS
from .version import __version__

__all__ = ["QCSS", "__version__"]
