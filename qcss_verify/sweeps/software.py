"""Which software, on which machine, made a result."""

import hashlib
import os
import platform
from functools import cache
from importlib.resources import files

from ..version import __version__

_COMPUTING = ("algebra", "correlation", "families", "kernels", "sweeps", "verification")


@cache
def edition() -> str:
    """The version and a digest of the code that computes, since checkouts share a version."""
    folders = [files("qcss_verify"), *(files(f"qcss_verify.{name}") for name in _COMPUTING)]
    sources = (each for folder in folders for each in folder.iterdir() if each.name.endswith(".py"))
    text = "".join(sorted(each.read_text(encoding="utf-8") for each in sources))
    return f"{__version__} (code {hashlib.sha256(text.encode()).hexdigest()[:12]})"


@cache
def machine() -> str:
    return f"{platform.node()} ({platform.system()} {platform.machine()}, {os.cpu_count()} cores)"
