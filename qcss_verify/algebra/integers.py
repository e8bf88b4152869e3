"""Elementary number theory: primes, divisors, and the group of units modulo A."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpz

# --- Primes, factors and divisors, from FLINT, which loads in a fraction of galois's time.


def is_prime(number: int) -> bool:
    return number > 1 and bool(fmpz(number).is_prime())


def factors(number: int) -> list[tuple[int, int]]:
    """Return the (prime, exponent) pairs of a positive number, by growing prime."""
    return sorted((int(prime), int(exponent)) for prime, exponent in fmpz(number).factor())


def least_factor(number: int) -> int:
    return factors(number)[0][0]


def floor_root(number: int, degree: int) -> int:
    return int(fmpz(number).root(degree))


@lru_cache(maxsize=64)
def divisors(number: int) -> tuple[int, ...]:
    """Return the divisors of a positive number in ascending order.

    >>> divisors(12)
    (1, 2, 3, 4, 6, 12)
    """
    found = [1]
    for prime, exponent in factors(number):
        found = [divisor * prime**k for k in range(exponent + 1) for divisor in found]
    return tuple(sorted(found))


def least_primitive_root(p: int) -> int:
    cofactors = [(p - 1) // prime for prime, _ in factors(p - 1)]
    return next(g for g in range(1, p) if all(pow(g, e, p) != 1 for e in cofactors))


def totient(number: int) -> int:
    """Return the number of units modulo a positive number."""
    return int(fmpz(number).euler_phi())


# --- The units mod A, which are the automorphisms ξ → ξ^u of the field of a root of order A.


class Cycle(NamedTuple):
    """One cyclic factor of the group of units."""

    generator: int
    order: int
    minus_one: int  # the power of the generator that is this factor's part of −1


def unit_cycles(A: int) -> list[Cycle]:
    """Split the units modulo A into cyclic groups: each unit is one product of their generators'
    powers.

    >>> [cycle.generator for cycle in unit_cycles(40)]
    [31, 21, 17]
    """
    cycles = []
    for p, n in factors(A):
        q = p**n
        if p == 2:
            local = [Cycle(q - 1, min(2, q // 2), 1), Cycle(5, q // 4, 0)]
        else:
            g, order = least_primitive_root(p), q - q // p
            # One of g and g + p generates the units mod p², and so mod every power of p.
            local = [Cycle(g if pow(g, p - 1, p * p) != 1 else g + p, order, order // 2)]
        rest = A // q
        for cycle in local:
            # The generator mod q, and 1 mod the rest of A.
            lifted = (1 + (cycle.generator - 1) * rest * pow(rest, -1, q)) % A
            if cycle.order > 1:
                cycles.append(cycle._replace(generator=lifted))
    return cycles


def coset_count(cycles: Sequence[Cycle], steps: Sequence[int]) -> int:
    """Return the index of the group H that −1 and each generator to the power of its
    step generate.
    """
    has_minus_one = all(c.minus_one % step == 0 for c, step in zip(cycles, steps, strict=True))
    return prod(steps) // (1 if has_minus_one else 2)


def coset_leaders(A: int, cycles: Sequence[Cycle], steps: Sequence[int]) -> Iterator[int]:
    """Yield one unit from each coset of that H, beginning with 1.

    Each step divides its cycle's order.
    """
    for powers in product(*map(range, steps)):
        parts = list(zip(cycles, steps, powers, strict=True))
        if powers <= tuple((power + cycle.minus_one) % step for cycle, step, power in parts):
            yield prod(pow(cycle.generator, power, A) for cycle, _, power in parts) % A
