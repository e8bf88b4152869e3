"""Where a set's correlations vanish: its zero zone, and sequences that are complementary.

Floats only guess where to look. Every zero that is reported has been proven by a measurement.
"""

from functools import cached_property
from itertools import islice

import numpy as np

from ..algebra.entries import values_of
from ..algebra.surds import Surd
from ..correlation.joining import enclose
from ..correlation.plan.options import Options
from ..correlation.plan.stages import Progress
from ..correlation.profiles import energies, profiles
from ..correlation.results import Witness
from ..members import StoredMembers, ValueMembers
from ..qcss import QCSS, member_chunks, member_values, members_of, qcss_of
from ..scope import APERIODIC, ODD, PERIODIC, Scope
from .result import Note
from .verdicts import is_perfect

_MOST_PAIRS = 5  # that are proven and named
_NEARLY_COMPLEMENTARY = Note(
    "nearly-complementary",
    "Some sequences are complementary under aperiodic correlation to within rounding error: "
    "--exact decides.",
)


class _Undecided(Exception):
    """Too many correlations are within rounding error of 0 to compare each with 0 exactly."""


def _nonzero(qcss: QCSS, options: Options, progress: Progress | None) -> Witness | None:
    """Return a nontrivial correlation that is not exactly 0, or None if all are proven to be 0."""
    maximum = enclose(qcss, options, progress=progress)
    if maximum.best is None:
        return None
    if options.exact and maximum.best.magnitude.has_square(Surd(0)):
        maximum.decide_ties()
    if (are_zero := is_perfect(maximum)) is None:
        raise _Undecided
    return None if are_zero else maximum.best.witness


