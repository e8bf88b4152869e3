"""The shifts that a kind of correlation and a zone ask for, as the kernels take them."""

from dataclasses import dataclass

import numpy as np

from ...algebra.cyclotomic import Magnitude


@dataclass(frozen=True, eq=False)
class Shifts:
    """Shift τ is head·Σ_(t < N−σ) + tail·Σ_(t ≥ N−σ) of the periodic terms at offset σ."""

    tau: np.ndarray
    offset: np.ndarray
    head: np.ndarray
    tail: np.ndarray
    weight: np.ndarray  # a factor of |R|²

    @classmethod
    def of(cls, N: int, kind: str, zone: int | None, weights: np.ndarray | None = None) -> "Shifts":
        """The set is symmetric under τ → −τ, so the pair (j, i) adds nothing to (i, j)."""
        Z = min(zone or N, N)
        ahead = np.arange(Z)
        if kind == "aperiodic":
            tau = np.concatenate([ahead, -ahead[1:]])
            head, tail = tau >= 0, tau < 0
        else:
            tau = np.concatenate([ahead, np.arange(max(Z, N - Z + 1), N)])
            head, tail = np.ones(len(tau), bool), np.sign(tau) * (-1 if kind == "odd" else 1)
        weight = np.ones(len(tau)) if weights is None else weights[tau]
        return cls(tau, tau % N, head.astype(np.int64), tail.astype(np.int64), weight)

    def __len__(self) -> int:
        return len(self.tau)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Shifts":
        return Shifts(*(values[chosen] for values in vars(self).values()))


def count_shifts(N: int, kind: str, zone: int | None) -> int:
    both_ways = 2 * min(zone or N, N) - 1
    return both_ways if kind == "aperiodic" else min(both_ways, N)


def exact_magnitude(x: np.ndarray, y: np.ndarray, tau: int, kind: str, alphabet: int) -> Magnitude:
    """|R(τ)| of two K × N members, from the definition."""
    K, N = x.shape
    t = np.arange(N) + tau
    outside = {"periodic": 1, "odd": -1, "aperiodic": 0}[kind]
    signs = np.where((t >= 0) & (t < N), 1, outside).astype(np.int8)
    differences = (x - np.roll(y, -tau, axis=1)) % alphabet
    return Magnitude(differences.ravel(), np.tile(signs, K), alphabet)
