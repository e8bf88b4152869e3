"""Arrays of exponents: checking those that a user gives, and the values that they stand for."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, excerpt
from ..threads import cores, in_parallel

# A run of this many entries stays in the cache between being checked and being copied.
_RUN_ENTRIES = 2**16
_ENTRIES_WORTH_A_THREAD = 2**20
_QUARTER_TURNS = np.array([1, 1j, -1, complex(0, -1)])
_ADVICE = ". For the entries themselves, such as ±1, use QCSS.from_values"


def whole_array(entries: ArrayLike, name: str) -> np.ndarray:
    """Convert entries to an array, and refuse masked or ragged ones.

    A message calls them by `name`.
    """
    if np.ma.is_masked(entries):
        raise InputError(f"{name} are masked in places, but a set has no missing entries")
    try:
        return np.asarray(entries)
    except ValueError:
        raise InputError(
            f"{name} are ragged: every member needs the same K rows of the same length N"
        ) from None


def exponent_array(exponents: ArrayLike) -> np.ndarray:
    """Convert exponents to a real M × K × N array. Its entries are not checked yet."""
    array = whole_array(exponents, "exponents")
    if array.dtype.kind not in "biuf":
        raise InputError(
            f"exponents must be whole numbers, not values of type {array.dtype}"
            + (_ADVICE if array.dtype.kind == "c" else "")
        )
    if array.ndim not in (2, 3) or array.size == 0:
        raise InputError(
            f"exponents must be a nonempty M × K × N or M × N array, not of shape {array.shape}"
        )
    return array if array.ndim == 3 else array[:, None, :]


def checked_exponents(array: np.ndarray, alphabet: int) -> NDArray[np.int32]:
    """Copy an array as int32, and refuse any entry outside 0..alphabet−1.

    Reducing them mod the alphabet instead would read a ±1 array as all ones, silently.
    """
    copy = np.empty(array.size, np.int32)

    def copy_runs(numbers: np.ndarray) -> None:
        start, stop = (
            min(int(n) * _RUN_ENTRIES, array.size) for n in (numbers[0], numbers[-1] + 1)
        )
        _copy_exponents(array, alphabet, copy, start, stop)

    threads = min(array.size // _ENTRIES_WORTH_A_THREAD, cores())
    in_parallel(copy_runs, -(-array.size // _RUN_ENTRIES), threads)
    return copy.reshape(array.shape)


def _copy_exponents(
    array: np.ndarray, alphabet: int, copy: np.ndarray, start: int, stop: int
) -> None:
    # Runs in the order of the copy, whatever the array's shape and strides.
    flags: Any = ["external_loop", "buffered", "ranged"]
    runs: Any = np.nditer(array, flags, order="C", buffersize=_RUN_ENTRIES)
    runs.iterrange = start, stop
    for run in map(np.asarray, runs):
        if not _are_exponents(run, alphabet):
            wide = run.astype(np.promote_types(run.dtype, np.float64))
            place = np.argmax((wide != np.floor(wide)) | (wide < 0) | (wide >= alphabet))
            m, k, t = np.unravel_index(start + place, array.shape)
            raise InputError(
                f"exponents must be whole numbers in 0..{alphabet - 1}, but member {m}, row {k}, "
                f"position {t} is {excerpt(run[place].item())}"
                + (_ADVICE if wide[place] < 0 else "")
            )
        copy[start : start + len(run)] = run
        start += len(run)


def _are_exponents(run: np.ndarray, alphabet: int) -> bool:
    if run.dtype.kind == "f":
        return bool((run == np.floor(run)).all() and run.min() >= 0 and run.max().item() < alphabet)
    if run.dtype.kind == "i":
        # Read as unsigned, a negative number exceeds every other, so one maximum tests both ends.
        unsigned = run.view(run.dtype.str.replace("i", "u"))
        return unsigned.max().item() < min(alphabet, 2 ** (8 * run.itemsize - 1))
    return run.max().item() < alphabet


def values_of(exponents: np.ndarray, alphabet: int) -> NDArray[np.complex128]:
    """Return exp(2πi·e/alphabet) for each e, within ROOT_ERROR and exact for 1, i, −1 and −i."""
    if alphabet < exponents.size:
        return values_of(np.arange(alphabet), alphabet)[exponents]
    from .roots import root_factors  # loads FLINT

    fine, coarse = root_factors(alphabet)
    values = fine[exponents % len(fine)] * coarse[exponents // len(fine)]
    quarters, rest = np.divmod(4 * exponents, alphabet)
    values[rest == 0] = _QUARTER_TURNS[quarters[rest == 0]]
    return values
