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
from functools import cache, partial
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np

_log = logging.getLogger("qcss_verify.compiling")
_CHECKSUM_BYTES = 32
_PROGRESS_SECONDS = 2
_libraries: list[Any] = []  # keeps the code of the routines alive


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


def _path(identity: object, codegen: Any, name: str) -> Path:
    folder = _cache_folder()
    if folder is None:
        raise FileNotFoundError("no cache folder is writable")
    text = repr((sys.version, numba.__version__, codegen.magic_tuple(), identity))
    return folder / f"{name}.{hashlib.sha256(text.encode()).hexdigest()[:24]}"


def _loaded(path: Callable[[], Path], rebuild: Callable[[Any], Any]) -> Any:
    """Return stored code, or None.

    This uses Numba's internals, and any failure (a damaged file, a full disk, a change in Numba)
    costs only a compilation.
    """
    with suppress(Exception):
        content = path().read_bytes()
        checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if hashlib.sha256(data).digest() == checksum:
            return rebuild(pickle.loads(data))
    _log.info(
        "Compiling kernels for this processor. %s",
        "Later runs load them from the cache."
        if _cache_folder()
        else "No cache folder is writable: set NUMBA_CACHE_DIR to keep them.",
    )
    return None


def _store(path: Callable[[], Path], reduce: Callable[[], Any]) -> None:
    _progress.count_kernel()
    with suppress(Exception):
        from numba.core.serialize import dumps

        data, temporary = dumps(reduce()), path().with_name(f".{uuid.uuid4().hex}")
        try:
            temporary.write_bytes(hashlib.sha256(data).digest() + data)
            temporary.replace(path())
        finally:
            temporary.unlink(missing_ok=True)


class _DiskCache:
    """Stands in for a dispatcher's cache, with one file for each signature and processor.

    Numba numbers its files, so two processes that compile at once can leave one's code under the
    other's signature.
    """

    cache_path = None

    def __init__(self, dispatcher: Any) -> None:
        self._name = f"{dispatcher.__module__}.{dispatcher.__qualname__}"
        self._options = sorted(dispatcher.targetoptions.items())

    def _path(self, signature: Any, context: Any) -> Path:
        return _path((self._options, signature), context.codegen(), self._name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        def rebuild(parts: Any) -> Any:
            from numba.core.compiler import CompileResult

            context.refresh()
            return CompileResult._rebuild(context, *parts)

        return _loaded(lambda: self._path(signature, context), rebuild)

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(Exception):
            if not code.library.has_dynamic_globals:  # addresses that hold in this process alone
                _store(lambda: self._path(signature, code.target_context), code._reduce)


def optimise_once(library: Any) -> None:
    """Have LLVM go over emitted code once, and lightly.

    Numba would do so three times, and try to vectorise what is vector code already.
    """

    def set_layout(module: Any) -> None:
        module.data_layout = library.codegen._data_layout

    def optimise() -> None:
        passes, builder = library.codegen._module_pass_manager(
            opt=2, loop_vectorize=False, slp_vectorize=False
        )
        passes.run(library._final_module, builder)

    # Older releases of Numba use another of LLVM's pass managers, and keep their three rounds.
    if hasattr(library.codegen, "_pass_builder"):
        library._optimize_functions, library._optimize_final_module = set_layout, optimise


def address_of(name: str, emit_into: Callable[[Any], None]) -> int:
    """Load or compile the function that `emit_into` writes into a module, and return its address.

    It has no Python wrapper and no typing, which would take most of the time.
    """
    from numba.core.compiler_lock import global_compiler_lock
    from numba.core.registry import cpu_target

    with global_compiler_lock:
        codegen = cpu_target.target_context.codegen()
        path = partial(_path, name, codegen, name)
        if (library := _loaded(path, codegen.unserialize_library)) is None:
            library = codegen.create_library(name)
            library.enable_object_caching()
            optimise_once(library)
            emit_into(module := library.create_ir_module(name))
            library.add_ir_module(module)
            library.finalize()
            _store(path, library.serialize_using_object_code)
        _libraries.append(library)
        return library.get_pointer_to_function(name)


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
    return cached(numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True))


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
