"""Sets whose entries are measured as they are, since they need not be roots of unity."""

import numpy as np
from numpy.typing import ArrayLike

from ... import limits
from ...algebra.entries import whole_array
from ...errors import InputError
from ...members import ValueMembers
from ...qcss import QCSS, qcss_of, set_as_read
from .complex_entries import exponents_of_roots
from .layout import require_set_like
from .request import Request
from .table import RawTable

# Within these, no product or sum that the kernels form overflows or loses its leading digits.
_SMALLEST_PEAK, _LARGEST_PEAK = 2.0**-100, 2.0**100


def set_of_values(values: ArrayLike) -> QCSS:
    """The set with these entries, of shape N, M × N or M × K × N.

    Roots of unity get their alphabet, as in a file. Any other entries stay plain values.
    """
    table = RawTable(_numbers(values))
    require_set_like(table.values.shape)
    table.require_finite()
    M, N = len(np.atleast_2d(table.values)), table.values.shape[-1]
    table.values = table.values.reshape(M, -1, N)
    limits.require_within_limits(*table.values.shape, 1)
    try:
        exponents, alphabet = exponents_of_roots(table, None, Request())
    except InputError:
        return plain_set(table.values)
    return set_as_read(exponents, alphabet)


def plain_set(values: np.ndarray) -> QCSS:
    """The set of a copy of these finite M × K × N values, with no alphabet."""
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
    return qcss_of(ValueMembers(copy))


def _numbers(values: ArrayLike) -> np.ndarray:
    array = whole_array(values, "the values")
    if array.dtype.kind not in "iufc":
        raise InputError(f"the values must be real or complex numbers, not of type {array.dtype}")
    return array
