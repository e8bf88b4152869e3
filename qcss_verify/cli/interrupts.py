"""Make Ctrl-C prompt and certain.

KeyboardInterrupt alone is neither. Python raises it only once LLVM or a kernel returns, and a
callback or a finaliser may swallow it. So a thread hears of the signal too. Where there is nothing
to clean up it ends the process; elsewhere it interrupts again until the exception gets through.
A command that installs its own SIGINT handler is left alone for as long as that is in place.
"""

import _thread
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

INTERRUPTED = 130
_REPEAT_SECONDS = 0.25

_requested = threading.Event()
_may_exit_at_once = threading.Event()
_leaving = threading.Lock()


def requested() -> bool:
    return _requested.is_set()


@contextmanager
def exit_at_once() -> Iterator[None]:
    """Let Ctrl-C end the process on the spot within this block, which must leave nothing to clean
    up.
    """
    _may_exit_at_once.set()
    try:
        yield
    finally:
        _may_exit_at_once.clear()


@contextmanager
def handling_ctrl_c() -> Iterator[None]:
    """Watch for Ctrl-C during the block, which must be the last thing that the process does."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:  # a shell's background job
        yield
        return
    hearing, telling = socket.socketpair()
    telling.setblocking(False)
    signal.set_wakeup_fd(telling.detach(), warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, _on_signal)
    sys.unraisablehook = lambda lost: None if requested() else sys.__unraisablehook__(lost)
    with suppress(RuntimeError):  # where no thread can start, Ctrl-C is only less prompt
        threading.Thread(target=_watch, args=(hearing,), daemon=True).start()
    try:
        yield
    except KeyboardInterrupt:
        _requested.set()
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if requested():
            sys.exit(INTERRUPTED)


def _on_signal(number: int, frame: FrameType | None) -> None:
    _requested.set()
    if _may_exit_at_once.is_set():
        _exit_now()
    # A second exception would cut the cleaning up short.
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt | SystemExit):
        error = error.__context__
    if error is None:
        raise KeyboardInterrupt


def _watch(hearing: socket.socket) -> None:
    while signals := hearing.recv(64):
        if signal.SIGINT in signals and signal.getsignal(signal.SIGINT) is _on_signal:
            _requested.set()
            while not _may_exit_at_once.is_set():
                time.sleep(_REPEAT_SECONDS)
                _interrupt_again()
            _exit_now()


def _interrupt_again() -> None:
    if signal.getsignal(signal.SIGINT) is not _on_signal:
        return
    if hasattr(signal, "pthread_kill"):  # only a real signal ends a blocking call
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()


def _exit_now() -> NoReturn:
    # Whoever comes second must not block: it may be the handler interrupting itself.
    if _leaving.acquire(blocking=False):
        with suppress(OSError):
            # A progress bar has hidden the cursor.
            os.write(2, b"\x1b[?25h\nInterrupted.\n" if os.isatty(2) else b"Interrupted.\n")
    else:
        time.sleep(_REPEAT_SECONDS)
    os._exit(INTERRUPTED)
