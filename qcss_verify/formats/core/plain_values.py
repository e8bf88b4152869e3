"""Sets whose entries are measured as they are, since they need not be roots of unity."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ... import limits
from ...algebra.entries import whole_array
from ...errors import InputError
from ...members import ValueMembers
from ...qcss import QCSS, qcss_of, with_changes
from .complex_entries import exponents_of_roots
from .layout import require_set_like
from .request import Request
from .table import RawTable

# Within these, no product or sum that the kernels form overflows or loses its leading digits.
_SMALLEST_PEAK, _LARGEST_PEAK = 2.0**-100, 2.0**100


def set_of_values(values: ArrayLike, as_they_are: bool = False) -> QCSS:
    """The set with these entries, of shape N, M × N or M × K × N.

    Roots of unity get their alphabet, as in a file. Any other entries stay plain values.
    """
    table = RawTable(_numbers(values))
    require_set_like(table.values.shape)
    table.require_finite()
    M, N = len(np.atleast_2d(table.values)), table.values.shape[-1]
    table.values = table.values.reshape(M, -1, N)
    limits.require_within_limits(*table.values.shape, 1)
    request = Request()
    if not as_they_are:
        with suppress(InputError):
            return with_changes(QCSS(*exponents_of_roots(table, None, request)), request.changes)
    # A list that mixes large whole numbers with floats has been rounded already.
    is_rounded = not isinstance(values, np.ndarray) and table.values.dtype.kind in "fc"
    return plain_set(table.values, is_rounded, request)


def plain_set(values: np.ndarray, is_rounded: bool, request: Request) -> QCSS:
    """The set of a copy of these finite M × K × N values, with no alphabet.

    `is_rounded` says that they were floats when they came, but may have been whole numbers before.
    """
    M, K, N = values.shape
    limits.require_within_limits(M, K, N, 1)
    with np.errstate(over="ignore"):
        copy = np.array(values, np.complex128, order="C")
        peak = np.abs(copy).max()
    if not _SMALLEST_PEAK <= peak <= _LARGEST_PEAK:
        raise InputError(
            f"the largest magnitude of an entry is {peak:.3g}, and it must lie between 2^-100 "
            "and 2^100"
        )
    is_wider = values.dtype.kind in "fc" and np.finfo(values.dtype).nmant > np.finfo(float).nmant
    if is_wider:
        request.moved = float(np.abs(values - copy).max())
    elif peak >= 2**53 and (is_rounded or (values.dtype.kind in "iu" and _is_inexact(values))):
        request.moved = float(np.spacing(peak)) / (1 if values.dtype.kind == "c" else 2)
    return with_changes(qcss_of(ValueMembers(copy)), request.changes)


def _is_inexact(whole: np.ndarray) -> bool:
    """Python compares an int with a float exactly, where NumPy would round the int first."""
    large = np.unique(whole[np.abs(whole.astype(np.float64)) >= 2**53]).tolist()
    return any(float(number) != number for number in large)


def _numbers(values: ArrayLike) -> np.ndarray:
    array = whole_array(values, "the values")
    if array.dtype.kind not in "iufc":
        raise InputError(f"the values must be real or complex numbers, not of type {array.dtype}")
    return array
