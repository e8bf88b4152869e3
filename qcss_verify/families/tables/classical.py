"""Eight classical sets. x_i is digit i of x, the least significant first."""

from collections.abc import Sequence
from functools import cache, partial
from math import gcd

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...algebra.fields import field
from ...algebra.integers import divisors, least_factor
from ...algebra.residues import Residues, narrowed, outer_mod, reduced, sum_mod
from ...members import Indices
from ...qcss import QCSS, members_of, on_demand
from ..declaring import MU, Letter, catalogue_family
from ..family import CLASSICAL
from ..parameters.choices import Default, NumberList, Switch
from ..parameters.sizes import MAX_DEGREE, Values
from ..sequences import Sequences, trace_terms

BOTH_KINDS = ("aperiodic", "periodic")
DIGIT_TERMS = "Σ_(i<d) k_i·t_i + Σ_(i<d−1) b_i·t_i + b_(d−1)·t_(m−1) + Σ_(d−1≤i<m−1) t_i·t_(i+1)"
DIGITS = f"m ≤ {MAX_DEGREE} and d ≤ m"  # more would pass the size limits in any base
DIGIT_DEFAULTS = {"m": Default(1), "d": Default("m"), "v": Default(1)}

_RESTATED = "A classical construction, restated here without consulting its paper."
_GOLAY_KERNELS = {
    1: ("+", "+"),
    10: ("++-+-+--++", "++-+++++--"),
    26: ("++++-++--+-+-+--+-+++--+++", "++++-++--+-+++++-+---++---"),
}

_classical = partial(catalogue_family, section=CLASSICAL, source="Classical")


