"""Chooses a cyclic shift for each member, and goes on exchanging members while it does so.

A shift changes every correlation but the periodic one without a zone. The search takes a member
whose correlation is too high, and gives it, or a new member in its place, the best of all N shifts.
"""

from collections.abc import Callable

import numpy as np

from ..correlation.plan.shifts import Shifts
from ..correlation.profiles import profiles
from ..kernels.choosing import peaks_by_shift
from ..kernels.host import aligned_zeros, lanes_of
from ..members import Indices
from ..qcss import QCSS
from ..scope import Scope
from .goal import ramps

_MOST_OWN_TRIES = 32  # shifts at which a member's autocorrelation is looked at, in one move


class Shifter:
    """The search. `fixed` is the table of the pairs' maxima that no shift can change."""

    def __init__(
        self, pool: QCSS, scope: Scope, fixed: np.ndarray, margin: float, rng: np.random.Generator
    ) -> None:
        self._pool, self._fixed, self._margin, self._rng = pool, fixed, margin, rng
        N = pool.shape[2]
        self._kinds = [(each, Shifts.of(N, each)) for each in scope.each() if is_moved(each, N)]
        self._ramps = ramps(N, scope)[:, None]
        # An aperiodic offset has two shifts, of which one has the head and the other the tail.
        parts = [s[side] for _, s in self._kinds for side in (s.tau >= 0, s.tau < 0) if side.any()]
        self._factors = np.zeros((N, len(parts), 2), np.float32)
        for n, part in enumerate(parts):
            self._factors[part.offset, n] = np.column_stack([part.head, part.tail])
        self.chosen, self.shifts, self._table = np.empty(0, int), np.empty(0, int), np.empty((0, 0))
        self._values: list[np.ndarray] = []

    @property
    def peak(self) -> float:
        return float(self._table.max())

    def _peaks(self, x: np.ndarray, others: list[np.ndarray]) -> np.ndarray:
        """Return the largest |R| of x with each of the others, and last with itself."""
        y, peaks = np.array([*others, x]), np.zeros(len(others) + 1)
        for scope, shifts in self._kinds:
            for ramp in self._ramps:
                R = abs(profiles(np.broadcast_to(x * ramp, y.shape), y, scope)[:, shifts.tau])
                R[-1, 0] = 0
                peaks = np.maximum(peaks, R.max(axis=1))
        return peaks

    def put(self, member: int, shift: int = 0) -> None:
        """Add a member to the choice."""
        x = np.roll(self._pool[member], -shift, axis=1)
        self.chosen, self.shifts = np.append(self.chosen, member), np.append(self.shifts, shift)
        row = np.maximum(self._peaks(x, self._values), self._fixed[member, self.chosen])
        self._table = np.pad(self._table, (0, 1))
        self._table[-1] = self._table[:, -1] = row
        self._values.append(x)

    def newcomer(self, limit: float, place: int = -1) -> int:
        """Draw a member for a place, among those with the fewest conflicts that no shift mends."""
        others = self.chosen[np.arange(len(self.chosen)) != place]
        conflicts = (self._fixed[others] >= limit).sum(axis=0) + self._rng.random(len(self._fixed))
        conflicts[self._fixed.diagonal() >= limit] += len(self.chosen) + 1
        conflicts[others] = np.inf
        return int(conflicts.argmin())

    def _best_shift(self, member: int, place: int, limit: float, most: int) -> int | None:
        """Return the shift at which a member would have the fewest conflicts in this place.

        Return None as soon as every shift has more than `most`.
        """
        y, others = self._pool[member], np.arange(len(self.chosen)) != place
        (K, N), lanes = y.shape, lanes_of(np.float32)
        cyclic = np.array([y.real, y.imag], np.float32).take(range(2 * N + lanes), 2, mode="wrap")
        is_stuck = self._fixed[member, self.chosen] >= limit
        costs = self._rng.random(N) / 2 + (is_stuck & others).sum()
        for n in np.flatnonzero(others & ~is_stuck):
            powers = np.zeros((2 + -(-lanes // N), N), np.float32)
            for x in (self._values[n] * self._ramps).astype(np.complex64):
                sums = aligned_zeros((2, -(-N // lanes), 2, lanes), np.float32)
                pairs = x.view(np.float32).reshape(K, N, 2)
                peaks_by_shift(1, pairs, cyclic, self._factors, sums, powers.ravel())
            # Single precision must not let a value that equals the limit pass.
            costs += powers.max(axis=0) >= limit**2 * (1 - 1e-5)
            if costs.min() >= most + 1:
                return None
        best, least = None, most + 1.0
        for s in np.argsort(costs)[:_MOST_OWN_TRIES].tolist():
            if costs[s] < least:
                own = max(self._peaks(np.roll(y, -s, axis=1), [])[0], self._fixed[member, member])
                if costs[s] + (own >= limit) < least:
                    best, least = s, costs[s] + (own >= limit)
        return best

    def bring_under(self, limit: float, has_time: Callable[[], bool]) -> bool:
        """Move until every correlation is under the limit. Tell whether time has allowed that."""
        limit -= self._margin
        while (conflicts := (self._table >= limit).sum(axis=0)).any():
            if not has_time():
                return False
            # Now and then a member without a conflict moves too, which gives the others new room.
            place = int(np.argmax((conflicts + 0.5) * self._rng.random(len(conflicts))))
            member = self.newcomer(limit, place)
            if (shift := self._best_shift(member, place, limit, conflicts[place])) is not None:
                kept = np.arange(len(conflicts)) != place
                self.chosen, self.shifts = self.chosen[kept], self.shifts[kept]
                self._table = self._table[np.ix_(kept, kept)]
                del self._values[place]
                self.put(member, shift)
        return True


def is_moved(scope: Scope, N: int) -> bool:
    """Tell whether the shift of a member can change the maximum of this one kind."""
    return not scope.is_periodic or scope.effective_zone(N) is not None


def shifted(pool: QCSS, chosen: Indices, shifts: Indices) -> QCSS:
    """Return the chosen members, each with its rows as x[(t + s) mod N]."""
    members, N = pool[chosen], pool.shape[2]
    entries = members.values if pool.alphabet is None else members.exponents
    moved = np.take_along_axis(entries, (np.arange(N) + shifts[:, None, None]) % N, axis=2)
    plain = pool.alphabet is None
    return QCSS.from_values(moved, as_they_are=True) if plain else QCSS(moved, pool.alphabet or 0)
