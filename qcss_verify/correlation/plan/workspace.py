"""Keeps one set's data in one process, with entries + blocks + scratch + exact sums ≤ memory."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from math import prod
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from ...algebra.cyclotomic import Resources
from ...kernels.host import aligned
from ...kernels.launching import available_threads
from ...kernels.relations import multiply
from ...members import Exponents, Indices, Members, ProductMembers
from ...qcss import QCSS, members_of
from ...threads import in_parallel
from ...timings import ENTRY_SECONDS

T = TypeVar("T")

# The parts of the working memory. The last quarter holds the members that are being packed into
# a block or, when none are, the polynomials of the exact arithmetic.
ENTRIES_SHARE, BLOCKS_SHARE, SCRATCH_SHARE, EXACT_SHARE = 1 / 4, 3 / 8, 1 / 8, 1 / 4
_LEAST_EXACT_BYTES = 2**20
_HUGE_PAGE_BYTES = 2**21

# Waking threads costs about this much where other programs want the cores too.
_WORTH_THREADS_SECONDS = 1e-3
_WORTH_A_POOL_SECONDS = 5e-3  # Python's threads take longer to start


class MemberCache:
    """Hands out the members of a set.

    Built members are kept if the whole set fits in its share of memory.
    """

    def __init__(self, members: Members, memory: float, threads: int) -> None:
        members.require_whole_members()
        self.members, self._threads = members, threads
        self._entries = members.resident
        self._missing = np.full(members.shape[0], self._entries is None)
        self._fits = 4 * prod(members.shape) <= memory

    def fetch(self, indices: Indices) -> tuple[Exponents, Indices]:
        """Return an array that holds these members, and their places in it.

        Kept members are not copied.
        """
        missing = np.unique(indices[self._missing[indices]])
        if len(missing) and not self._fits:
            members = np.empty((len(missing), *self.members.shape[1:]), np.int32)
            self._build(missing, members, np.arange(len(missing)))
            return members, np.searchsorted(missing, indices)
        if self._entries is None:
            self._entries = np.empty(self.members.shape, np.int32)
        if len(missing):
            self._build(missing, self._entries, missing)
            self._missing[missing] = False
        return self._entries, indices

    def multiplied(self, indices: Indices, u: int) -> Exponents:
        """Return a new array of these members, with every exponent multiplied by u."""
        (_, K, N), A = self.members.shape, self.members.alphabet
        members, places = self.fetch(indices)
        products = np.empty((len(indices), K * N), np.int32)
        multiply(members.reshape(-1, K * N), places, u % A, A, products)
        return products.reshape(-1, K, N)

    def _build(self, indices: Indices, out: Exponents, places: Indices) -> None:
        seconds = len(indices) * out[0].size * ENTRY_SECONDS
        threads = min(self._threads, int(seconds / _WORTH_A_POOL_SECONDS))
        in_parallel(lambda n: self.members.fill(indices[n], out, places[n]), len(indices), threads)


class Workspace:
    """The members, packed blocks, tables and scratch memory that one process holds for a set.

    A long task calls `poll` often. That repeats the latest progress report, and may raise to stop
    the task.
    """

    def __init__(self, qcss: QCSS, threads: int | None, memory: int) -> None:
        self.members, self.memory = members_of(qcss), memory
        self.threads = min(threads or available_threads(), available_threads())
        self.poll: Callable[[], None] = lambda: None
        self._sources: dict[bool, MemberCache] = {}
        self._blocks: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._block_bytes = 0
        self._tables: dict[Hashable, Any] = {}
        self._scratch: dict[str, np.ndarray] = {}

    @property
    def resources(self) -> Resources:
        """The memory that exact arithmetic may use, and the call by which it can be stopped."""
        return Resources(
            max(int(self.memory * EXACT_SHARE), _LEAST_EXACT_BYTES), lambda: self.poll()
        )

    def source(self, first_rows: bool) -> MemberCache:
        """Return the cache of whole members, or of one sequence for each separable flock."""
        if first_rows not in self._sources:
            members = self.members
            if first_rows and isinstance(members, ProductMembers):
                members = members.sequences
            elif first_rows:
                members = members.first_rows()
            memory = self.memory * ENTRIES_SHARE
            self._sources[first_rows] = MemberCache(members, memory, self.threads)
        return self._sources[first_rows]

    def table(self, key: Hashable, make: Callable[[], T]) -> T:
        """Return the value under this key, which `make` computes the first time.

        The key must have all that the value depends on, since the parts of one measurement may
        differ in their kind, their method and even their alphabet.
        """
        if key not in self._tables:
            self._tables[key] = make()
        return self._tables[key]

    def block(self, key: Hashable, size: int, make: Callable[[], T], keep: bool) -> T:
        """Return the packed block under this key, which takes `size` bytes.

        The least recently used blocks make room for it.
        """
        if key in self._blocks:
            self._blocks.move_to_end(key)
            return self._blocks[key][0]
        while self._blocks and self._block_bytes + size > self.memory * BLOCKS_SHARE:
            self._block_bytes -= self._blocks.popitem(last=False)[1][1]
        block = make()
        if keep:
            self._blocks[key] = block, size
            self._block_bytes += size
        return block

    def threads_for(self, seconds: float, bytes_each: int) -> int:
        """Choose the number of threads for this much work, if each needs this much scratch."""
        if seconds < _WORTH_THREADS_SECONDS:
            return 1
        return max(1, min(self.threads, int(self.memory * SCRATCH_SHARE) // max(bytes_each, 1)))

    def empty(self, shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
        """Return an uninitialised array.

        It is meant for large arrays, of which only a few exist at once.

        Linux gives huge pages only where they lie wholly within an array, and the first touch of
        the small pages at its ends can cost more than the work that fills them. So a large array
        gets whole huge pages, if the working memory will not notice.
        """
        is_large = prod(shape) * np.dtype(dtype).itemsize >= _HUGE_PAGE_BYTES // 2
        if is_large and self.memory >= 128 * _HUGE_PAGE_BYTES:
            return aligned(shape, dtype, _HUGE_PAGE_BYTES)
        return aligned(shape, dtype)

    def scratch(self, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
        """Return an uninitialised array that is valid until the next call with the same name."""
        size = prod(shape) * np.dtype(dtype).itemsize
        if name not in self._scratch or len(self._scratch[name]) < size:
            self._scratch.pop(name, None)
            self._scratch[name] = self.empty((size,), np.uint8)
        return self._scratch[name][:size].view(dtype).reshape(shape)
