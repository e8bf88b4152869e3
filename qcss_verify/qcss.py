"""The QCSS type: a shape, an alphabet, and blocks of members on demand."""

import numpy as np
from numpy.typing import ArrayLike

from . import limits
from .errors import InputError, shown, whole_number
from .members import BuiltMembers, Exponents, MemberMaker, Members, StoredMembers, chunks


class QCSS:
    """M matrices, each K × N, of exponents of ξ = exp(2πi/alphabet).

    `exponents` is an M × K × N array of integers in 0..alphabet−1, or M × N for a plain sequence
    set (K = 1). It is copied. A set from `build` holds no entries until they are asked for.

    >>> QCSS([[0, 0, 0, 1], [0, 1, 0, 0]], alphabet=2).shape
    (2, 1, 4)
    """

    def __init__(self, exponents: ArrayLike, alphabet: int) -> None:
        array = _rectangular(exponents)
        alphabet = whole_number("alphabet", alphabet, least=1)
        M, K, N = array.shape
        limits.require_within_limits(M, K, N, alphabet)
        self._members: Members = StoredMembers(_validated_copy(array, alphabet), alphabet)

    @property
    def shape(self) -> tuple[int, int, int]:
        """(M, K, N)."""
        return self._members.shape

    @property
    def alphabet(self) -> int:
        return self._members.alphabet

    @property
    def exponents(self) -> Exponents:
        """All M × K × N exponents, read-only."""
        if self._members.resident is None:
            M, K, N = self.shape
            limits.require_at_most(
                "the number of entries to hold at once", M * K * N, limits.MAX_RESIDENT_ENTRIES
            )
            self._members.resident = self.block(0, M)
        view = self._members.resident.view()
        view.flags.writeable = False
        return view

    def block(self, start: int, stop: int) -> Exponents:
        """A new array of the members start..stop−1, built without building the others."""
        start, stop = whole_number("start", start), whole_number("stop", stop)
        if not 0 <= start <= stop <= self.shape[0]:
            raise InputError(
                f"a block needs 0 ≤ start ≤ stop ≤ M = {self.shape[0]}, not {start} and {stop}"
            )
        return self._members.take(np.arange(start, stop))

    def __reduce__(self) -> tuple[type, tuple[Exponents, int]]:
        return QCSS, (self.exponents, self.alphabet)

    def __repr__(self) -> str:
        return f"QCSS(shape={self.shape}, alphabet={self.alphabet})"


def members_of(qcss: QCSS) -> Members:
    """The source of a set's members, for the package's own use."""
    return qcss._members


def qcss_of(members: Members) -> QCSS:
    """The set with these members, for the package's own use."""
    qcss = QCSS.__new__(QCSS)
    qcss._members = members
    return qcss


def on_demand(shape: tuple[int, int, int], alphabet: int, make: MemberMaker) -> QCSS:
    """The set whose members `make(indices)` builds when they are asked for."""
    return qcss_of(BuiltMembers(shape, alphabet, make))


def _rectangular(exponents: ArrayLike) -> np.ndarray:
    if np.ma.is_masked(exponents):
        raise InputError("exponents are masked in places, but a set has no missing entries")
    try:
        array = np.asarray(exponents)
    except ValueError:
        raise InputError(
            "exponents are ragged: every member needs the same K rows of the same length N"
        ) from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"exponents must be whole numbers, not values of type {array.dtype}")
    if array.ndim not in (2, 3) or array.size == 0:
        raise InputError(
            f"exponents must be a nonempty M × K × N or M × N array, not of shape {array.shape}"
        )
    return array if array.ndim == 3 else array[:, None, :]


def _validated_copy(array: np.ndarray, alphabet: int) -> Exponents:
    # Reducing mod the alphabet instead would read a ±1 array as all ones, silently.
    copy = np.empty(array.shape, np.int32)
    for part in chunks(len(array), array[0].size):
        values = array[part]
        fractional = values.dtype.kind == "f" and (values != np.floor(values)).any()
        if fractional or values.min() < 0 or values.max().item() >= alphabet:
            wide = values.astype(np.promote_types(values.dtype, np.float64))
            bad = (wide != np.floor(wide)) | (wide < 0) | (wide >= alphabet)
            m, k, t = np.argwhere(bad)[0]
            raise InputError(
                f"exponents must be whole numbers in 0..{alphabet - 1}, but member "
                f"{part.start + m}, row {k}, position {t} is {shown(values[m, k, t].item())}"
            )
        copy[part] = values
    return copy
