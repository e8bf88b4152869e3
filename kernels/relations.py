"""Tests relations such as x − y − z ≡ c (mod A) on arrays of exponents, and hashes their samples.

The reductions guess a relation from the hashes, and then prove it on every entry.
"""

import numpy as np

from .compiling import compiled


@compiled
def _differs_from(x: np.ndarray, y: np.ndarray, step: np.ndarray, c: int, alphabet: int) -> bool:
    """Tell whether x − y − step differs from c mod A anywhere."""
    # Numba widens to 64 bits at every operation; narrowing again doubles the lanes.
    same, once, twice = np.int32(c), np.int32(c - alphabet), np.int32(c - 2 * alphabet)
    differs = False
    for n in range(len(x)):
        d = np.int32(x[n] - y[n] - step[n])
        differs |= (d != same) & (d != once) & (d != twice)
    return differs


@compiled
def differ_by_step(
    left: np.ndarray, right: np.ndarray, pairs: np.ndarray, step: np.ndarray, alphabet: int
) -> np.ndarray:
    """Tell for each pair (i, j) whether left[i] − right[j] − step is constant mod A.

    The members are flattened.
    """
    out = np.empty(len(pairs), np.bool_)
    for n in range(len(pairs)):
        x, y = left[pairs[n, 0]], right[pairs[n, 1]]
        out[n] = not _differs_from(x, y, step, (x[0] - y[0] - step[0]) % alphabet, alphabet)
    return out


@compiled
def obeys_pattern(
    members: np.ndarray, firsts: np.ndarray, places: np.ndarray, pattern: np.ndarray, alphabet: int
) -> bool:
    """Tell whether members[m, k] = firsts[places[m], 0] + pattern[k] mod A for every m and k."""
    for m in range(len(members)):
        for k in range(len(pattern)):
            if _differs_from(members[m, k], firsts[places[m], 0], pattern[k], 0, alphabet):
                return False
    return True


@compiled
def sample(
    entries: np.ndarray, rows: np.ndarray, positions: np.ndarray, alphabet: int, out: np.ndarray
) -> None:
    """Set out[m, s, n] to member m at positions[s, n] minus member m at positions[s, 0], mod A."""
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
    """Hash (samples[m, side] − origin) mod A for each m. A zero difference hashes to 0."""
    hashes = np.empty(len(samples), np.uint64)
    for m in range(len(samples)):
        total = np.uint64(0)
        row = samples[m, side]
        for n in range(len(origin)):
            d = np.int32(row[n] - origin[n])
            total += np.uint64(np.uint32(d + alphabet * (d < 0))) * multipliers[n]
        hashes[m] = total
    return hashes


@compiled
def multiply(members: np.ndarray, places: np.ndarray, u: int, A: int, out: np.ndarray) -> None:
    """out[m] = u·members[places[m]] mod A, for flat members and 0 ≤ u < A < 2³¹."""
    # Shoup's method: this estimate of the quotient is short by at most 1, and needs no division.
    scaled = np.uint32((u << 32) // A)
    for m in range(len(places)):
        member, image = members[places[m]], out[m]
        for n in range(len(member)):
            x = np.uint32(member[n])
            quotient = np.uint32((np.uint64(x) * np.uint64(scaled)) >> np.uint64(32))
            rest = np.uint32(x * np.uint32(u) - quotient * np.uint32(A))
            image[n] = min(rest, np.uint32(rest - np.uint32(A)))


@compiled
def slope_hashes(
    strings: np.ndarray, ends: np.ndarray, moves: np.ndarray, A: int, multipliers: np.ndarray
) -> np.ndarray:
    """For each map (v, s), hash some differences x(t′) − x(t) of x(t) = string(v·t + s).

    Difference n is taken in strings[ends[n, 0]], from t = ends[n, 1] to t′ = ends[n, 2]. The first
    difference is subtracted from all, so that the hash is blind to a slope.
    """
    period = np.uint64(strings.shape[1])
    hashes = np.empty(len(moves), np.uint64)
    for c in range(len(moves)):
        v, s = moves[c, 0], moves[c, 1]
        total, base = np.uint64(0), 0
        for n in range(len(ends)):
            string = strings[ends[n, 0]]
            d = string[np.uint64(v * ends[n, 2] + s) % period]
            d -= string[np.uint64(v * ends[n, 1] + s) % period]
            d += A * (d < 0)
            base = d if n == 0 else base
            total += np.uint64(d - base + A * (d < base)) * multipliers[n]
        hashes[c] = total
    return hashes


@compiled
def carrier_sums(D: np.ndarray, roots: np.ndarray, first: int, out: np.ndarray) -> None:
    """out[n] = Σ_d roots[d·(first + n) mod N], for a table of N pairs of integers."""
    N = len(roots)
    places = np.empty(len(D), np.int32)
    for k in range(len(D)):
        places[k] = D[k] * first % N
    for n in range(len(out)):
        re = im = 0
        for k in range(len(D)):
            place = np.uint64(places[k])
            re += roots[place, 0]
            im += roots[place, 1]
        out[n, 0] = re
        out[n, 1] = im
        for k in range(len(D)):
            moved = places[k] + D[k]
            places[k] = moved - N * (moved >= N)


@compiled
def tally_differences(x: np.ndarray, y: np.ndarray, counts: np.ndarray) -> None:
    """Add 1 to counts[x − y + A] for each place of two matrices. There are 2A counts."""
    A = len(counts) // 2
    for k in range(x.shape[0]):
        for t in range(x.shape[1]):
            counts[np.uint64(x[k, t] - y[k, t] + A)] += 1
