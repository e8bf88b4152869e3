"""Lets stored pickles find the `Candidate` of `find` under its name in `search.find`."""

import sys

from .lookup import find

sys.modules[f"{__name__}.find"] = find
