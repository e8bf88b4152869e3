"""Where the members of a set come from: an array, a formula, or the product of two factors.

`QCSS` wraps one of these for users. The engine works on them directly.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from math import lcm
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import limits
from .algebra.cyclotomic import LATTICE_ALPHABETS
from .algebra.residues import Residues, narrowed, ramps, sum_mod

# The alphabet of a set whose entries are any complex values. Users see it as None.
NO_ALPHABET = 0

Exponents = NDArray[np.int32]
Indices = NDArray[np.int64]
MemberMaker = Callable[[Indices], NDArray[np.integer]]

# Builders work on this many entries at a time, so that their temporaries stay in cache.
_CHUNK_ENTRIES = 2**17


def chunks(count: int, entries_each: int) -> Iterator[slice]:
    """Cut 0..count−1 into slices whose members, of so many entries each, fit in the cache."""
    step = max(1, _CHUNK_ENTRIES // entries_each)
    return (slice(start, start + step) for start in range(0, count, step))


class InputChanges(NamedTuple):
    """What was done to a user's data on its way into a set. A result reports it in its notes."""

    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    moved: float = 0.0  # the most by which an entry was rounded, if that exceeds its last digit
    scale: float = 1.0  # a common modulus that was divided out
    narrow_type: str | None = None  # that the exponents came in, if it overflows easily
    is_declared: bool = False  # whether the user has said that the entries are roots of unity


class Members(ABC):
    """The source of M members, each K × N.

    An entry is an exponent or, with NO_ALPHABET, a complex value.
    """

    shape: tuple[int, int, int]
    alphabet: int
    resident: np.ndarray | None = None  # every member, where they are held in memory
    changes = InputChanges()
    # A hash of all entries that a user's builder gave, by which stored or remote work is matched.
    fingerprint: str | None = None

    @property
    def has_whole_squares(self) -> bool:
        """Whether |R|² is a whole number for every correlation R."""
        return self.alphabet in LATTICE_ALPHABETS

    def take(self, indices: Indices) -> np.ndarray:
        """Return a new array of these members."""
        if self.resident is not None:
            return self.resident[indices]
        self.require_whole_members()
        members = np.empty((len(indices), *self.shape[1:]), np.int32)
        self.fill(indices, members, np.arange(len(indices)))
        return members

    def fill(self, indices: Indices, out: Exponents, places: Indices) -> None:
        """Build member indices[n] into out[places[n]]. The places must ascend."""
        _, K, N = self.shape
        for part in chunks(len(indices), K * N):
            members = self._make(indices[part]).reshape(-1, K, N)
            # The kernels index tables by exponent, unchecked.
            is_negative = members.dtype.kind != "u" and members.min() < 0
            if is_negative or members.max() >= self.alphabet:
                raise RuntimeError("a builder made an exponent outside its alphabet")
            first, last = places[part][[0, -1]]
            adjacent = last - first + 1 == len(members)
            out[slice(first, last + 1) if adjacent else places[part]] = members

    @abstractmethod
    def _make(self, indices: Indices) -> np.ndarray:
        """Return these members, in any integer type and any shape whose first axis is
        the member.
        """

    def require_whole_members(self) -> None:
        """Refuse to build whole members beyond the limits.

        A product may be that large, as it is measured by its factors.
        """
        limits.require_within_limits(*self.shape, self.alphabet)

    @property
    def energy(self) -> float:
        """An upper bound on Σ|entry|² of any one member, and so on every |R|."""
        return self.shape[1] * self.shape[2]

    @property
    def moved_correlation(self) -> float:
        """The most by which the rounding of the user's entries can have changed any |R|."""
        # By Cauchy and Schwarz, for errors of norm at most √(K·N)·moved in each of two members.
        moved, terms = self.changes.moved, self.shape[1] * self.shape[2]
        return moved and 2 * moved * (terms * self.energy) ** 0.5 + terms * moved**2

    def first_rows(self) -> "Members":
        """Return the set of sequences that is made of every member's row 0."""
        M, K, N = self.shape

        def make(indices: Indices) -> Exponents:
            if self.resident is not None:
                return self.resident[indices, 0]
            parts = chunks(len(indices), K * N)
            return np.concatenate([self.take(indices[part])[:, 0].copy() for part in parts])

        return BuiltMembers((M, 1, N), self.alphabet, make)


class StoredMembers(Members):
    """An array of int32 exponents that are known to lie in the alphabet."""

    resident: np.ndarray

    def __init__(self, entries: np.ndarray, alphabet: int) -> None:
        M, K, N = entries.shape
        self.shape, self.alphabet, self.resident = (M, K, N), alphabet, entries

    def _make(self, indices: Indices) -> np.ndarray:
        return self.resident[indices]


class ValueMembers(StoredMembers):
    """An array of complex128 values, which need not be roots of unity."""

    def __init__(self, values: np.ndarray) -> None:
        super().__init__(values, NO_ALPHABET)

    @cached_property
    def energies(self) -> np.ndarray:
        """The sum of |entry|² of each member, as floats give it."""
        parts = self.resident.view(np.float64).reshape(len(self.resident), -1)
        return np.einsum("mn,mn->m", parts, parts)

    @property
    def energy(self) -> float:
        _, K, N = self.shape
        # In any order of summation, n squares carry a relative error under (n + 1)·2⁻⁵².
        margin = 1 + (2 * K * N + 2) * 2.0**-52
        return float(self.energies.max()) * margin

    @cached_property
    def has_whole_squares(self) -> bool:
        """Whether every entry is a Gaussian integer, as in ternary and QAM sequences."""
        M, K, N = self.shape
        parts = (self.resident[part] for part in chunks(M, K * N))
        return all(np.array_equal(each, np.rint(each)) for each in parts)


class BuiltMembers(Members):
    """Members that `make(indices)` builds when they are asked for."""

    def __init__(self, shape: tuple[int, int, int], alphabet: int, make: MemberMaker) -> None:
        M, K, N = map(int, shape)
        self.shape, self.alphabet, self._maker = (M, K, N), alphabet, make
        self.require_whole_members()

    def _make(self, indices: Indices) -> np.ndarray:
        return self._maker(indices)


class ProductMembers(Members):
    """Member m has the row s_m(t)·exp(2πi·d·t/N) for each d in D, s_m being one of `sequences`.

    The entries are made from the two factors alone, so the flocks are separable by definition.
    """

    def __init__(self, sequences: Members, D: Indices) -> None:
        M, _, N = sequences.shape
        self.sequences, self.D = sequences, D.astype(np.int64) % N
        self.shape, self.alphabet = (M, len(D), N), lcm(sequences.alphabet, N)
        self._letter = self.alphabet // sequences.alphabet

    @cached_property
    def _carriers(self) -> Residues:
        N, A = self.shape[2], self.alphabet
        return np.ascontiguousarray(ramps(A // N * self.D, N, A))

    def _make(self, indices: Indices) -> Residues:
        scaled = narrowed(self.sequences.take(indices), self.alphabet) * self._letter
        return sum_mod(scaled, self._carriers, self.alphabet)
