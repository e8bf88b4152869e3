"""Compiling kernels, and keeping them in a disk cache."""

import hashlib
import logging
import os
import pickle
import sys
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import config, event, serialize

_log = logging.getLogger("qcss_verify.compiling")


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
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


class _CacheFiles:
    """One file for each signature and processor, in place of Numba's numbered files.

    Two processes that compile at once can take the same number, and leave one's code under the
    other's signature. Here a damaged file or a full disk also costs only a compilation.
    """

    def __init__(self, folder: str, function: Callable[..., Any]) -> None:
        self._folder = Path(folder)
        self._name = f"{function.__module__}.{function.__qualname__}"

    def _path(self, key: object) -> Path:
        identity = f"{sys.version} {numba.__version__} {key!r}"
        return self._folder / f"{self._name}.{hashlib.sha256(identity.encode()).hexdigest()[:24]}"

    def load(self, key: object) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, data = content[:32], content[32:]
        return pickle.loads(data) if hashlib.sha256(data).digest() == checksum else None

    def save(self, key: object, code: Any) -> None:
        data, temporary = serialize.dumps(code), self._folder / f".{uuid.uuid4().hex}"
        with suppress(OSError):
            try:
                temporary.write_bytes(hashlib.sha256(data).digest() + data)
                temporary.replace(self._path(key))
            finally:
                temporary.unlink(missing_ok=True)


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
            dispatcher._cache._cache_file = _CacheFiles(folder, function)
        finally:
            config.CACHE_DIR = usual
    return dispatcher
