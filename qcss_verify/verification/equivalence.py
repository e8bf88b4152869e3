"""Decides whether two sets are the same up to the moves that keep the periodic correlation.

    x_i[k, t] = phase_i · phase_k · y_j[row_k, d·t + shift_i],   or its conjugate; gcd(d, N) = 1.

Such a map takes one chosen member x to some y_j. The steps x[k, t + 1] − x[k, t] are free of all
phases, so they show which j, shift and order of rows are possible. Each of those fixes the rows'
phases, and then the members only have to be paired. Hashes propose, and the entries decide.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations, product
from math import factorial, gcd, lcm, prod
from typing import Any

import numpy as np

from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..qcss import QCSS, members_of
from ..scope import Scope
from .matching import mixed, rotation_hashes

INVARIANTS = {
    "M": "The number of members differs",
    "theta_auto": "The largest periodic autocorrelation differs",
    "theta_cross": "The largest periodic cross-correlation differs",
    "distribution": "The number of periodic correlations above one level differs",
    "entries": "Every map was tried, and none gives the same entries",
}
_MOST_ENTRIES = 2**22  # of a set that is searched, which needs about 100 bytes for each
_MOST_WORK = 2**27  # entries that are hashed before the search gives up, in several seconds
_CALL_WORK = 2**11  # the entries that cost as much as one call
_MOST_ROW_ORDERS = 120  # that are tried among rows which the steps cannot tell apart
_MOST_MEASURED = 2**32  # M²·K·N of a set whose invariants are measured
# Of R(0). Magnitudes that are further apart than this differ, since no kernel errs by 10⁻⁹.
_CLEAR_GAP = 1e-7


@dataclass(frozen=True)
class SetMap:
    """Says that x_i[k, t] = y_j[rows[k], decimation·t + shifts[i]] for j = members[i].

    y is first conjugated if the flag says so, and is then turned by both phases, in degrees.
    """

    conjugated: bool
    decimation: int
    members: list[int]
    shifts: list[int]
    member_phases: list[float]
    rows: list[int]
    row_phases: list[float]


@dataclass(frozen=True)
class Invariant:
    name: str  # one of INVARIANTS
    ours: Any = None
    theirs: Any = None


@dataclass(frozen=True)
class Equivalence:
    equivalent: bool | None
    map: SetMap | None = None
    invariant: Invariant | None = None


def equivalence(
    ours: QCSS, theirs: QCSS, options: Options, progress: Progress | None = None
) -> Equivalence:
    """Find a map between two sets of the same K and N, or else an invariant that differs.

    >>> equivalence(QCSS([[0, 1, 3, 3, 2]], 4), QCSS([[0, 1, 2, 3, 1]], 4), Options()).map
    SetMap(conjugated=True, decimation=3, members=[0], shifts=[0], ...)
    """
    if len(ours) != len(theirs):
        return Equivalence(False, invariant=Invariant("M", len(ours), len(theirs)))
    search = None
    if ours.alphabet and theirs.alphabet and prod(ours.shape) <= _MOST_ENTRIES:
        search = _MapSearch(ours, theirs, progress)
        if found := next(search.maps(), None):
            return Equivalence(True, found)
    differing = _differing_invariant(ours, theirs, options, progress)
    if differing is None and search and search.is_complete:
        differing = Invariant("entries")
    return Equivalence(False if differing else None, invariant=differing)


def _differing_invariant(
    ours: QCSS, theirs: QCSS, options: Options, progress: Progress | None
) -> Invariant | None:
    from ..correlation.joining import enclose  # loads Numba

    if len(ours) * prod(ours.shape) > _MOST_MEASURED:
        return None
    options = replace(options, method="auto", scope=Scope(), distribution=True)
    a, b = (enclose(each, options, progress=progress).measurement() for each in (ours, theirs))
    # Entries that were rounded on reading may have moved a correlation too.
    both = [members_of(each) for each in (ours, theirs)]
    gap = sum(_CLEAR_GAP * each.energy + each.moved_correlation for each in both)
    for name in ("theta_auto", "theta_cross"):
        if abs(getattr(a, name) - getattr(b, name)) > gap:
            return Invariant(name, round(getattr(a, name), 6), round(getattr(b, name), 6))
    for sign, (one, other) in zip((1, -1), [(a, b), (b, a)], strict=True):
        for level in (each.low for each in one.distribution or ()):
            surely = sum(each.count for each in one.distribution or () if each.low >= level)
            at_most = sum(
                each.count for each in other.distribution or () if each.high > level - gap
            )
            if surely > at_most:
                return Invariant("distribution", *(surely, at_most)[::sign])
    return None


class _MapSearch:
    def __init__(self, ours: QCSS, theirs: QCSS, progress: Progress | None) -> None:
        alphabets = [members_of(each).alphabet for each in (ours, theirs)]
        self._A, self._progress, self._work = lcm(*alphabets), progress, 0
        self._x, self._y = (
            qcss.exponents.astype(np.int64) * (self._A // A)
            for qcss, A in zip((ours, theirs), alphabets, strict=True)
        )
        self.is_complete = True  # whether every possible map has been tried

    def _steps(self, members: np.ndarray) -> np.ndarray:
        self._work += members.size + _CALL_WORK
        return ((np.roll(members, -1, axis=-1) - members) % self._A).astype(np.uint64)

    def _row_hashes(self, members: np.ndarray) -> np.ndarray:
        """Hash the steps of each row as [member, k, shift]."""
        steps = self._steps(members)
        return rotation_hashes(steps.reshape(-1, 1, steps.shape[2])).reshape(steps.shape)

    def _member_hashes(self, members: np.ndarray) -> np.ndarray:
        """Hash each member as [member, shift], free of its own phase but not of the rows'."""
        others = ((members[:, 1:] - members[:, :1]) % self._A).astype(np.uint64)
        self._work += others.size
        return rotation_hashes(np.concatenate([self._steps(members[:, :1]), others], axis=1))

    def maps(self) -> Iterator[SetMap]:
        x, N = self._x, self._x.shape[2]
        x_rows, x_members = self._row_hashes(x), self._member_hashes(x)
        # The member whose rows differ most leaves the fewest orders of rows to try.
        i = int((np.diff(np.sort(x_rows[:, :, 0])) != 0).sum(axis=1).argmax())
        colours = _colours(x_rows)
        wanted, keys = mixed(x_rows[i, :, 0] + colours), np.sort(x_members.min(axis=1))
        for d, sign in product((d for d in range(1, max(N, 2)) if gcd(d, N) == 1), (1, -1)):
            y = sign * self._y[..., np.arange(N) * d % N] % self._A
            y_rows = self._row_hashes(y)
            offered = mixed(y_rows + _colours(y_rows)[:, None])
            for j, s in np.argwhere(offered.sum(axis=1) == wanted.sum()).tolist():
                for rows in self._row_orders(wanted, offered[j, :, s]):
                    if self._is_spent():
                        return
                    phases = (x[i, :, 0] - y[j, rows, s] - x[i, 0, 0] + y[j, rows[0], s]) % self._A
                    # One other member refutes most of these maps, at a small part of the cost.
                    probe = self._member_hashes(y[j - 1][None, rows] + phases[:, None]).min()
                    if probe in keys and (found := self._paired(y, rows, phases, x_members)):
                        shifts = [shift * d % N for shift in found.shifts]
                        yield replace(found, conjugated=sign < 0, decimation=d, shifts=shifts)
            if self._is_spent():
                return

    def _is_spent(self) -> bool:
        if self._progress:
            self._progress("looking for a map", min(self._work, _MOST_WORK), _MOST_WORK)
        self.is_complete &= self._work < _MOST_WORK
        return self._work >= _MOST_WORK

    def _row_orders(self, wanted: np.ndarray, offered: np.ndarray) -> Iterator[np.ndarray]:
        """Yield the orders of their rows that give each of ours its own hash."""
        ours, theirs = np.argsort(wanted, kind="stable"), np.argsort(offered, kind="stable")
        ties = np.split(theirs, np.flatnonzero(np.diff(offered[theirs])) + 1)
        is_few = prod(factorial(len(each)) for each in ties) <= _MOST_ROW_ORDERS
        self.is_complete &= is_few
        for parts in product(*map(permutations, ties)) if is_few else [[theirs]]:
            yield np.concatenate(parts)[np.argsort(ours)]

    def _paired(
        self, y: np.ndarray, rows: np.ndarray, phases: np.ndarray, x_members: np.ndarray
    ) -> SetMap | None:
        """Pair the members once the rows are settled, and check the whole map on the entries."""
        y, A, N = y[:, rows] + phases[:, None], self._A, y.shape[2]
        y_members = self._member_hashes(y)
        x_keys, y_keys = x_members.min(axis=1), y_members.min(axis=1)
        members = np.argsort(y_keys, kind="stable")[np.argsort(np.argsort(x_keys, kind="stable"))]
        if not np.array_equal(x_keys, y_keys[members]):
            return None
        shifts = (y_members.argmin(axis=1)[members] - x_members.argmin(axis=1)) % N
        moved = np.take_along_axis(y[members], (np.arange(N) + shifts[:, None, None]) % N, axis=2)
        gaps = (self._x - moved) % A
        if (gaps != gaps[:, :1, :1]).any():  # Two hashes have collided.
            self.is_complete = False
            return None
        own, of_rows = ((each * 360 / A).tolist() for each in (gaps[:, 0, 0], phases))
        return SetMap(False, 1, members.tolist(), shifts.tolist(), own, rows.tolist(), of_rows)


def _colours(row_hashes: np.ndarray) -> np.ndarray:
    """Hash each row over all members, free of their order, shifts and phases."""
    return mixed(mixed(row_hashes.min(axis=2)).sum(axis=0))
