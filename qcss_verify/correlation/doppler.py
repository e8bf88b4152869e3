"""Doppler shifts, measured as the correlations of a larger set of copies of each member.

**Whole bins.** Let member i·D + g of the larger set be x_i[k, t]·exp(2πi·g·t/N), for g < D. Its
correlation with member j·D + h has the magnitude of AF_ij(τ, g − h). So its ϑ_max is the largest
|AF| with |f| < D.

**Between the bins** that fails, since such a factor does not close up at the end of a row. So each
member has one plain copy, followed by a copy for each f. AF_ij(τ, f) is the correlation of copy f
of member i with the plain copy of member j, and only such pairs are evaluated.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import lcm

import numpy as np

from ..algebra.entries import values_of
from ..algebra.residues import narrowed, ramps, sum_mod
from ..algebra.roots import ROOT_ERROR
from ..errors import InputError, TooLargeError
from ..limits import MAX_RESIDENT_ENTRIES, require_at_most, require_within_limits
from ..members import NO_ALPHABET, Indices, Members, ValueMembers
from ..qcss import QCSS, members_of, on_demand, qcss_of, with_changes
from ..scope import Scope
from .plan.pairing import Pairing
from .results import Witness, witness_of


def copies_of(scope: Scope, N: int) -> int:
    """Return the number of copies of each member in the larger set."""
    return 1 + len(scope.frequencies(N)) if scope.steps else scope.bins


def _frequencies(copies: Indices, scope: Scope, N: int) -> Indices:
    """Return the Doppler shift of each of these copies, in units of one step."""
    return np.where(copies, copies - 1 + scope.frequencies(N)[0], 0) if scope.steps else copies


def doppler_shifted(qcss: QCSS, scope: Scope) -> QCSS:
    """Return the larger set, or the set itself if there are no Doppler shifts."""
    (M, K, N), members = qcss.shape, members_of(qcss)
    if scope.bins == 1:
        return qcss
    if scope.bins > N:
        raise InputError(f"doppler must be at most N = {N}, since the shifts f and f + N are one")
    L = N * (scope.steps or 1)  # The factors are roots of unity of this order.
    A = lcm(qcss.alphabet or 1, L)
    try:
        require_within_limits(M, K, N, A)
        C = copies_of(scope, N)
        require_within_limits(M * C, K, N, A)
        if qcss.alphabet is None:
            require_at_most("the number of values", M * C * K * N, MAX_RESIDENT_ENTRIES // 4)
    except TooLargeError as error:
        raise TooLargeError(f"with a copy of each member for each Doppler shift, {error}") from None
    if qcss.alphabet is None:
        turns = np.outer(_frequencies(np.arange(C), scope, N), np.arange(N)) % L
        shifted = qcss.values[:, None] * values_of(turns, L)[:, None]
        return with_changes(qcss_of(ValueMembers(shifted.reshape(-1, K, N))), members.changes)

    def make(indices: Indices) -> np.ndarray:
        i, copies = np.divmod(indices, C)
        distinct, places = np.unique(i, return_inverse=True)
        scaled = narrowed(members.take(distinct), A) * (A // members.alphabet)
        slopes = _frequencies(copies, scope, N) % L * (A // L)
        return sum_mod(scaled[places], ramps(slopes, N, A)[:, None], A)

    larger = on_demand((M * C, K, N), A, make)
    members_of(larger).fingerprint = members.fingerprint
    return with_changes(larger, members.changes)


def parts_of(
    scope: Scope, shape: tuple[int, int, int], by_cosets: Pairing | None = None
) -> Iterator[tuple[Scope, Pairing | None]]:
    """Cut a scope into parts of one kind each, for the larger set of this shape.

    A part comes with the pairs to evaluate, unless that is all pairs. Between the bins, those
    follow from the pairs that the cosets of the given set leave, if it has any.
    """
    if not scope.steps:
        yield from ((each, None) for each in scope.each())
        return
    members, _, N = shape
    copies = np.arange(members).reshape(-1, copies_of(scope, N))
    M, C = copies.shape
    given = by_cosets or Pairing.of_all(M)
    # Away from τ = 0, the plain copies of the rows come first, and so meet all others.
    copies, is_row = copies[given.order], np.isin(np.arange(M), given.rows)
    order = np.concatenate([copies[is_row, 0], copies[~is_row, 0], copies[:, 1:].ravel()])
    for each in scope.each():
        if each.count_shifts(N) > 1:
            yield each, Pairing(order, np.arange(len(given.rows)), has_own=False, has_zero=False)
    # At τ = 0 the kinds agree. Each plain copy comes after its member's other copies, and so meets
    # only those of later members. That suffices, since |AF_ji(0, f)| = |AF_ij(0, −f)|.
    at_zero = Pairing(copies[:, ::-1].ravel(), given.rows * C + C - 1, has_own=False)
    yield replace(scope.each()[0], zone=1), at_zero


def doppler_rounding(members: Members, scope: Scope) -> float:
    """Return how far a correlation of the larger set may be from the ambiguity that it stands for.

    Exponents are shifted exactly, and so are plain values where the roots are 1, i, −1 and −i.
    Otherwise each entry has a relative error under 2·ROOT_ERROR, and each term has two entries.
    """
    has_quarter_turns = scope.bins == 1 or 4 % (members.shape[2] * (scope.steps or 1)) == 0
    is_exact = members.alphabet != NO_ALPHABET or has_quarter_turns
    return 0.0 if is_exact else 5 * ROOT_ERROR * members.energy


def given_witness(witness: Witness, part: Scope, scope: Scope, N: int) -> Witness:
    """Translate a part's witness in the larger set into the terms of the given set and scope."""
    kind = part.kind if len(scope.kinds) > 1 else None
    (i, j), copies = np.divmod([witness.i, witness.j], copies_of(scope, N))
    g, h = _frequencies(copies, scope, N).tolist()
    tau, f = witness.tau, g - h
    if scope.steps and copies[1]:  # The factor must be that of the first member.
        i, j, tau, f = j, i, part.opposite(tau, N), h
    shift = f / (scope.steps or 1) if scope.oversample else f
    return witness_of(int(i), int(j), tau, shift if scope.doppler else None, kind)
