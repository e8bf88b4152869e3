"""Measuring one case into a record, which names the software and the machine."""

import hashlib
import os
import platform
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress, Runner
from ..errors import InputError
from ..families.resolve import Case
from ..formulas.formula import Formula
from ..qcss import members_of
from ..version import __version__
from .storage.store import Record
from .waiting import SweepStop

# --- Which software, on which machine, made a result.

# A change in these parts cannot change a result, and so leaves checkpoints valid.
_NOT_COMPUTING = ("cli", "formats", "guessing", "reporting", "lookup")


def _sources(folder: Traversable) -> Iterator[str]:
    """Yield the text of every module in a folder, at any depth."""
    for each in folder.iterdir():
        if each.is_dir() and each.name not in _NOT_COMPUTING:
            yield from _sources(each)
        elif each.name.endswith(".py"):
            yield each.read_text(encoding="utf-8")


@cache
def code_version() -> str:
    """Return the version with a hash of the code that computes, since two checkouts may share a
    version.
    """
    # In a checkout the kernels lie outside the package's folder.
    folders = {files("qcss_verify"), files("qcss_verify.kernels")}
    text = "".join(sorted({source for folder in folders for source in _sources(folder)}))
    return f"{__version__} (code {hashlib.sha256(text.encode()).hexdigest()[:12]})"


@cache
def machine() -> str:
    return f"{platform.node()} ({platform.system()} {platform.machine()}, {os.cpu_count()} cores)"


# --- One case in, one record out, whatever goes wrong with the case.


def attempt(
    case: Case, options: Options, runner: Runner | None = None, progress: Progress | None = None
) -> Record:
    """Measure a case. Whatever goes wrong with that case alone becomes a record of its failure."""
    from ..verification.verifying import set_of, verify_case  # loads Numba

    try:
        result = verify_case(case, options, runner=runner, progress=progress)
        polynomial = case.field_polynomial()
    except SweepStop:
        raise
    except Exception as error:
        return failed(case.family.key, case.params, options.scope.kind, reason(error))
    files = dict(case.family.host.process.files) if case.family.host else {}
    key, kind = case.family.key, options.scope.kind
    qcss = set_of(result) if case.family.is_own else None
    entries = None if qcss is None else members_of(qcss).fingerprint
    found = result.to_json()
    return Record(key, case.params, found, None, polynomial, *_stamp(), kind, files, entries)


def failed(row: int | str, params: dict[str, Any], kind: str, why: str) -> Record:
    # A combination that was refused may still have a formula among its values.
    params = {name: v.text if isinstance(v, Formula) else v for name, v in params.items()}
    return Record(row, params, None, why, None, *_stamp(), kind)


def other_entries(case: Case, when: str) -> InputError:
    """Make the refusal of a builder whose entries differ from one process to another."""
    return InputError(
        f"{case.family.location}: {case.family.name} returned different entries {when}. They must "
        "depend only on the parameters. If it draws random numbers, seed the generator. Set a "
        "library's precision inside the builder, and give data files by their full paths"
    )


def reason(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"{type(error).__name__}: {error}"[:1000]


def _stamp() -> tuple[str, str, str]:
    """Return which version is making a record, on which machine, and when."""
    return __version__, machine(), datetime.now(UTC).isoformat(timespec="seconds")
