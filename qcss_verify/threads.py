"""Sharing work in NumPy, or in kernels that release the GIL, among Python's threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

T = TypeVar("T")


def cores() -> int:
    """Return the number of threads that Numba will use, without loading Numba."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("NUMBA_NUM_THREADS", "")
    return min(allowed or 1, int(asked)) if asked.isdecimal() else allowed or 1


def in_parallel(work: Callable[[np.ndarray], T], count: int, threads: int) -> list[T]:
    """Cut 0..count−1 into one part for each thread, and call `work` on each.

    Doing a part twice must do no harm.
    """
    parts = np.array_split(np.arange(count), max(1, min(threads, count)))
    if len(parts) > 1:
        with ThreadPoolExecutor(len(parts) - 1) as pool:
            try:
                others = pool.map(work, parts[1:])
            except RuntimeError:  # a thread cannot start
                pass
            else:
                return [work(parts[0]), *others]
    return list(map(work, parts))
