"""File locks, by which the sweeps on one store keep off each other's cases.

The system drops a lock when its process ends, however it ends. So a killed sweep's reservations
lapse at once, with no clock to trust and no write to the store.
"""

import errno
import os
import secrets
import struct
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from ...errors import InputError

# The locked bytes lie beyond the end of an empty file. One of the first _PLACES stands for a case,
# and one of the next _PLACES for a sweep that is running.
_PLACES = 2**29
_HELD = (errno.EACCES, errno.EAGAIN)

if sys.platform == "win32":
    import msvcrt

    def _set_lock(file: int, start: int, length: int, locked: bool) -> None:
        os.lseek(file, start, os.SEEK_SET)
        msvcrt.locking(file, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, length)

else:
    import fcntl

    def _set_lock(file: int, start: int, length: int, locked: bool) -> None:
        if sys.platform == "linux" and hasattr(fcntl, "F_OFD_SETLK"):
            # Linux has locks that belong to the open file, and so tell threads apart too. macOS
            # has the same constant, but another order of the fields in the request.
            mode = fcntl.F_WRLCK if locked else fcntl.F_UNLCK
            request = struct.pack("hhqqq", mode, os.SEEK_SET, start, length, 0)
            fcntl.fcntl(file, fcntl.F_OFD_SETLK, request)
        else:
            mode = fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN
            fcntl.lockf(file, mode, length, start)


def require_locks(store: Path) -> None:
    """Refuse a file system without locks.

    SQLite would take the store for a file in use, and wait.
    """
    # Not by tempfile, which on Windows tries a folder that refuses new files 2³¹ times.
    probe = store.with_name(f".qcss-{secrets.token_hex(8)}")
    with suppress(OSError), ExitStack() as stack:
        file = os.open(probe, os.O_RDWR | os.O_CREAT | os.O_EXCL)
        stack.callback(os.unlink, probe)
        stack.callback(os.close, file)
        try:
            _set_lock(file, 0, 1, locked=True)
        except OSError as error:
            raise InputError(
                f"cannot use {store}: its file system has no working locks ({error.strerror}). "
                "Keep the store on a local disk"
            ) from None


class Reservations:
    """One sweep's locks on the file at `path`. Where that cannot be written, all are granted."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._presence = _PLACES + secrets.randbelow(_PLACES)
        self._file: int | None = None

    def join(self) -> bool:
        """Announce this sweep.

        Return False if the last sweep to leave is removing the file just now; then ask again.
        """
        try:
            self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError:
            return True
        with suppress(FileNotFoundError):
            is_present = self._lock(self._presence)
            if is_present and os.path.samestat(os.fstat(self._file), os.stat(self._path)):
                return True
        os.close(self._file)
        self._file = None
        return False

    def reserve(self, case: str) -> bool:
        """Reserve the case with this id. Return False while another sweep has it."""
        return self._lock(int(case, 16) % _PLACES)

    def release(self, case: str) -> None:
        self._unlock(int(case, 16) % _PLACES)

    def leave(self, tidy_up: Callable[[], None]) -> None:
        """Drop all locks. The last sweep to leave calls `tidy_up`, while no other can join."""
        if self._file is None:
            return
        try:
            self._unlock(self._presence)
            if is_last := self._lock(_PLACES, _PLACES):
                tidy_up()
                self._remove()
        finally:
            os.close(self._file)
            self._file = None
        if is_last and sys.platform == "win32":  # which removes no file that is open
            self._remove()

    def _remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def _lock(self, start: int, length: int = 1) -> bool:
        try:
            if self._file is not None:
                _set_lock(self._file, start, length, locked=True)
        except OSError as error:
            # A lock that fails for another reason can only lead to a case being measured twice.
            return error.errno not in _HELD and length == 1
        return True

    def _unlock(self, start: int) -> None:
        if self._file is not None:
            with suppress(OSError):
                _set_lock(self._file, start, 1, locked=False)
