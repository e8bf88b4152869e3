"""Lower bounds on the largest correlation of any set of a shape. See docs/lower-bounds.md."""

import cmath
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from math import ceil, isqrt, ldexp, pi, tan
from typing import Any, NamedTuple

from .scope import APERIODIC, Scope

WELCH = "Welch"
_ROUNDED = ", rounded up"
_BISECTIONS = 40
LONG = 10**6  # a length that stands for infinity where a bound has no closed form

_Shape = tuple[int, int, int]
# Weights w_0..w_(L−1) that sum to 1, as the two sums that Levenshtein's bound needs:
# S = Σ w_s² and T = Σ_s Σ_t w_s·w_t·min(|s − t|, 2N − 1 − |s − t|). The arguments are L and N.
_Window = Callable[[int, int], tuple[Fraction, Fraction]]


class Bound(NamedTuple):
    """A number that ϑ_max cannot be below, and the name of the bound that gives it."""

    value: float
    name: str


def welch_bound(shape: _Shape, scope: Scope) -> float | None:
    """Return Welch's bound ϑ_opt, or None where it is not positive, as for M ≤ K without a zone.

    For V vectors of squared norm K·N in dimension D, ϑ² ≥ (K·N)²·(V/D − 1)/(V − 1).
    Each Doppler shift adds as many vectors. Those of one member of roots of unity at one shift are
    orthogonal, so V − doppler takes the place of V − 1.

    >>> welch_bound((18, 9, 9), Scope())
    6.3836...
    """
    square = max(_welch_square(shape, each) for each in scope.each())
    return _root_below(square) if square else None


def best_bound(
    shape: _Shape,
    scope: Scope,
    alphabet: int | None = None,
    *,
    within_codes: float | None = None,
) -> Bound | None:
    """Return the strongest bound on a set of roots of unity, or None where none is positive.

    An `alphabet` of 2 admits the bounds on binary sets. `within_codes` is for a set that has been
    shown to fall into codes of K members: it is at least every correlation within one code.

    >>> best_bound((513, 1, 511), Scope(), alphabet=2).value
    33.0
    >>> best_bound((506, 23, 23), Scope("aperiodic"))
    Bound(value=20.1064..., name='Levenshtein, sine weights')
    """
    square, name = best_square(shape, scope, alphabet, within_codes)
    return Bound(_root_below(square), name) if square > 0 else None


def best_square(
    shape: _Shape, scope: Scope, alphabet: int | None, within_codes: float | None = None
) -> tuple[Fraction, str]:
    """Return the exact square of `best_bound` with its name, even where it is not positive."""
    if len(scope.kinds) > 1:
        return max(best_square(shape, each, alphabet) for each in scope.each())
    M, K, N = shape
    binary = alphabet == 2 and scope.bins == 1
    squares = [(_welch_square(shape, scope), WELCH)]
    shape = M * scope.bins, K, N  # the Doppler shifts of the members are a set like any other
    squares.append((_second_square(shape, scope, binary), "Levenshtein's second"))
    V, D = codebook(shape, scope, scope.effective_zone(N))
    squares.append(((K * N) ** 2 * _third_square(V, D, binary), "Levenshtein's third"))
    if not scope.wrap:
        squares.extend(_weighted_squares(shape, scope, within_codes))
    square, name = max(squares, key=lambda each: each[0])  # the first of equals
    if square > 0 and binary and scope.wrap:
        # A sum of K·N terms ±1 is a whole number with the parity of K·N.
        whole = isqrt(ceil(square) - 1) + 1
        whole += (whole - K * N) % 2
        if whole**2 > square:
            return Fraction(whole**2), f"{name}{_ROUNDED} for a binary set"
    return square, name


def short_name(name: str) -> str:
    """Shorten the name of a bound for a narrow column, but keep that it was rounded.

    >>> short_name("Levenshtein's second"), short_name("Welch, rounded up for a binary set")
    ('Levenshtein', 'Welch, rounded up')
    """
    return re.split("[,']", name)[0] + _ROUNDED * (_ROUNDED in name)


def reference_bound(found: Any) -> float | None:
    """Return the bound by which a result or a candidate is judged optimal.

    That is Welch's, except for aperiodic correlation. There no large set comes near Welch's bound,
    so the best bound takes its place.
    """
    return found.best_bound if Scope(found.kind).is_aperiodic else found.theta_opt


