"""When Numba's own threads are safe to use. Only the `direct` kernel does.

On Linux they are GNU OpenMP's. It kills or hangs a forked child of a process that has used it, and
exits with 1, the code of a violated claim, if a thread cannot start.
"""

import mmap
import multiprocessing
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numba

_FORKED_WITHOUT_EXEC = 0x40  # PF_FORKNOEXEC, among the flags of a Linux process
_IMPORTED_BY = os.getpid()
# Numba's workqueue threading layer aborts the process on concurrent launches.
_launch = threading.Lock()
_started = threading.local()  # OpenMP keeps a team for each thread that calls it


def _is_forked() -> bool:
    """Linux can tell even of a fork that came before this module was imported."""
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
    """The stack that the environment asks for each of OpenMP's threads, or 0."""
    asked = os.environ.get("OMP_STACKSIZE") or os.environ.get("GOMP_STACKSIZE", "")
    match = re.fullmatch(r"\s*(\d+)\s*([bkmg]?)\s*", asked.lower())
    return int(match[1]) * 1024 ** "bkmg".index(match[2] or "k") if match else 0


def _can_start(threads: int) -> bool:
    """Tries with Python's threads, whose failure is only an exception."""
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
    """Whether a `prange` may run in this block. If so, it has this many threads."""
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
