"""The QCSS type: a shape, an alphabet, and members on demand."""

import sys
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import prod
from numbers import Integral
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import limits
from .algebra.entries import checked_exponents, exponent_array, values_of
from .errors import InputError, excerpt, whole_number
from .members import (
    NO_ALPHABET,
    BuiltMembers,
    Exponents,
    Indices,
    InputChanges,
    MemberMaker,
    Members,
    StoredMembers,
    ValueMembers,
    chunks,
)

# A larger set is hashed by its shape alone, so that `hash` never builds or reads much.
_MOST_HASHED_ENTRIES = 2**20


class _Recipe(NamedTuple):
    """The call of a public function that makes a set. The set is pickled as that call."""

    function: str
    arguments: tuple[object, ...]
    keywords: dict[str, object]


class QCSS:
    """A set of M members, each a K × N matrix: a flock of K sequences of length N.

    `QCSS.from_values` takes the entries themselves, and `build` and `load` also give sets.

    A set cannot be changed. `len(s)` is M, `s[m]` is the K × N array of one member's values, and
    a slice or a list of members gives a set. `np.asarray(s)` is `s.values`. Two sets are equal
    if they hold the same roots of unity, or the same plain values, in the same places.

    Args:
        exponents: An M × K × N array of integers in 0..alphabet−1, or M × N for a plain sequence
            set (K = 1). It is copied.
        alphabet: The exponent e stands for the entry exp(2πi·e/alphabet).

    Examples:
        >>> s = QCSS([[0, 0, 0, 1], [0, 1, 0, 0]], alphabet=2)
        >>> s.shape, len(s)
        ((2, 1, 4), 2)
        >>> s[1].real
        array([[ 1., -1.,  1.,  1.]])
        >>> s[:1] == QCSS([[0, 0, 0, 2]], alphabet=4)
        True
    """

    _recipe: _Recipe | None = None

    def __init__(self, exponents: ArrayLike, alphabet: int) -> None:
        array = exponent_array(exponents)
        alphabet = whole_number("alphabet", alphabet, least=1)
        M, K, N = array.shape
        limits.require_within_limits(M, K, N, alphabet)
        self._members: Members = StoredMembers(checked_exponents(array, alphabet), alphabet)
        if array.dtype.kind in "iu" and array.itemsize <= 2:  # `exponents` itself gives int32
            self._members.changes = InputChanges(narrow_type=array.dtype.name)

    @staticmethod
    def from_values(values: ArrayLike, *, as_they_are: bool = False) -> "QCSS":
        """Return the set with these real or complex `values`, of shape M × K × N, M × N or N.

        Entries that are roots of unity except for rounding, such as ±1, get the smallest alphabet
        that fits, as in `load`. Any others, 0/1 among them, are measured as they are, and
        `alphabet` is None. With `as_they_are`, no entry is rounded. If an entry is moved to its
        root by more than its last digits, results say so.

        Raises:
            InputError: If the values have another shape, are not finite numbers, or are beyond the
                limits.

        Examples:
            >>> QCSS.from_values([[1, 1j, -1], [1, 1, -1j]])
            QCSS(shape=(2, 1, 3), alphabet=4)
            >>> QCSS.from_values([1, 0, -1, 1])
            QCSS(shape=(1, 1, 4), alphabet=None)
        """
        from . import _set_of_values  # from a higher layer: see __init__.py

        return _set_of_values(values, as_they_are)

    @property
    def shape(self) -> tuple[int, int, int]:
        """(M, K, N): the number of members, the flock size and the length.

        Examples:
            >>> QCSS([[0, 0, 1]], alphabet=2).shape
            (1, 1, 3)
        """
        return self._members.shape

    @property
    def alphabet(self) -> int | None:
        """The order of the root of unity whose powers the entries are; None for plain values.

        Examples:
            >>> QCSS.from_values([1, -1, 1]).alphabet
            2
        """
        return None if self._members.alphabet == NO_ALPHABET else self._members.alphabet

    @property
    def exponents(self) -> Exponents:
        """All M × K × N exponents, read-only.

        Raises:
            InputError: If the set has plain values, or more than 2^31 entries.

        Examples:
            >>> QCSS.from_values([1, -1, 1j]).exponents.tolist()
            [[[0, 2, 1]]]
        """
        self._require_alphabet()
        if self._members.resident is None:
            self._require_room(limits.MAX_RESIDENT_ENTRIES)
            self._members.resident = self.block(0, len(self))
        view = self._members.resident.view()
        view.flags.writeable = False
        return view

    @property
    def values(self) -> NDArray[np.complex128]:
        """A new complex M × K × N array of the entries. 1, i, −1 and −i are exact.

        Raises:
            InputError: If the set has more than 2^29 entries.

        Examples:
            >>> QCSS([[0, 1, 2]], alphabet=4).values
            array([[[ 1.+0.j,  0.+1.j, -1.+0.j]]])
        """
        self._require_room(limits.MAX_RESIDENT_ENTRIES // 4)  # a value is 4 exponents wide
        values = np.empty(self.shape, np.complex128)
        for indices in member_chunks(self):
            values[indices] = member_values(self, indices)
        return values

    def block(self, start: int, stop: int) -> Exponents:
        """Return the exponents of members start..stop−1 as a new array.

        The others are not built.

        Raises:
            InputError: If the set has plain values, or the range is not within 0..M.

        Examples:
            >>> QCSS([[0, 0], [0, 1], [1, 1]], alphabet=2).block(1, 3).tolist()
            [[[0, 1]], [[1, 1]]]
        """
        self._require_alphabet()
        start, stop = whole_number("start", start), whole_number("stop", stop)
        if not 0 <= start <= stop <= len(self):
            raise InputError(
                f"a block needs 0 ≤ start ≤ stop ≤ M = {len(self)}, not {start} and {stop}"
            )
        return self._members.take(np.arange(start, stop))

    def _require_alphabet(self) -> None:
        if self.alphabet is None:
            raise InputError(
                "this set has no exponents, as its entries are not roots of unity: use .values"
            )

    def _require_room(self, limit: int) -> None:
        limits.require_at_most("the number of entries to hold at once", prod(self.shape), limit)

    def __len__(self) -> int:
        return self.shape[0]

    @overload
    def __getitem__(self, chosen: int) -> NDArray[np.complex128]: ...

    @overload
    def __getitem__(self, chosen: slice | Sequence[int] | np.ndarray) -> "QCSS": ...

    def __getitem__(self, chosen: Any) -> Any:
        if isinstance(chosen, tuple):
            raise IndexError("a set is indexed by member alone: write s[m][k, t]")
        if isinstance(chosen, Integral) and not isinstance(chosen, bool):
            if not -len(self) <= int(chosen) < len(self):
                raise IndexError(f"there is no member {excerpt(int(chosen))}, as M = {len(self)}")
            return member_values(self, np.array([int(chosen) % len(self)]))[0]
        indices = np.arange(len(self))[chosen]
        if indices.ndim != 1 or len(indices) == 0:
            raise IndexError(f"{excerpt(chosen)} does not choose a list of one or more members")
        return with_changes(_subset(self, indices), self._members.changes)

    def __iter__(self) -> Iterator[NDArray[np.complex128]]:
        for indices in member_chunks(self):
            yield from member_values(self, indices)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("the values of a set are always a new array")
        return np.asarray(self.values, dtype)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QCSS):
            return NotImplemented
        if self.shape != other.shape or (self.alphabet is None) != (other.alphabet is None):
            return False
        if self is other or (self._recipe is not None and self._recipe == other._recipe):
            return True
        return all(
            np.array_equal(self._comparable(indices), other._comparable(indices))
            for indices in member_chunks(self)
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        if prod(self.shape) > _MOST_HASHED_ENTRIES:
            return hash(self.shape)
        return hash((self.shape, self._comparable(np.arange(len(self))).tobytes()))

    def _comparable(self, indices: Indices) -> np.ndarray:
        """Return these members as floats whose bits are equal exactly where the entries are."""
        entries = self._members.take(indices)
        if self.alphabet is None:
            return entries + 0j  # turns −0.0 into 0.0
        # Unequal fractions with denominators up to 2^26 lie too far apart to round to one float.
        return entries / self.alphabet

    def __reduce__(self) -> tuple[Any, ...]:
        if self._recipe is not None:
            return _from_recipe, tuple(self._recipe)
        changes = self._members.changes._asdict()
        if self.alphabet is None:
            return _from_plain_values, (self._members.resident,), {"changes": changes}
        return QCSS, (self.exponents, self.alphabet), {"changes": changes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a pickled set. The first release's pickles hold the attributes themselves."""
        if "changes" in state:
            self._members.changes = InputChanges(**state["changes"])
        else:
            vars(self).update(state)

    def __repr__(self) -> str:
        return f"QCSS(shape={self.shape}, alphabet={self.alphabet})"


# The rest is for the package's own use.


def members_of(qcss: QCSS) -> Members:
    """Return the source of a set's members."""
    return qcss._members


def qcss_of(members: Members) -> QCSS:
    """Wrap a source of members as a set."""
    qcss = QCSS.__new__(QCSS)
    qcss._members = members
    return qcss


def with_changes(qcss: QCSS, changes: InputChanges) -> QCSS:
    """Record in the set what was done to the data that it was made from, and return the set."""
    qcss._members.changes = changes
    return qcss


def on_demand(shape: tuple[int, int, int], alphabet: int, make: MemberMaker) -> QCSS:
    """Make a set whose members `make(indices)` builds when they are asked for."""
    return qcss_of(BuiltMembers(shape, alphabet, make))


def with_recipe(qcss: QCSS, function: str, /, *arguments: object, **keywords: object) -> QCSS:
    """Make the set pickle as this call of a public function, and return the set."""
    qcss._recipe = _Recipe(function, arguments, keywords)
    return qcss


def require_set(function: str, qcss: object) -> None:
    """Refuse a bare array, which could hold either exponents or values."""
    if not isinstance(qcss, QCSS):
        raise InputError(
            f"{function} needs a set, such as QCSS.from_values(array) or "
            f"QCSS(exponents, alphabet), not a value of type {type(qcss).__name__}"
        )


def member_chunks(qcss: QCSS) -> Iterator[Indices]:
    """Yield the numbers of all members, in chunks that are small enough for the cache."""
    M, K, N = qcss.shape
    return (np.arange(*part.indices(M)) for part in chunks(M, K * N))


def member_values(qcss: QCSS, indices: Indices) -> NDArray[np.complex128]:
    """Return the complex values of these members as a new array."""
    entries = qcss._members.take(indices)
    return entries if qcss.alphabet is None else values_of(entries, qcss.alphabet)


def _subset(qcss: QCSS, indices: Indices) -> QCSS:
    members = qcss._members
    if qcss.alphabet is None:
        return qcss_of(ValueMembers(members.take(indices)))
    if members.resident is not None:
        return qcss_of(StoredMembers(members.take(indices), qcss.alphabet))
    shape = (len(indices), *qcss.shape[1:])
    return on_demand(shape, qcss.alphabet, lambda places: members.take(indices[places]))


# Users' pickles name these two functions, so they keep their names and this module.


def _from_recipe(function: str, arguments: tuple[object, ...], keywords: dict[str, Any]) -> QCSS:
    return getattr(sys.modules["qcss_verify"], function)(*arguments, **keywords)


def _from_plain_values(values: np.ndarray) -> QCSS:
    return qcss_of(ValueMembers(values))
