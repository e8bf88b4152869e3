"""Standard streams that outlive a closed pipe, and spell out what their encoding lacks."""

import codecs
import errno
import io
import os
import sys
from typing import Any, TextIO

from ..reporting.printable import spelled_out


class OutputError(Exception):
    """Standard output could not be written, as on a full disk."""


class _ForgivingFile(io.FileIO):
    """A file that drops everything from its first failure on, so that `| head` changes no exit
    code.
    """

    _failed = False

    def write(self, data: Any) -> int:
        if not self._failed:
            try:
                return super().write(data)
            except OSError as error:
                self._failed = True
                if self.fileno() == 1 and not is_closed_pipe(error):
                    raise OutputError(f"cannot write the output: {error.strerror}") from None
        return len(data)


def is_closed_pipe(error: OSError) -> bool:
    """Tell whether the reader has gone. Windows reports that as an invalid argument."""
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL


def make_robust() -> None:
    """Replace standard output and standard error by streams that survive a closed pipe and any
    encoding.
    """
    codecs.register_error("qcss-spell", _spell)
    sys.stdout, sys.stderr = _robust(sys.stdout), _robust(sys.stderr)


def _robust(stream: TextIO | None) -> TextIO:
    if stream is None:  # the descriptor is closed
        return open(os.devnull, "w", encoding="utf-8", errors="qcss-spell")
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="qcss-spell")
        return stream
    outlet = io.BufferedWriter(_ForgivingFile(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(outlet, stream.encoding, "qcss-spell", line_buffering=True)


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return spelled_out(error.object[error.start : error.end]), error.end
