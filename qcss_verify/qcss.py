"""The QCSS type: a shape, an alphabet, and blocks of members on demand."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import limits
from .errors import InputError, shown, whole_number

Exponents = NDArray[np.int32]
Indices = NDArray[np.int64]
MemberMaker = Callable[[Indices], NDArray[np.integer]]

# Builders work on this many entries at a time, so that their temporaries stay in cache.
_CHUNK_ENTRIES = 2**17


class QCSS:
    """M matrices, each K × N, of exponents of ξ = exp(2πi/alphabet).

    `exponents` is an M × K × N array of integers in 0..alphabet−1, or M × N for a plain sequence
    set (K = 1). It is copied. A set from `build` holds no entries until they are asked for.

    >>> QCSS([[0, 0, 0, 1], [0, 1, 0, 0]], alphabet=2).shape
    (2, 1, 4)
    """

    def __init__(self, exponents: ArrayLike, alphabet: int) -> None:
        array = _rectangular(exponents)
        self._describe(array.shape, whole_number("alphabet", alphabet, least=1))
        self._resident: Exponents | None = _validated_copy(array, self._alphabet)
        self._make: MemberMaker | None = None
        self._make_first_rows: MemberMaker | None = None

    @classmethod
    def _on_demand(
        cls,
        shape: tuple[int, int, int],
        alphabet: int,
        make: MemberMaker,
        make_first_rows: MemberMaker | None = None,
    ) -> "QCSS":
        """A set whose members come from `make(indices)`; row 0 alone may have a cheaper maker."""
        self = cls.__new__(cls)
        self._describe(shape, alphabet)
        self._resident, self._make, self._make_first_rows = None, make, make_first_rows
        return self

    def _describe(self, shape: tuple[int, ...], alphabet: int) -> None:
        M, K, N = map(int, shape)
        limits.require_within_limits(M, K, N, alphabet)
        self._shape, self._alphabet = (M, K, N), alphabet

    @property
    def shape(self) -> tuple[int, int, int]:
        """(M, K, N)."""
        return self._shape

    @property
    def alphabet(self) -> int:
        return self._alphabet

    @property
    def exponents(self) -> Exponents:
        """All M × K × N exponents, read-only."""
        if self._resident is None:
            M, K, N = self._shape
            limits.require_at_most(
                "the number of entries to hold at once", M * K * N, limits.MAX_RESIDENT_ENTRIES
            )
            self._resident = self.block(0, M)
        view = self._resident.view()
        view.flags.writeable = False
        return view

    def block(self, start: int, stop: int) -> Exponents:
        """A new array of the members start..stop−1, built without building the others."""
        start, stop = whole_number("start", start), whole_number("stop", stop)
        if not 0 <= start <= stop <= self._shape[0]:
            raise InputError(
                f"a block needs 0 ≤ start ≤ stop ≤ M = {self._shape[0]}, not {start} and {stop}"
            )
        return self._members(np.arange(start, stop))

    def _members(self, indices: Indices) -> Exponents:
        if self._resident is not None:
            return self._resident[indices]
        members = np.empty((len(indices), *self._shape[1:]), np.int32)
        self._build(indices, members, np.arange(len(indices)))
        return members

    def _build(self, indices: Indices, out: Exponents, places: Indices) -> None:
        assert self._make is not None
        _, K, N = self._shape
        for part in _chunks(len(indices), K * N):
            members = self._make(indices[part]).reshape(-1, K, N)
            # The kernels index tables by exponent, unchecked.
            if members.max() >= self._alphabet or (members.dtype.kind != "u" and members.min() < 0):
                raise RuntimeError("a builder made an exponent outside its alphabet")
            first, last = places[part][[0, -1]]
            adjacent = last - first + 1 == len(members)  # places ascend
            out[slice(first, last + 1) if adjacent else places[part]] = members

    def _first_rows(self) -> "QCSS":
        """The K = 1 set of every member's row 0."""
        M, K, N = self._shape

        def from_members(indices: Indices) -> Exponents:
            if self._resident is not None:
                return self._resident[indices, 0]
            parts = _chunks(len(indices), K * N)
            return np.concatenate([self._members(indices[part])[:, 0].copy() for part in parts])

        make = self._make_first_rows if self._resident is None else None
        return QCSS._on_demand((M, 1, N), self._alphabet, make or from_members)

    def __reduce__(self) -> tuple[type, tuple[Exponents, int]]:
        return QCSS, (self.exponents, self._alphabet)

    def __repr__(self) -> str:
        return f"QCSS(shape={self._shape}, alphabet={self._alphabet})"


def _chunks(count: int, entries_each: int) -> Iterator[slice]:
    step = max(1, _CHUNK_ENTRIES // entries_each)
    return (slice(start, start + step) for start in range(0, count, step))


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
    for part in _chunks(len(array), array[0].size):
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
