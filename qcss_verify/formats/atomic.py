"""Replace a file all at once, or not at all."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import InputError

_SQLITE = b"SQLite format 3\0"


def require_writable(destination: str | os.PathLike[str]) -> None:
    """Refuse now what `atomic_path` would refuse after the work, and change nothing."""
    with _temporary_beside(os.fspath(destination)):
        pass


@contextmanager
def atomic_path(destination: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty temporary file, which becomes `destination` if the block ends normally.

    It has the destination's extension, since many writers choose or append one. Any exception,
    Ctrl-C included, removes it and leaves the destination as it was. An OSError becomes an
    InputError that names the destination.
    """
    name = os.fspath(destination)
    with _temporary_beside(name) as temporary:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        # Asked again, since a sweep may have made a store there in the meantime.
        if (mode := _mode_to_keep(name)) is not None:
            temporary.chmod(mode)
        temporary.replace(os.path.realpath(name))


@contextmanager
def _temporary_beside(name: str) -> Iterator[Path]:
    if "\0" in name:
        raise InputError(f"cannot write {name!r}: the name holds a null character")
    # Follow links, so that a link keeps pointing at the new content.
    folder = Path(os.path.realpath(name)).parent
    temporary = folder / f".qcss-{secrets.token_hex(8)}{Path(name).suffix}"
    try:
        _mode_to_keep(name)
        # Unlike mkstemp, this gives the permissions of any other new file.
        temporary.touch(exist_ok=False)
        yield temporary
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _mode_to_keep(name: str) -> int | None:
    """Return the permissions of the file to be replaced, or None if there is none.

    Refuse a file that must not be replaced.
    """
    if not os.path.basename(name) or os.path.isdir(name):
        raise InputError(f"cannot write {name or repr(name)}: it names a directory, not a file")
    try:
        mode = os.stat(name).st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        raise InputError(f"cannot write {name}: it is not a regular file")
    # Renaming needs only the directory's permission, and would replace a read-only file.
    if not os.access(name, os.W_OK):
        raise InputError(f"cannot write {name}: the file is read-only")
    with open(name, "rb") as file:
        if file.read(len(_SQLITE)) == _SQLITE:
            raise InputError(
                f"cannot write {name}: it is an SQLite database, such as a store of results, "
                "and is never replaced. Choose another name"
            )
    return stat.S_IMODE(mode)
