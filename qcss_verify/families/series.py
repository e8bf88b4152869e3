"""Infinite series of parameters, with what decides the limit of the claimed ratio along each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from .parameters.values import Values


@dataclass(frozen=True)
class Series:
    """The sizes for which `includes` holds, each with the `choices` made for it."""

    name: str
    includes: Callable[[Values], bool] = lambda v: True
    choices: Callable[[Values], Mapping[str, int]] = lambda v: {}
    members_per_row: Fraction | None = None  # the limit of M/K; None where it grows without end
    excess: int | None = 1  # the limit of claimed²/(K·N); None where the ratio has no limit
    of_complete_codes: bool = False  # each set is a union of complete complementary codes


GROWING_Q = Series("q → ∞")
GROWING_P = Series("p → ∞")
PRIME_LENGTH = Series("N prime", lambda v: v.mu == v.N)


def fixed_degree(n: int) -> Series:
    return Series(f"n = {n}, p → ∞", lambda v: v.n == n)


def fixed_characteristic(p: int) -> Series:
    """Row 6, where M/K tends to p."""
    return Series(f"p = {p}, n → ∞", lambda v: v.p == p, members_per_row=Fraction(p))


def fixed_least_factor(mu: int) -> Series:
    """Rows 17 and 18 and the chirps, where M/K tends to μ − 1."""
    name = f"μ = {mu}, as for N = {mu}^k"
    return Series(
        name, lambda v: v.mu == mu, members_per_row=Fraction(mu - 1), of_complete_codes=True
    )


def near_half(offset: int) -> Series:
    """Row 9 with a bounded s = |2K − q|."""
    name = "K = ⌊q/2⌋" + (f" {'+' if offset > 0 else '−'} {abs(offset)}" if offset else "")
    return Series(name, choices=lambda v: {"K": v.q // 2 + offset})


def fixed_flock(K: int, phases: int = 1) -> Series:
    """An interleaved set whose M grows."""
    choices = {"K": K, "phases": phases}
    return Series(_named(choices), choices=lambda v: choices)


def fixed_order(r: int, K: int = 1, phases: int = 1) -> tuple[Series, ...]:
    """Mixed characters with a fixed number of members; none where Welch's bound is void."""
    choices, M = {"r": r, "K": K, "phases": phases}, r * phases
    if M <= K:
        return ()
    return (Series(_named(choices), choices=lambda v: choices, members_per_row=Fraction(M, K)),)


def _named(choices: Mapping[str, int]) -> str:
    return ", ".join(f"{k} = {value}" for k, value in choices.items() if value > 1 or k == "r")
