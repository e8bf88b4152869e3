"""Compiling and launching kernels: the disk cache, threads, and forked processes."""

import hashlib
import logging
import os
import tempfile
import threading
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import config, event

_log = logging.getLogger("qcss_verify.compiling")
# Numba's workqueue threading layer aborts the process on concurrent launches.
_launch = threading.Lock()
_forked = False


def _after_fork() -> None:
    global _launch, _forked
    _launch, _forked = threading.Lock(), True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def available_threads() -> int:
    return int(config.NUMBA_NUM_THREADS)


@cache
def source_digest() -> str:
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
    folder = Path(config.CACHE_DIR or home) / "qcss-verify" / source_digest()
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


def _dispatcher(function: Callable[..., Any], parallel: bool) -> Any:
    compiled = numba.njit(function, parallel=parallel, nogil=True, error_model="numpy")
    if folder := _cache_folder():
        usual, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = usual
    return compiled


def serial(function: Callable[..., Any]) -> Any:
    return _dispatcher(function, parallel=False)


class parallel:
    """Decorates a `prange` kernel whose first argument is the number of threads."""

    def __init__(self, function: Any) -> None:
        self._function = function

    @cached_property
    def dispatcher(self) -> Any:
        return _dispatcher(self._function, parallel=True)

    @cached_property
    def _without_threads(self) -> Any:
        # The cache is keyed by name and not by options, so this twin needs a name of its own.
        twin = FunctionType(self._function.__code__, self._function.__globals__)
        twin.__qualname__ += "_serial"
        return serial(twin)

    def __call__(self, threads: int, *arguments: Any) -> None:
        with _launch:
            if _forked:  # OpenMP's threads do not survive a fork
                self._without_threads(1, *arguments)
                return
            usual = numba.get_num_threads()
            numba.set_num_threads(threads)
            try:
                self.dispatcher(threads, *arguments)
            finally:
                numba.set_num_threads(usual)
