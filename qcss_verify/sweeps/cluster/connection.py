"""Reaching a Dask scheduler, and refusing workers of another version."""

import json
import logging
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import InputError, shown
from ..provenance import edition
from .worker import refusal

if TYPE_CHECKING:
    from distributed import Client

_ADDRESS = re.compile(r"(?:[a-z]+://)?[^\s/\\]+:[0-9]{1,5}/?")
_FILE_SECONDS = 30
_log = logging.getLogger(__name__)


@contextmanager
def connected(scheduler: object) -> Iterator["Client"]:
    """A client for an address, a scheduler file or a Client. The caller's own is left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: install qcss-verify with its extra, pip install ".[cluster]"'
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.asynchronous or scheduler.status != "running":
            raise InputError("the Dask Client must be open, and not asynchronous")
        _check_workers(scheduler)
        yield scheduler
        return
    # Client would start a cluster of its own without an address, and wait for a missing file.
    address = _address_of(scheduler)
    try:
        client = Client(address, set_as_default=False, name="qcss-verify")
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        _check_workers(client)
        yield client
    finally:
        client.close()


def _await_file(path: Path) -> None:
    """A scheduler that was started a moment ago has yet to write its file."""
    deadline = time.monotonic() + _FILE_SECONDS
    if not _is_written(path):
        _log.info("Waiting up to %d s for the scheduler file %s.", _FILE_SECONDS, path)
    while not _is_written(path) and time.monotonic() < deadline:
        time.sleep(0.1)


def _is_written(path: Path) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def _address_of(scheduler: object) -> str:
    if isinstance(scheduler, str | os.PathLike) and Path(scheduler).suffix == ".json":
        _await_file(Path(scheduler))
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
        f"or a Client, not {shown(scheduler)}"
    )


def _check_workers(client: "Client") -> None:
    answers = client.run(edition, on_error="return")
    for worker, answer in sorted(answers.items()):
        if isinstance(answer, str) and answer != edition():
            raise refusal(worker, f"qcss-verify {answer}", edition())
        # A worker that has just been lost is no reason to stop.
        if isinstance(answer, Exception) and not isinstance(answer, OSError):
            raise refusal(worker, f"no qcss-verify that can sweep ({answer})", edition())
