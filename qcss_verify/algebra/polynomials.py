"""The polynomial that defines each field GF(p^n)."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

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
    listed = _conway(p, n)
    return FieldPolynomial(listed or _least_primitive(p, n), conway=listed is not None)


def _conway(p: int, n: int) -> tuple[int, ...] | None:
    """The entry in galois's table, which is read without importing galois.

    `galois.conway_poly` would make the class GF(p), which the user's own code shares, and either
    compile its arithmetic, a second for each p, or leave it slow. It serves only as a fallback, in
    case a later galois keeps its table elsewhere.
    """
    spec = find_spec("galois")
    table = Path((spec and spec.origin) or "").absolute().parent / "_databases" / "conway_polys.db"
    query = "SELECT nonzero_degrees, nonzero_coeffs FROM polys WHERE characteristic=? AND degree=?"
    try:
        # An immutable file needs no lock, which a cluster's file system may not offer.
        uri = f"{table.as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(uri, uri=True)) as database:
            found = database.execute(query, (p, n)).fetchone()
    except sqlite3.Error:
        import galois

        try:
            return tuple(galois.conway_poly(p, n).coeffs.tolist()[::-1])
        except LookupError:
            return None
    if found is None:
        return None
    degrees, coefficients = (map(int, column.split(",")) for column in found)
    terms = dict(zip(degrees, coefficients, strict=True))
    return tuple(terms.get(degree, 0) for degree in range(n + 1))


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
