"""One case in, one record out, whatever goes wrong with the case."""

from datetime import UTC, datetime
from typing import Any

from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress, Runner
from ..errors import InputError
from ..families.resolve import Case
from ..formulas.formula import Formula
from ..version import __version__
from .provenance import machine
from .stop_reasons import Halt
from .storage.records import Record


def attempt(
    case: Case, options: Options, runner: Runner | None = None, progress: Progress | None = None
) -> Record:
    from ..verification.verifying import verify_case  # loads Numba

    try:
        result = verify_case(case, options, runner=runner, progress=progress).to_json()
        polynomial = case.field_polynomial()
    except Halt:
        raise
    except Exception as error:
        return failed(case.family.key, case.params, options.kind, reason(error))
    return Record(case.family.key, case.params, result, None, polynomial, *_stamp(), options.kind)


def failed(row: int | str, params: dict[str, Any], kind: str, why: str) -> Record:
    # A combination that was refused may still have a formula among its values.
    params = {name: v.text if isinstance(v, Formula) else v for name, v in params.items()}
    return Record(row, params, None, why, None, *_stamp(), kind)


def reason(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    return f"{type(error).__name__}: {error}"[:1000]


def _stamp() -> tuple[str, str, str]:
    """Which version made a record, where, and when."""
    return __version__, machine(), datetime.now(UTC).isoformat(timespec="seconds")
