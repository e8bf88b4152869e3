"""Cosets of a group G that the shift S does not keep, but that has index 2 in one that it does.

Let G′ = G ∪ (G + e) be a group that S maps into itself. For each τ, whether S^τ·h lies in G is a
homomorphism of h onto at most two values. So for any h in G there is an r, either 0 or a generator
of G, with S^τ·(h − r) in G, and

    |R_xy(τ)| = |R_x′y′(τ)|,   y = b + h,   y′ = b + r,   x′ = x − S^τ·(h − r).

The members b + r therefore stand for the whole coset of b.
"""

import numpy as np

from ..plan.pairing import Pairing
from ..plan.workspace import MemberCache
from .coset_search import Cosets
from .samples import HashIndex, hashes_of, samples_of


def has_index_two(cosets: Cosets, index: HashIndex, source: MemberCache) -> bool:
    """Whether there is such an e, by every entry. That G is a group is proven elsewhere."""
    A, group = source.members.alphabet, cosets.table[0]

    def member(m: int) -> np.ndarray:
        return source.members.take(np.array([m]))[0]

    anchor = member(group[0])

    def is_in_group(z: np.ndarray) -> bool:
        wanted = (anchor + z) % np.int32(A)
        (found,) = index.find(hashes_of(samples_of(wanted[None], np.zeros(1, np.int64), A), A))
        return found in group and np.ptp((wanted - member(found)) % A) == 0

    def shifted(z: np.ndarray) -> np.ndarray:
        return np.roll(z, -1, axis=1)

    e = None
    for generator in cosets.generators:
        moved = shifted(member(group[generator.below]) - anchor)
        if not is_in_group(moved):
            e = moved if e is None else e
            if not is_in_group(moved - e):
                return False
    if e is None:
        return True
    return is_in_group(2 * e) and (is_in_group(shifted(e)) or is_in_group(shifted(e) - e))


def index_two_pairing(cosets: Cosets, M: int) -> Pairing:
    """Its rows meet every member, but it has no classes, and so gives no distribution."""
    standing = cosets.table[:, [0, *(generator.below for generator in cosets.generators)]]
    rows = np.concatenate([cosets.leftovers(M), standing.ravel()])
    order = np.concatenate([rows, np.setdiff1d(np.arange(M), rows)])
    return Pairing(order, np.arange(len(rows)))
