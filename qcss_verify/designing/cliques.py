"""Chooses members from the table of each pair's maximum.

Members that all stay under a limit are a clique in the graph of the pairs under that limit. A tabu
search finds cliques fast, and a branch and bound proves that there is no better one.
"""

from collections.abc import Callable

import numpy as np

from ..kernels.choosing import swap_members
from ..members import Indices

_PROVEN_POOL = 64  # Up to this size the proof is finished, however short the budget.
_FIRST_EFFORT, _MOST_EFFORT = 2**10, 2**15  # moves or branches between two looks at the clock


class Cliques:
    """The searches in one table. Values that are less than `margin` apart count as equal."""

    def __init__(self, table: np.ndarray, margin: float, rng: np.random.Generator) -> None:
        self.table, self.margin, self._rng = table, margin, rng

    def peak(self, chosen: Indices) -> float:
        return float(self.table[np.ix_(chosen, chosen)].max())

    def lowest(self, M: int, has_time: Callable[[], bool]) -> tuple[Indices, bool]:
        """Return the M members of the least maximum that was found, and whether it is proven."""
        best = np.argsort(self.table.diagonal(), kind="stable")[:M]
        while True:
            better, is_proven = self._clique(best, self.peak(best) - self.margin, has_time)
            if better is None:
                return best, is_proven
            best = better

    def most(self, limit: float, has_time: Callable[[], bool]) -> tuple[Indices, bool]:
        """Return the most members under a limit that were found, and whether that is proven."""
        best, worst = np.empty(0, np.intp), self.table.diagonal().copy()
        while len(best) < len(self.table):
            worst[best] = np.inf
            more: Indices | None = np.append(best, new := worst.argmin())
            if worst[new] < limit - self.margin:
                np.maximum(worst, self.table[new], out=worst)
            else:
                more, is_proven = self._clique(np.append(best, new), limit - self.margin, has_time)
                if more is None:
                    return best, is_proven
                worst = np.maximum(self.table[more].max(axis=0), self.table.diagonal())
            assert more is not None
            best = more
        return best, True

    def _clique(
        self, start: Indices, limit: float, has_time: Callable[[], bool]
    ) -> tuple[Indices | None, bool]:
        """Look for as many members as `start` has, under a limit. Tell too if there are none."""
        chosen, effort, proof = start.copy(), _FIRST_EFFORT, None
        while has_time() or len(self.table) <= _PROVEN_POOL:
            if swap_members(self.table, chosen, limit, effort, self._rng.integers(2**31)):
                return chosen, False
            proof = proof or _BranchAndBound(self.table < limit, len(start))
            # In a large pool a proof is seldom in reach, so it gets the smaller share of the time.
            if proof.go_on(effort * _PROVEN_POOL // len(self.table) // 8 + 1):
                return (np.array(proof.clique) if proof.clique else None), True
            effort = min(2 * effort, _MOST_EFFORT)
        return None, False


class _BranchAndBound:
    """Finds a clique of one size, or proves that there is none. Sets of members are bit masks.

    Members that exclude each other share a colour, so a clique has at most one of each colour.
    """

    def __init__(self, graph: np.ndarray, size: int) -> None:
        packed = np.packbits(graph, axis=1, bitorder="little")
        self._friends = [int.from_bytes(row, "little") & ~(1 << v) for v, row in enumerate(packed)]
        self._size = size
        self.clique: list[int] = []
        allowed = sum(1 << v for v in np.flatnonzero(graph.diagonal()).tolist())
        self._stack = [(allowed, self._branches(allowed))]

    def _branches(self, left: int) -> list[int]:
        """Colour these members, and list those whose colour is high enough to be worth a try."""
        branches, colour = [], len(self.clique)
        while left:
            free, colour = left, colour + 1
            while free:
                v = free.bit_length() - 1
                left ^= 1 << v
                free &= left & ~self._friends[v]
                if colour >= self._size:
                    branches.append(v)
        return branches

    def go_on(self, count: int) -> bool:
        """Try so many branches, and tell whether the answer is known by now."""
        for _ in range(count):
            if not self._stack or len(self.clique) == self._size:
                return True
            left, branches = self._stack.pop()
            if branches:
                self.clique.append(v := branches.pop())
                friends = left & self._friends[v]
                self._stack += [(left ^ 1 << v, branches), (friends, self._branches(friends))]
            else:
                del self.clique[-1:]
        return False
