"""The installed command. It sees to Ctrl-C and the exit code before it loads any library."""

import gc
import os
import signal
import sys

_FAILED = 3
_INTERRUPTED = 130


def start() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is in a background job
        signal.signal(signal.SIGINT, _leave_at_once)
    _force_exit_code(_FAILED)
    # Loading and compiling make many objects, which Python would search for cycles far too often.
    gc.set_threshold(100_000)
    try:
        from .main import run

        run()
    except SystemExit as ending:
        if isinstance(ending.code, int):
            _force_exit_code(ending.code)
        raise
    except BaseException as error:  # `run` explains whatever happens once it has loaded
        print(f"Error: qcss-verify cannot start: {error!r}", file=sys.stderr)
        sys.exit(_FAILED)


def _leave_at_once(number: int, frame: object) -> None:
    os.write(2, b"Interrupted.\n")
    os._exit(_INTERRUPTED)


def _force_exit_code(code: int) -> None:
    """Have the process end with this code, whatever is passed to C's `exit`.

    OpenMP, OpenBLAS and LLVM call exit(1) when they lack threads or memory, and 1 would mean that
    a claim is violated. So `_exit(code)` is made an exit handler. The latest one runs first.
    """
    if os.name == "posix":
        try:
            import ctypes

            libc = ctypes.CDLL(None)
            libc["__cxa_atexit"](libc["_exit"], ctypes.c_void_p(code), None)
        except (ImportError, OSError, AttributeError, MemoryError):
            pass
