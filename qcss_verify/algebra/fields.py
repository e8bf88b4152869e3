"""GF(q) as plain tables. The element Σ c_i·α^i is the integer Σ c_i·p^i, as in galois."""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from .polynomials import field_polynomial
from .recurrences import power_traces, recurring
from .residues import Residues, narrowed, reduced

Elements = NDArray[np.int32]


class Field:
    """Each table is made when it is first read, and is shared: do not write to it."""

    def __init__(self, p: int, n: int) -> None:
        self.p, self.n, self.q = p, n, p**n
        self.polynomial = field_polynomial(p, n).coefficients

    @cached_property
    def traces(self) -> Residues:
        """Tr(α^t) for t < q − 1."""
        return power_traces(self.polynomial, self.q - 1, self.p)

    @cached_property
    def powers(self) -> Elements:
        """α^t for t < q − 1.

        Multiplying by α gives c_i(t + 1) = c_(i−1)(t) − f_i·c_(n−1)(t), so every digit follows
        from the top one.
        """
        p, n, f = self.p, self.n, self.polynomial
        top = recurring(f, [0] * (n - 1) + [1], self.q - 1, p)
        powers = top.astype(np.int32) * p ** (n - 1)
        top = top.astype(np.min_scalar_type(p * p))
        digit = np.zeros_like(top)
        for i in range(n - 1):
            digit = np.roll(reduced(digit + (-f[i] % p) * top, p), 1)
            powers += digit.astype(np.int32) * p**i
        return powers

    @cached_property
    def logs(self) -> Elements:
        """The logarithm of each element, with log 0 := 0."""
        logs = np.zeros(self.q, np.int32)
        logs[self.powers] = np.arange(self.q - 1, dtype=np.int32)
        return logs

    def add(self, x: Elements, y: Elements | int) -> Elements:
        total = np.zeros_like(x)
        for place in (self.p**i for i in range(self.n)):
            total += (x // place + y // place) % self.p * place
        return total

    def subfield_traces(self, m: int) -> Residues:
        """Tr_m(γ^t) for t < p^m − 1, where γ = α^((q − 1)/(p^m − 1)) generates GF(p^m)."""
        order = self.p**m - 1
        logs = np.arange(order, dtype=np.int64) * ((self.q - 1) // order)
        # The sum of the conjugates lies in GF(p), so their lowest digits decide it.
        digits = [self.powers[logs * self.p**i % (self.q - 1)] % self.p for i in range(m)]
        return narrowed(np.sum(digits, axis=0) % self.p, self.p)


@lru_cache(maxsize=4)
def field(p: int, n: int) -> Field:
    return Field(p, n)
