"""The program in a builder's own process. It loads a user's code, and answers `process.py`."""

import multiprocessing
import os
import pickle
import sys
from contextlib import suppress
from types import ModuleType
from typing import Any

from ..errors import InputError
from .building import builders_entries, users_code
from .copying import pickled, unpickled
from .declaring import declared_by
from .family import Family
from .own import own_family, record_of
from .users_files import FileHashes, FileWatcher


class _MainName(str):
    """The `__name__` of a user's file, as `multiprocessing` names a script that it runs again.

    So the code under `if __name__ == "__main__"` is not run. Numba pickles the name into its cache,
    which `python mine.py` shares. There it must be "__main__".
    """

    __slots__ = ()

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, ("__main__",)


class _Families:
    """The loaded families by name. Each method answers one kind of question."""

    def __init__(self) -> None:
        self._by_name: dict[str, Family] = {}

    def run_file(self, path: str, source: bytes) -> dict[str, dict[str, Any] | None]:
        """Run a file as Python runs a script. Return its names, with the record of each family."""
        folder = os.path.dirname(os.path.realpath(path))
        sys.path.insert(0, folder)
        sys.argv = [path]
        # A script finds the file beside it before a module of that name that we have imported.
        for name, module in list(sys.modules.items()):
            top = os.path.join(folder, name.partition(".")[0])
            is_beside = os.path.isfile(f"{top}.py") or os.path.isfile(f"{top}/__init__.py")
            origin = getattr(getattr(module, "__spec__", None), "origin", None) or "frozen"
            if is_beside and os.path.isabs(origin) and not name.startswith("qcss_verify"):
                del sys.modules[name]
        main = ModuleType(_MainName("__mp_main__"))
        main.__file__ = path
        sys.modules["__main__"] = sys.modules["__mp_main__"] = main
        # An import would take cached code, which misses an edit within the same second.
        with users_code(path, "reading the file"):
            exec(compile(source, path, "exec", dont_inherit=True), vars(main))
        names = dict(vars(main))
        self._by_name = {
            name: own_family(each) for name, each in names.items() if declared_by(each)
        }
        records = {
            name: record_of(family) | {"location": family.location, "file": family.file}
            for name, family in self._by_name.items()
        }
        return dict.fromkeys(map(str, names)) | records

    def load_copy(self, code: bytes) -> None:
        """Load a family that `pickled` has copied."""
        # Only a fork can hand the copied functions to a pool, since there is no file to import.
        if "fork" in multiprocessing.get_all_start_methods():
            multiprocessing.set_start_method("fork")
        with users_code("A copy", "loading the builder"):
            self._by_name[""] = unpickled(code)

    def copy(self, name: str) -> bytes:
        return pickled(self._by_name[name])

    def try_out(self, *arguments: Any) -> None:
        with suppress(InputError):  # The function itself will say so, if the fault is its own.
            self.build("", *arguments)

    def build(self, name: str, *arguments: Any) -> Any:
        return builders_entries(self._by_name[name], *arguments)


def serve() -> None:
    """Answer questions until there are no more."""
    _end_with_parent(int(sys.argv[1]))
    # The user's code, and any program that it starts, must not reach the two pipes.
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="replace")  # type: ignore[union-attr]
    families, watcher = _Families(), FileWatcher()
    while questions.peek() and (question := pickle.load(questions)):
        method, *arguments = question
        files: FileHashes = {}
        try:
            with watcher.watching(files):
                answer = getattr(families, method)(*arguments)
        except InputError as error:
            answer = error
        except MemoryError:
            answer = MemoryError()
        pickle.dump((answer, files), answers, protocol=5)
        answers.flush()
        del answer


def _end_with_parent(lifeline: int) -> None:
    """Have Linux kill this process and those that it starts, once the parent's pipe closes.

    No thread of ours could do that while a builder hangs in compiled code.
    """
    if sys.platform == "linux":
        import fcntl
        import signal

        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
