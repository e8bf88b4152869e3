"""Linear relations between exponent arrays: what the reductions look for and prove."""

import numpy as np

from .compiling import compiled


@compiled
def _differs_from(x: np.ndarray, y: np.ndarray, step: np.ndarray, c: int, alphabet: int) -> bool:
    """Whether x − y − step is anywhere other than c mod A."""
    # Numba widens to 64 bits at every operation; narrowing again doubles the lanes.
    same, once, twice = np.int32(c), np.int32(c - alphabet), np.int32(c - 2 * alphabet)
    differs = False
    for n in range(len(x)):
        d = np.int32(x[n] - y[n] - step[n])
        differs |= (d != same) & (d != once) & (d != twice)
    return differs


@compiled
def differ_by_step(
    members: np.ndarray, pairs: np.ndarray, step: np.ndarray, alphabet: int, out: np.ndarray
) -> None:
    """For each pair (x, y) of flat members, whether x − y − step is constant mod A."""
    for n in range(len(pairs)):
        x, y = members[pairs[n, 0]], members[pairs[n, 1]]
        out[n] = not _differs_from(x, y, step, (x[0] - y[0] - step[0]) % alphabet, alphabet)


@compiled
def obeys_pattern(
    members: np.ndarray, firsts: np.ndarray, places: np.ndarray, pattern: np.ndarray, alphabet: int
) -> bool:
    """Whether members[m, k] = firsts[places[m], 0] + pattern[k] mod A throughout."""
    for m in range(len(members)):
        for k in range(len(pattern)):
            if _differs_from(members[m, k], firsts[places[m], 0], pattern[k], 0, alphabet):
                return False
    return True


@compiled
def sample(
    entries: np.ndarray, rows: np.ndarray, positions: np.ndarray, alphabet: int, out: np.ndarray
) -> None:
    """out[m, s, n] is entry positions[s, n] of a member, less entry positions[s, 0], mod A."""
    for m in range(len(rows)):
        member = entries[rows[m]]
        for s in range(positions.shape[0]):
            base = member[positions[s, 0]]
            for n in range(positions.shape[1]):
                d = member[np.uint64(positions[s, n])] - base
                out[m, s, n] = d + alphabet * (d < 0)


@compiled
def difference_hashes(
    samples: np.ndarray, side: int, origin: np.ndarray, alphabet: int, multipliers: np.ndarray
) -> np.ndarray:
    """A hash of samples[m, side] − origin mod A for each m. A zero difference hashes to 0."""
    hashes = np.empty(len(samples), np.uint64)
    for m in range(len(samples)):
        total = np.uint64(0)
        row = samples[m, side]
        for n in range(len(origin)):
            d = np.int32(row[n] - origin[n])
            total += np.uint64(np.uint32(d + alphabet * (d < 0))) * multipliers[n]
        hashes[m] = total
    return hashes
