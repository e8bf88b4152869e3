"""Measures a tiny set without any plan, since planning would take most of the time.

One kernel gives every correlation, and the two leading ones are evaluated in integers. Whatever is
less plain is left to the full measurement: a set that may have a reduction, and near-ties that are
not equal.
"""

import time
from functools import lru_cache
from math import inf, isqrt, nextafter

import numpy as np

from ..algebra.cyclotomic import LATTICE_ALPHABETS
from ..algebra.integers import factors
from ..algebra.roots import FixedPointRoot, fixed_point_root, roots_of_unity
from ..kernels.ties import equal_norms
from ..kernels.tiny import all_powers, may_have_cosets
from ..qcss import QCSS
from ..scope import Scope
from .plan.options import Options
from .plan.shifts import Shifts
from .results import Measurement, Witness

_MOST_MEMBERS, _MOST_TERMS, _MOST_LETTERS = 32, 2**9, 2**12
_MOST_WORK = 2**21  # M²·K·N², which takes about half a millisecond
_LEAST_MEMORY = 2**24  # is ample for all the arrays of such a set
_BITS = 128

_Place = tuple[int, int, int]  # i, j, and the number of the shift


def measure_tiny(qcss: QCSS, options: Options) -> Measurement | None:
    """Return the measurement, or None if the set or the options need the full one."""
    started, (M, K, N), A, scope = time.perf_counter(), qcss.shape, qcss.alphabet, options.scope
    is_tiny = M <= _MOST_MEMBERS and K * N <= _MOST_TERMS and M * M * K * N * N <= _MOST_WORK
    is_plain = options.method == "auto" and options.memory >= _LEAST_MEMORY
    is_plain &= not (options.distribution or scope.doppler or len(scope.kinds) > 1)
    if not (is_tiny and is_plain and A and A <= _MOST_LETTERS and scope.count_shifts(N) > 1):
        return None
    members, shifts = np.array(qcss.exponents), _shifts(N, scope)
    if options.symmetry and (_may_be_separable(members, A) or may_have_cosets(members, A)):
        return None
    powers = np.full((M, M, len(shifts)), -1.0)
    all_powers(members, _roots(A), scope.wrap, shifts.tau, powers)
    if A in LATTICE_ALPHABETS:  # The error is far under 1/2, and every |R|² is whole.
        np.rint(powers, out=powers)
    # An autocorrelation has one magnitude at τ and at −τ, and is trivial at 0.
    by_member = powers.reshape(M * M, -1)[:: M + 1]
    own = by_member[:, 1 : (len(shifts) + 2) // 2].copy()
    by_member[:] = -1
    m, slot = divmod(int(own.argmax()), own.shape[1])
    pair, cross_slot = divmod(int(powers.argmax()), len(shifts))
    places = [(*divmod(pair, M), cross_slot)] * (M > 1) + [(m, m, slot + 1)]
    found = [_Exact(members, A, shifts, place) for place in places]
    # The cross-correlation comes first, and so wins a tie.
    best = max(found, key=lambda each: each.nearest)

    if A not in LATTICE_ALPHABETS:
        by_member[:, 1 : own.shape[1] + 1] = own
        # This is twice the error of a sum of n products, by Lemma 1 of the certificates.
        reach = 2 * K * N * (3 * K * N + 24) * 2.0**-53
        ties = np.flatnonzero(powers >= max(best.nearest - reach, 0) ** 2)
        if len(ties) > 1 and not best.equals_all(np.unravel_index(ties, powers.shape)):
            return None
    (i, j, slot), S = best.place, len(shifts)
    return Measurement(
        theta_max=best.nearest,
        theta_auto=found[-1].nearest,
        theta_cross=found[0].nearest if M > 1 else 0.0,
        lower=best.lower,
        upper=best.upper,
        witness=Witness(i, j, int(shifts.tau[slot])),
        proof="exact",
        method="direct",
        reduction="none",
        evaluated=M * (M + 1) // 2 * S - M,
        covered=M * M * S - M,
        seconds=time.perf_counter() - started,
        **vars(scope),
    )


def _may_be_separable(members: np.ndarray, A: int) -> bool:
    if members.shape[1] == 1:
        return False
    gaps = (members[:, 1] - members[:, 0]) % A
    return not (gaps != gaps[0]).any() and np.ptp(np.diff(gaps[0]) % A) == 0


@lru_cache(maxsize=64)
def _shifts(N: int, scope: Scope) -> Shifts:
    return Shifts.of(N, scope)


_roots = lru_cache(maxsize=64)(roots_of_unity)


@lru_cache(maxsize=2 * _MOST_LETTERS)
def _long_root(e: int, A: int) -> FixedPointRoot:
    return fixed_point_root(e, A, _BITS)


class _Exact:
    """One correlation as Σ counts[e]·ξ^e, with the floats that enclose its magnitude."""

    def __init__(self, members: np.ndarray, A: int, shifts: Shifts, place: _Place) -> None:
        self.place, self._members, self._shifts = place, members, shifts
        (i, j, slot), N = place, members.shape[2]
        offset, head, tail = (int(each[slot]) for each in (shifts.offset, shifts.head, shifts.tail))
        signs = [head] * (N - offset) + [tail] * offset
        counts: dict[int, int] = {}
        for x, y in zip(members[i].tolist(), members[j].tolist(), strict=True):
            for a, b, sign in zip(x, y[offset:] + y[:offset], signs, strict=True):
                counts[(a - b) % A] = counts.get((a - b) % A, 0) + sign
        self._counts, self._A = counts, A
        re = im = radius = 0
        for e, count in counts.items():
            root = _long_root(e, A)
            re, im, radius = (
                re + count * root.x,
                im + count * root.y,
                radius + abs(count) * root.radius,
            )
        size = isqrt(re * re + im * im)
        low, high, whole = size - radius, size + radius + 1, size + radius + 1 >> _BITS
        if whole << _BITS >= low and (A in LATTICE_ALPHABETS or self._has_square(whole**2)):
            low = high = size = whole << _BITS
        self.nearest = size / 2**_BITS
        scaled = int(self.nearest * 2**_BITS)
        self.lower = self.nearest if scaled <= low else nextafter(self.nearest, 0)
        self.upper = self.nearest if scaled >= high else nextafter(self.nearest, inf)

    def _are_equal(self, places: tuple, counts: np.ndarray, norm: np.ndarray) -> bool:
        (i, j, slots), shifts = places, self._shifts
        parts = shifts.offset[slots], shifts.head[slots], shifts.tail[slots]
        primes = np.array([prime for prime, _ in factors(self._A)])
        return bool(
            equal_norms(self._members, np.column_stack([i, j]), parts, (counts, norm), primes).all()
        )

    def _has_square(self, square: int) -> bool:
        counts, norm = np.zeros((2, self._A), np.int64)
        counts[0], norm[0] = isqrt(square), square
        return self._are_equal(tuple(np.array([each]) for each in self.place), counts, norm)

    def equals_all(self, places: tuple) -> bool:
        """Tell in integers whether the correlations at these (i, j, slot) have this magnitude."""
        letters, times = (np.array(list(each)) for each in (self._counts, self._counts.values()))
        counts, norm = np.zeros((2, self._A), np.int64)
        counts[letters] = times
        np.add.at(norm, (letters[:, None] - letters) % self._A, np.outer(times, times))
        return self._are_equal(places, counts, norm)
