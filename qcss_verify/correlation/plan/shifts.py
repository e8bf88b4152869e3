"""Describes each shift as R(τ) = head·Σ_(t < N−σ) + tail·Σ_(t ≥ N−σ) of the terms at offset σ.

The tail is the part that wraps round the end of a row. It counts 1 for periodic correlation, −1 for
odd, and 0 for aperiodic with τ ≥ 0. So one kernel serves every kind.
"""

from dataclasses import dataclass

import numpy as np

from ...scope import Scope


@dataclass(frozen=True, eq=False)
class Shifts:
    """A list of shifts, as parallel arrays."""

    tau: np.ndarray
    offset: np.ndarray
    head: np.ndarray
    tail: np.ndarray
    weight: np.ndarray  # a factor of |R|²

    @classmethod
    def of(cls, N: int, scope: Scope, weights: np.ndarray | None = None) -> "Shifts":
        """List the shifts of a kind and a zone.

        Each τ comes with −τ, so the pair (j, i) adds nothing to (i, j).
        """
        Z = min(scope.zone or N, N)
        count = scope.count_shifts(N)
        tau = offset = np.arange(count)
        head, tail = np.ones(count, np.int8), np.ones(count, np.int8)
        if not scope.wrap:  # 0, 1, …, Z − 1, and then −1, …, −(Z − 1)
            np.subtract(Z - 1, tau[Z:], out=tau[Z:])
            offset = tau.copy()
            offset[Z:] += N
            head[Z:] = tail[:Z] = 0
        else:  # 0, 1, …, Z − 1, and then the last ones before N
            tau[Z:] += N - count
            tail[:] = scope.wrap
            tail[0] = 0
        weight = np.broadcast_to(1.0, count) if weights is None else weights[tau]
        return cls(tau, offset, head, tail, weight)

    def __len__(self) -> int:
        return len(self.tau)

    def __getitem__(self, chosen: slice | np.ndarray) -> "Shifts":
        return Shifts(*(values[chosen] for values in vars(self).values()))


def tail_sign(head: np.ndarray, tail: np.ndarray) -> int:
    """Return the sign with which these shifts add the tail to the head, or 0 if none has both."""
    # Two shifts are enough to tell, since only τ = 0 has no wrapped part in a kind that adds them.
    return int(np.sign(head[:2] @ tail[:2]))
