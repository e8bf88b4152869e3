"""Doppler shifts, measured as the correlations of a larger set.

    AF_ij(τ, f) = Σ_k Σ_t x_i[k, t]·conj(x_j[k, t + τ])·exp(2πi·f·t/N).

Let member i·D + g of the larger set be x_i[k, t]·exp(2πi·g·t/N), for g < D. Its correlation with
member j·D + h has the magnitude of AF_ij(τ, g − h). So its ϑ_max is the largest |AF| with |f| < D.
"""

from math import lcm

import numpy as np

from ..algebra.entries import values_of
from ..algebra.roots import ROOT_ERROR
from ..errors import InputError, TooLargeError
from ..limits import MAX_RESIDENT_ENTRIES, require_at_most, require_within_limits
from ..members import NO_ALPHABET, Indices, Members, ValueMembers
from ..qcss import QCSS, members_of, on_demand, qcss_of, with_changes
from .results import DopplerWitness, Witness


def doppler_shifted(qcss: QCSS, D: int | None) -> QCSS:
    """Return the larger set of M·D members, or the set itself if there are no Doppler shifts."""
    (M, K, N), members = qcss.shape, members_of(qcss)
    if D is None or D == 1:
        return qcss
    if D > N:
        raise InputError(f"doppler must be at most N = {N}, since the shifts f and f + N are one")
    A, t = lcm(qcss.alphabet or 1, N), np.arange(N)
    try:
        require_within_limits(M * D, K, N, A)
        if qcss.alphabet is None:
            require_at_most("the number of values", M * D * K * N, MAX_RESIDENT_ENTRIES // 4)
    except TooLargeError as error:
        raise TooLargeError(f"with a copy of each member for each Doppler shift, {error}") from None
    if qcss.alphabet is None:
        shifted = qcss.values[:, None] * values_of(np.outer(np.arange(D), t) % N, N)[:, None]
        larger = qcss_of(ValueMembers(shifted.reshape(-1, K, N)))
        return with_changes(larger, members.changes)

    def make(indices: Indices) -> np.ndarray:
        i, g = np.divmod(indices, D)
        distinct, places = np.unique(i, return_inverse=True)
        scaled = members.take(distinct) * np.int32(A // members.alphabet)
        return (scaled[places] + (np.outer(g, t) % N * (A // N)).astype(np.int32)[:, None]) % A

    larger = on_demand((M * D, K, N), A, make)
    members_of(larger).fingerprint = members.fingerprint
    return with_changes(larger, members.changes)


def doppler_rounding(members: Members, D: int | None) -> float:
    """Return how far a correlation of the larger set may be from the ambiguity that it stands for.

    Exponents are shifted exactly, and so are plain values where the roots are 1, i, −1 and −i.
    Otherwise each entry has a relative error under 2·ROOT_ERROR, and each term has two entries.
    """
    is_exact = members.alphabet != NO_ALPHABET or (D or 1) == 1 or 4 % members.shape[2] == 0
    return 0.0 if is_exact else 5 * ROOT_ERROR * members.energy


def doppler_witness(witness: Witness, D: int | None) -> Witness:
    """Translate a witness of the larger set into members and a Doppler shift of the given one."""
    if D is None:
        return witness
    (i, g), (j, h) = divmod(witness.i, D), divmod(witness.j, D)
    return DopplerWitness(int(i), int(j), witness.tau, int(g - h))


def doppler_shifts(N: int, D: int | None) -> np.ndarray:
    """List the f with |f| < D in ascending order.

    Since f and f + N are one shift, at most N are listed.
    """
    count = min(2 * (D or 1) - 1, N)
    return np.arange(count) - (count - 1) // 2
