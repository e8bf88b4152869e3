"""Runs a kernel on several threads at once.

A kernel is a serial function that releases the GIL, and whose first argument is the number of its
thread. The threads are Python's. Unlike OpenMP's they leave a later fork safe, and one that cannot
start is an exception and not the end of the process.
"""

import os
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any

import numba
import numpy as np

from .compiling import compiled, compiling_emitted_code


def available_threads() -> int:
    return int(numba.config.NUMBA_NUM_THREADS)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(available_threads(), "qcss-verify")


def _type_key(value: Any) -> Hashable:
    """Differs where Numba's types do, and takes a fiftieth of the time of `numba.typeof`."""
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
        """Compiled on the calling thread, where Ctrl-C can reach it."""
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