def limiting_square(shape: _Shape, scope: Scope, of_complete_codes: bool) -> Fraction:
    """Return the square of the bound that `limit` takes: Welch's, or the weighted aperiodic one.

    The shape may be huge. The weighted bound is then approximate, so no verdict may use this.
    """
    (M, K, N), zone = shape, scope.zone
    welch, M = _welch_square(shape, scope), M * scope.bins
    if scope.wrap or not welch:
        return welch
    if zone or M >= 64 * K:  # The best weights are sines that are shorter than a sequence.
        L = max(1, min(isqrt(N * N * K * 493 // (100 * M)), zone or N, N))  # 4.93 is π²/2
        S, T = Fraction(pi**2) / (8 * L), Fraction(L, 4)
        return max(welch, K * (M * (N - T) - K * N**2 * S) / (M - S))
    return K * N * _weighted_share(M * LONG // K, of_complete_codes)


@cache
def _weighted_share(M: int, of_complete_codes: bool) -> Fraction:
    """Return the weighted bound's square over K·N, for K = N = LONG. It hardly depends on N."""
    squares = _weighted_squares(
        (M, LONG, LONG), Scope(APERIODIC), 0.0 if of_complete_codes else None
    )
    return max(square for square, _ in squares) / LONG**2


def _root_below(square: Fraction) -> float:
    """Return the largest float that is not above the root, since a set may meet a bound exactly."""
    top, bottom = square.as_integer_ratio()
    shift = 64 + max(0, bottom.bit_length() - top.bit_length())
    root = isqrt((top << 2 * shift) // bottom)
    spare = root.bit_length() - 53
    return ldexp(root >> spare, spare - shift)


def most_members(shape: _Shape, scope: Scope, *, roots_of_unity: bool = True) -> int:
    """Return the largest M that a set of this K and N can have if it is zero throughout the zone.

    That is Welch's bound at ϑ = 0, or M ≤ K·N/Z for an aperiodic zone of entries of modulus 1. The
    members shifted by 0..Z − 1 are then orthogonal, and all have such an entry in one common place,
    so Bessel's inequality for that place gives M·Z/(K·N) ≤ 1.

    >>> most_members((8, 2, 32), Scope(zone=8)), most_members((4, 4, 16), Scope("aperiodic"))
    (8, 4)
    """
    _, K, N = shape
    if len(scope.kinds) > 1:
        return min(most_members(shape, s, roots_of_unity=roots_of_unity) for s in scope.each())
    Z = scope.effective_zone(N)
    shifts, D = codebook((1, K, N), scope, Z)
    most = K * N // Z if not scope.wrap and Z is not None and roots_of_unity else D // shifts
    return most // scope.bins


def codebook(shape: tuple[Any, Any, Any], scope: Scope, Z: Any) -> tuple[Any, Any]:
    """Return V and D, where the shifted members are V vectors in dimension D.

    Their inner products are the correlations.

    Under a zone each member has the shifts 0..Z − 1, which need Z − 1 more places if they are
    aperiodic. All aperiodic shifts are the cyclic shifts of the rows padded to length 2N − 1.
    Z is the effective zone. It and the shape may also be SymPy's expressions.
    """
    M, K, N = shape
    if scope.wrap:
        return M * (Z or N), K * N
    if Z is None:
        return M * (2 * N - 1), K * (2 * N - 1)
    return M * Z, K * (N + Z - 1)


def _welch_square(shape: _Shape, scope: Scope) -> Fraction:
    (M, K, N), doppler = shape, scope.bins
    V, D = codebook((M * doppler, K, N), scope, scope.effective_zone(N))
    return Fraction((K * N) ** 2 * (V - D), D * (V - doppler)) if V > D else Fraction(0)


def _second_square(shape: _Shape, scope: Scope, binary: bool) -> Fraction:
    """Return the square of Levenshtein's second bound, or 0 where Welch's is stronger."""
    _, K, N = shape
    V, D = codebook(shape, scope, scope.effective_zone(N))
    if scope.wrap and binary:
        threshold, top, bottom = D * (D - 1) // 2 + 1, (3 * D - 2) * V - D**3, 1
    elif scope.wrap:  # every entry of every vector has modulus 1
        threshold, top, bottom = D * (D - 1) + 1, (2 * D - 1) * V - D**3, 1
    elif binary:
        threshold, top, bottom = D * (D + 1) // 2, (K * N) ** 2 * (3 * V - D**2 - 2 * D), D + 2
    else:
        threshold, top, bottom = D**2, (K * N) ** 2 * (2 * V - D**2 - D), D + 1
    return Fraction(top, bottom * (V - D)) if D >= 2 and threshold < V else Fraction(0)


def _third_square(V: int, D: int, real: bool) -> Fraction:
    """Return Levenshtein's third bound on the largest squared inner product s of V unit vectors.

    It takes over from the second at the size of a tight design. Bisection finds the largest s that
    `most_vectors` rules out. Each s is ruled out in rationals, so a miss would only weaken it.
    """
    tight = D * (D + 1) * (D + 2) // 6 if real else D * D * (D + 1) // 2
    if D < 2 or tight >= V:
        return Fraction(0)
    low = Fraction(3, D + 4) if real else Fraction(2, D + 2)
    high, ruled_out = min(2 * low, Fraction(1)), Fraction(0)
    for _ in range(_BISECTIONS):
        s = (low + high) / 2
        most = most_vectors(s, D, real)
        if most is not None and most < V:
            low = ruled_out = s
        else:
            high = s
    return ruled_out


def most_vectors(s: Fraction, D: int, real: bool) -> Fraction | None:
    """Bound the number of unit vectors whose squared inner products y are all at most s.

    Return None if this polynomial cannot tell.

    The sum of g(y) = (y − s)·(y − c)² over all pairs is at most V·g(1). It is at least V²·E[g] if g
    has no negative coefficient in the polynomials that are orthogonal for two random vectors.

    >>> most_vectors(Fraction(1, 3), 4, real=False), most_vectors(Fraction(1, 4), 8, real=True)
    (Fraction(40, 1), Fraction(120, 1))
    """
    m = [Fraction(1)]  # the moments E[y^k]
    for k in range(5):
        m.append(m[-1] * (Fraction(2 * k + 1, D + 2 * k) if real else Fraction(k + 1, D + k)))
    below, above = ((1 + s) * m[k + 1] - m[k + 2] - s * m[k] for k in (0, 1))
    if below == 0:
        return None
    c = above / below  # E[y·(1 − y)·(y − s)]/E[(1 − y)·(y − s)]
    g = (-s * c * c, c * c + 2 * s * c, -s - 2 * c, 1)
    mean, with_y, with_square = (sum(g[i] * m[i + k] for i in range(4)) for k in range(3))
    # The products of g with the orthogonal polynomials of degrees 1 and 2, by Gram and Schmidt.
    first = with_y - m[1] * mean
    second = with_square - m[2] * mean - first * (m[3] - m[1] * m[2]) / (m[2] - m[1] ** 2)
    if mean <= 0 or first < 0 or second < 0:
        return None
    return (1 - s) * (1 - c) ** 2 / mean


def _weighted_squares(
    shape: _Shape, scope: Scope, within_codes: float | None
) -> Iterator[tuple[Fraction, str]]:
    """Yield the square of Levenshtein's aperiodic bound for each window, at its best length L."""
    M, K, N = shape
    longest = scope.effective_zone(N) or 2 * N - 1

    def square(window: _Window, L: int, within: float | None) -> Fraction:
        S, T = window(L, N)
        total = K * (M * (N - T) - K * N**2 * S)
        if within is not None:
            return (total - K * Fraction(within) ** 2) / (M - K)
        return total / (M - S) if M > S else Fraction(0)

    for name, window in (("flat", _flat_window), ("sine", _sine_window)):
        yield _largest(square, window, None, longest), f"Levenshtein, {name} weights"
        if within_codes is not None and M > K:
            yield _largest(square, window, within_codes, longest), "union of complete codes"


def _flat_window(L: int, N: int) -> tuple[Fraction, Fraction]:
    """Return the sums S and T for L equal weights."""
    m = max(L - N, 0)  # the distances from N on are shorter the other way round
    return Fraction(1, L), Fraction(L**3 - L - m * (m + 1) * (2 * m + 1), 3 * L**2)


def _sine_window(L: int, N: int) -> tuple[Fraction, Fraction]:
    """Return S and T, in closed form, for the weights w_s = sin((s + 1)·θ)·tan(θ/2), θ =
    π/(L + 1).
    """
    theta = pi / (L + 1)
    scale = tan(theta / 2) ** 2
    S = (L + 1) * scale / 2
    T = (L + 1) * (1 - scale) / 4
    if L > N:
        # Pairs at the distance L + 1 − e ≥ N weigh scale·(sin(eθ)·cot θ − e·cos(eθ)) together,
        # and are 2(n − e) + 1 closer the other way round. G(z) is Σ_(e≤n) (2(n − e) + 1)·z^e.
        n = L + 1 - N
        z, z_n = cmath.rect(1, theta), cmath.rect(1, n * theta)
        G = (2 * n + 1 - (2 * n + 3) * z + z_n * z * (1 + z)) / (1 - z) ** 2
        slope = (z_n * (n + 1 + (n + 2) * z) - 2 * n - 3) / (1 - z) ** 2 + 2 * G / (1 - z)
        T -= scale * (G.imag / tan(theta) - (z * slope).real)
    # Cancellation in 1 − z and in G costs a factor of about L each time that they are used, so T
    # is off by a few L²·2⁻⁵³. Raising both sums by far more can only weaken the bound.
    return Fraction(S * (1 + 2.0**-44)), Fraction(T + L**2 * 2.0**-44)


def _largest(
    square: Callable[[_Window, int, float | None], Fraction],
    window: _Window,
    within: float | None,
    longest: int,
) -> Fraction:
    """Maximise a bound over L on ever finer grids.

    Every L gives a bound, so a miss would only weaken it.
    """
    low, high = 1, longest
    while True:
        step = (high - low) // 16 + 1
        value, L = max((square(window, L, within), L) for L in (*range(low, high, step), high))
        if step == 1:
            return value
        low, high = max(L - step, 1), min(L + step, longest)
