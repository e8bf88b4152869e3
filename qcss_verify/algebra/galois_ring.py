"""The Galois ring GR(4, n) = Z_4[β], which lifts GF(2^n) = GF(2)[α]."""

from collections.abc import Sequence

import numpy as np

from .fields import Field
from .recurrences import power_traces
from .residues import Residues


def hensel_lift(f: Sequence[int]) -> tuple[int, ...]:
    """β's polynomial h by Graeffe's method: h(x²) = ±f(x)·f(−x) mod 4, constant term first.

    >>> hensel_lift([1, 1, 0, 1])
    (3, 1, 2, 1)
    """
    n = len(f) - 1
    mirrored = [c * (-1) ** (n - i) for i, c in enumerate(f)]
    return tuple((np.convolve(f, mirrored)[::2] % 4).tolist())


def ring_traces(binary: Field) -> Residues:
    """T(β^t) for t < 2^n − 1."""
    return power_traces(hensel_lift(binary.polynomial), binary.q - 1, 4)
