"""Checks a certificate of the largest correlation of a set of sequences.

    python check.py [FOLDER or FILE.zip]

By default it reads set.npz and certificate.json beside this file. README.md states the theorem, and
the lemmas that are named here. It needs only Python 3.11 and NumPy, and trusts nothing in the
certificate. It exits with 0 if it has proven what the certificate says, and otherwise with 1.
"""

import os
import sys

if __name__ == "__main__":
    # A file that came with the certificate must not be imported in place of a library.
    BESIDE = [os.path.realpath(each) for each in (os.path.dirname(__file__), ".", *sys.argv[1:])]
    sys.path[:] = [each for each in sys.path if os.path.realpath(each) not in BESIDE]

import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from math import gcd, isqrt, lcm, sqrt
from pathlib import Path
from typing import Any

import numpy as np

U = 2.0**-53  # the unit roundoff
BLOCK = 2**22  # entries of the matrices that are multiplied at once
LONG_WORK = 5e10  # complex products, which take about ten seconds
Poly = np.ndarray  # f stands for Σ_e f[e]·exp(2πi·e/len(f)), with whole f[e]
Square = tuple[Fraction, Fraction, int]  # (a, b, c) stands for a + b·√c
Place = tuple[int, int, int]  # (i, j, τ)
# NumPy's default integer has only 32 bits on some systems.
arange, integers = partial(np.arange, dtype=np.int64), partial(np.array, dtype=np.int64)

# The keys that are checked, at any depth. From version 2 on, any other stands under "unchecked".
CHECKED = {
    *("certificate_version", "sha256", "M", "K", "N", "alphabet", "kind", "zone", "doppler"),
    *("oversample", "witness.kind"),
    *("theta_max", "lower", "upper", "at_most", "proof", "claim", "claimed", "verdict"),
    *("witness", "witness.i", "witness.j", "witness.tau", "witness.f", "carriers"),
    *("cosets", "cosets.generators", "cosets.leftovers", "cosets.members"),
    *("ties", "ties.level", "ties.maps"),
    *(f"ties.maps.{name}" for name in ("u", "v", "s", "within_rows", "partner")),
    *("exact_claim", "exact_claim.relation", "exact_claim.least", "exact_claim.most"),
    *(f"exact_claim.{end}.{name}" for end in ("least", "most") for name in "abc"),
}


class Refuted(Exception):
    """Something that the certificate says is false, or does not follow from what it gives."""


def require(holds: Any, complaint: str) -> None:
    if not holds:
        raise Refuted(complaint)


def whole(*numbers: Any) -> list[int]:
    require(all(type(n) is int for n in numbers), f"these are not all whole: {numbers!r:.80}")
    return list(numbers)


# Exact arithmetic with sums of roots of unity.


