"""The finite field GF(p^n) and the Galois ring GR(4, n), as tables of powers and traces."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from flint import fq_default_ctx
from numpy.typing import NDArray

from .integers import least_primitive_root
from .residues import Residues, narrowed, reduced


@lru_cache(maxsize=4096)
def conway_polynomial(p: int, n: int) -> tuple[int, ...]:
    """Return the coefficients of the polynomial that defines GF(p^n), the constant one first.

    FLINT lists a Conway polynomial for every field within the size limits, and the tests compare
    each with that of galois. Asking galois itself would compile for a second for each new p.
    """
    if n == 1:
        return p - least_primitive_root(p), 1
    return tuple(map(int, fq_default_ctx(p, n).modulus().coeffs()))


def polynomial_text(coefficients: Sequence[int]) -> str:
    """Write a polynomial as a store records it.

    >>> polynomial_text(conway_polynomial(2, 4)), polynomial_text(conway_polynomial(7, 1))
    ('x^4 + x + 1', 'x + 4')
    """
    terms = []
    for degree, c in enumerate(coefficients):
        power = "" if degree == 0 else "x" if degree == 1 else f"x^{degree}"
        if c:
            terms.append(power if c == 1 and degree else f"{c}{power}")
    return " + ".join(reversed(terms))


# --- Linear recurring sequences over Z_m, for a monic polynomial f of degree n with root x.


def recurring(f: Sequence[int], start: Sequence[int], length: int, modulus: int) -> Residues:
    """Compute the sequence s(t) = L(x^t) over Z_m, where x is a root of the monic polynomial f.

    L is the linear map whose first n values are `start`.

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
    """Compute the traces of x^t, each of which is the trace of the matrix that
    multiplies by x^t.
    """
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


# --- GF(q) as plain tables. The element Σ c_i·α^i is the integer Σ c_i·p^i, as in galois.

Elements = NDArray[np.int32]


class Field:
    """GF(q) as tables. The element Σ c_i·α^i is the integer Σ c_i·p^i, as in galois.

    Each table is made when it is first read. The tables are shared, so do not write to them.
    """

    def __init__(self, p: int, n: int) -> None:
        self.p, self.n, self.q = p, n, p**n
        self.polynomial = conway_polynomial(p, n)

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
        """Return Tr_m(γ^t) for t < p^m − 1, where γ = α^((q − 1)/(p^m − 1)) generates GF(p^m)."""
        order = self.p**m - 1
        logs = np.arange(order, dtype=np.int64) * ((self.q - 1) // order)
        # The sum of the conjugates lies in GF(p), so their lowest digits decide it.
        digits = [self.powers[logs * self.p**i % (self.q - 1)] % self.p for i in range(m)]
        return narrowed(np.sum(digits, axis=0) % self.p, self.p)


@lru_cache(maxsize=4)
def field(p: int, n: int) -> Field:
    return Field(p, n)


# --- The Galois ring GR(4, n) = Z_4[β], which lifts GF(2^n) = GF(2)[α].


def hensel_lift(f: Sequence[int]) -> tuple[int, ...]:
    """Lift α's polynomial f to β's polynomial h, by Graeffe's method: h(x²) = ±f(x)·f(−x) mod 4.

    Both are given with the constant term first.

    >>> hensel_lift([1, 1, 0, 1])
    (3, 1, 2, 1)
    """
    n = len(f) - 1
    mirrored = [c * (-1) ** (n - i) for i, c in enumerate(f)]
    return tuple((np.convolve(f, mirrored)[::2] % 4).tolist())


def ring_traces(binary: Field) -> Residues:
    """Return the traces T(β^t) of the Galois ring Z_4[β], for t < 2^n − 1."""
    return power_traces(hensel_lift(binary.polynomial), binary.q - 1, 4)
