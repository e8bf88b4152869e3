"""Changes a few entries of each member, until no column has a PMEPR over the limit.

The PMEPR of a column c is the largest |Σ_k c_k·exp(2πi·k·u)|²/K over real u. The search takes a
column that is over the limit, and makes the best of a few random changes to it.
"""

import numpy as np

from .compiling import compiled

# With so many points for each row, a grid misses under 1% of a peak: 1 − cos²(π/32).
POINTS_PER_ROW = 16
_TRIES = 12
_PATIENCE = 6  # After so many moves in one column a random one is made, to leave a local minimum.


@compiled
def _climbed(column: np.ndarray, roots: np.ndarray, u: float, step: float) -> float:
    """Return the highest power within one step of u, which is found by ever smaller steps."""
    best = 0.0
    for _ in range(14):
        step /= 2
        for there in (u - step, u, u + step):
            total, turn = 0j, np.exp(2j * np.pi * there)
            for letter in column[::-1]:
                total = total * turn + roots[letter]
            if total.real**2 + total.imag**2 > best:
                best, u = total.real**2 + total.imag**2, there
    return best / len(column)


@compiled
def _excess(sums: np.ndarray, waves: np.ndarray, k: int, change: complex, limit: float) -> float:
    """Return by how much a column exceeds the limit on the grid, if row k changes by so much."""
    excess = 0.0
    for u in range(sums.shape[1]):
        re = sums[0, u] + change.real * waves[0, k, u] - change.imag * waves[1, k, u]
        im = sums[1, u] + change.real * waves[1, k, u] + change.imag * waves[0, k, u]
        excess += max(re * re + im * im - limit, 0.0)
    return excess


@compiled
def _measure(
    column: np.ndarray, sums: np.ndarray, roots: np.ndarray, waves: np.ndarray, limit: float
) -> float:
    """Fill in a column's sums on the grid, and return its excess. That is 0 only if it passes."""
    points = sums.shape[1]
    sums[:] = 0
    for k in range(len(column)):
        z = roots[column[k]]
        for u in range(points):
            sums[0, u] += z.real * waves[0, k, u] - z.imag * waves[1, k, u]
            sums[1, u] += z.real * waves[1, k, u] + z.imag * waves[0, k, u]
    excess = _excess(sums, waves, 0, 0j, limit)
    for u in range(points):
        # A peak may hide beside a point that is close to the limit.
        if excess == 0 and sums[0, u] ** 2 + sums[1, u] ** 2 > 0.99 * limit:
            excess = max(_climbed(column, roots, u / points, 1 / points) - limit, 0.0)
    return excess


@compiled
def _surplus(x: np.ndarray, k: int, letter: int, other: int) -> int:
    """Return how much more often row k has a letter than it has the other."""
    surplus = 0
    for t in range(len(x)):
        surplus += int(x[t, k] == letter) - int(x[t, k] == other)
    return surplus


@compiled
def lower_pmepr(
    members: np.ndarray,
    wishes: np.ndarray,
    roots: np.ndarray,
    waves: np.ndarray,
    limit: float,
    swaps: bool,
    moves: int,
    seed: int,
) -> bool:
    """Repair the exponents members[m, t, k] in place, and tell whether that has succeeded.

    They stay close to the complex `wishes`. `waves[re or im, k, u]` is exp(2πi·k·u)/√K on the grid.
    With `swaps`, a move exchanges two entries of a row, which keeps the row balanced. The search
    gives up after so many `moves` for each column.
    """
    np.random.seed(seed)
    (M, N, K), A = members.shape, len(roots)
    excess, sums = np.zeros(N), np.zeros((N, 2, waves.shape[2]))
    for m in range(M):
        x, left, t, last, stuck = members[m], moves * N, 0, -1, 0
        for s in range(N):
            excess[s] = _measure(x[s], sums[s], roots, waves, limit)
        while excess.any():
            while excess[t] == 0:
                t = (t + 1) % N
            if (left := left - 1) < 0:
                return False
            least, best = np.inf, (0, t, x[t, 0])
            stuck, last = stuck + 1 if t == last else 0, t
            for _ in range(1 if stuck % _PATIENCE == _PATIENCE - 1 else _TRIES * (1 + 7 * swaps)):
                k, s = np.random.randint(K), t
                turn = 1 + int(np.random.random() ** 3 * (A // 2))
                new = (x[t, k] + turn * (2 * np.random.randint(2) - 1)) % A
                # A balanced row allows a single change only towards a letter that it has less of.
                if swaps and (np.random.random() < 0.9 or _surplus(x, k, x[t, k], new) <= 0):
                    s = np.random.randint(N)
                    new = x[s, k]
                change, wish = roots[new] - roots[x[t, k]], wishes[m, t, k]
                cost = _excess(sums[t], waves, k, change, limit)
                if s != t:  # A swap that spoils another column only moves the trouble.
                    cost += 10 * (_excess(sums[s], waves, k, -change, limit) - excess[s])
                    wish -= wishes[m, s, k]
                cost += (cost > 0) - (change * wish.conjugate()).real
                if cost < least and new != x[t, k]:
                    least, best = cost, (k, s, new)
            k, s, new = best
            x[s, k] = x[t, k]
            x[t, k] = new
            excess[t] = _measure(x[t], sums[t], roots, waves, limit)
            excess[s] = _measure(x[s], sums[s], roots, waves, limit) if s != t else excess[t]
    return True