def digit_codes(A: int, m: int, d: int, v: int = 0, multipliers: int = 1) -> QCSS:
    """Member ((a − 1)·A^v + c)·A^d + b, for a = 1..multipliers and digits to base A, is

        a·Σ_(i<d) k_i·t_i + Σ_(i<d−1) b_i·t_i + b_(d−1)·t_(m−1) + Σ_(i<v) c_i·t_(m+i)
        + Σ_(d−1≤i<m−1) t_i·t_(i+1).

    With v = 0 and one multiplier that is a complete complementary code.
    """
    K, N, per_multiplier = A**d, A ** (m + v), A ** (d + v)

    def digit(i: int) -> Residues:
        return np.tile(np.repeat(narrowed(np.arange(A), A), A**i), N // A ** (i + 1))

    def linear(numbers: Indices, places: Sequence[int]) -> Residues:
        """Σ_i x_i·t_(places[i]) for each of the numbers x."""
        total = narrowed(np.zeros((len(numbers), N), np.uint8), A)
        for i, place in enumerate(places):
            total = sum_mod(total, outer_mod(numbers // A**i % A, digit(place), A), A)
        return total

    @cache
    def quadratic() -> Residues:
        total = np.zeros(N, np.min_scalar_type(A * A))
        for i in range(d - 1, m - 1):
            total = reduced(total + digit(i).astype(total.dtype) * digit(i + 1), A)
        return narrowed(total, A)

    by_row = cache(lambda: linear(np.arange(K), range(d)))

    def make(indices: Indices) -> Residues:
        a_less_1, c_and_b = np.divmod(indices, per_multiplier)
        own = sum_mod(linear(c_and_b, [*range(d - 1), *range(m - 1, m + v)]), quadratic(), A)
        flocks = by_row()
        if multipliers > 1:
            flocks = outer_mod(a_less_1 + 1, flocks.ravel(), A).reshape(-1, K, N)
        return sum_mod(flocks, own[:, None, :], A)

    return on_demand((multipliers * per_multiplier, K, N), A, make)


@_classical(
    "ccc",
    "complete complementary code",
    definition=f"C[b, k, t] = {DIGIT_TERMS}, b and k below A^d, digits to base A",
    origin=f"{_RESTATED} It gives SciPy's DFT and Hadamard matrices as special cases.",
    shape=("A^d", "A^d", "A^m"),
    alphabet="A",
    claim="= 0",
    kind=BOTH_KINDS,
    where=f"A ≥ 2 and {DIGITS}",
    defaults=DIGIT_DEFAULTS,
    example={"A": 2, "m": 8, "d": 4},
)
def ccc(A: int, m: int, d: int) -> QCSS:
    return digit_codes(A, m, d)


@_classical(
    "golay",
    "Golay pair",
    definition="from the kernel's ±1 pair (u, v), step i = 0..m − 1 makes (W_i·u + v′, "
    "W_i·u − v′), where v′ is v delayed by kernel·D_i",
    origin=f"{_RESTATED} It gives Ga and Gb of IEEE 802.11ad, as a public transcription "
    "lists them.",
    shape=(1, 2, "kernel·2^m"),
    alphabet=2,
    claim="= 0",
    kind=BOTH_KINDS,
    where="m ≥ 0 and kernel ≤ 26 and (kernel = 1 or kernel = 10 or kernel = 26)",
    most=MAX_DEGREE,
    defaults={"kernel": Default(1, optional=True)},
    choices=(
        NumberList(
            "delays",
            "delays (D) is a permutation of 1, 2, 4, ..., 2^(m − 1) (default ascending)",
            allows=lambda v, delay: 0 < delay < 2 ** v["m"] and delay.bit_count() == 1,
            usual=lambda v: tuple(2**i for i in range(v["m"])),
        ),
        NumberList(
            "signs",
            "signs (W) lists m numbers, each 1 or -1 (default all 1)",
            allows=lambda v, sign: sign in (1, -1),
            usual=lambda v: (1,) * v["m"],
            may_repeat=True,
        ),
        Switch("reverse", "reverse=true reverses both rows at the end"),
    ),
    example={"m": 10},
)
def golay(m: int, kernel: int, delays: Sequence[int], signs: Sequence[int], reverse: bool) -> QCSS:
    N = kernel * 2**m

    def make(indices: Indices) -> Residues:
        pair = np.zeros((2, N), np.int8)
        pair[:, :kernel] = [
            [1 if sign == "+" else -1 for sign in row] for row in _GOLAY_KERNELS[kernel]
        ]
        for delay, W in zip(delays, signs, strict=True):
            x, delayed = W * pair[0], np.roll(pair[1], kernel * delay)
            pair = np.stack([x + delayed, x - delayed])
        exponents = (pair[:, :: -1 if reverse else 1] < 0).astype(np.uint8)
        return np.broadcast_to(exponents, (len(indices), 2, N))

    return on_demand((1, 2, N), 2, make)


@_classical(
    "zccs",
    "Z-complementary code set",
    definition="C[c·A^d + b, k, t] = ccc[b, k, t mod A^m] + Σ_(i<v) c_i·t_(m+i), c below A^v",
    origin=f"{_RESTATED} No published set was at hand to compare it with.",
    shape=("A^(d + v)", "A^d", "A^(m + v)"),
    alphabet="A",
    claim="= 0",
    kind=BOTH_KINDS,
    zone="A^m",
    where=f"A ≥ 2 and {DIGITS} and v ≤ {MAX_DEGREE}",
    defaults=DIGIT_DEFAULTS,
    example={"A": 2, "m": 4, "d": 2, "v": 3},
)
def zccs(A: int, m: int, d: int, v: int) -> QCSS:
    return digit_codes(A, m, d, v)


@_classical(
    "zcz",
    "zero correlation zone",
    definition="s_b((h·2^d + k)·2^m + t) = ccc[b, k, t] + h·k at A = 2, h in {0, 1}",
    origin=f"{_RESTATED} No published set was at hand to compare it with.",
    shape=("2^d", 1, "2^(m + d + 1)"),
    alphabet=2,
    claim="= 0",
    zone="2^m + 1",
    where="d ≤ m",
    most=MAX_DEGREE,
    defaults=DIGIT_DEFAULTS,
    example={"m": 5, "d": 4},
)
def zcz(m: int, d: int) -> QCSS:
    """The rows of a binary code end to end, and then again with every odd row negated."""
    code, K = members_of(digit_codes(2, m, d)), 2**d
    odd_rows = np.arange(K, dtype=np.int32)[:, None] % 2

    def make(indices: Indices) -> np.ndarray:
        rows = code.take(indices)
        return np.concatenate([rows, rows ^ odd_rows], axis=1)

    return on_demand((K, 1, 2 ** (m + d + 1)), 2, make)


@_classical(
    "gold",
    "Gold",
    definition="s_a(t) = Tr(α^t + a·α^(δt)), δ = 2^e + 1, a in GF(q), and one more member "
    "Tr(α^(δt))",
    origin=f"{_RESTATED} Up to shifts and a decimation, it holds the GPS C/A codes.",
    shape=("q + 1", 1, "q − 1"),
    alphabet=2,
    claim="= 2^(⌊n/2⌋ + 1) + 1",
    where="p = 2 and n ≥ 3 and n mod 4 ≠ 0 and e < n and gcd(e, n) = gcd(2, n)",
    defaults={"e": Default("gcd(2, n)", optional=True)},
    example={"n": 9},
    series=("n mod 2 = 1", "n mod 2 = 0"),
    holds=(),
    series_names={"n mod 2 = 1": "n odd", "n mod 2 = 0": "n even"},
    field_extension=1,
    classes=2,
)
def gold(p: int, n: int, e: int) -> Sequences:
    F = field(p, n)
    terms = trace_terms(F.traces, F.logs[1:], F.q - 1, step=2**e + 1)

    def make(indices: Indices) -> Residues:
        in_coset = indices < F.q
        rows = terms(np.where(in_coset, indices, 1))
        rows[in_coset] ^= F.traces
        return rows

    return Sequences(F.q + 1, F.q - 1, 2, make)


@_classical(
    "large-kasami",
    "large Kasami",
    definition="s_(b,j)(t) = Tr(α^t + b·α^((2√q + 1)·t)) + z_j(t), b in GF(q), j below √q, "
    "z_0 = 0, z_j(t) = Tr_m(α^((√q + 1)(t + j − 1))); then √q − ε members without α^t",
    origin=f"{_RESTATED} Up to shifts and a decimation, n = 6 is the set of the sdr library.",
    shape=("√q·(q + 1) − ε", 1, "q − 1"),
    alphabet=2,
    claim="= 2√q + 1",
    letters={"ε": Letter("1 − (n mod 4)/2", "ε is 1 if 4 divides n, and otherwise 0")},
    where="p = 2 and n ≥ 4 and n mod 2 = 0",
    example={"n": 8},
    field_extension=1,
    classes="√q + 1",
)
def large_kasami(p: int, n: int) -> Sequences:
    F, Q = field(p, n), 2 ** (n // 2)
    y = trace_terms(F.traces, F.logs[1:], F.q - 1, step=2 * Q + 1)
    z = trace_terms(F.subfield_traces(n // 2), np.arange(Q - 1), F.q - 1)
    # The last members lack the term Tr(α^t). Each is a b and a j.
    if n % 4:
        last = np.array([(1, j) for j in range(Q)])
    else:
        last = np.array([(b, j) for b in F.powers[:3] for j in range(1, (Q - 1) // 3 + 1)])

    def make(indices: Indices) -> Residues:
        b, j = np.divmod(indices, Q)
        in_coset = b < F.q
        b[~in_coset], j[~in_coset] = last[j[~in_coset]].T
        rows = y(b) ^ z(j)
        rows[in_coset] ^= F.traces
        return rows

    return Sequences(F.q * Q + len(last), F.q - 1, 2, make)


@_classical(
    "weil",
    "Weil",
    definition="s_w(t) = L(t) + L(t + w), L(t) = 1 for a nonzero square mod p and otherwise 0",
    origin=f"{_RESTATED} The GPS L1C pilot codes are members with seven chips inserted.",
    shape=("W", 1, "p"),
    alphabet=2,
    claim="2√p + 5",
    letters={"W": Letter(None, "W is the number of indices, by default (p − 1)/2")},
    where="p ≥ 11",
    choices=(
        NumberList(
            "indices",
            "indices lists different w in 1..(p − 1)/2, one for each member (default all)",
            allows=lambda v, w: 0 < w <= v["p"] // 2,
            usual=lambda v: range(1, v["p"] // 2 + 1),
            any_length=True,
            letters=lambda v, indices: {"W": len(indices)},
        ),
    ),
    example={"p": 251},
    series=("W = (p − 1)/2",),
    holds=(),
    series_names={"W": "p → ∞"},
)
def weil(p: int, indices: Sequence[int]) -> Sequences:
    legendre = np.zeros(p, np.uint8)
    legendre[np.arange(1, p) ** 2 % p] = 1
    shifted, w = sliding_window_view(np.tile(legendre, 2), p), np.array(indices)
    return Sequences(len(w), p, 2, lambda i: shifted[w[i]] ^ legendre)


def _of_roots(v: Values, roots: Sequence[int]) -> Values:
    """U, and g: the largest divisor of N modulo which two of the roots agree."""
    if len(roots) == 1:
        g = 0
    elif isinstance(roots, range):  # the default, which may be very long
        g = 1
    else:
        g = max(d for d in divisors(v["N"]) if len({u % d for u in roots}) < len(roots))
    return {"U": len(roots), "g": g}


@_classical(
    "zadoff-chu",
    "Zadoff-Chu",
    definition="s_u(t) = −u·t·(t + 1)/2 for odd N, and −u·t² for even N, u among the roots",
    origin=f"{_RESTATED} It equals the sequences of the sdr library.",
    shape=("U", 1, "N"),
    alphabet="N·gcd(N, 2)",
    claim="= √(g·N)",
    letters={
        **MU,
        "U": Letter(None, "U is the number of roots, by default μ − 1"),
        "g": Letter(None, "g is the largest gcd(u − u′, N) of two roots, or 0 for one root"),
    },
    where="N ≥ 3",
    choices=(
        NumberList(
            "roots",
            "roots lists different u below N and coprime to it, one for each member "
            "(default 1..μ − 1)",
            allows=lambda v, u: 0 < u < v["N"] and gcd(u, v["N"]) == 1,
            usual=lambda v: range(1, least_factor(v["N"])),
            any_length=True,
            letters=_of_roots,
        ),
    ),
    example={"N": 139},
    series=("μ = N and U = μ − 1 and g = 1",),
    holds=(),
    series_names={"μ = N and U = μ − 1 and g = 1": "N prime"},
)
def zadoff_chu(N: int, roots: Sequence[int]) -> Sequences:
    t, u = np.arange(N), np.array(roots)
    A, phase = (N, t * (t + 1) // 2) if N % 2 else (2 * N, t * t)
    first = -phase % A
    return Sequences(len(u), N, A, lambda i: outer_mod(u[i], first, A))
