"""Which members of one set are members of another, up to shift, phase, reversal and conjugation.

Hashes only propose a partner and a shift; every match is then checked on the entries. Members
that match always get equal hashes, so no match is missed either.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import lcm
from typing import NamedTuple

import numpy as np

from ..correlation.plan.stages import Progress
from ..correlation.profiles import energies
from ..errors import InputError
from ..members import Indices, chunks
from ..qcss import QCSS, member_values, members_of

_MOST_NEAR_MATCHES = 10  # each takes a correlation with every member of the other set


@dataclass(frozen=True)
class Match:
    """Says that x[k, t] = exp(i·phase)·y[k, (t + shift) mod N], for `member` x and its `other` y.

    y is first reversed in t and conjugated, where the flags say so. The phase is in degrees.
    """

    member: int
    other: int
    shift: int = 0
    phase: float = 0.0
    reversed: bool = False
    conjugated: bool = False

    @property
    def is_identity(self) -> bool:
        return not (self.shift or self.phase or self.reversed or self.conjugated)


@dataclass(frozen=True, kw_only=True)
class NearMatch(Match):
    """The `other` that a member without a match correlates with most, and where they differ."""

    differing: int  # entries
    first_difference: tuple[int, int]  # the row k and the position t, in `member`


@dataclass(frozen=True)
class Comparison:
    matches: list[Match]  # one for each member that has any
    unmatched: list[int]
    unmatched_other: list[int]  # the other set's members that match none of ours
    nearest: list[NearMatch] = field(default_factory=list)  # for the first few of `unmatched`


class _Change(NamedTuple):
    reversed: bool
    conjugated: bool
    quarter_turns: int = 0


class _Exponents:
    """Compares exponents over an alphabet that holds those of both sets."""

    changes = tuple(_Change(*flags) for flags in product((False, True), repeat=2))

    def __init__(self, alphabet: int) -> None:
        self.alphabet = alphabet

    def take(self, qcss: QCSS, indices: Indices) -> np.ndarray:
        members = members_of(qcss)
        return members.take(indices).astype(np.int64) * (self.alphabet // members.alphabet)

    def changed(self, members: np.ndarray, change: _Change) -> np.ndarray:
        return -members % self.alphabet if change.conjugated else members

    def symbols(self, members: np.ndarray) -> np.ndarray:
        """Return the differences along row 0 and from row 0, which a constant phase does not
        change.
        """
        first = members[:, :1]
        steps = np.concatenate([np.roll(first, -1, axis=2), members[:, 1:]], axis=1) - first
        return (steps % self.alphabet).astype(np.uint64)

    def phase(self, x: np.ndarray, y: np.ndarray) -> float | None:
        """Return the angle in degrees by which x is ahead of y in every entry, if there is one."""
        gaps = (x - y) % self.alphabet
        return 360 * int(gaps[0, 0]) / self.alphabet if (gaps == gaps[0, 0]).all() else None

    def differences(self, x: np.ndarray, y: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the angle by which x is ahead of y in most entries, and a mask of the others."""
        gaps = (x - y) % self.alphabet
        values, counts = np.unique(gaps, return_counts=True)
        usual = int(values[counts.argmax()])
        return 360 * usual / self.alphabet, gaps != usual


class _PlainValues:
    """Compares floats. The phases are 1, i, −1 and −i, as any other would round the entries."""

    changes = tuple(_Change(*each) for each in product((False, True), (False, True), range(4)))

    def take(self, qcss: QCSS, indices: Indices) -> np.ndarray:
        return member_values(qcss, indices)

    def changed(self, members: np.ndarray, change: _Change) -> np.ndarray:
        return (members.conj() if change.conjugated else members) * 1j**change.quarter_turns

    def symbols(self, members: np.ndarray) -> np.ndarray:
        parts = np.concatenate([members.real, members.imag], axis=1)
        return (parts + 0.0).view(np.uint64)  # the sum turns −0.0 into 0.0

    def phase(self, x: np.ndarray, y: np.ndarray) -> float | None:
        return 0.0 if np.array_equal(x, y) else None

    def differences(self, x: np.ndarray, y: np.ndarray) -> tuple[float, np.ndarray]:
        turns = min(range(4), key=lambda n: np.count_nonzero(x != y * 1j**n))
        return 90.0 * turns, x != y * 1j**turns


def require_comparable(ours: QCSS, theirs: QCSS) -> None:
    if ours.shape[1:] != theirs.shape[1:]:
        sizes = ("K = {}, N = {}".format(*qcss.shape[1:]) for qcss in (theirs, ours))
        raise InputError("its members have {}, so none can match those with {}".format(*sizes))


def compare(ours: QCSS, theirs: QCSS, progress: Progress | None = None) -> Comparison:
    """Find a match for each of our members, and list the members of both sets that have none.

    >>> compare(QCSS([[0, 1, 1]], 2), QCSS([[0, 0, 0], [1, 1, 0]], 2)).matches
    [Match(member=0, other=1, shift=2, phase=0.0, reversed=False, conjugated=False)]
    """
    require_comparable(ours, theirs)
    forwards = _Search(ours, theirs, progress)
    found = {i: Match(i, i) for i in forwards.identical_in_place()}
    found |= forwards.matches(_without(len(ours), found), list(range(len(theirs))))
    # One of theirs that is nobody's partner may still be equivalent to one that is.
    partners = {match.other for match in found.values()}
    spare = _without(len(theirs), partners)
    partners.update(_Search(theirs, ours, progress).matches(spare, sorted(found)))
    return Comparison(
        [found[i] for i in sorted(found)],
        _without(len(ours), found),
        _without(len(theirs), partners),
        [forwards.nearest(i) for i in _without(len(ours), found)[:_MOST_NEAR_MATCHES]],
    )


