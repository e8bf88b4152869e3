"""The polynomial that defines each field GF(p^n)."""

from dataclasses import dataclass
from functools import lru_cache

from flint import nmod_poly

from .integers import factors, least_primitive_root


@dataclass(frozen=True)
class FieldPolynomial:
    """A monic primitive polynomial, its constant coefficient first."""

    coefficients: tuple[int, ...]
    conway: bool = True

    def __str__(self) -> str:
        terms = [_term(c, degree) for degree, c in enumerate(self.coefficients) if c]
        text = " + ".join(reversed(terms))
        return text if self.conway else f"{text} (no Conway polynomial is listed)"


@lru_cache(maxsize=4096)
def field_polynomial(p: int, n: int) -> FieldPolynomial:
    """The Conway polynomial or, where none is listed, the least primitive one.

    >>> str(field_polynomial(7, 1))
    'x + 4'
    """
    if n == 1:
        return FieldPolynomial((p - least_primitive_root(p), 1))
    import galois  # loads Numba

    # Otherwise conway_poly compiles the arithmetic of GF(p), a second for each new p.
    galois.GF(p, compile="python-calculate")
    try:
        return FieldPolynomial(tuple(galois.conway_poly(p, n).coeffs.tolist()[::-1]))
    except LookupError:
        return FieldPolynomial(_least_primitive(p, n), conway=False)


def _least_primitive(p: int, n: int) -> tuple[int, ...]:
    """x has order p^n − 1 modulo f only if f is irreducible, so the order is the whole test."""
    order = p**n - 1
    cofactors = [order // prime for prime, _ in factors(order)]
    x = nmod_poly([0, 1], p)

    def primitive(coefficients: tuple[int, ...]) -> bool:
        f = nmod_poly(list(coefficients), p)
        return x.pow_mod(order, f) == 1 and all(x.pow_mod(e, f) != 1 for e in cofactors)

    monic = ((*(low // p**i % p for i in range(n)), 1) for low in range(1, order + 1))
    return next(filter(primitive, monic))


def _term(coefficient: int, degree: int) -> str:
    if degree == 0:
        return str(coefficient)
    power = "x" if degree == 1 else f"x^{degree}"
    return power if coefficient == 1 else f"{coefficient}{power}"
