"""Number theory against galois, and the group of units against brute force."""

from itertools import product
from math import gcd, prod

import galois
import pytest

from qcss_verify.algebra.integers import (
    coset_count,
    coset_leaders,
    divisors,
    is_prime,
    least_primitive_root,
    unit_cycles,
)


def test_number_theory_agrees_with_galois():
    assert [k for k in range(-3, 500) if is_prime(k)] == galois.primes(499)
    assert all(least_primitive_root(p) == galois.primitive_root(p) for p in galois.primes(499))
    assert all(list(divisors(k)) == galois.divisors(k) for k in range(1, 200))


def generated(A, generators, exponents):
    powers = product(*exponents)
    return [prod(pow(g, e, A) for g, e in zip(generators, es, strict=True)) % A for es in powers]


@pytest.mark.parametrize("A", [*range(1, 70), 120, 243, 256, 1020])
def test_the_cycles_give_each_unit_once_and_the_leaders_each_coset_once(A):
    units, cycles = [u for u in range(A) if gcd(u, A) == 1], unit_cycles(A)
    generators = [cycle.generator for cycle in cycles]
    assert sorted(generated(A, generators, [range(cycle.order) for cycle in cycles])) == units
    assert generated(A, generators, [[cycle.minus_one] for cycle in cycles]) == [-1 % A]
    for steps in product(*(divisors(cycle.order) for cycle in cycles)):
        multiples = [range(0, cycle.order, step) for cycle, step in zip(cycles, steps, strict=True)]
        H = {sign * h % A for h in generated(A, generators, multiples) for sign in (1, -1)}
        leaders = list(coset_leaders(A, cycles, steps))
        assert sorted(g * h % A for g in leaders for h in H) == units
        assert (leaders[0], len(leaders)) == (1 % A, coset_count(cycles, steps))


def test_a_primitive_root_that_fails_mod_the_square_is_mended():
    p = 40487  # its least primitive root, 5, has order p − 1 mod p²
    (cycle,) = unit_cycles(p * p)
    assert pow(cycle.generator, p - 1, p * p) != 1
