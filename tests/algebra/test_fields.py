"""Field tables against galois."""

import subprocess

import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import python

from qcss_verify.algebra.fields import (
    Field,
    conway_polynomial,
    hensel_lift,
    polynomial_text,
    recurring,
    ring_traces,
)
from qcss_verify.families.parameters.sizes import MAX_SIZE

# Each side of every change of integer type, for sums and for products.
MODULI = st.sampled_from([2, 3, 15, 16, 17, 127, 128, 129, 255, 256, 257]) | st.sampled_from(
    [32767, 32768, 32769, 65535, 65536, 65537, 2**26 - 1, 2**26]
)


def galois_field(p, n):
    galois.GF(p, compile="python-calculate")
    return galois.GF(p**n, compile="python-calculate")


@pytest.mark.parametrize(
    ("p", "n"), [(2, 1), (2, 2), (2, 6), (3, 1), (3, 4), (5, 3), (7, 1), (17, 2), (257, 1)]
)
def test_tables_agree_with_galois(p, n):
    ours, GF = Field(p, n), galois_field(p, n)
    powers = GF.primitive_element ** np.arange(p**n - 1)
    assert ours.powers.tolist() == powers.tolist()
    assert ours.traces.tolist() == powers.field_trace().tolist()
    assert ours.logs[0] == 0
    assert ours.logs[ours.powers].tolist() == list(range(p**n - 1))
    assert ours.add(ours.powers, ours.powers[::-1]).tolist() == (powers + powers[::-1]).tolist()
    assert polynomial_text(conway_polynomial(p, n)) == str(GF.irreducible_poly)
    if n % 2 == 0:
        subfield = powers[:: p ** (n // 2) + 1]
        traces = sum((subfield ** (p**i) for i in range(n // 2)), GF(0))
        assert ours.subfield_traces(n // 2).tolist() == traces.tolist()


@pytest.mark.parametrize(("p", "n"), [(2, 20), (3, 12), (1021, 2), (1048573, 1)])
def test_large_tables_agree_with_galois_at_samples(p, n):
    ours, GF = Field(p, n), galois_field(p, n)
    assert np.bincount(ours.powers).tolist() == [0] + [1] * (p**n - 1)
    for t in (p**n // 3, p**n - 2):
        power = GF.primitive_element**t
        assert (ours.powers[t], ours.traces[t]) == (int(power), int(power.field_trace()))


def test_every_extension_field_within_the_limits_has_the_conway_polynomial_of_galois():
    # The table is read directly, since `galois.conway_poly` would compile each of 564 prime fields.
    table = galois._databases.ConwayPolyDatabase()
    fields = [(p, n) for p in galois.primes(2**12) for n in range(2, 25) if p**n <= MAX_SIZE]
    assert len(fields) == 684
    for p, n in fields:
        listed = dict(zip(*table.fetch(p, n), strict=True))
        assert conway_polynomial(p, n) == tuple(listed.get(degree, 0) for degree in range(n + 1))


def test_building_leaves_galois_and_its_fields_alone():
    script = """
import sys
from qcss_verify.families.resolve import build
for q in (2**7, 3**4, 7**2):
    build("S11", q=q).exponents
print("galois" in sys.modules)
"""
    assert subprocess.check_output(python(script), text=True).strip() == "False"


@pytest.mark.parametrize("n", range(2, 8))
def test_the_ring_lifts_the_field(n):
    F = Field(2, n)
    h = hensel_lift(F.polynomial)
    assert [c % 2 for c in h] == list(F.polynomial)
    power, powers = [1] + [0] * (n - 1), []
    for _ in range(F.q):
        powers.append(power)
        power = [(low - power[-1] * c) % 4 for low, c in zip([0, *power[:-1]], h, strict=False)]
    assert powers[-1] == powers[0]  # β^(q − 1) = 1, which holds for no other lift
    for t, trace in enumerate(ring_traces(F).tolist()):
        conjugates = np.sum([powers[t * 2**i % (F.q - 1)] for i in range(n)], axis=0) % 4
        assert conjugates.tolist() == [trace] + [0] * (n - 1)


def residues(data, modulus, size):
    entries = st.integers(0, modulus - 1) | st.just(modulus - 1)
    return data.draw(st.lists(entries, min_size=size, max_size=size))


@given(MODULI, st.integers(1, 5), st.integers(1, 70), st.data())
def test_recurring_follows_its_recurrence(modulus, n, length, data):
    f, s = residues(data, modulus, n), residues(data, modulus, n)
    made = recurring([*f, 1], s, length, modulus)
    while len(s) < length:
        s.append(-sum(c * value for c, value in zip(f, s[-n:], strict=True)) % modulus)
    assert made.tolist() == s[:length]
