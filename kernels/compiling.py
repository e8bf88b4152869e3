"""Compiles each kernel once for each signature and processor, and keeps the code on disk.

    key of the cached code = hash(all kernel sources, Python, Numba, processor, options, signature)

No setting of Numba's is changed.
"""

import hashlib
import inspect
import logging
import os
import pickle
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np

_log = logging.getLogger("qcss_verify.compiling")
_CHECKSUM_BYTES = 32
_PROGRESS_SECONDS = 2


@cache
def _source_digest() -> str:
    """Return a hash of every kernel's source, which names the cache folder."""
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _cache_folder() -> Path | None:
    """Return a writable folder that is named after all kernel sources, or None.

    Numba's own cache watches only the file of the cached function, and would serve stale code
    after a change to one that it calls.
    """
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if not numba.config.CACHE_DIR and home.startswith("~"):  # the user has no home
        return None
    folder = Path(numba.config.CACHE_DIR or home) / "qcss-verify" / _source_digest()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not by tempfile, which on Windows tries a folder that refuses new files 2³¹ times.
        probe = folder / f".{uuid.uuid4().hex}"
        probe.touch()
        probe.unlink()
    except OSError:
        return None
    return folder


class _CompilingProgress:
    """Says every few seconds that compiling is advancing, which on a first run takes a while."""

    def __init__(self) -> None:
        self._kernels, self._said_at = 0, 0.0

    def count_kernel(self) -> None:
        self._kernels += 1
        if self._kernels == 1:
            self._said_at = time.monotonic()
        elif time.monotonic() - self._said_at >= _PROGRESS_SECONDS:
            self._said_at = time.monotonic()
            _log.info("Compiling: %d kernels so far.", self._kernels)


_progress = _CompilingProgress()


class _DiskCache:
    """Stands in for a dispatcher's cache, with one file for each signature and processor.

    Numba numbers its files, so two processes that compile at once can leave one's code under the
    other's signature. This class uses Numba's internals, and any failure in it (a damaged file,
    a full disk, a change in Numba) costs only a compilation.
    """

    cache_path = None

    def __init__(self, dispatcher: Any) -> None:
        self._name = f"{dispatcher.__module__}.{dispatcher.__qualname__}"
        self._options = sorted(dispatcher.targetoptions.items())

    def _path(self, signature: Any, context: Any) -> Path:
        folder = _cache_folder()
        if folder is None:
            raise FileNotFoundError("no cache folder is writable")
        processor = context.codegen().magic_tuple()
        identity = repr((sys.version, numba.__version__, processor, self._options, signature))
        return folder / f"{self._name}.{hashlib.sha256(identity.encode()).hexdigest()[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult

            content = self._path(signature, context).read_bytes()
            checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(data).digest() == checksum:
                context.refresh()
                return CompileResult._rebuild(context, *pickle.loads(data))
        _log.info(
            "Compiling kernels for this processor. %s",
            "Later runs load them from the cache."
            if _cache_folder()
            else "No cache folder is writable: set NUMBA_CACHE_DIR to keep them.",
        )
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        _progress.count_kernel()
        with suppress(Exception):
            from numba.core.serialize import dumps

            if code.library.has_dynamic_globals:  # addresses that hold in this process alone
                return
            path = self._path(signature, code.target_context)
            data = dumps(code._reduce())
            temporary = path.with_name(f".{uuid.uuid4().hex}")
            try:
                temporary.write_bytes(hashlib.sha256(data).digest() + data)
                temporary.replace(path)
            finally:
                temporary.unlink(missing_ok=True)


def cached(dispatcher: Any) -> Any:
    """Make an `njit` function keep its code on disk, unless Numba's internals have changed."""
    with suppress(AttributeError, ValueError):
        # A Numba that calls its cache in another way gets none.
        for method in ("load_overload", "save_overload"):
            _, _ = inspect.signature(getattr(dispatcher._cache, method)).parameters
        dispatcher._cache = _DiskCache(dispatcher)
    return dispatcher


def renamed(function: Any, name: str) -> Callable[..., Any]:
    """Return a copy of a function under a new name, so that it is compiled and cached apart."""
    source = inspect.unwrap(function)
    copy = FunctionType(source.__code__, source.__globals__, name, None, source.__closure__)
    copy.__qualname__ = name
    return copy


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function as a serial kernel that releases the GIL and is kept on disk."""
    if numba.config.DISABLE_JIT:
        return np.errstate(over="ignore")(function)  # integers wrap in silence, as in compiled code
    return cached(numba.njit(function, nogil=True, error_model="numpy"))


class CompileError(RuntimeError):
    """An emitted kernel could not be compiled: the internals of Numba or LLVM have changed."""


@contextmanager
def compiling_emitted_code() -> Iterator[None]:
    """Turn any failure inside the block into a CompileError, so that the caller can fall back."""
    try:
        yield
    except (MemoryError, CompileError):
        raise
    except Exception as error:
        first_line = str(error).strip().partition("\n")[0]
        raise CompileError(f"{type(error).__name__}: {first_line}") from error
