"""Tells the user's own files from those of libraries, and finds the ones that a builder reads."""

import hashlib
import os
import site
import sys
import sysconfig
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

# The hash of each file, by its path.
FileHashes = dict[str, str]
RELATIVE = os.curdir + os.sep  # begins the path of a file that was sought in the working folder
_SYSTEM_FOLDERS = ("/dev/", "/etc/", "/proc/", "/run/", "/sys/", "/usr/share/")


def is_users(name: object, file: object) -> bool:
    """Tell whether a module is the user's own: a script, a notebook, or any that is not installed.

    Its file decides, since a user may well call a file trace.py or code.py.
    """
    top = str(name).partition(".")[0]
    if top == "qcss_verify":
        return False
    if not file or file in ("built-in", "frozen"):
        return top not in sys.stdlib_module_names
    return not _is_installed(str(file))


@cache
def _is_installed(file: str) -> bool:
    return os.path.realpath(file).startswith(_library_folders())


@cache
def _library_folders() -> tuple[str, ...]:
    folders = (*site.getsitepackages(), site.getusersitepackages(), *sys.path)
    installed = [each for each in folders if each.endswith(("site-packages", "dist-packages"))]
    pythons = [sysconfig.get_path("stdlib"), sysconfig.get_config_var("DESTSHARED")]
    pythons += [each for each in sys.path if os.path.basename(each) in ("DLLs", "lib-dynload")]
    return tuple(os.path.join(os.path.realpath(each), "") for each in installed + pythons if each)


def file_hash(path: str) -> str:
    """Hash a file's content. One that cannot be read has the empty hash."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError:
        return ""


class FileWatcher:
    """Finds the user's modules that this process imports, and the files that its builder opens.

    The digest of a family knows only what its code names. These files cover the rest: a module
    that is imported by a computed name, a compiled library, or a table of data.
    """

    def __init__(self) -> None:
        self._modules = set(map(id, sys.modules.values()))
        self._folder = os.getcwd()
        self._opened: dict[str, str] = {}  # by its full path, the name under which each is kept
        self._written: set[str] = set()  # in the present call
        self._writes: Counter[str] = Counter()  # the number of calls that wrote each file
        self._hashes: dict[tuple[str, int, int], str] = {}
        sys.addaudithook(self._hear)

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if event in ("open", "ctypes.dlopen") and isinstance(details[0], str | os.PathLike):
            # A file that is opened for both, as NumPy's memmap does, may be only read.
            is_written = event == "open" and details[2] & (os.O_WRONLY | os.O_TRUNC | os.O_APPEND)
            with suppress(OSError):  # The working folder may be gone.
                path = os.path.abspath(name := os.fspath(details[0]))
                is_relative = not os.path.isabs(name) and os.getcwd() == self._folder
                if is_written:
                    self._written.add(path)
                else:
                    self._opened[path] = RELATIVE + os.path.normpath(name) if is_relative else path

    @contextmanager
    def watching(self, found: FileHashes) -> Iterator[None]:
        """Add to `found` the files that are read within the block."""
        self._opened, self._written, start = {}, set(), time.time_ns()
        try:
            yield
        finally:
            # A file that is written once is data from then on. One that keeps changing is not.
            self._writes.update(self._written)
            opened = {
                each for each in self._opened.keys() - self._written if self._writes[each] < 2
            }
            new = [each for each in list(sys.modules.items()) if id(each[1]) not in self._modules]
            self._modules.update(id(module) for _, module in new)
            for name, module in new:
                file = getattr(module, "__dict__", {}).get("__file__")
                if isinstance(file, str) and module is not sys.modules["__main__"]:
                    opened.discard(file)
                    if is_users(name, file) and os.path.isfile(file):
                        found[os.path.abspath(file)] = file_hash(file)
            for path in filter(_may_be_data, opened):
                status = os.stat(path)
                # A file that has only just been written is the builder's output, not its input.
                if start <= status.st_mtime_ns <= time.time_ns():
                    self._writes[path] += 1
                    continue
                version = path, status.st_mtime_ns, status.st_size
                self._hashes[version] = self._hashes.get(version) or file_hash(path)
                found[self._opened[path]] = self._hashes[version]


def _may_be_data(path: str) -> bool:
    """Leave out the system's files, and the settings and caches that libraries keep."""
    folders = set(Path(path).parent.parts) - set(Path(sys.path[0]).parts)
    is_hidden = any(each.startswith((".", "__pycache__")) for each in folders)
    is_foreign = is_hidden or path.startswith(_SYSTEM_FOLDERS) or path.endswith((".nbi", ".nbc"))
    return not is_foreign and not _is_installed(path) and os.path.isfile(path)
