"""Primes, factors and divisors, from FLINT, which loads in a fraction of galois's time."""

from functools import lru_cache

from flint import fmpz


def is_prime(number: int) -> bool:
    return number > 1 and bool(fmpz(number).is_prime())


def factors(number: int) -> list[tuple[int, int]]:
    """The (prime, exponent) pairs of a positive number, by growing prime."""
    return sorted((int(prime), int(exponent)) for prime, exponent in fmpz(number).factor())


def least_factor(number: int) -> int:
    return factors(number)[0][0]


def floor_root(number: int, degree: int) -> int:
    return int(fmpz(number).root(degree))


@lru_cache(maxsize=64)
def divisors(number: int) -> tuple[int, ...]:
    """In ascending order.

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
    """How many units there are mod a positive number."""
    return int(fmpz(number).euler_phi())
