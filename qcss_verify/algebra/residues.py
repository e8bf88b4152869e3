"""Arithmetic on arrays of residues, in the narrowest unsigned type and without `%`.

NumPy's remainder divides entry by entry. Its sums, minima and quotients by one number are vector
instructions, several times faster, and faster again for each halving of the type.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Residues = NDArray[np.unsignedinteger]

# Long enough for vector loops, and short enough that few entries need a multiplication.
_RAMP_STRIDE = 256


def narrowed(values: ArrayLike, modulus: int) -> Residues:
    """Convert residues to the narrowest unsigned type that also holds the sum of two."""
    return np.asarray(values).astype(np.min_scalar_type(2 * modulus - 1), copy=False)


def reduced(values: Residues, modulus: int) -> Residues:
    """Reduce the values modulo the modulus, in place."""
    whole = values // modulus
    whole *= modulus
    values -= whole
    return values


def sum_mod(x: Residues, y: Residues, modulus: int) -> Residues:
    """Add two arrays from `narrowed` modulo the modulus, with broadcasting."""
    total = x + y
    if modulus & (modulus - 1) == 0:
        total &= modulus - 1
        return total
    # Where total < modulus the unsigned difference underflows, so the minimum is the residue.
    return np.minimum(total, total - modulus, out=total)


def outer_mod(x: NDArray[np.integer], y: NDArray[np.integer], modulus: int) -> Residues:
    """Return the table of x[i]·y[j] modulo the modulus, for residues x and y."""
    wide = np.min_scalar_type(modulus * modulus)
    products = x.astype(wide)[:, None] * y.astype(wide, copy=False)
    return narrowed(reduced(products, modulus), modulus)


def ramps(slopes: NDArray[np.integer], length: int, modulus: int) -> Residues:
    """Return the table of slopes[i]·t for t < length.

    A long one is added up from a coarse and a fine table.

    >>> ramps(np.array([1, 3]), 5, 4).tolist()
    [[0, 1, 2, 3, 0], [0, 3, 2, 1, 0]]
    """
    if length <= 2 * _RAMP_STRIDE:
        return outer_mod(slopes, np.arange(length) % modulus, modulus)
    coarse = outer_mod(slopes, np.arange(0, length, _RAMP_STRIDE) % modulus, modulus)
    fine = outer_mod(slopes, np.arange(_RAMP_STRIDE) % modulus, modulus)
    table = sum_mod(coarse[:, :, None], fine[:, None, :], modulus)
    return table.reshape(len(slopes), -1)[:, :length]