@cache
def pi(bits: int) -> int:
    """π·2^bits, from π = 16·arctan(1/5) − 4·arctan(1/239). Each term is off by under 1."""
    return sum(
        (-1) ** k * (factor << bits) // ((2 * k + 1) * n ** (2 * k + 1))
        for factor, n in ((16, 5), (-4, 239))
        for k in range(bits // 4)
    )


def cosine(e: int, A: int, bits: int) -> int:
    """cos(2π·e/A)·2^bits, to within 8·bits, by Taylor's series at an angle of at most π."""
    angle = 2 * pi(bits) * min(e % A, -e % A) // A
    total, term, k = 0, 1 << bits, 0
    while term:
        total += term if k % 4 == 0 else -term
        k += 2
        term = (term * angle * angle >> 2 * bits) // (k * (k - 1))
    return total


@cache
def root(e: int, A: int, bits: int) -> tuple[int, int]:
    return cosine(e, A, bits), cosine(4 * e - A, 4 * A, bits)


def quick_cosine(e: int, A: int, bits: int) -> int:
    """To within 40·bits, by the addition theorem from two short tables."""
    (a, b), (c, d) = root(e - e % isqrt(A), A, bits), root(e % isqrt(A), A, bits)
    return a * c - b * d >> bits


def times(f: Poly, g: Poly) -> Poly:
    """In Python's integers, unless 64 bits leave room for `reduced` as well."""
    kind = np.int64 if int(abs(f).sum()) * int(abs(g).sum()) < 2**53 else object
    product, places = np.zeros(len(f), kind), np.flatnonzero(g)
    terms = g[places].astype(kind)
    for e in np.flatnonzero(f):
        product[(places + e) % len(f)] += int(f[e]) * terms
    return product


def alike(*polynomials: Poly) -> list[Poly]:
    """The same values, as polynomials of one length."""
    spread = [np.zeros(lcm(*map(len, polynomials)), f.dtype) for f in polynomials]
    for wide, f in zip(spread, polynomials, strict=True):
        wide[:: len(wide) // len(f)] = f
    return spread


def norm(f: Poly) -> Poly:
    """|f|²"""
    return times(f, np.roll(f[::-1], 1))


def reduced(f: Poly) -> tuple[tuple[int, int], ...]:
    """The same for two polynomials of one length exactly if their values are equal (Lemma 2)."""
    A = rest = len(f)
    for p in range(2, isqrt(A) + 2):
        if rest % p == 0:
            f = np.roll(f, A // p) - f
            rest //= gcd(rest, p**30)
    f = np.roll(f, A // rest) - f if rest > 1 else f
    return tuple((int(e), int(f[e])) for e in np.flatnonzero(f))


def compare(f: Poly, square: Square) -> int:
    """The sign of f − (a + b·√c), for a real f."""
    a, b, c = square
    scale = lcm(a.denominator, b.denominator)
    f, B = f.astype(object) * scale, int(b * scale) if c else 0
    f[0] -= int(a * scale)
    size = int(abs(f).sum()) + abs(B) + 1
    bits = 128 * (2 + size.bit_length() // 128)
    while True:
        value = sum(f[e] * quick_cosine(int(e), len(f), bits) for e in np.flatnonzero(f))
        value -= B * isqrt(c << 2 * bits)
        if abs(value) > 40 * bits * size:
            return 1 if value > 0 else -1
        # Now f is far closer to B·√c than to −B·√c, so it is enough to compare the squares.
        difference = times(f, f).astype(object) if B else f.copy()
        difference[0] -= B * B * c
        if not reduced(difference):
            return 0
        bits *= 2


def exceeds(square: Square, number: float) -> bool:
    """Whether a + b·√c is more than the square of the number."""
    a, b, c = square
    return compare(np.zeros(1, np.int64), (a - squared(number)[0], b, c)) < 0


def squared(number: float) -> Square:
    require(number >= 0, f"{number} is no magnitude")
    return Fraction(number) ** 2, Fraction(0), 1


# Floating point, with a bound on its error.


@cache
def roots(A: int) -> np.ndarray:
    """exp(2πi·e/A) for each e, within 6·U: a product of two that are rounded once each."""

    def rounded(exponents: range) -> list[complex]:
        parts = (root(e, A, 128) for e in exponents)
        return [complex(re / 2**128, im / 2**128) for re, im in parts]

    step = isqrt(A)
    return np.outer(rounded(range(0, A, step)), rounded(range(step))).ravel()[:A]


def dot_error(n: int) -> float:
    """For the magnitude of a sum of n products of two entries of `roots` (Lemma 1)."""
    return n * (3 * n + 24) * U


class SequenceSet:
    """The set under one kind, and its R_ij(τ) = r_ij(τ)·w(τ). Without carriers, r is R."""

    def __init__(self, arrays: Any, certificate: dict[str, Any], kind: str) -> None:
        names = sorted(arrays.files)
        require(
            names in (["alphabet", "exponents"], ["alphabet", "carriers", "exponents"]),
            "set.npz has other arrays",
        )
        C, [self.A] = arrays["exponents"], whole(arrays["alphabet"].tolist())
        require(C.ndim == 3 and C.size and C.dtype.kind in "iu", "the exponents are no array")
        require(0 <= C.min() <= C.max() < self.A <= 2**26, "an exponent is outside the alphabet")
        self.C, (self.M, self.K, self.N) = C.astype(np.int64), C.shape
        self.kind, self.zone, N = kind, certificate["zone"], self.N
        Z = N if self.zone is None else min(N, *whole(self.zone))
        self.wrapped = {"periodic": 1, "odd": -1, "aperiodic": 0}[self.kind]
        shifts = range(1 - N, N) if self.kind == "aperiodic" else range(N)
        self.shifts = [t for t in shifts if abs(t) < Z or (self.wrapped and N - t < Z)]
        self.alphabet, self.D, self.members = self.A, np.zeros(1, np.int64), self.M
        self.doppler = 1 if certificate.get("doppler") is None else whole(certificate["doppler"])[0]
        steps = certificate.get("oversample")
        self.steps, self.copies = 0 if steps is None or self.doppler == 1 else whole(steps)[0], 1
        if self.doppler != 1:
            require(1 < self.doppler <= N and "carriers" not in arrays, "doppler does not fit")
            require(steps is None or self.steps > 0, "oversample is not positive")
            L, reach = N * (self.steps or 1), (self.doppler - 1) * self.steps
            # Member i·copies + g is member i at the Doppler shift f[g], in steps.
            f = arange(-reach, reach + 1) if self.steps else arange(self.doppler)
            self.A, self.copies, self.M = lcm(self.A, L), len(f), self.M * len(f)
            require(self.A <= 2**26, "the Doppler shifts need too large an alphabet")
            ramps = np.outer(f, arange(N)) % L * (self.A // L)
            copies = self.C[:, None] * (self.A // self.alphabet) + ramps[:, None]
            self.C = copies.reshape(-1, self.K, N) % self.A
        if "carriers" in arrays:  # the set is defined as this product
            require(self.K == 1, "this is no product")
            self.D = integers([d % N for d in whole(*arrays["carriers"].tolist())])
            require(certificate["carriers"] == self.D.tolist(), "the carriers are not the set's")
            self.K, self.alphabet = len(self.D), lcm(self.A, N)
        elif certificate["carriers"] is not None:
            self.separate(integers([d % N for d in whole(*certificate["carriers"])]))
        self.n, D = self.C[0].size, self.D
        self.weights = np.array([self.weight(tau) for tau in self.shifts])
        self.r_error = dot_error(self.n)
        # For |r|·|w|, as |r| ≤ n and |w| ≤ len(D). The 2 covers the product of the errors.
        self.error = self.r_error * len(D) + 2 * dot_error(len(D)) * self.n

    def is_trivial(self, i: Any, j: int) -> Any:
        """Whether members i and j are left out at τ = 0."""
        return i // self.copies == j // self.copies if self.steps else i == j

    def place_of(self, witness: dict[str, Any]) -> Place:
        (i, j, tau), f = whole(*(witness[name] for name in ("i", "j", "tau"))), witness.get("f", 0)
        g = round(f * (self.steps or 1))
        require(
            g / (self.steps or 1) == f and abs(f) <= self.doppler - 1,
            "the witness has another Doppler shift",
        )
        first, second = (
            (self.copies // 2 + g, self.copies // 2) if self.steps else (max(g, 0), max(-g, 0))
        )
        i, j = i * self.copies + first, j * self.copies + second
        is_there = 0 <= min(i, j) <= max(i, j) < self.M and tau in self.shifts
        require(
            is_there and (tau != 0 or not self.is_trivial(i, j)),
            "the witness is not one of the nontrivial correlations",
        )
        return i, j, tau

    def weight(self, tau: int) -> float:
        """The computed |w(τ)|, which is 0 only where that is exact."""
        size = abs(roots(self.N)[self.D * tau % self.N].sum())
        return (
            size
            if size > dot_error(len(self.D))
            else max(size, U) * bool(reduced(self.exact_w(tau)))
        )

    def separate(self, D: np.ndarray) -> None:
        """Proves that row k is row 0 times carrier D[k], and keeps row 0 alone (Lemma 3)."""
        A, N = self.A, self.N
        require(len(D) == self.K, "the carriers do not fit the set")
        require(not (D * A % N).any(), "a carrier is outside the alphabet")
        ramps = np.outer(D * A // N, arange(N))
        constants = (self.C[0] - self.C[0, 0])[:, :1]
        for member in self.C:
            rest = (member - member[0] - ramps - constants) % A
            require(not rest.any(), "a member is not its first row times the carriers")
        self.C, self.D = self.C[:, :1].copy(), D

    def shifted(self, j: int, shifts: Any) -> tuple[np.ndarray, np.ndarray]:
        """Member j at t + τ as [τ, k, t], and the factor of each term."""
        t = np.add.outer(shifts, arange(self.N))
        signs = np.where((t >= 0) & (t < self.N), 1, self.wrapped)
        return self.C[j][:, t % self.N].swapaxes(0, 1), signs[:, None]

    def computed(self, members: np.ndarray, j: int, shifts: Any, u: int = 1) -> np.ndarray:
        """[member i, τ] |r_ij(τ)| of the set whose exponents are multiplied by u."""
        table = roots(self.A) if u == 1 else roots(self.A)[arange(self.A) * u % self.A]
        y, signs = self.shifted(j, shifts)
        right = (table.conj()[y] * signs).reshape(len(y), self.n).T
        parts = np.array_split(members, -(-len(members) * self.n // BLOCK))
        return np.vstack([abs(table[self.C[part].reshape(-1, self.n)] @ right) for part in parts])

    def terms(self, i: int, j: int, tau: int) -> np.ndarray:
        """Those of r_ij(τ) in ascending order: ±(e + 1) stands for ±ξ^e, and 0 for none."""
        y, signs = self.shifted(j, [tau])
        return np.sort(((self.C[i] - y[0]) % self.A + 1) * signs[0], axis=None)

    def exact_r(self, i: int, j: int, tau: int) -> Poly:
        terms, counts = self.terms(i, j, tau), np.zeros(self.A, np.int64)
        np.add.at(counts, abs(terms) - 1, np.sign(terms))
        return counts

    def exact_w(self, tau: int) -> Poly:
        order = self.N // gcd(self.N, *self.D.tolist())
        return np.bincount(-self.D * tau % self.N * order // self.N, minlength=order)

    def exact(self, i: int, j: int, tau: int) -> Poly:
        """|R_ij(τ)|²"""
        return times(*alike(norm(self.exact_w(tau)), norm(self.exact_r(i, j, tau))))


# Relations between members, in integers.


def key(x: np.ndarray, A: int) -> bytes:
    """The same for two arrays exactly if they differ by a constant mod A."""
    return ((x - x[0, 0]) % A).astype(np.int32).tobytes()


def span(generators: list[np.ndarray], S: SequenceSet, shifting: bool) -> dict[bytes, np.ndarray]:
    """The group that they generate, up to constants; with `shifting`, with all their shifts."""
    zero, waiting = 0 * S.C[0], list(generators)
    group = {key(zero, S.A): zero}
    while waiting:
        g = multiple = waiting.pop()
        before = list(group.values())
        while key(multiple, S.A) not in group:
            require(len(group) + len(before) <= 2 * S.M, "the generators make too large a group")
            group.update((key(h + multiple, S.A), h + multiple) for h in before)
            multiple = (multiple + g) % S.A
        if shifting and len(group) > len(before):
            waiting.append(np.roll(g, -1, axis=1))
    return group


def pairs_to_compute(S: SequenceSet, cosets: Any) -> list[tuple[int, np.ndarray]]:
    """Each member j with the members i that it must meet, so that every value occurs (Lemma 4)."""
    if S.steps:  # Each such member, without a Doppler shift, meets every copy of every member.
        plain = arange(S.copies // 2, S.M, S.copies)
        return [(int(plain[j]), arange(S.M)) for j, _ in pairs_within(S.C[plain], S, cosets)]
    return pairs_within(S.C, S, cosets)


def pairs_within(C: np.ndarray, S: SequenceSet, cosets: Any) -> list[tuple[int, np.ndarray]]:
    everyone = arange(len(C))
    if cosets is None:
        return [(j, everyone[j:]) for j in range(len(C))]
    leftovers, table = whole(*cosets["leftovers"]), [whole(*each) for each in cosets["members"]]
    order = integers(leftovers + [m for coset in table for m in coset])
    require(np.array_equal(np.sort(order), everyone), "the cosets do not list each member once")
    require(set(whole(*cosets["generators"])) <= set(table[0]), "a generator is not in its coset")
    generators = [C[m] - C[table[0][0]] for m in cosets["generators"]]
    G = span(generators, S, shifting=False)
    index = len(span(generators, S, shifting=True)) // len(G)
    require(index <= 2, "the shifts take the group too far out of itself")
    rows = [(j, order[n:]) for n, j in enumerate(leftovers)]
    for number, coset in enumerate(table):
        by_key = {key(C[m] - C[coset[0]], S.A): m for m in coset}
        require(len(coset) == len(G) and by_key.keys() == G.keys(), f"coset {number} is not one")
        standing = [coset[0]] + [by_key[key(g, S.A)] for g in generators if index == 2]
        rows += [(j, order[len(leftovers) + number * len(G) :]) for j in standing]
    return rows


def multiplier_of(S: SequenceSet, claimed: dict[str, Any]) -> int:
    """Proves a map of the set into itself, and returns its u (Lemma 5)."""
    u, v, s, partner = whole(*(claimed[name] for name in ("u", "v", "s", "partner")))
    (_, K, N), A = S.C.shape, S.A
    period = N if claimed["within_rows"] else K * N
    require(not S.steps and gcd(u, A) == gcd(v, period) == 1, "a map is not invertible")
    require(S.kind == "periodic" or (v, s) == (1, 0), "a map moves the ends of the rows")
    require(len(S.shifts) == N or v % N in (1, N - 1), "a map does not keep the zone")
    k, t = arange(K)[:, None], arange(N)
    if claimed["within_rows"]:
        t = (v % N * t + s % N) % N
    else:
        t, k = np.divmod((v % period * (K * t + k) + s % period) % period, K)
    z = u % A * S.C[0][k, t] - S.C[partner]
    require(np.ptp((np.roll(z, -1, axis=1) - z) % A) == 0, "the common term of a map is no ramp")
    members = {key(x, A) for x in S.C}
    require(all(key(u % A * x[k, t] - z, A) in members for x in S.C), "a map leaves the set")
    return u % A


def coset_leaders(multipliers: list[int], A: int) -> list[int]:
    """One unit mod A from each coset of the group of −1 and the multipliers."""
    H = np.unique(integers([1 % A, -1 % A]))
    for u in multipliers:
        while len(larger := np.union1d(H, H * u % A)) > len(H):
            H, u = larger, u * u % A
    leaders, is_left = [], np.gcd(arange(A), A) == 1
    for g in np.flatnonzero(is_left).tolist():
        if is_left[g]:
            leaders.append(g)
            is_left[H * g % A] = False
    return leaders


# The proof.


def blocks(S: SequenceSet, rows: list) -> Iterator[tuple[np.ndarray, int, np.ndarray, np.ndarray]]:
    """Members, a member j, shifts, and the computed |r| of those."""
    width = max(1, BLOCK // max(S.n, S.M))
    for j, members in rows:
        for first in range(0, len(S.shifts), width):
            slots = arange(first, min(first + width, len(S.shifts)))
            yield members, j, slots, S.computed(members, j, np.take(S.shifts, slots))


class Level:
    """Proves that all |r| within 3 errors of a number are equal, block by block (Lemma 6)."""

    def __init__(self, S: SequenceSet, square: float, maps: list[dict[str, Any]]) -> None:
        self.S, self.centre, E = S, sqrt(square), S.r_error
        self.multipliers = [multiplier_of(S, each) for each in maps]
        self.ranges = dict.fromkeys(coset_leaders(self.multipliers, S.A), (np.inf, -np.inf))
        self.inner, self.outer = 1.9 * E, 4.1 * E  # the tenths cover the rounding of a difference

    def holds(self, r: np.ndarray) -> np.ndarray:
        return abs(r - self.centre) <= self.inner

    def take_in(self, members: np.ndarray, j: int, slots: np.ndarray, r: np.ndarray) -> None:
        near, E = abs(r - self.centre) <= self.outer, self.S.r_error
        down, across = near.any(axis=1), near.any(axis=0)
        if not down.any():
            return

        def images(u: int) -> np.ndarray:
            if u in (1, 1 % self.S.A):
                return r[near]
            shifts = np.take(self.S.shifts, slots[across])
            return self.S.computed(members[down], j, shifts, u)[near[down][:, across]]

        for u in self.multipliers:
            require(self.holds(images(u)).all(), "a map takes a tie off the level")
        for g, (low, high) in self.ranges.items():
            found = images(g)
            low, high = self.ranges[g] = min(low, found.min()), max(high, found.max())
            spread = (high - low + 2 * E) * (high + low + 2 * E)
            require(spread < 0.9, "the ties at the level have conjugates that are too far apart")


def survey(
    S: SequenceSet, rows: list, floor: float, ties: Any, level: Level | None
) -> tuple[float, list[Place]]:
    """The largest computed |R| and, with `ties`, a place for each value that may reach `floor`."""
    passes = len(level.multipliers) + len(level.ranges) if level else 1
    work = sum(len(members) + 50 for _, members in rows) * (len(S.shifts) + 50) * S.n * passes
    if work > LONG_WORK:
        print(f"This will take roughly {work / 3e11:.1f} minutes on two cores.", flush=True)
    highest, at_level, others = 0.0, {}, {}
    for members, j, slots, r in blocks(S, rows):
        R, shifts = r * S.weights[slots], np.take(S.shifts, slots)
        R[np.outer(S.is_trivial(members, j), shifts == 0)] = -np.inf
        highest, is_tie = max(highest, R.max()), (floor <= R) & (S.weights[slots] > 0)
        if level:
            level.take_in(members, j, slots, r)
            on_level = is_tie & level.holds(r)
            for n in np.flatnonzero(on_level.any(axis=0)):
                at_level[int(shifts[n])] = int(members[on_level[:, n].argmax()]), j, int(shifts[n])
            is_tie &= ~on_level
        for m, n in np.argwhere(is_tie) if ties is not None else []:
            place = int(members[m]), j, int(shifts[n])
            # Ties with the same terms and the same weight are equal, and one stands for them.
            others[S.terms(*place).tobytes(), place[2] if len(S.D) > 1 else None] = place
    # Ties at the level have one |r|, so they differ only as |w| does.
    by_weight = {reduced(norm(S.exact_w(tau))): place for tau, place in at_level.items()}
    return float(highest), [*by_weight.values(), *others.values()]


def ends_of(claim: dict[str, Any]) -> list[Square]:
    ends = claim["least"], claim["most"]
    return [(Fraction(end["a"]), Fraction(end["b"]), whole(end["c"])[0]) for end in ends]


def verdict_on(claim: dict[str, Any], largest: Poly, lower: float, upper: float | None) -> str:
    """ϑ_max is at least `lower`. Its square is `largest` or, with an upper end, at least that."""
    least, most = ends_of(claim)
    if compare(largest, most) > 0 or (lower > 0 and not exceeds(most, lower)):
        return "violated"
    if compare(largest, least) >= 0:
        return "attained"
    if upper is None or exceeds(least, upper):
        return "violated" if claim["relation"] == "=" else "below"
    return "undecided"


def largest_correlation(sets: list[SequenceSet], said: dict[str, Any]) -> tuple[Poly, float]:
    """The greatest |R|² that is known exactly, and the greatest computed |R|, over all kinds."""
    kind = said["witness"].get("kind", said["kind"])
    [S] = [each for each in sets if each.kind == kind]
    i, j, tau = S.place_of(said["witness"])
    largest, theta, error = S.exact(i, j, tau), said["theta_max"], max(each.error for each in sets)
    require(said["lower"] <= theta <= said["upper"], "theta_max is outside its own interval")
    require(compare(largest, squared(said["lower"])) >= 0, "the witness is under `lower`")
    low, high = (compare(largest, squared(theta * (1 + each * U))) for each in (-4, 4))
    require(low >= 0 >= high, "the witness is not theta_max")

    is_exact = {"exact": True, "enclosure": False}[said["proof"]]
    require(said["ties"] is not None or not is_exact, "an exact proof must decide the ties")
    require(said["at_most"] is None or not is_exact, "an exact proof has no `at_most`")
    own_r = S.computed(integers([i]), j, [tau])[0, 0]
    own_R, ties, level = own_r * S.weights[S.shifts.index(tau)], said["ties"], None
    least, most = (squared(max(own_R + each * S.error, 0)) for each in (-2, 2))
    require(compare(largest, least) >= 0 >= compare(largest, most), "the two kinds of sum disagree")
    require(ties is None or ties["level"] is not None or not ties["maps"], "maps need a level")
    if ties is not None and ties["level"] is not None:
        level = Level(S, ties["level"], ties["maps"])
        require(level.holds(own_r), "the witness is not at the level")
    floor = own_R - 3 * error  # one error for the witness, one for its rival, and one to spare
    highest = 0.0
    # The level is that of the witness's kind.
    for each in sets:
        rows = pairs_to_compute(each, said["cosets"])
        found, rivals = survey(each, rows, floor, ties, level if each is S else None)
        highest = max(highest, found)
        for place in rivals:
            rival, held = alike(each.exact(*place), largest)
            if reduced(rival - held) and compare(rival - held, squared(0)) > 0:
                where = f"the {each.kind} correlation at (i, j, tau) = {place}"
                require(not is_exact, f"{where} exceeds the witness")
                largest = rival
    is_under = compare(largest, squared(said["upper"])) <= 0
    require(is_under and highest - 2 * error <= said["upper"], "a correlation exceeds `upper`")
    require(is_exact or highest + error <= said["at_most"], "a correlation may exceed `at_most`")
    is_same = is_exact or said["certificate_version"] == 1 or said["upper"] == said["at_most"]
    require(is_same, "`upper` is not `at_most`")
    return largest, highest


def claim_in_words(said: dict[str, Any]) -> str:
    """From its exact form, which the certificate's other forms of it must agree with."""
    claim, value = said["exact_claim"], said["claimed"]
    relation, (least, most) = {"=": "=", "≤": "<="}[claim["relation"]], ends_of(claim)
    is_between = not exceeds(least, value * (1 + 8 * U))
    is_between &= value == 0 or exceeds(most, value * (1 - 8 * U))
    require(is_between, "`claimed` is another")
    a, b, c = most
    square = f"{a}" + (f" + ({b})*sqrt({c})" if b else "")
    root = Fraction(isqrt(abs(a.numerator)), isqrt(a.denominator))
    text = (
        repr(value) if least != most else str(root) if not b and root**2 == a else f"sqrt({square})"
    )
    if said["certificate_version"] == 1:  # Its text is a formula, of which only a number is read.
        text = claim["text"]
        if re.fullmatch(r"[0-9.]+", text):
            number = Fraction(text) ** 2
            is_it = b == least[1] == 0 and least[0] <= number <= a
            require(is_it, "the claim's text is another number")
    require(said["claim"] == f"{claim['relation']} {text}", "`claim` is another")
    if least == most:
        return f"theta_max^2 {relation} {square}"
    # A float stands for the numbers within four units of its last place. The other verdicts hold of
    # all those, however many they are.
    is_narrow = a <= least[0] * Fraction(1 + 40 * U) + Fraction(1, 2**2000)
    is_span = b == least[1] == 0 and least[0] < a
    require(least[0] <= Fraction(value) ** 2 <= a, "`claimed` is outside the claim's exact form")
    require(is_span and (is_narrow or said["verdict"] != "attained"), "the claim is too vague")
    return f"theta_max {relation} some number from {sqrt(least[0])!r} to {sqrt(a)!r}"


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a key of certificate.json repeats")
    return dict(pairs)


def unchecked_keys(value: Any, within: str = "") -> Iterator[str]:
    for item in value if isinstance(value, list) else []:
        yield from unchecked_keys(item, within)
    for name, item in value.items() if isinstance(value, dict) else []:
        is_checked = within + name in CHECKED and "." not in name
        yield from unchecked_keys(item, f"{within}{name}.") if is_checked else [within + name]


def check(folder: Any) -> list[str]:
    """What has been established, in sentences."""
    data = (folder / "set.npz").read_bytes()
    said = json.loads((folder / "certificate.json").read_bytes(), object_pairs_hook=without_repeats)
    [version], unchecked = whole(said["certificate_version"]), list(unchecked_keys(said))
    require(version in (1, 2), "this checker reads certificates of version 1 or 2")
    require(version == 1 or set(unchecked) <= {"unchecked"}, f"unknown keys: {unchecked!a:.80}")
    require(hashlib.sha256(data).hexdigest() == said["sha256"], "set.npz has another digest")
    arrays = np.load(io.BytesIO(data), allow_pickle=False)
    S, *_ = sets = [SequenceSet(arrays, said, kind) for kind in said["kind"].split(",")]
    shape = whole(*(said[name] for name in ("M", "K", "N", "alphabet")))
    require(shape == [S.members, S.K, S.N, S.alphabet], "the set has another shape or alphabet")
    largest, highest = largest_correlation(sets, said)
    error = max(each.error for each in sets)
    lower, upper = highest - 2 * error, highest + error

    zone = "" if S.zone is None else f" at the shifts |tau| < {S.zone}"
    witness = "Members {i} and {j} at shift {tau}".format_map(said["witness"])
    kind = said["witness"].get("kind", S.kind)
    if len(sets) > 1:
        zone = f" of the kinds {said['kind']}{zone}"
    if S.doppler > 1:
        steps = f"<= {S.doppler - 1} in steps of 1/{S.steps}" if S.steps else f"< {S.doppler}"
        zone += f" with the Doppler shifts |f| {steps}"
        witness += f" and Doppler shift {said['witness'].get('f', 0)}"
    lines = [
        f"The set has M = {S.members}, K = {S.K}, N = {S.N} and an alphabet of size {S.alphabet}.",
        f"Its file has the SHA-256 digest {said['sha256']}.",
        f"{witness} have {kind} correlation of magnitude {said['theta_max']!r}.",
        f"No nontrivial correlation{zone} exceeds that: it is theta_max, exactly."
        if said["proof"] == "exact"
        else f"Only an enclosure is claimed: theta_max{zone} lies from there to {upper!r}.",
    ]
    verdict = None
    if said["exact_claim"] is not None:
        verdict = verdict_on(
            said["exact_claim"], largest, lower, upper if said["ties"] is None else None
        )
        is_near = verdict == "attained" and said["proof"] != "exact"
        within = " to within that enclosure" if is_near else ""
        lines.append(f"The verdict on {claim_in_words(said)} is: {verdict}{within}.")
    else:
        require(said["claim"] is said["claimed"] is None, "the claim has no exact form")
    require(verdict == said["verdict"], f"the verdict is {verdict}, not {said['verdict']!a}")
    if version == 1:
        unchecked += ["the formula in claim"] * (verdict is not None)
        unchecked += ["upper"] * (said["proof"] != "exact")
    if unchecked:
        names = "all that is under the key 'unchecked'" if version > 1 else ascii(unchecked)[1:-1]
        lines.append(f"Not checked: {names}.")
    return lines


def main(arguments: list[str]) -> int:
    if len(arguments) > 1:
        print("NOT CONFIRMED: give one certificate at a time.")
        return 1
    source = Path(arguments[0]) if arguments else Path(__file__).parent
    try:
        if not source.is_dir():
            names = zipfile.ZipFile(source).namelist()
            require(
                len({Path(each).name.lower() for each in names}) == len(names), "a file repeats"
            )
        lines = check(source if source.is_dir() else zipfile.Path(source))
    except Refuted as reason:
        print(f"NOT CONFIRMED: {reason}.")
        return 1
    except Exception as error:
        print(f"NOT CONFIRMED: the certificate cannot be read: {error!a}")
        return 1
    print(*lines, "CONFIRMED", sep="\n")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
