"""Linear recurring sequences over Z_m, for a monic polynomial f of degree n with root x."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .residues import Residues, narrowed, reduced


def recurring(f: Sequence[int], start: Sequence[int], length: int, modulus: int) -> Residues:
    """The sequence s(t) = L(x^t), for the linear map L whose first n values are `start`.

    If x^h = Σ c_i·x^i then s(h + t) = Σ c_i·s(i + t). So h known values give h − n + 1 more in n
    vector operations, and that number doubles with each round.

    >>> recurring([4, 4, 1], [0, 1], 8, 5).tolist()  # Fibonacci numbers
    [0, 1, 1, 2, 3, 0, 3, 3]
    """
    n = len(f) - 1
    s = np.zeros(max(length, n), np.min_scalar_type(n * modulus**2))
    s[:n] = start
    known, times_x_to_gain = n, _companion(f, modulus)
    x_to_known = times_x_to_gain[:, -1]
    while known < length:
        new = s[known : 2 * known - n + 1]
        for i, c in enumerate(x_to_known.tolist()):
            if c:
                new += c * s[i : i + len(new)]
        reduced(new, modulus)
        known += len(new)
        x_to_known = times_x_to_gain @ x_to_known % modulus
        times_x_to_gain = times_x_to_gain @ times_x_to_gain % modulus
    return narrowed(s[:length], modulus)


def power_traces(f: Sequence[int], length: int, modulus: int) -> Residues:
    """The traces of x^t, each being the trace of the matrix that multiplies by x^t."""
    times_x = _companion(f, modulus)
    power, start = np.identity(len(times_x), np.int64), []
    for _ in times_x:
        start.append(int(power.trace()) % modulus)
        power = power @ times_x % modulus
    return recurring(f, start, length, modulus)


def _companion(f: Sequence[int], modulus: int) -> NDArray[np.int64]:
    matrix = np.eye(len(f) - 1, k=-1, dtype=np.int64)
    matrix[:, -1] = [-c % modulus for c in f[:-1]]
    return matrix
