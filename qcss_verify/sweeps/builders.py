"""Prepares users' builders for a sweep: each gets a process, a time limit and a store key."""

import hashlib
import logging
import os
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from math import prod
from typing import Any

from ..errors import InputError
from ..families.family import Family
from ..families.process import BuilderProcess, Host
from ..families.resolve import Case, resolve
from ..families.users_files import RELATIVE, FileHashes, file_hash
from .plan.durations import duration_text
from .plan.plans import SweepPlan
from .storage.store import FILES, SAMPLES, Context, Record
from .waiting import Deadline

_TIMEOUT = 600.0  # seconds for one call of a builder, unless the plan says otherwise
_BUDGET_SHARE = 1 / 3  # so that a builder that hangs leaves time for the other cases
# The default is never less. A call that is this close to its limit may also outlast the budget, so
# that it is recorded as failed.
_LEAST_TIMEOUT = 2.0
_FIRST_SAMPLES = 16  # The largest later case is one more.
_SAMPLE_ENTRIES = 2**24  # A larger case would take long to build again at each start.
HUNG = "did not return within"  # A store has these words in the reason of such a case.

_log = logging.getLogger(__name__)


def timeout_of(plan: SweepPlan) -> float:
    """Return the seconds that one call of a user's builder may take."""
    share = _TIMEOUT if plan.budget is None else max(plan.budget * _BUDGET_SHARE, _LEAST_TIMEOUT)
    return plan.builder_timeout or min(_TIMEOUT, share)


class BuilderWatch:
    """Ends the wait for a builder at its time limit, or at the end of the budget."""

    def __init__(self, timeout: float, deadline: Deadline) -> None:
        self.timeout, self._deadline = timeout, deadline
        self.poll: Callable[[], None] = deadline.check  # A session puts its own here.
        self._thread = threading.get_ident()

    def __call__(self, doing: str, seconds: float) -> None:
        if seconds > self.timeout:
            raise InputError(
                f"{doing} {HUNG} {duration_text(self.timeout)}, and was stopped. "
                "If it is slow and does not hang, allow more with --builder-timeout"
            )
        if not self._deadline.left and seconds:
            if self.timeout - seconds < _LEAST_TIMEOUT:
                return
            if seconds > _LEAST_TIMEOUT:
                _log.warning("%s had not returned after %s.", doing, duration_text(seconds))
        # The store belongs to one thread, while the engine asks for members from several.
        (self.poll if threading.get_ident() == self._thread else self._deadline.check)()


def with_builders(
    plan: SweepPlan, context: Context, watch: BuilderWatch, stack: ExitStack
) -> SweepPlan:
    """Return the plan with its users' families ready to be swept into a store with this context."""
    families = dict.fromkeys(each.family for each in plan.selections if each.family.is_own)
    ready = {each: _as_stored(_hosted(each, watch, stack), context) for each in families}
    selections = (replace(s, family=ready.get(s.family, s.family)) for s in plan.selections)
    return replace(plan, selections=tuple(selections))


def _hosted(family: Family, watch: BuilderWatch, stack: ExitStack) -> Family:
    """Give a family a watched process. That of a file has one, and a function is copied to one."""
    if family.host is not None:
        return replace(family, host=family.host._replace(watch=watch))
    from ..families.copying import pickled

    try:
        process = BuilderProcess(f"{family.title}: loading", "load_copy", pickled(family))
        stack.callback(process.stop)
        process.start()
        return replace(family, host=Host(process, "", watch, is_trial=True))
    except InputError as error:
        _log.warning(
            "%s. So it runs in this process, where a crash or a hang stops the whole sweep. To "
            "avoid that, name it by its file, as in mine.py:squares.",
            error,
        )
    return family


def _as_stored(family: Family, context: Context) -> Family:
    """Give a family another digest if its stored cases no longer belong to it.

    That is so if a file that they have read has changed, or if a sample of them now has other
    entries. The sample covers what no digest can, such as the precision of a library. The new
    digest depends on what is found alone, so undoing an edit finds its cases again.
    """
    while True:
        files, samples = (context.get((str(family.key), each), {}) for each in (FILES, SAMPLES))
        now: object = {name: file_hash(_path_of(name, family)) for name in sorted(files)}
        if now == files:
            now = [_fingerprint_now(family, each) for each in samples]
            if now == [each["fingerprint"] for each in samples]:
                return family
        digest = hashlib.sha256(f"{family.digest} {now}".encode()).hexdigest()[:12]
        family = replace(family, digest=digest)


def _fingerprint_now(family: Family, sample: Mapping[str, Any]) -> str | None:
    try:
        return resolve(family, sample["params"]).fingerprint()
    except (InputError, MemoryError) as error:
        # A lack of time or memory says nothing about the entries.
        is_unknown = isinstance(error, MemoryError) or HUNG in str(error)
        return sample["fingerprint"] if is_unknown else None


def context_after(case: Case, record: Record, context: Context) -> Context:
    """Return what a store must note about a user's builder, once this case has a result."""
    key = str(case.family.key)
    # A file keeps the hash that it first had.
    files = _files_to_store(case.family, record.files) | context.get((key, FILES), {})
    samples, size = context.get((key, SAMPLES), []), prod(case.shape)
    is_wanted = len(samples) <= _FIRST_SAMPLES or samples[-1]["size"] < size
    is_new = all(each["params"] != case.params for each in samples)
    if record.fingerprint and is_wanted and is_new and (size <= _SAMPLE_ENTRIES or not samples):
        sample = {"size": size, "params": case.params, "fingerprint": record.fingerprint}
        samples = [*samples[:_FIRST_SAMPLES], sample]
    noted = {(key, FILES): files, (key, SAMPLES): samples}
    return {
        subject: each for subject, each in noted.items() if each and each != context.get(subject)
    }


def _files_to_store(family: Family, read: Mapping[str, str]) -> FileHashes:
    """Name the files that a case has read, here or on a worker, from its family's folder."""
    here = family.host.process.files if family.host else {}
    folder = _folder_of(family)
    drive = os.path.splitdrive(folder)[0]
    return {
        os.path.relpath(path, folder)
        if os.path.isabs(path) and path.startswith(drive)
        else path: hash
        for path, hash in {**read, **here}.items()
        if path in here or os.path.exists(path)
    }


def _path_of(name: str, family: Family) -> str:
    return name if name.startswith(RELATIVE) else os.path.join(_folder_of(family), name)


def _folder_of(family: Family) -> str:
    return os.path.dirname(os.path.abspath(family.file)) if family.file else os.getcwd()
