"""Which software, on which machine, made a result."""

import hashlib
import os
import platform
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from ..version import __version__

# A change in these parts cannot change a result, and so leaves checkpoints valid.
_NOT_COMPUTING = ("cli", "formats", "report", "search")


def _sources(folder: Traversable) -> Iterator[str]:
    """The text of every module in a folder, at any depth."""
    for each in folder.iterdir():
        if each.is_dir() and each.name not in _NOT_COMPUTING:
            yield from _sources(each)
        elif each.name.endswith(".py"):
            yield each.read_text(encoding="utf-8")


@cache
def edition() -> str:
    """The version and a digest of the code that computes, since checkouts share a version."""
    # In a checkout the kernels lie outside the package's folder.
    folders = {files("qcss_verify"), files("qcss_verify.kernels")}
    text = "".join(sorted({source for folder in folders for source in _sources(folder)}))
    return f"{__version__} (code {hashlib.sha256(text.encode()).hexdigest()[:12]})"


@cache
def machine() -> str:
    return f"{platform.node()} ({platform.system()} {platform.machine()}, {os.cpu_count()} cores)"
