"""Linear relations between exponent arrays: what the reductions look for and prove."""

import numpy as np

from .compiling import compiled


@compiled
def constant_differences(
    minuends: np.ndarray,
    subtrahends: np.ndarray,
    steps: np.ndarray,
    choices: np.ndarray,
    alphabet: int,
    constants: np.ndarray,
) -> None:
    """For each choice (a, b, s), the constant minuends[a] − subtrahends[b] − steps[s] mod A.

    Every entry is compared; −1 marks a difference that is not constant.
    """
    A = np.int32(alphabet)
    for relation in range(len(choices)):
        x = minuends[choices[relation, 0]]
        y = subtrahends[choices[relation, 1]]
        step = steps[choices[relation, 2]]
        constant = np.int32((x[0] - y[0] - step[0]) % alphabet)
        # Numba widens to 64 bits at every operation; narrowing again doubles the lanes.
        once, twice = np.int32(constant - A), np.int32(constant - A - A)
        differs = False
        for n in range(len(x)):
            d = np.int32(x[n] - y[n] - step[n])
            differs |= (d != constant) & (d != once) & (d != twice)
        constants[relation] = -1 if differs else constant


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
