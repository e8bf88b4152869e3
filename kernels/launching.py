"""Runs f(0, …), …, f(threads − 1, …) at the same time, for a kernel f.

A kernel is a serial function that releases the GIL, and whose first argument is the number of its
thread. The threads are Python's. Unlike OpenMP's they leave a later fork safe, and one that cannot
start is an exception and not the end of the process.

Only the `direct` kernel uses Numba's own threads, which on Linux are GNU OpenMP's. That library
kills or hangs a forked child of a process that has used it. If a thread cannot start it exits with
1, the code of a violated claim. `numba_threads` says when those threads are safe.
"""

import mmap
import multiprocessing
import os
import re
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np

from .compiling import compiled, compiling_emitted_code


def available_threads() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Return this process's pool of threads.

    A forked child inherits its parent's pool but not the threads.
    """
    return ThreadPoolExecutor(available_threads(), "qcss-verify")


def _type_key(value: Any) -> Hashable:
    """Return a key that differs wherever Numba's types do.

    It takes a fiftieth of the time of `numba.typeof`.
    """
    if isinstance(value, tuple):
        return tuple(map(_type_key, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.writeable, value.flags.c_contiguous
    return type(value).__name__


class parallel:
    """Decorates a kernel `f(thread, …)`, which is then called as `f(threads, …)`.

    The kernel runs once for each thread number. Where threads cannot start, those that there are
    take several numbers in turn.
    """

    def __init__(self, function: Callable[..., None]) -> None:
        self.dispatcher = compiled(function)
        self._compiled: dict[Hashable, Callable[..., None]] = {}

    def _code_for(self, arguments: tuple[Any, ...]) -> Callable[..., None]:
        """Return the compiled code for these arguments.

        It is compiled on the calling thread, where Ctrl-C can reach it.
        """
        if numba.config.DISABLE_JIT:
            return self.dispatcher
        key = _type_key(arguments)
        if key not in self._compiled:
            with compiling_emitted_code():
                self._compiled[key] = self.dispatcher.compile(
                    tuple(map(numba.typeof, (0, *arguments)))
                )
        return self._compiled[key]

    def __call__(self, threads: int, *arguments: Any) -> None:
        code = self._code_for(arguments)
        numbers = iter(range(threads))
        finished = threading.Semaphore(0)
        errors: list[Exception] = []

        def take_turns() -> None:
            for thread in numbers:
                try:
                    code(thread, *arguments)
                except Exception as error:
                    errors.append(error)
                finished.release()

        with suppress(RuntimeError):  # can't start new thread
            for _ in range(threads - 1):
                _pool(os.getpid()).submit(take_turns)
        take_turns()
        for _ in range(threads):
            finished.acquire()
        if errors:
            raise errors[0]


# --- When Numba's own threads are safe to use. Only the `direct` kernel does.

_FORKED_WITHOUT_EXEC = 0x40  # PF_FORKNOEXEC, among the flags of a Linux process
_IMPORTED_BY = os.getpid()
# Numba's workqueue threading layer aborts the process on concurrent launches.
_launch = threading.Lock()
_started = threading.local()  # OpenMP keeps a team for each thread that calls it


def _is_forked() -> bool:
    """Tell whether this process is a forked child.

    On Linux that includes a fork before this module was imported.
    """
    if os.getpid() != _IMPORTED_BY:
        return True
    if sys.platform != "linux":
        return False
    try:
        after_name = Path("/proc/self/stat").read_bytes().rpartition(b")")[2]
    except OSError:
        return True
    _state, _parent, _group, _session, _terminal, _foreground, flags, *_ = after_name.split()
    return bool(int(flags) & _FORKED_WITHOUT_EXEC)


def _openmp_stack_bytes() -> int:
    """Return the stack size that the environment asks for each of OpenMP's threads, or 0."""
    asked = os.environ.get("OMP_STACKSIZE") or os.environ.get("GOMP_STACKSIZE", "")
    match = re.fullmatch(r"\s*(\d+)\s*([bkmg]?)\s*", asked.lower())
    return int(match[1]) * 1024 ** "bkmg".index(match[2] or "k") if match else 0


def _can_start(threads: int) -> bool:
    """Tell whether so many threads can start.

    It tries with Python's threads, whose failure is only an exception.
    """
    if getattr(_started, "threads", 1) == threads:
        return True
    release = threading.Event()
    with ExitStack() as held:
        try:
            for _ in range(threads):
                held.enter_context(mmap.mmap(-1, max(_openmp_stack_bytes(), 1)))
                thread = threading.Thread(target=release.wait)
                thread.start()
                held.callback(thread.join)
        except (RuntimeError, OSError, OverflowError, MemoryError):
            return False
        finally:
            release.set()
    _started.threads = threads
    return True


@contextmanager
def numba_threads(threads: int) -> Iterator[bool]:
    """Yield whether a `prange` may run inside this block. If so, it has this many threads."""
    if threads == 1 or numba.config.DISABLE_JIT or _is_forked() or not _can_start(threads):
        yield False
        return
    with _launch:
        start_method = multiprocessing.get_start_method(allow_none=True)
        try:
            usual = numba.get_num_threads()
        except ValueError:  # NUMBA_THREADING_LAYER names a layer that is not installed
            usual = None
        # Starting Numba's threads fixes the start method, which is the user's to choose.
        multiprocessing.set_start_method(start_method, force=True)
        if usual is None:
            yield False
            return
        numba.set_num_threads(threads)
        try:
            yield True
        finally:
            numba.set_num_threads(usual)
