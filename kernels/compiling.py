"""Compiling kernels, and keeping them in a disk cache."""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import config, event

_log = logging.getLogger("qcss_verify.compiling")


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _cache_folder() -> str | None:
    """A writable folder named after all kernel sources, or None.

    Numba's own cache watches only the file of the cached function, and would serve stale code
    after a change to one that it calls.
    """
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(config.CACHE_DIR or home) / "qcss-verify" / _source_digest()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


class _CompileNotice(event.Listener):
    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"].py_func.__module__.startswith(__package__):
            _log.info(
                "Compiling kernels for this processor. %s",
                "Later runs load them from the cache."
                if _cache_folder()
                else "No cache folder is writable: set NUMBA_CACHE_DIR to keep them.",
            )

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def compiled(function: Callable[..., Any], parallel: bool = False) -> Any:
    dispatcher = numba.njit(
        function, parallel=parallel, nogil=True, error_model="numpy", no_cfunc_wrapper=True
    )
    if folder := _cache_folder():
        usual, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = usual
    return dispatcher
