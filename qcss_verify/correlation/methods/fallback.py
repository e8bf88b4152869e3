"""Falls back on the direct kernel, with the same R_ij(τ), if the emitted ones cannot run."""

import logging
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from typing import ParamSpec, TypeVar

import numba

from ...kernels.compiling import CompileError, compiling_emitted_code

_log = logging.getLogger(__name__)
_failed = False

P = ParamSpec("P")
T = TypeVar("T")


def _give_up(error: CompileError) -> None:
    global _failed
    _failed = True
    _log.warning(
        "The fast kernels do not work with Numba %s (%s). Going on with the direct kernel, "
        "which is as sound but far slower on long members.",
        numba.__version__,
        error,
    )


@cache
def _can_be_imported() -> bool:
    if numba.config.DISABLE_JIT:
        _log.warning(
            "NUMBA_DISABLE_JIT is set, so the direct kernel runs as plain Python. "
            "Unset it to measure any but a tiny set."
        )
        return False
    try:
        with compiling_emitted_code():
            for method in ("spectral", "four_step", "bitsliced"):
                import_module(f".{method}", __package__)
    except CompileError as error:
        _give_up(error)
        return False
    return True


def emitter_works() -> bool:
    """Tell whether the emitted kernels can be imported, and none has yet failed to compile."""
    return _can_be_imported() and not _failed


def falling_back(measuring: Callable[P, T]) -> Callable[P, T]:
    """Decorate a function that chooses a method and runs it.

    If a kernel fails to compile the function starts again, and is then given `direct`.
    """

    @wraps(measuring)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            return measuring(*arguments, **keywords)
        except CompileError as error:
            _give_up(error)
        return measuring(*arguments, **keywords)

    return guarded
