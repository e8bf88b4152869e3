"""Guesses a group and its cosets from samples of the members. Nothing here is trusted as proof.

Members are taken up to a constant. A group G is grown one generator at a time, each being the
difference between an anchor member and another.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...kernels.relations import difference_hashes
from ...members import Indices
from .samples import PLAIN, SHIFTED, HashIndex, hashes_of, random_words

_PROBES, _PROBES_THAT_AGREE = 6, 4
_ATTEMPTS = 8


@dataclass(frozen=True)
class Generator:
    """table[:, p] = table[:, p − below] + g for below ≤ p < size, in every coset."""

    below: int  # the size of the group before this generator
    size: int  # and after it
    wraps_to: int  # the anchor plus (size/below)·g


@dataclass(frozen=True)
class Cosets:
    table: Indices  # [coset, element of G]; table[0, 0] is the anchor
    generators: tuple[Generator, ...]
    shifted: tuple[int, ...] = ()  # for each generator g, the anchor plus g shifted by one

    @property
    def is_kept_by_shifts(self) -> bool:
        return bool(self.shifted)

    @property
    def rows_each(self) -> int:
        """How many members stand for a coset."""
        return 1 if self.is_kept_by_shifts else 1 + len(self.generators)

    def leftovers(self, M: int) -> Indices:
        return np.setdiff1d(np.arange(M), self.table)

    @property
    def saving(self) -> int:
        return self.table.size - len(self.table)


class CosetSearch:
    """Members are numbered as in the set. −1 stands for no member, and maps to itself."""

    def __init__(self, samples: np.ndarray, alphabet: int, excluded: np.ndarray) -> None:
        self._samples, self._alphabet = samples, alphabet
        # Of members with equal samples only the first takes part.
        allowed = np.flatnonzero(~excluded)
        _, firsts = np.unique(hashes_of(samples, alphabet)[allowed], return_index=True)
        self._members = np.sort(allowed[firsts])

    def _from(self, member: int, side: int = PLAIN) -> np.ndarray:
        """Hashes of each member taking part, less this one."""
        origin = self._samples[member, side]
        hashes = difference_hashes(self._samples, side, origin, self._alphabet, random_words())
        return hashes[self._members]

    def _matched(self, wanted: np.ndarray, among: np.ndarray) -> Indices:
        """A map of each member to the one whose hash in `among` is its hash in `wanted`."""
        found = HashIndex.of(among).find(wanted)
        mapping = np.full(len(self._samples) + 1, -1)
        mapping[self._members] = np.where(found >= 0, self._members[found], -1)
        return mapping

    def kept_by_shifts(self) -> Cosets | None:
        """The cosets of a group that takes in each generator together with its cyclic shifts."""
        anchor, candidates = self._likely_differences
        if not len(candidates):
            return None
        shift = self._matched(self._from(anchor, SHIFTED), self._from(anchor))
        # Only a member whose shifts never leave the set can give a generator.
        far_shift = shift
        for _ in range(len(self._members).bit_length()):
            far_shift = far_shift[far_shift]
        cosets = self._grown(
            candidates[far_shift[candidates] >= 0],
            lambda cosets, member: self._with_shifts(cosets, member, shift),
        )
        shifted = tuple(int(shift[cosets.table[0, g.below]]) for g in cosets.generators)
        return Cosets(cosets.table, cosets.generators, shifted) if shifted else None

    def larger_than(self, known: Cosets | None) -> Cosets | None:
        """The cosets of a group that shifts need not keep, if one may go beyond the known."""
        _, candidates = self._likely_differences
        if not len(candidates) or (known and np.isin(candidates, known.table[0]).all()):
            return None
        cosets = self._grown(candidates, self._with)
        return cosets if cosets.generators else None

    def _grown(self, candidates: Indices, add: Callable[[Cosets, int], Cosets | None]) -> Cosets:
        anchor, _ = self._likely_differences
        others = self._members[self._members != anchor]
        cosets, failures = Cosets(np.concatenate([[anchor], others])[:, None], ()), 0
        while len(candidates) and failures < _ATTEMPTS:
            larger = add(cosets, int(candidates[0]))
            if larger and larger.saving > cosets.saving:
                cosets = larger
                candidates = candidates[~np.isin(candidates, cosets.table[0])]
            else:
                candidates = candidates[1:]
                failures += 1
        return cosets

    @cached_property
    def _likely_differences(self) -> tuple[int, Indices]:
        """An anchor, and the members whose difference from it recurs at most other probes."""
        if (count := len(self._members)) < 2:
            return 0, self._members[:0]
        probes = self._members[np.unique(np.linspace(0, count - 1, _PROBES).astype(int))]
        hashes = np.array([self._from(probe) for probe in probes])
        _, places, counts = np.unique(hashes, return_inverse=True, return_counts=True)
        enough = min(_PROBES_THAT_AGREE, len(probes) - 1)
        recurs = (counts[places].reshape(hashes.shape) >= enough) & (hashes != 0)
        best = int(recurs.sum(axis=1).argmax())
        return int(probes[best]), self._members[recurs[best]]

    def _with_shifts(self, cosets: Cosets | None, member: int, shift: Indices) -> Cosets | None:
        while cosets and member not in cosets.table[0]:
            cosets, member = self._with(cosets, member), int(shift[member])
        return cosets

    def _with(self, cosets: Cosets, member: int) -> Cosets | None:
        """The whole cosets of the group that also holds member − anchor."""
        table, anchor = cosets.table, cosets.table[0, 0]
        step = self._matched(self._from(anchor), self._from(member))
        coset_of = np.full(len(step), -1)
        coset_of[table] = np.arange(len(table))[:, None]
        # Adding the generator permutes the cosets in cycles; doubling finds the least of each.
        after, least = np.append(coset_of[step[table[:, 0]]], -1), np.arange(len(table) + 1)
        least[-1] = -1
        for _ in range(len(table).bit_length()):
            least, after = np.minimum(least, least[after]), after[after]
        if least[0] != 0:
            return None
        cycle = int(np.count_nonzero(least == 0))
        merged = np.hstack(list(_iterates(step, table[least[:-1] == np.arange(len(table))], cycle)))
        below = table.shape[1]
        generator = Generator(below, below * cycle, int(step[merged[0, -below]]))
        return Cosets(merged, (*cosets.generators, generator))


def _iterates(step: Indices, start: Indices, count: int) -> Iterator[Indices]:
    for _ in range(count):
        yield start
        start = step[start]