def _without(count: int, taken: set[int] | dict[int, Match]) -> list[int]:
    return [member for member in range(count) if member not in taken]


class _Search:
    """Looks for members of one set among those of another."""

    def __init__(self, ours: QCSS, theirs: QCSS, progress: Progress | None) -> None:
        self._ours, self._theirs, self._progress = ours, theirs, progress
        self._entries: _Exponents | _PlainValues = _PlainValues()
        if ours.alphabet and theirs.alphabet:
            self._entries = _Exponents(lcm(ours.alphabet, theirs.alphabet))

    def identical_in_place(self) -> Iterator[int]:
        """Yield the members that equal the other set's member of the same number."""
        for run in self._runs(list(range(min(len(self._ours), len(self._theirs))))):
            x, y = (self._entries.take(qcss, run) for qcss in (self._ours, self._theirs))
            yield from run[(x == y).all(axis=(1, 2))].tolist()

    def matches(self, wanted: list[int], among: list[int]) -> dict[int, Match]:
        """Find a match among these members of theirs for each wanted member of ours."""
        found: dict[int, Match] = {}
        if not (wanted and among):
            return found
        # A member's key is the least hash of its rotations, and `start` is where that one begins.
        waiting: dict[int, dict[int, int]] = defaultdict(dict)
        for run in self._runs(wanted):
            hashes = rotation_hashes(self._entries.symbols(self._entries.take(self._ours, run)))
            for i, key, start in zip(run, hashes.min(axis=1), hashes.argmin(axis=1), strict=True):
                waiting[int(key)][int(i)] = int(start)
        for change, j, y, hashes in self._changed_members(among):
            starts = waiting.get(int(hashes.min()), {})
            for i in list(starts):
                shifts = (np.flatnonzero(hashes == hashes.min()) - starts[i]) % len(hashes)
                if match := self._proven(i, j, y, change, sorted(shifts.tolist())):
                    found[i] = match
                    del starts[i]
            if len(found) == len(wanted):
                break
        return found

    def nearest(self, i: int) -> NearMatch:
        """Find the member of theirs that correlates most with member i.

        Among equals, the simplest change and then the least number wins.
        """
        x, best = np.fft.fft(self._ours[i]).conj(), (-1.0, 0, 0, _Change(False, False))
        for change, run in product(_Exponents.changes, self._runs(list(range(len(self._theirs))))):
            y = member_values(self._theirs, run)[..., :: -1 if change.reversed else 1]
            y = y.conj() if change.conjugated else y
            R = abs(np.fft.ifft((x * np.fft.fft(y)).sum(axis=1)))
            R /= np.sqrt(energies(y))[:, None] + np.finfo(float).tiny
            if R.max() > best[0] * (1 + 1e-9):
                place, shift = np.argwhere(R.max() * (1 - 1e-10) <= R)[0].tolist()
                best = R.max(), int(run[place]), shift, change
        _, j, shift, change = best
        [x], y = (
            self._entries.take(s, np.array([m])) for s, m in ((self._ours, i), (self._theirs, j))
        )
        [y] = self._entries.changed(y, change)[..., :: -1 if change.reversed else 1]
        phase, differs = self._entries.differences(x, np.roll(y, -shift, axis=1))
        k, t = np.argwhere(differs)[0].tolist()
        return NearMatch(
            i, j, shift, phase, *change[:2], differing=int(differs.sum()), first_difference=(k, t)
        )

    def _changed_members(
        self, among: list[int]
    ) -> Iterator[tuple[_Change, int, np.ndarray, np.ndarray]]:
        """Yield each of their members under each change, the simplest first, with its hashes."""
        steps = list(product(self._entries.changes, self._runs(among)))
        for done, (change, run) in enumerate(steps):
            if self._progress:
                self._progress("matching members", done, len(steps))
            members = self._entries.changed(self._entries.take(self._theirs, run), change)
            if change.reversed:
                members = members[:, :, ::-1]
            hashes = rotation_hashes(self._entries.symbols(members))
            for place, j in enumerate(run.tolist()):
                yield change, j, members[place], hashes[place]

    def _proven(
        self, i: int, j: int, y: np.ndarray, change: _Change, shifts: list[int]
    ) -> Match | None:
        x = self._entries.take(self._ours, np.array([i]))[0]
        for shift in shifts:
            phase = self._entries.phase(x, np.roll(y, -shift, axis=1))
            if phase is not None:
                phase += 90 * change.quarter_turns
                return Match(i, j, shift, phase, change.reversed, change.conjugated)
        return None

    def _runs(self, members: list[int]) -> Iterator[Indices]:
        _, K, N = self._ours.shape
        return (np.array(members[part]) for part in chunks(len(members), K * N))


def rotation_hashes(symbols: np.ndarray) -> np.ndarray:
    """Hash every rotation: hashes[m, t] covers all columns of member m, read from column t on."""
    _, rows, N = symbols.shape
    salts = mixed(np.arange(1, rows + 1, dtype=np.uint64))[:, None]
    hashes = mixed(mixed(symbols) + salts).sum(axis=1)
    for level in range((N - 1).bit_length()):  # each doubles the columns that a hash stands for
        hashes = mixed(3 * hashes + np.roll(hashes, -(2**level), axis=1))
    return hashes


def mixed(words: np.ndarray) -> np.ndarray:
    """Scrambles 64-bit words, one to one. A linear hash would collide on Walsh and Golay codes."""
    words = words ^ (words >> 32)
    words *= np.uint64(0x9E3779B97F4A7C15)
    words ^= words >> 29
    return words