class ZeroZones:
    """Finds the largest Z with ϑ_max = 0 over |τ| < Z, for a set that is not perfect."""

    def __init__(self, qcss: QCSS, options: Options, progress: Progress | None) -> None:
        self._qcss, self._options, self._progress = qcss, options, progress
        self._proven: dict[str, int] = {}

    @cached_property
    def _error(self) -> float:
        """A bound on the rounding error of any correlation of two members, or of two mixtures."""
        M, K, N = self._qcss.shape
        # Each mixture has a norm of at most M·√energy. In units of 2⁻⁵³ of that, its M additions
        # lose under 2·M + 16, and the sums of products under 2·K·N + 2000.
        return (4 * M + 2 * K * N + 2100) * 2.0**-53 * M * M * members_of(self._qcss).energy

    @cached_property
    def _mixtures(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Two random linear combinations of the members; None if two members correlate at τ = 0."""
        M, K, N = self._qcss.shape
        if M > 1 and abs(np.vdot(self._qcss[0], self._qcss[1])) > self._error:  # as in most sets
            return None
        a, b = weights = np.random.default_rng(0).uniform(-1, 1, (2, M))
        sums, mainlobes = np.zeros((2, K * N), np.complex128), 0.0
        for run in member_chunks(self._qcss):
            values = member_values(self._qcss, run)
            sums += weights[:, run] @ values.reshape(len(run), -1)
            mainlobes += float(a[run] * b[run] @ energies(values))
        x, y = sums.reshape(2, 1, K, N)
        return None if abs(np.vdot(y, x) - mainlobes) > self._error else (x, y)

    def _at_most(self, kind: str) -> int:
        """Bound the zero zone from above, by correlating two random combinations of the members.

        At any shift where the combinations correlate, some two members must.
        """
        M, _, N = self._qcss.shape
        # A zone seldom reaches τ = 1. For a few members, measuring that shift is quicker than the
        # transforms below.
        if M == 1 or (M <= 4 and self._mixtures):
            first_shifts = self._options.at(kind=kind, zone=2)
            if _nonzero(self._qcss, first_shifts, self._progress):
                return 1
        if self._mixtures is None:
            return 0
        taus = np.flatnonzero(abs(profiles(*self._mixtures, Scope(kind))[0, 1:]) > self._error) + 1
        period = Scope(kind).period(N)
        return int(np.minimum(taus, period - taus).min(initial=N))

    def width(self, kind: str) -> int | None:
        """Return the zero zone of this kind, or None if its proof would take too long."""
        try:
            self._proven[kind] = self._measured(kind)
        except _Undecided:
            return None
        return self._proven[kind]

    def _measured(self, kind: str) -> int:
        """Guess the zero zone, and confirm or lower each guess by a measurement."""
        N, Z = self._qcss.shape[2], self._at_most(kind)
        # The kinds agree at τ = 0, and where two vanish, so do their sum and their difference.
        known = min(1, max(self._proven.values(), default=0))
        if Scope(kind).is_aperiodic:
            known = max(known, min(self._proven.get(each, 0) for each in (PERIODIC, ODD)))
        while max(known, len(self._qcss) == 1) < Z:
            # Only the periodic kind has reductions.
            options = self._options.at(kind=PERIODIC if Z == 1 else kind, zone=Z)
            if (witness := _nonzero(self._qcss, options, self._progress)) is None:
                break
            tau = abs(witness.tau)
            Z = min(tau, Scope(kind).period(N) - tau)
        return Z


def complementary(start: str, end: str = "") -> Note:
    return Note("complementary", f"{start} under aperiodic correlation{end}.")


def notes_on_complements(qcss: QCSS, options: Options, progress: Progress | None) -> list[Note]:
    """Return notes on sequences, or on the rows of a single member, that are complementary."""
    M, K, N = qcss.shape
    if min(M, K) > 1 or M * K == 1 or N == 1:
        return []
    # Complementary sequences have power spectra that add up to their energies, at any frequency.
    period = values_of(np.outer(np.arange(1021), [163, 407]) % 1021, 1021)
    waves = np.tile(period, (-(-N // 1021), 1))[:N]
    parts = (member_values(qcss, run).reshape(-1, N) for run in member_chunks(qcss))
    excess = np.concatenate([abs(x @ waves) ** 2 - energies(x[:, None])[:, None] for x in parts])
    tolerance = 1e-12 * N * members_of(qcss).energy
    options, undecided = options.at(kind=APERIODIC), set[Note]()

    def are_complementary(chosen: np.ndarray) -> bool:
        if (abs(excess[chosen].sum(axis=0)) > tolerance * len(chosen)).any():
            return False
        members = members_of(qcss)
        rows = (members.take(chosen) if K == 1 else members.take(np.arange(1))[0, chosen]).reshape(
            1, -1, N
        )
        one = StoredMembers(rows, members.alphabet) if qcss.alphabet else ValueMembers(rows)
        try:
            return _nonzero(qcss_of(one), options, progress) is None
        except _Undecided:
            undecided.add(_NEARLY_COMPLEMENTARY)
            return False

    if M * K == 2:
        is_pair = are_complementary(np.arange(2))
        return [complementary("The two sequences form a Golay pair")] if is_pair else [*undecided]
    notes = [complementary(f"The {M * K} sequences form a complementary set")] * are_complementary(
        np.arange(M * K)
    )
    order = np.argsort(excess[:, 0])
    lows, highs = (
        np.searchsorted(excess[order, 0], each - excess[:, 0]) for each in (-tolerance, tolerance)
    )
    candidates = ((i, j) for i in range(M * K) for j in sorted(order[lows[i] : highs[i]]) if i < j)
    pairs = list(islice((p for p in candidates if are_complementary(np.array(p))), _MOST_PAIRS + 1))
    if pairs:
        named = ", ".join(f"{i} and {j}" for i, j in pairs[:_MOST_PAIRS])
        notes.append(
            complementary(
                "Golay pairs among the sequences",
                f": {named}" + ", and more" * (len(pairs) > _MOST_PAIRS),
            )
        )
    return [*notes, *undecided]
