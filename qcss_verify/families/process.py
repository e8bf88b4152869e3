"""A process of its own for a user's code, which may crash, hang, print or change its folder.

This is the side that asks. `hosting.py` runs in that process, and answers. Each question and each
answer is one pickle. A process that has died or was stopped starts again with the next question.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from math import inf
from queue import Empty, SimpleQueue
from typing import IO, Any, NamedTuple

from ..errors import InputError
from .users_files import FileHashes

# It is called often while an answer is awaited, with what is being done and for how many seconds.
# It may raise to end the wait, which kills the process.
Watch = Callable[[str, float], None]

_POLL_SECONDS = 0.05
_EXIT_SECONDS = 2.0  # in which a process may close its files and end by itself
_MOST_RUNNING = 8
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__package__}.hosting import serve; serve()"

LOADING_SECONDS = ContextVar("the time in which a file must load", default=inf)
_running: list["BuilderProcess"] = []  # The one that was asked last comes last.


def unwatched(doing: str, seconds: float) -> None:
    """Wait for as long as it takes."""


class Host(NamedTuple):
    """Where a family's builder runs."""

    process: "BuilderProcess"
    name: str  # of the family in that process
    watch: Watch = unwatched
    # A copy lacks the settings of libraries, such as mpmath's precision. So where the function
    # itself is at hand, the copy only tries whether a call crashes or hangs.
    is_trial: bool = False


class _Ended(Exception):
    """The process has ended without an answer."""


class BuilderProcess:
    """Holds the families of one file, or one copied function.

    `loading` is the first question to each new process, and `loaded` is its answer.
    """

    def __init__(self, title: str, *loading: Any) -> None:
        self.files: FileHashes = {}  # those of the user's that it has read
        self.loaded: Any = None
        self._title, self._loading = title, loading
        self._surroundings = os.getcwd(), dict(os.environ), list(map(str, sys.path))
        self._lock = threading.Lock()
        self._child: _Child | None = None

    def is_like(self, other: "BuilderProcess") -> bool:
        """Tell whether both would load the same code in the same surroundings."""
        return (self._loading, self._surroundings) == (other._loading, other._surroundings)

    def start(self) -> Any:
        """Load the code unless it is loaded, and return what that gave."""
        end = time.monotonic() + LOADING_SECONDS.get()

        def watch(doing: str, _: float) -> None:
            if time.monotonic() > end:
                raise InputError(f"{doing} did not end within the budget, and was stopped")

        with self._lock:
            self._start(watch)
        return self.loaded

    def ask(self, doing: str, watch: Watch, *question: Any) -> Any:
        """Return the answer, or raise an InputError that begins with `doing` and has the cause."""
        with self._lock:
            self._start(watch)
            return self._exchange(doing, watch, question)

    def _start(self, watch: Watch) -> None:
        with suppress(ValueError):
            _running.remove(self)
        _running.append(self)
        if self._child is not None and self._child.is_alive:
            return
        for idle in _running[:-_MOST_RUNNING]:
            idle.stop()
        self._kill()
        self._child = _Child(*self._surroundings)
        try:
            # Loading is no part of a builder's time.
            self.loaded = self._exchange(self._title, lambda it, _: watch(it, 0), self._loading)
        except BaseException:
            self._kill()
            raise

    def _exchange(self, doing: str, watch: Watch, question: tuple[Any, ...]) -> Any:
        assert self._child is not None
        try:
            answer, files = self._child.answer(question, lambda seconds: watch(doing, seconds))
        except BaseException as error:
            self._kill()
            if isinstance(error, _Ended):
                raise InputError(f"{doing} {error}") from None
            raise
        for path, found in files.items():
            if self.files.setdefault(path, found) != found:
                self._kill()
                raise InputError(
                    f"{doing} read {path}, which has changed since it was first read. Run the "
                    "command again"
                )
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _kill(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.end(patience=0)

    def stop(self) -> None:
        """Let the process end, unless it is at work."""
        if self._lock.acquire(blocking=False):
            try:
                child, self._child = self._child, None
                with suppress(ValueError):
                    _running.remove(self)
                if child is not None:
                    child.end(_EXIT_SECONDS)
            finally:
                self._lock.release()


class _Child:
    """One run of Python, with the pipes to it."""

    def __init__(self, folder: str, environment: dict[str, str], paths: list[str]) -> None:
        # What it prints goes to a file, and from there to our standard error. Unlike a pipe, a file
        # cannot fill up, and it holds all that was printed by the time an answer arrives.
        descriptor, self._output_path = tempfile.mkstemp(prefix="qcss-verify-")
        self._output = open(self._output_path, encoding="utf-8", errors="replace")  # noqa: SIM115
        with suppress(OSError):  # Windows cannot remove an open file.
            os.unlink(self._output_path)
        # Nothing is sent through this pipe. When it closes, the child knows that we have ended.
        theirs, self.lifeline = os.pipe()
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-uBc", _START, str(theirs), *paths],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=descriptor,
                cwd=folder,
                env=environment,
                pass_fds=[theirs] if os.name == "posix" else [],
                # So Ctrl-C reaches only us, and whatever the builder has started ends with it.
                start_new_session=True,
            )
        finally:
            os.close(theirs)
            os.close(descriptor)
        self._answers: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=self._listen, args=[self._process.stdout], daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            try:
                while True:
                    self._answers.put(pickle.load(pipe))
            except MemoryError as error:
                self._answers.put(error)

    def _send(self, question: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # If it has ended, its exit code says why.
            pickle.dump(question, self._process.stdin)
            self._process.stdin.flush()

    def answer(self, question: object, watch: Callable[[float], None]) -> Any:
        self._send(question)
        start = time.monotonic()
        while True:
            watch(time.monotonic() - start)
            code = self._process.poll()
            try:
                answer = self._answers.get(timeout=_POLL_SECONDS)
            except Empty:
                if code is not None:
                    raise _Ended(_ending(code)) from None
                continue
            finally:
                self._pass_on_output()
            if isinstance(answer, MemoryError):
                raise answer
            return answer

    def _pass_on_output(self) -> None:
        if text := self._output.read():
            print(text, end="", file=sys.stderr, flush=True)

    def end(self, patience: float) -> None:
        if patience:
            self._send(None)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(patience)
        os.close(self.lifeline)
        if sys.platform != "win32" and self.is_alive:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.close()
        with suppress(OSError, ValueError), self._output:
            self._pass_on_output()
        if sys.platform == "win32":
            with suppress(OSError):
                os.unlink(self._output_path)


def _ending(code: int) -> str:
    """Say how a process with this exit code has ended."""
    if code >= 0:
        return f"ended Python, with the exit code {code}"
    if -code == signal.SIGKILL:
        return "was killed (SIGKILL), most likely for lack of memory"
    return f"crashed Python ({signal.strsignal(-code)}, signal {-code})"


@atexit.register
def _stop_all() -> None:
    for each in list(_running):
        each.stop()


def _forget_all() -> None:
    """After a fork, leave the processes to the parent. The child starts its own."""
    for each in _running:
        if each._child is not None:
            os.close(each._child.lifeline)
            _inherited.append(each._child)
        each._child, each._lock = None, threading.Lock()
    _running.clear()


# These are kept, since closing their pipes would wait for a thread that a fork does not copy.
_inherited: list[_Child] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)
