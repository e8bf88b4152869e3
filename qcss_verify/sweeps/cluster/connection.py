"""Reaching a Dask scheduler, and refusing workers of another version."""

import json
import logging
import os
import re
import time
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import InputError, excerpt
from ..run_case import code_version
from ..waiting import POLL_SECONDS, Deadline, OutOfTime, awaited, in_background
from .worker import refusal, refusal_for_missing_package

if TYPE_CHECKING:
    from distributed import Client

_ADDRESS = re.compile(r"(?:[a-z]+://)?[^\s/\\]+:[0-9]{1,5}/?")
_FILE_SECONDS = 30
_CHECK_SECONDS = 10
_CLOSE_SECONDS = 2
_log = logging.getLogger(__name__)


@contextmanager
def connected(scheduler: object, deadline: Deadline) -> Iterator["Client"]:
    """Yield a client for an address, a scheduler file or a Client.

    The caller's own Client is left open.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: install qcss-verify with its extra, pip install ".[cluster]"'
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.asynchronous or scheduler.status != "running":
            raise InputError("the Dask Client must be open, and not asynchronous")
        _check_workers(scheduler, deadline)
        yield scheduler
        return
    # Client would start a cluster of its own without an address, and wait for a missing file.
    address = _address_of(scheduler, deadline)
    connecting = in_background(lambda: Client(address, set_as_default=False, name="qcss-verify"))
    try:
        try:
            client = awaited(connecting, f"the Dask scheduler at {address}", deadline.check)
        except (OSError, ValueError, TypeError, RuntimeError, OutOfTime) as error:
            why = "no answer within the budget" if isinstance(error, OutOfTime) else error
            raise InputError(f"cannot reach a Dask scheduler at {address}: {why}") from None
        _check_workers(client, deadline)
        yield client
    finally:
        # Closing waits for the scheduler, which may be frozen, or still to be reached.
        closing = in_background(lambda: connecting.result().close())
        wait([closing], timeout=_CLOSE_SECONDS)


def _await_file(path: Path, deadline: Deadline) -> None:
    """Wait for the scheduler file, which a scheduler that has only just started has yet
    to write.
    """
    patience = Deadline(min(_FILE_SECONDS, deadline.left))
    if not _is_written(path):
        _log.warning("Waiting up to %.0f s for the scheduler file %s.", patience.left, path)
    while not _is_written(path) and patience.left:
        time.sleep(POLL_SECONDS)


def _is_written(path: Path) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _address_of(scheduler: object, deadline: Deadline) -> str:
    if isinstance(scheduler, str | os.PathLike) and Path(scheduler).suffix == ".json":
        _await_file(Path(scheduler), deadline)
    if isinstance(scheduler, str | os.PathLike) and os.path.isfile(scheduler):
        try:
            address = json.loads(Path(scheduler).read_bytes())["address"]
        except (OSError, ValueError, KeyError, TypeError):
            address = None
        if not isinstance(address, str) or not _ADDRESS.fullmatch(address):
            raise InputError(f"{scheduler} is not a readable Dask scheduler file")
        return address
    if isinstance(scheduler, str) and _ADDRESS.fullmatch(scheduler):
        return scheduler.rstrip("/")
    raise InputError(
        "the scheduler must be an address such as tcp://node1:8786, an existing scheduler file "
        f"or a Client, not {excerpt(scheduler)}"
    )


def _check_workers(client: "Client", deadline: Deadline) -> None:
    """Refuse workers of another version before the sweep starts.

    Every task checks again, so a worker that is slow to answer is not waited for.
    """
    patience = Deadline(min(_CHECK_SECONDS, deadline.left))
    asking = in_background(lambda: client.run(code_version, on_error="return"))
    try:
        answers = awaited(asking, "the Dask workers to name their version", patience.check)
    except (OutOfTime, OSError):
        return
    for worker, answer in sorted(answers.items()):
        if isinstance(answer, str) and answer != code_version():
            raise refusal(worker, f"qcss-verify {answer}", code_version())
        # A worker that has just been lost is no reason to stop.
        if isinstance(answer, Exception) and not isinstance(answer, OSError):
            raise refusal_for_missing_package(f"{worker} {answer}")
