"""The paper's Table 2: the sequence sets S1 to S11."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...algebra.fields import field, ring_traces
from ...algebra.integers import least_factor
from ...algebra.residues import narrowed, outer_mod, sum_mod
from ...members import Indices
from .. import errata
from ..declaring import MU, catalogue_family
from ..family import RECONSTRUCTED, TABLE_2
from ..parameters.choices import Default
from ..sequences import Sequences, multiples, tilted, trace_terms

LISTED = "Listed by Luo et al."
# Rows 17 and 18 and the chirps, where M/K tends to μ − 1.
BY_LEAST_FACTOR = {
    "letters": MU,
    "series": ("μ = N", "μ = 3"),
    "holds": ("μ",),
    "series_names": {"μ = N": "N prime", "μ": "μ = {0}, as for N = {0}^k"},
    "field_extension": 0,
}

_sequence_set = partial(
    catalogue_family, section=TABLE_2, origin=RECONSTRUCTED, source=LISTED, field_extension=1
)
_kasami_set = partial(
    _sequence_set,
    definition="s_a(t) = Tr(α^t) + Tr_m(a·α^((√q + 1)·t)), a in GF(√q), Tr_m the trace of GF(√q)",
    shape=("√q", 1, "q − 1"),
    claim="√q + 1",
    classes=1,
)


@_sequence_set(
    "S1",
    "power residue",
    definition="s_c(t) = c·log t, c = 1..p − 2",
    shape=("p − 2", 1, "p"),
    alphabet="p − 1",
    claim="√p + 2",
    where="p ≥ 3",
    example={"p": 251},
)
def power_residue(p: int) -> Sequences:
    return multiples(field(p, 1).logs, p - 2, p - 1)


@_sequence_set(
    "S2",
    "Alltop",
    definition="s_m(t) = t³ + m·t, m in Z_p",
    shape=("p", 1, "p"),
    alphabet="p",
    claim="√p",
    where="p ≥ 5",
    example={"p": 509},
    field_extension=0,
    classes=1,
)
def alltop(p: int) -> Sequences:
    t = np.arange(p)
    return tilted(t * t % p * t % p, p, p)


@_sequence_set(
    "S3",
    "Frank",
    definition="s_u(t) = u·⌊t/p⌋·(t mod p), u = 1..p − 1",
    shape=("p − 1", 1, "p²"),
    alphabet="p",
    claim="p",
    where="p ≥ 3",
    example={"p": 61},
    field_extension=0,
)
def frank(p: int) -> Sequences:
    t = np.arange(p)
    return multiples(outer_mod(t, t, p).ravel(), p - 1, p)


@_sequence_set(
    "S4",
    "chirp",
    definition="s_u(t) = u·t·(t + 1)/2, u = 1..μ − 1",
    shape=("μ − 1", 1, "N"),
    alphabet="N",
    claim="√N",
    where="N ≥ 3 and N mod 2 = 1",
    example={"N": 251},
    misprints=(errata.CHIRP_SIZE,),
    **BY_LEAST_FACTOR,
)
def chirp(N: int) -> Sequences:
    t = np.arange(N)
    return multiples(t * (t + 1) // 2 % N, least_factor(N) - 1, N)


@_sequence_set(
    "S5",
    "Sidelnikov",
    definition="s_a(t) = Tr(α^t + a·α^(2t)), a in GF(q)",
    shape=("q", 1, "q − 1"),
    alphabet="p",
    claim="√q + 1",
    where="p ≥ 3",
    example={"p": 3, "n": 6},
    classes=1,
)
def sidelnikov(p: int, n: int) -> Sequences:
    F = field(p, n)
    terms = trace_terms(F.traces, F.logs[1:], F.q - 1, step=2)
    return Sequences(F.q, F.q - 1, p, lambda a: sum_mod(terms(a), F.traces, p))


@_kasami_set(
    "S6",
    "small Kasami",
    alphabet=2,
    where="p = 2 and n ≥ 2 and n mod 2 = 0",
    example={"n": 12},
    misprints=(errata.KASAMI_SIZE,),
)
def binary_kasami(p: int, n: int) -> Sequences:
    return kasami(p, n)


@_kasami_set(
    "S7",
    "p-ary Kasami",
    alphabet="p",
    where="p ≥ 3 and n ≥ 2 and n mod 2 = 0",
    example={"p": 3, "n": 8},
)
def kasami(p: int, n: int) -> Sequences:
    F, root_q = field(p, n), p ** (n // 2)
    subfield_logs = np.argsort(F.powers[:: root_q + 1])
    terms = trace_terms(F.subfield_traces(n // 2), subfield_logs, F.q - 1)
    return Sequences(root_q, F.q - 1, p, lambda a: sum_mod(terms(a), F.traces, p))


def family_a_coset(n: int) -> Sequences:
    """Family A without its extra member."""
    F = field(2, n)
    T, terms = ring_traces(F), trace_terms(2 * F.traces, F.logs[1:], F.q - 1)
    return Sequences(F.q, F.q - 1, 4, lambda a: sum_mod(terms(a), T, 4))


@_sequence_set(
    "S8",
    "Family A",
    definition="s_a(t) = T(β^t) + 2·Tr(a·α^t), a in GF(q), and one more member 2·Tr(α^t)",
    shape=("q + 1", 1, "q − 1"),
    alphabet=4,
    claim="√q + 1",
    where="p = 2 and n ≥ 2",
    example={"n": 10},
    classes=2,
)
def family_a(p: int, n: int) -> Sequences:
    F = field(p, n)
    coset, extra = family_a_coset(n), 2 * F.traces

    def make(indices: Indices) -> NDArray[np.integer]:
        rows = coset.make(indices % F.q)
        rows[indices == F.q] = extra
        return rows

    return coset._replace(M=F.q + 1, make=make)


@_sequence_set(
    "S9",
    "Family D",
    definition="s_(a,c)(t) = T(β^t) + 2·Tr(a·α^t) + 2t·(Tr(δ·α^t) + c), Tr(a) = 0, c in {0, 1}, "
    "δ the least element of trace 1",
    shape=("q", 1, "2(q − 1)"),
    alphabet=4,
    claim="√(2q) + 2",
    where="p = 2 and n ≥ 2",
    example={"n": 9},
    # Under index 2, each of the n + 1 representatives is paired with all members, and not only with
    # the later ones. So they count twice in the estimate of time.
    classes="min(2(n + 1), q/2)",
)
def family_d(p: int, n: int) -> Sequences:
    F = field(p, n)
    period = 2 * (F.q - 1)
    terms = trace_terms(2 * F.traces, F.logs[1:], period)
    element_traces = F.traces[F.logs]
    element_traces[0] = 0
    traceless, delta = np.flatnonzero(element_traces == 0), np.flatnonzero(element_traces)[:1]
    t, c = np.arange(period), np.arange(2)[:, None]
    fixed = narrowed((np.tile(ring_traces(F), 2) + t * (terms(delta) + 2 * c)) % 4, 4)
    return Sequences(F.q, period, 4, lambda i: sum_mod(terms(traceless[i // 2]), fixed[i % 2], 4))


@_sequence_set(
    "S10",
    "Chung-Yang",
    definition="s_a(t) = t·(α^t + a), a in Z_p",
    shape=("p", 1, "p(p − 1)"),
    alphabet="p",
    claim="p",
    where="p ≥ 3",
    example={"p": 67},
    classes=1,
)
def chung_yang(p: int) -> Sequences:
    t = np.arange(p * (p - 1))
    return tilted(t * np.tile(field(p, 1).powers, p) % p, p, p)


@_sequence_set(
    "S11",
    "mixed characters",
    origin="The paper spells out r = q − 1. For other r this is a reconstruction.",
    spelt_out="r = q − 1",
    definition="s_j(t) = r·Tr(α^t) + p·j·t, j = 0..r − 1",
    shape=("r", 1, "q − 1"),
    alphabet="p·r",
    claim="√q",
    where="r | q − 1",
    defaults={"r": Default("q − 1")},
    example={"p": 2, "n": 10, "r": 1023},
    misprints=(errata.MIXED_INDEX,),
    holds=("", "r"),
    series_names={"": "r = q − 1"},
    classes=1,
)
def mixed_characters(p: int, n: int, r: int) -> Sequences:
    return tilted(field(p, n).traces.astype(np.int32) * r, r, p * r)
